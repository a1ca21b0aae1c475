"""Today's formula: the money, or the share of it, that each county or region gets now."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from bstep_assets.files.numerals import is_blank, number
from bstep_assets.files.questions import Choice
from bstep_assets.files.rates import has_percent_sign
from bstep_assets.files.table import Layout, Part, Table
from bstep_assets.files.years import time_in
from bstep_assets.schemas import columns
from bstep_assets.user_tables import contents, patient_areas, places, sums
from bstep_assets.user_tables.row_choices import heading_and_values, rows_to_keep

TABLE = "current_formula"
SCHEMA = columns.raw_table(
    "The user's current formula, which is never stored: one row an area",
    "fips",
    fips=columns.text("The codes of the counties that are paid together, joined by +"),
    amount=columns.amount("The area's money or share, in any unit"),
)


def formula_layouts(regions: Mapping[str, Sequence[str]]) -> list[Layout]:
    by_county = Layout(
        "the user's current formula",
        partial(read_formula, regions=regions),
        required=places.PLACE | {"amount": "amount share currentamount currentshare frac fraction"},
        optional=places.BESIDE,
        is_own=True,
        schemas={TABLE: SCHEMA},
    )
    return patient_areas.also_by_region(by_county, regions)


def read_formula(table: Table, regions: Mapping[str, Sequence[str]], is_by_region: bool = False) -> Part:
    amounts = table.cells["amount"].str.replace(r"\$\s*", "", regex=True)
    table = replace(table, cells=table.cells.assign(amount=amounts))
    table = contents.with_values(table, is_blank(table, "amount"))
    table, areas = patient_areas.areas_of(table, regions, is_by_region)
    table = patient_areas.without_subtotals(table, areas, areas)
    areas, is_percent = areas[table.cells.index], has_percent_sign(table, "amount")
    values = number(table, "amount", grouped=bool(amounts.str.contains(",").any()))
    fault = "with no % sign, unlike other rows"
    table.refuse(is_percent.any() & ~is_percent & (values > 0), "amount", fault, "Use one unit throughout.")
    if (is_repeat := areas.duplicated()).any():
        _check_they_are_parts(table, areas)
        table.remark(f"rows are added to an earlier one of their county {table.counted(is_repeat)}.")
    rows = pd.DataFrame({"fips": areas, "amount": values})
    return Part({TABLE: sums.added_up(table, rows, areas, ["fips"], ["amount"])})


def _check_they_are_parts(table: Table, areas: pd.Series) -> None:
    """A county's cities are parts of its money, but its total is not, and other years may not be."""
    years = table.others_with(time_in)
    for title, cells in table.beside.loc[areas.index].items():
        differing = cells[cells.groupby(areas).transform("nunique") > 1]
        by, totals = heading_and_values(cells), differing[differing.str.contains(r"(?i)\b(?:sub)?totals?\b")]
        if len(totals):
            cause = f"a county has a total beside other rows, under {by}, so they cannot be added up"
            table.ask(cause, rows_to_keep(pd.concat([totals, cells])), totals.index[0], "Delete the totals.")
        if len(differing) and title in years and not table.hint.sum:
            choices = [*rows_to_keep(cells[::-1], "To keep one"), Choice("To add them up", {"sum": True})]
            table.ask(f"a county has rows for several periods, under {by}", choices, differing.index[0])
