"""From the choices on the page to the commands' tables, and to the files that can be downloaded."""

import shlex
import tempfile
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd
import tomlkit

from bstep_assets.brief.budget import budget_points
from bstep_assets.brief.content import Brief, brief_of
from bstep_assets.brief.document import write_brief
from bstep_assets.decisions.budgets import Budget
from bstep_assets.decisions.one_state import one_state
from bstep_assets.decisions.release import Release
from bstep_assets.decisions.state_tables import state_allocation, state_gap, with_money
from bstep_assets.decisions.treatment_gap import Total
from bstep_assets.errors import BstepError, InputError
from bstep_assets.planner.controls import FILES
from bstep_assets.planner.maps import outlines
from bstep_assets.planner.uploads import Read, Upload, as_shown, read_upload
from bstep_assets.releases.spreadsheets import write_workbook
from bstep_assets.sources import counties_by_region

ANSWERS_FILE = "bstep-answers.toml"
_drawing = threading.Lock()  # a brief sets Matplotlib's style for the whole process


@dataclass(frozen=True)
class Choices:
    state: str
    year: int | None
    total: Total
    uploads: Mapping[str, Upload]


@dataclass(frozen=True)
class Plan:
    release: Release
    choices: Choices
    table: pd.DataFrame  # that of `bstep allocate`
    gap: pd.DataFrame | None  # that of `bstep gap`
    brief: Brief
    outlines: tuple[str, dict[str, str]]
    warnings: list[str]

    def with_budget(self, budget: Budget | None) -> "Plan":
        return replace(self, table=with_money(self.table, budget), brief=self.brief.with_budget(budget))


@dataclass(frozen=True)
class Outcome:
    reads: Mapping[str, Read]
    plan: Plan | None = None
    fault: str = ""


def work_out(release: Release, choices: Choices) -> Outcome:
    """Nothing is computed while a file has a fault or an open question."""
    reads: dict[str, Read] = {}
    named = None
    for kind in filter(choices.uploads.__contains__, FILES):
        read = reads[kind] = read_upload(choices.uploads[kind], choices.state, named)
        if kind == "regions" and read.rows is None:
            break  # the other files may name its regions
        named = counties_by_region(read.rows) if kind == "regions" else named
    if any(read.rows is None for read in reads.values()):
        return Outcome(reads)
    try:
        return Outcome(reads, _plan(release, choices, {kind: read.rows for kind, read in reads.items()}))
    except BstepError as error:
        for kind, read in reads.items():
            if isinstance(error, InputError) and error.file == str(read.upload.path):
                return Outcome(reads | {kind: read.refused(error)})
        return Outcome(reads, fault=as_shown(str(error), choices.uploads))


def _plan(release: Release, choices: Choices, files: dict[str, pd.DataFrame]) -> Plan:
    asked = one_state(release, choices.state, choices.year, **files)
    (table, notes), gap = state_allocation(asked, choices.total), None
    if asked.patients:
        gap = state_gap(asked, choices.total, False)[0].assign(synthetic=release.manifest["synthetic"])
    brief = brief_of(release, asked, choices.total)
    warnings = [as_shown(each, choices.uploads) for each in dict.fromkeys(notes + brief.warnings)]
    return Plan(release, choices, table, gap, brief, outlines(brief), warnings)


def workbook(plan: Plan) -> bytes:
    brief = plan.brief
    notes = ["SYNTHETIC DATA"] * brief.subject.synthetic
    notes.append(f"bstep release {brief.manifest['release']}: model estimates, not county surveys.")
    notes += [" ".join(point) for point in budget_points(brief, brief.budget)] if brief.budget else []
    sheets = {"budget": plan.table} | ({} if plan.gap is None else {"treatment": plan.gap})
    sheets["notes"] = pd.DataFrame({"note": notes + plan.warnings})
    return _written(lambda path: write_workbook(path, sheets))


def brief_pdf(plan: Plan) -> bytes:
    def named(warnings: list[str]) -> list[str]:
        return [as_shown(each, plan.choices.uploads) for each in warnings]

    treatment = plan.brief.treatment and replace(
        plan.brief.treatment, warnings=named(plan.brief.treatment.warnings)
    )
    brief = replace(plan.brief, warnings=named(plan.brief.warnings), treatment=treatment)
    with _drawing:
        return _written(lambda path: write_brief(brief, path))


def _written(write: Callable[[Path], None]) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder, "download"))
        return path.read_bytes()


def script(plan: Plan) -> bytes:
    """Answers go in a settings file, since one set of flags cannot answer for several files."""
    choices, budget, uploads = plan.choices, plan.brief.budget, plan.choices.uploads
    names = {kind: upload.path.name for kind, upload in uploads.items()}
    if len({name.lower() for name in names.values()}) < len(names):
        names = {kind: f"{kind}/{name}" for kind, name in names.items()}
    answers = [{"match": names[kind], **upload.hints} for kind, upload in uploads.items() if upload.hints]
    flags: dict[str, object] = {"out": plan.release.path, "state": choices.state, "year": choices.year}
    flags |= names
    if budget:
        cents = {"amount": budget.amount, "floor": budget.floor or None}
        flags |= {name: f"{value / 100:.2f}" for name, value in cents.items() if value is not None}
        flags |= {"blend": budget.blend, "hold-harmless": budget.hold_harmless}
    flags["config"] = answers and ANSWERS_FILE
    total = ["--total", *map(repr, choices.total)] if choices.total else []

    def command(name: str, *more: str, without: str = "") -> str:
        given = [(f"--{flag}", str(value)) for flag, value in flags.items() if value and flag != without]
        return shlex.join(["bstep", name, *(word for pair in given for word in pair), *more])

    lines = ["# SYNTHETIC DATA"] * plan.brief.subject.synthetic
    lines.append("# Run this with sh, in a folder that holds your files. It saves the table and brief there.")
    if answers:
        lines += [f"cat > {ANSWERS_FILE} <<'END'", tomlkit.dumps({"sources": {"files": answers}}) + "END"]
    lines.append(command("allocate", *total))
    lines.append(command("brief", *total * ("patients" in names), without="current" * (budget is None)))
    return "\n".join([*lines, ""]).encode()
