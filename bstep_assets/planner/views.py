"""What each part of the page shows, as HTML in which users' text stays text."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from shiny import ui

from bstep_assets.brief import maps, words
from bstep_assets.brief.budget import budget_points, dollars, gains_and_losses
from bstep_assets.brief.tables import grade_cell
from bstep_assets.brief.treatment import table_note, treatment_points
from bstep_assets.files.ledger import summary, tally
from bstep_assets.files.questions import REPEATED
from bstep_assets.planner import controls
from bstep_assets.planner.maps import coloured
from bstep_assets.planner.plan import Plan
from bstep_assets.planner.uploads import Read, as_shown, masked, needs_typing
from bstep_assets.releases import number_text as text
from bstep_assets.releases.labels import capitalised
from bstep_assets.releases.stored import StoredRelease

STATIC = Path(__file__).with_name("static")
SORTED_BY = {"grade": "chance", "current_grade": "current_ratio", "patients": "patients_at_least"}
_templates = jinja2.Environment(loader=jinja2.FileSystemLoader(STATIC), autoescape=True, trim_blocks=True)
_templates.globals |= {"controls": controls, "summary": summary, "tally": tally, "spans": text.year_spans}
_templates.globals["repeated"] = REPEATED
_templates.filters |= {"capitalised": capitalised, "masked": masked}
_templates.tests["to_type"] = needs_typing


def _html(macro: str, **values: Any) -> ui.HTML:
    return ui.HTML(str(getattr(_templates.get_template("parts.html").module, macro)(**values)))


def file_panel(read: Read) -> ui.HTML:
    plain = partial(as_shown, uploads={read.upload.kind: read.upload})
    return _html("file_panel", read=read, plain=plain)


def release_label(release: StoredRelease) -> ui.HTML:
    return _html("release", manifest=release.manifest)


def working() -> ui.HTML:
    return ui.HTML('<p class="working" role="status"><span class="spinner-border"></span> Working</p>')


def notice(message: str, is_fault: bool = False) -> ui.HTML:
    return _html("notice", message=message, is_fault=is_fault)


def findings(plan: Plan, subject: str) -> ui.HTML:
    brief = plan.brief
    points = words.key_points(brief)
    if subject == "treatment" and brief.treatment:
        points = treatment_points(brief, brief.treatment)
    elif brief.budget:
        points = points * (subject == "need") + budget_points(brief, brief.budget)
    return _html("findings", brief=brief, points=points, warnings=plan.warnings)


def area_map(plan: Plan, subject: str) -> ui.HTML:
    brief, (box, paths) = plan.brief, plan.outlines
    if subject == "need":
        shown = maps.need_map(brief)
    elif subject == "treatment":
        if not brief.treatment:
            return notice("Add a file under “Patients” to see the share in treatment.")
        shown = maps.treatment_map(brief, brief.treatment)
    elif not brief.budget or not brief.budget.amount:
        return notice("Give an “Amount” to see the money.")
    elif subject == "change" and "current_amount" not in brief.areas:
        return notice("Add a file under “Today's formula” to see who gains and who loses.")
    else:
        shown = maps.change_map(brief) if subject == "change" else maps.money_map(brief)
    return _html(
        "area_map", shown=shown, box=box, areas=coloured(brief, shown, paths), edges=maps.RATIO_EDGES
    )


def changes(plan: Plan) -> ui.HTML | None:
    if not plan.brief.budget or "current_amount" not in plan.brief.areas:
        return None
    gains, losses = gains_and_losses(plan.brief)
    sides = {"The largest gains": gains, "The largest losses": losses[::-1]}
    return _html("changes", sides=sides, dollars=partial(dollars, plan.brief))


def table(plan: Plan, subject: str) -> ui.HTML:
    brief, rows = plan.brief, plan.table.set_index(plan.table.columns[0]).loc[plan.brief.areas.index]
    money, note = partial(dollars, brief), text.grade_key()
    columns: dict[str, tuple[str, Callable[[Any], str]]] = {
        "amount": ("Money by cases", money),
        "amount_by_untreated": ("Money by untreated", money),
    }
    if subject == "treatment" and brief.treatment:
        gap, note = brief.treatment.areas, f"{note} {table_note(brief.treatment)}"
        rows = gap.assign(patients=gap.apply(text.patients_text, axis=1)).join(rows.filter(columns))
        rows["chance"] = 1 - rows["prob_below_state"]
        columns |= {
            "patients": ("Patients", str),
            "linked_cases": ("Cases", text.count_text),
            "untreated": ("Untreated people", text.count_text),
            "treated_share": ("Share in treatment", text.treated_text),
            "grade": ("Against the state's", grade_cell),
        }
    elif subject != "need" and "current_share" in rows:
        rows["change"] = rows["amount"] - rows["current_amount"]
        columns |= {
            "current_amount": ("Money today", money),
            "change": ("Change, by cases", partial(money, is_change=True)),
            "share": ("Share of cases", text.share_text),
            "current_ratio": ("Today's share over that", partial(text.fixed, decimals=2)),
            "current_grade": ("Today's share against that", grade_cell),
        }
    else:
        rows["chance"] = rows["prob_above_state"]
        columns |= {
            "share": ("Share of cases", text.share_text),
            "population_share": ("Share of people", text.share_text),
            "grade": ("Risk against the state's", grade_cell),
            "cases" if "cases" in rows else "linked_cases": ("Cases", text.count_text),
        }
    columns = {name: each for name, each in columns.items() if name in rows and rows[name].notna().any()}

    def cell(row: dict[str, Any], name: str) -> tuple[str, str, Any]:
        if pd.isna(row[name]):
            return text.MISSING, "", ""
        shown = columns[name][1]
        span = text.range_text(row, name, shown) if f"{name}_lower" in row else ""
        return shown(row[name]), span, row[SORTED_BY.get(name, name)]

    cells = [[cell(row, name) for name in columns] for row in rows.to_dict("records")]
    headings = [heading for heading, _ in columns.values()]
    named = zip(brief.areas["name"][rows.index], cells, strict=True)
    return _html("table", brief=brief, headings=headings, rows=named, note=note)
