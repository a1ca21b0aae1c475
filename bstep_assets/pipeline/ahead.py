"""Builds a run's steps in the background, ahead of Dagster, which then records each result.

Dagster's in-process executor takes one step at a time, and spends about as long recording a small step as
the step takes. Building ahead overlaps the two, and lets a second process do Stage I's fits meanwhile.
"""

import threading
import time
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import Future, wait
from graphlib import TopologicalSorter
from typing import NamedTuple

from bstep_assets.errors import BstepError
from bstep_assets.pipeline.helper import Helper, can_build
from bstep_assets.pipeline.progress import advance_bar
from bstep_assets.pipeline.runner import ancestors, run_step
from bstep_assets.pipeline.steps import Build, Product, Step
from bstep_assets.pipeline.warehouse import Stamp, Warehouse
from bstep_assets.project import Project

# Publishing waits for Dagster, so that a run which fails to be recorded publishes nothing.
NEVER_AHEAD = {"release"}
SECONDS_TO_STOP = 15
# Large steps use every core by themselves, and each holds the county draws in memory.
STEPS_AT_ONCE = 2
NOT_STARTED = "Not started, as another step of this run failed."


class Outcome(NamedTuple):
    stamp: Stamp
    reused: bool
    seconds: float


def build_order(steps: Mapping[str, Step]) -> list[Step]:
    """The inputs, so that a bad file is told of before any sampling; then the way to Stage II, which is
    the longest; then the rest. The other fits come last but for what needs them, as they end last.
    """
    graph = TopologicalSorter({name: steps[name].deps for name in sorted(steps)})
    ordered = [steps[name] for name in graph.static_order() if name in steps]
    inputs = _leading_to(lambda step: step.prepares_inputs, steps)
    urgent = inputs | _leading_to(lambda step: step.fits_counties, steps)
    refits = {step.name for step in ordered if step.kind == "pymc"} - urgent
    return sorted(
        ordered,
        key=lambda step: (
            step.name not in inputs,
            step.name not in urgent,
            not refits.isdisjoint({step.name, *ancestors(step, steps)}),
        ),
    )


class Builder:
    """Builds one run's steps. Once an input has failed it fits no model, but still checks the others."""

    def __init__(self, project: Project, warehouse: Warehouse, steps: Mapping[str, Step]) -> None:
        self._project, self._warehouse, self._steps = project, warehouse, steps
        self._outcomes: dict[str, Future[Outcome]] = {}
        self._needs = _needs(steps)
        self._helper, self._for_helper = Helper(), list[Step]()
        self._stamps_at_start = warehouse.stamps()
        self._failed: set[str] = set()
        self._stopping = False
        self._step_ended = threading.Condition()
        self._threads: list[threading.Thread] = []

    @property
    def has_started(self) -> bool:
        return bool(self._threads)

    def start(self, chosen: Collection[str]) -> None:
        wanted = set(chosen) - NEVER_AHEAD
        waiting = [step for step in build_order(self._steps) if step.name in wanted]
        self._outcomes = {step.name: Future() for step in waiting}
        if self._project.cores > 1:
            self._for_helper = [step for step in waiting if step.kind == "pymc" and can_build(step)]
        here = [step for step in waiting if step not in self._for_helper]
        self._threads = [threading.Thread(target=self._help, daemon=True)] + [
            threading.Thread(target=self._work, args=(here,), daemon=True)
            for _ in range(min(self._project.cores, STEPS_AT_ONCE))
        ]
        for thread in self._threads:
            thread.start()

    def wait_for_first_fit(self) -> None:
        """Until the helper can begin, if it has anything to fit."""
        for step in self._for_helper[:1]:
            wait(self._awaited(step.name))

    def outcome(self, name: str) -> Outcome:
        """Waits for a step, and raises what it raised."""
        if name in self._outcomes:
            return self._outcomes[name].result()
        wait(self._awaited(name))
        return self._build(self._steps[name])

    def stop(self) -> None:
        """Starts no more steps. One that outlasts the wait has no stamp, so the next run builds it again."""
        self._stopping = True
        self._helper.stop()
        deadline = time.monotonic() + SECONDS_TO_STOP
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))

    def _help(self) -> None:
        self._work(self._for_helper, self._helper.build)
        self._helper.stop()  # its memory is wanted for publishing

    def _work(self, waiting: list[Step], make: Callable[[Build], Product] | None = None) -> None:
        while step := self._take(waiting):
            try:
                outcome = self._build(step, make)
                if self._calls_for_a_fit(step.name, outcome.stamp):
                    self._helper.start(ahead=True)
                self._outcomes[step.name].set_result(outcome)
            except BaseException as error:
                self._failed.add(step.name)
                self._outcomes[step.name].set_exception(error)
            with self._step_ended:
                self._step_ended.notify_all()

    def _calls_for_a_fit(self, name: str, stamp: Stamp) -> bool:
        before = self._stamps_at_start.get(name)
        has_changed = before is None or before.version != stamp.version
        return has_changed and any(name in ancestors(fit, self._steps) for fit in self._for_helper[:1])

    def _take(self, waiting: list[Step]) -> Step | None:
        """Removes the first step that needs nothing more, waiting for one if need be. None at the end."""
        with self._step_ended:
            while waiting:
                if step := next(filter(self._is_ready, waiting), None):
                    waiting.remove(step)
                    return step
                self._step_ended.wait()
        return None

    def _is_ready(self, step: Step) -> bool:
        return all(outcome.done() for outcome in self._awaited(step.name))

    def _awaited(self, name: str) -> list[Future[Outcome]]:
        return [self._outcomes[earlier] for earlier in self._needs[name] & self._outcomes.keys()]

    def _build(self, step: Step, make: Callable[[Build], Product] | None = None) -> Outcome:
        if self._stopping or self._failed & self._needs[step.name]:
            raise BstepError(NOT_STARTED)
        advance_bar(step.name)
        with self._warehouse.own_connection() as warehouse:
            started = time.monotonic()
            stamp, reused = run_step(Build(self._project, warehouse, step), self._steps, make)
        if stamp.faults:
            self._failed.add(step.name)
        return Outcome(stamp, reused, round(time.monotonic() - started, 1))


def _needs(steps: Mapping[str, Step]) -> dict[str, set[str]]:
    """What must have ended well before each step starts: its ancestors and, for a model's, every input."""
    inputs = _leading_to(lambda step: step.prepares_inputs, steps)
    return {
        name: {*ancestors(step, steps), *(() if name in inputs else inputs)} for name, step in steps.items()
    }


def _leading_to(is_chosen: Callable[[Step], bool], steps: Mapping[str, Step]) -> set[str]:
    """The chosen steps and their ancestors."""
    return {
        name for step in steps.values() if is_chosen(step) for name in (step.name, *ancestors(step, steps))
    }
