"""The order in which steps are built, and what each of them waits for."""

from collections.abc import Mapping
from graphlib import TopologicalSorter

from bstep_assets.pipeline.runner import ancestors
from bstep_assets.pipeline.steps import Step

MAIN_RESULT = "county_estimates"
# It keeps every core busy without Python's lock, so the small steps and Dagster's recording run beside it.
BUILT_LATE = "county_ranks"


def plan(steps: Mapping[str, Step]) -> dict[str, set[str]]:
    """Each step in turn, with what must have ended well first: its ancestors and, for a model's, every input.

    The inputs come first, so that a bad file is told of before any sampling; then the way to the main result,
    which is the longest; then the rest. The other fits come last but for what needs them, as they end last.
    """
    lineage = {name: {name, *ancestors(step, steps)} for name, step in steps.items()}
    inputs = set().union(*(lineage[name] for name, step in steps.items() if step.prepares_inputs))
    urgent = inputs | lineage.get(MAIN_RESULT, set())
    late = {BUILT_LATE, *(name for name, step in steps.items() if step.kind == "pymc")} - urgent
    graph = TopologicalSorter({name: steps[name].deps for name in sorted(steps)})
    ordered = sorted(
        (name for name in graph.static_order() if name in steps),
        key=lambda name: (name not in inputs, name not in urgent, not late.isdisjoint(lineage[name])),
    )
    return {name: (lineage[name] if name in inputs else lineage[name] | inputs) - {name} for name in ordered}
