"""The page on dividing a sum of money, and the table of what every area gets."""

from typing import Any

import pandas as pd
from reportlab.platypus import Flowable, PageBreak

from bstep_assets.brief import charts
from bstep_assets.brief.content import Brief
from bstep_assets.brief.maps import change_map, money_map
from bstep_assets.brief.tables import BLUE, RANGE, RED, area_table, by_name, grade_cell
from bstep_assets.brief.typesetting import paragraph, picture
from bstep_assets.decisions.budgets import Budget
from bstep_assets.releases.labels import capitalised
from bstep_assets.releases.number_text import fixed, grade_key, listed, percent, range_text, share_text

MOST_ROWS = 12
MOST_WITH_CENTS = 10_000
NOT_PROOF = (
    "A difference from today's formula does not show that it is wrong: it may follow records that these "
    "estimates lack."
)


def budget_page(brief: Brief, budget: Budget) -> list[Flowable]:
    areas, points = brief.areas, budget_points(brief, budget)
    above = [
        paragraph(f"Dividing {dollars(brief, budget.amount / 100)}", "title"),
        paragraph(f"By the estimated cases in {brief.place}, {brief.year}", "subtitle"),
        *(paragraph(detail, "point", headline) for headline, detail in points),
    ]
    if len(areas) == 1 or not budget.amount:
        return [*above, *_table(brief, areas, f"Every {brief.unit}"), PageBreak()]
    if "current_amount" in areas:
        mapped, heading = change_map(brief), "The largest gains and losses"
        rows = pd.concat(gains_and_losses(brief))
    else:
        mapped, heading, rows = money_map(brief), "The largest amounts", areas.head(MOST_ROWS)
    above += [paragraph(mapped.heading, "heading"), paragraph(mapped.key, "note")]
    is_short = len(areas) <= MOST_ROWS
    below = _table(brief, areas if is_short else rows, f"Every {brief.unit}" if is_short else heading)
    figure = charts.ratio_map(brief, mapped, charts.map_height(brief, [*above, *below]))
    return [*above, picture(figure), *below, PageBreak()]


def budget_points(brief: Brief, budget: Budget) -> list[tuple[str, str]]:
    return [_rules(brief, budget), *([_against_today(brief)] if "current_amount" in brief.areas else [])]


def gains_and_losses(brief: Brief) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The areas with the largest of each, from the greatest gain down to the deepest loss."""
    areas = brief.areas.assign(change=brief.areas["amount"] - brief.areas["current_amount"])
    areas = areas.sort_values("change", ascending=False, kind="stable")
    return areas[areas["change"] > 0].head(MOST_ROWS // 2), areas[areas["change"] < 0].tail(MOST_ROWS // 2)


def every_amount(brief: Brief) -> list[Flowable]:
    """Nothing, if the budget's page had room for every area."""
    if len(brief.areas) <= MOST_ROWS:
        return []
    return [PageBreak(), *_table(brief, by_name(brief.areas), f"Every {brief.unit}'s money")]


def dollars(brief: Brief, amount: float, is_change: bool = False) -> str:
    digits = fixed(abs(amount), 2 * int(brief.areas["amount"].sum() < MOST_WITH_CENTS))
    sign = ("+" if amount > 0 else "\N{MINUS SIGN}") * (is_change and bool(digits.strip("0.")))
    return f"{sign}${digits}"


def _rules(brief: Brief, budget: Budget) -> tuple[str, str]:
    follows = f"The money follows each {brief.unit}'s share of cases"
    if budget.blend:
        today = 100 * budget.blend
        follows = f"{100 - today:g}% of the money follows cases, and {today:g}% follows today's formula"
    kept = [f"${budget.floor / 100:,.2f}".removesuffix(".00")] * bool(budget.floor)
    kept += [f"{100 * budget.hold_harmless:g}% of its share today"] * bool(budget.hold_harmless)
    least = f"Each gets at least {listed(kept)}. The others pay for that in proportion to their money. "
    doubt = "The shares are estimates, so a small difference between two amounts means little."
    return f"{follows}.", least * bool(kept) + doubt


def _against_today(brief: Brief) -> tuple[str, str]:
    areas = brief.areas
    change = areas["amount"] - areas["current_amount"]
    gains, losses = change[change > 0], change[change < 0]
    if gains.empty:
        return "No money moves.", f"Every {brief.unit} gets what today's formula would give it."
    cuts = -losses / areas.loc[losses.index, "current_amount"]
    names, moved = areas["name"], percent(gains.sum() / areas["amount"].sum(), 1)
    return (
        f"Against today's formula, {moved} of the money moves.",
        f"Of the {len(areas)} {brief.units}, {len(gains)} would gain and {len(losses)} would lose. "
        f"{names[gains.idxmax()]} gains most ({dollars(brief, gains.max())}), and {names[losses.idxmin()]} "
        f"loses most ({dollars(brief, losses.min())}). The deepest cut is {percent(cuts.max())} of a "
        f"{brief.unit}'s money. {NOT_PROOF}",
    )


def _table(brief: Brief, areas: pd.DataFrame, heading: str) -> list[Flowable]:
    has_current = "current_amount" in areas

    def cells(area: Any) -> list[str]:
        shares = [share_text(area["share"]), range_text(area, "share", share_text)]
        money, is_state = dollars(brief, area["amount"]), "name" not in area
        shares = ["100%", ""] if is_state else shares
        if not has_current:
            return [*shares, money]
        change = dollars(brief, area["amount"] - area["current_amount"], is_change=True)
        grade = "" if is_state else grade_cell(area["current_grade"])
        return [shares[0], grade, dollars(brief, area["current_amount"]), money, change]

    whole = brief.areas.filter(regex="^(share|amount|current_amount)").sum()
    rows = [[paragraph(area["name"], "cell"), *cells(area)] for area in areas.to_dict("records")]
    rows.append([paragraph("", "cell", brief.state["state_name"]), *cells(whole)])
    columns = [("Share of\ncases", 44), (RANGE, 92), ("Money", 80)]
    notes = []
    if has_current:
        columns[1:] = [
            ("Today's share\nagainst that", 92),
            ("By today's\nformula", 72),
            ("By these\nrules", 72),
        ]
        columns.append(("Change", 72))
        higher = "“Higher” means that today's share of the money is above the share of cases."
        notes = [paragraph(f"{higher} {grade_key()}", "note")]
    table = area_table(capitalised(brief.unit), columns, rows, {"higher": RED, "lower": BLUE})
    return [paragraph(heading, "heading"), *notes, table]
