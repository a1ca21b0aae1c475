"""The brief's tables."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from reportlab.platypus import Table

from bstep_assets.brief.content import Brief
from bstep_assets.brief.fonts import BOLD, REGULAR
from bstep_assets.brief.typesetting import INK, MUTED, NAVY, RULE, WASH, WIDTH, paragraph
from bstep_assets.releases.labels import capitalised
from bstep_assets.releases.number_text import count_text, percent, range_text, share_text
from bstep_assets.report.checks import SPLITS

ARROWS = {"higher": "\N{BLACK UP-POINTING TRIANGLE} ", "lower": "\N{BLACK DOWN-POINTING TRIANGLE} "}
RED, BLUE = "#b2182b", "#2166ac"
RANGE = "95% range"
ALL = ((0, 0), (-1, -1))


def share_table(brief: Brief) -> Table:
    """In the order of names, to look one up in, with the state as its last row."""
    areas = by_name(brief.areas)
    columns = [
        ("Share of\ncases", 36),
        (RANGE, 82),
        ("Share of\npeople", 36),
        ("Risk against\nthe state's", 88),
    ]
    counts = [("Study-\nbased\ncases" if brief.has_linked else "Cases", 38), (RANGE, 88)]
    counts += [("Survey\ncases", 38)] * brief.has_linked

    def cases(row: Any) -> list[str]:
        first = "linked_cases" if brief.has_linked else "reported_cases"
        cells = [
            count_text(row[first]),
            range_text(row, first, count_text),
            count_text(row["reported_cases"]),
        ]
        return cells[: len(counts)]

    rows = [
        [
            paragraph(area["name"], "cell"),
            share_text(area["share"]),
            range_text(area, "share", share_text),
            share_text(area["population_share"]),
            grade_cell(area["grade"]),
            *cases(area),
        ]
        for area in areas.to_dict("records")
    ]
    whole = [paragraph("", "cell", brief.state["state_name"]), "100%", "", "100%", "", *cases(brief.state)]
    return area_table(
        capitalised(brief.unit), columns + counts, [*rows, whole], {"higher": RED, "lower": BLUE}
    )


def by_name(areas: pd.DataFrame) -> pd.DataFrame:
    return areas.sort_values("name", key=lambda names: names.str.normalize("NFD").str.casefold())


def grade_cell(grade: str) -> str:
    return ARROWS.get(grade.rpartition(" ")[2], "") + capitalised(grade)


def area_table(
    unit: str, columns: Sequence[tuple[str, float]], rows: list[list[Any]], colours: dict[str, str]
) -> Table:
    """A name, then `columns` of these headings and widths. The last row is a total.

    Ranges and grades are set to the left, and `colours` are those of a grade's sides.
    """
    headings, widths = zip(*columns, strict=True)
    style: list[tuple[Any, ...]] = [
        ("FONT", *ALL, REGULAR, 7.5, 9),
        ("TEXTCOLOR", *ALL, INK),
        ("VALIGN", *ALL, "BOTTOM"),
        ("TOPPADDING", *ALL, 0.7),
        ("BOTTOMPADDING", *ALL, 0.8),
        ("LEFTPADDING", *ALL, 4),
        ("RIGHTPADDING", *ALL, 3),
    ]
    for column, heading in enumerate(headings, start=1):
        if heading == RANGE or "against" in heading:
            style += [("LEFTPADDING", (column, 0), (column, -1), 8)]
            style += [("TEXTCOLOR", (column, 1), (column, -1), MUTED)]
        else:
            style += [("ALIGN", (column, 0), (column, -1), "RIGHT")]
        style += [
            ("TEXTCOLOR", (column, row), (column, row), colour)
            for row, cells in enumerate(rows, start=1)
            for side, colour in colours.items()
            if cells[column].endswith(side)
        ]
    style += [
        ("ROWBACKGROUNDS", (0, 1), (-1, len(rows) - 1), [None, WASH]),
        ("FONT", (0, 0), (-1, 0), BOLD, 7.5, 9),
        ("TEXTCOLOR", (0, 0), (-1, 0), NAVY),
        ("BOTTOMPADDING", (0, 0), (-1, 0), 3),
        ("LINEBELOW", (0, 0), (-1, 0), 0.7, NAVY),
        ("LINEABOVE", (0, len(rows)), (-1, len(rows)), 0.7, NAVY),
        ("NOSPLIT", (0, max(len(rows) - 3, 0)), (-1, -1)),
    ]
    return Table([[unit, *headings], *rows], [WIDTH - sum(widths), *widths], style=style, repeatRows=1)


def budget_table(scores: pd.DataFrame) -> Table:
    """The average for each way of splitting, side by side."""
    means = scores.mean()
    style = [
        ("FONT", (0, 0), (-1, 0), BOLD, 12, 14),
        ("FONT", (0, 1), (-1, 1), REGULAR, 7.5, 9),
        ("TEXTCOLOR", *ALL, NAVY),
        ("ALIGN", *ALL, "CENTER"),
        ("BACKGROUND", *ALL, WASH),
        ("TOPPADDING", (0, 1), (-1, 1), 0),
        ("LINEBEFORE", (1, 0), (-1, -1), 0.7, RULE),
    ]
    rows = [[percent(mean, 1) for mean in means], [SPLITS[method] for method in means.index]]
    return Table(rows, WIDTH / len(means), style=style)
