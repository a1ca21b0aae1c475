"""One browser tab: what each control sets off. Tabs share nothing."""

import asyncio
import logging
import re
import shutil
import tempfile
import traceback
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from typing import Any, cast

from shiny import Inputs, Outputs, Session, reactive, render, req, ui

from bstep_assets.decisions.budgets import Budget
from bstep_assets.decisions.release import Release, open_release
from bstep_assets.errors import BstepError, storage_message
from bstep_assets.planner import views
from bstep_assets.planner.controls import FILES, in_page_words
from bstep_assets.planner.layout import DOWNLOADS, TOTAL_PARTS
from bstep_assets.planner.plan import Choices, Outcome, Plan, work_out
from bstep_assets.planner.uploads import Read, Upload

log = logging.getLogger(__name__)

DEMO_STATE = "NM"
DEMO_FILES = {kind: f"synthetic_{kind.replace('current', 'formula')}.csv" for kind in FILES}
VIEW_OF = {"patients": "treatment", "current": "change"}


def run_tab(out: Path, input: Inputs, output: Outputs, session: Session) -> None:
    stored, folder = open_release(out), Path(tempfile.mkdtemp())
    session.on_ended(lambda: shutil.rmtree(folder, ignore_errors=True))
    uploads = reactive.value(dict[str, Upload]())
    has_demo = stored.manifest["synthetic"] and all((out / name).is_file() for name in DEMO_FILES.values())
    states = stored.table("state_estimates").sort_values("state_name")
    names = dict(zip(states["state"], states["state_name"], strict=True))
    years = {str(year): str(year) for year in sorted(set(states["year"]), reverse=True)}
    ui.update_select("state", choices={"": "Choose a state"} | names)
    ui.update_select("year", choices={"": "The latest with data"} | years)

    @reactive.extended_task
    async def work(choices: Choices) -> Outcome:
        return await asyncio.to_thread(_guarded, stored, choices) if choices.state else Outcome({})

    @reactive.effect
    def start() -> None:
        total = [float(part) for name in TOTAL_PARTS if (part := input[name]()) is not None]
        work.cancel()
        work(Choices(input.state(), int(input.year() or 0) or None, total or None, uploads()))

    @reactive.calc
    def budgeted() -> tuple[Plan | None, str]:
        """A rule that cannot hold leaves the plan without money."""
        if (plan := work.result().plan) is None:
            return None, work.result().fault
        rules = input.blend() or None, input.hold_harmless() or None, "current" in plan.choices.uploads
        try:
            return plan.with_budget(Budget.of(_money(input.amount()), _money(input.floor()), *rules)), ""
        except BstepError as error:
            return plan, in_page_words(str(error))

    def plan() -> Plan:
        return cast(Plan, req(budgeted()[0]))

    @render.ui
    def release() -> ui.HTML:
        return views.release_label(stored)

    @render.ui
    def demo() -> ui.Tag | None:
        return ui.input_action_button("load_demo", "Load the demo's files") if has_demo else None

    @render.ui
    def status() -> ui.HTML | None:
        if work.status() != "success":
            return views.working()
        if (fault := budgeted()[1]) or budgeted()[0]:
            return views.notice(fault, is_fault=True) if fault else None
        if not input.state():
            return views.notice("Choose a state to begin.")
        return views.notice("Nothing is worked out until the files above are read, or removed.")

    @render.text
    def has_plan() -> str:
        return "yes" if budgeted()[0] else ""

    @render.ui
    def area_map() -> ui.HTML:
        return views.area_map(plan(), input.map())

    @render.ui
    def findings() -> ui.HTML:
        return views.findings(plan(), input.map())

    @render.ui
    def tables() -> ui.TagList:
        return ui.TagList(views.table(plan(), input.map()), views.changes(plan()))

    for make, (_, suffix) in DOWNLOADS.items():
        _offer(make, suffix, plan, output)
    for kind in FILES:
        _run_file(kind, folder, uploads, work, input, output)

    @reactive.effect
    @reactive.event(input.load_demo)
    def load_demo() -> None:
        req(has_demo)
        uploads.set({kind: Upload.kept(kind, name, out / name, folder) for kind, name in DEMO_FILES.items()})
        ui.update_select("state", selected=DEMO_STATE)


def _run_file(
    kind: str, folder: Path, uploads: reactive.Value, work: Any, input: Inputs, output: Outputs
) -> None:
    read, panel = reactive.value[Read | None](None), reactive.value("")

    @reactive.effect
    @reactive.event(input[kind])
    def receive() -> None:
        arrived = Path(input[kind]()[0]["datapath"])
        uploads.set(uploads() | {kind: Upload.kept(kind, input[kind]()[0]["name"], arrived, folder)})
        arrived.unlink()
        ui.update_radio_buttons("map", selected=VIEW_OF.get(kind))

    @reactive.effect
    @reactive.event(input[f"{kind}_form"])
    def answer() -> None:
        form, shown = input[f"{kind}_form"](), cast(Read, req(read()))
        others = {name: upload for name, upload in uploads().items() if name != kind}
        if form.get("action") == "remove":
            shutil.rmtree(folder / kind, ignore_errors=True)
            uploads.set(others)
        elif form.get("action") == "clear":
            uploads.set(others | {kind: Upload(kind, shown.upload.path)})
        else:
            uploads.set(others | {kind: shown.answered(form)})

    @reactive.effect
    def show() -> None:
        if work.status() != "success":
            return
        unread = Read(uploads()[kind], []) if kind in uploads() else None
        read.set(found := work.result().reads.get(kind, unread))
        # Drawing the form again would lose choices that are not yet applied.
        with reactive.isolate():
            if (html := str(views.file_panel(found)) if found else "") != panel():
                panel.set(html)

    @output(id=f"{kind}_panel")
    @render.ui
    def form() -> ui.HTML:
        return ui.HTML(panel())


def _offer(make: Callable[[Plan], bytes], suffix: str, plan: Callable[[], Plan], output: Outputs) -> None:
    def name() -> str:
        brief = plan().brief
        return f"{'synthetic_' * brief.subject.synthetic}{brief.state['state']}_{brief.year}.{suffix}"

    @output(id=make.__name__)
    @render.download_button(filename=name)
    async def content() -> AsyncIterator[bytes]:
        yield await asyncio.to_thread(make, plan())


def _money(typed: str) -> str | None:
    """As it is pasted from Excel."""
    typed = typed.strip().removeprefix("$").strip()
    return typed.replace(",", "") if re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d*)?", typed) else typed or None


def _guarded(release: Release, choices: Choices) -> Outcome:
    """Any fault is shown, so that the tab and its choices live on."""
    try:
        return work_out(release, choices)
    except OSError as error:
        return Outcome({}, fault=storage_message(error))
    except Exception as error:
        # Its message is left out, as it could quote a count.
        log.error("%s in\n%s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__)))
        return Outcome({}, fault=f"bstep met a fault of its own ({type(error).__name__}). Please report it.")
