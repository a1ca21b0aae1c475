"""Users' tables of an outcome: by state to be modelled, by county to validate against."""

import re
from dataclasses import replace
from functools import partial

import pandas as pd

from bstep_assets.files.header import simplify
from bstep_assets.files.hints import how_to_give
from bstep_assets.files.ledger import NO_STATE, SUPPRESSED
from bstep_assets.files.numerals import is_blank, number, readings
from bstep_assets.files.place_codes import state_code, states
from bstep_assets.files.questions import Choice, one_of
from bstep_assets.files.rates import A_COUNT, PER, has_percent_sign, stated_unit
from bstep_assets.files.states import STATE_CODES
from bstep_assets.files.suppression import censored
from bstep_assets.files.table import Declined, Layout, Part, Table
from bstep_assets.schemas import columns
from bstep_assets.user_tables import contents, counts, periods, places
from bstep_assets.user_tables.missing_columns import PURPOSES
from bstep_assets.user_tables.repeats import one_row_each

COUNTS = {"cases": "cases", "population": "population"}


def _refuse_as_rates(table: Table, bad: pd.Series, fault: str) -> None:
    heading = table.headings["cases"]
    named = {"rate_column": heading} if simplify(heading) in table.header else {}  # it is not one of years
    choices = [Choice("If these are rates", named | {"unit": unit}) for unit in reversed(PER)]
    table.refuse(
        bad, "cases", fault, choices=[] if table.hint.count_column or "fips" not in table else choices
    )


def _counts(table: Table) -> pd.DataFrame:
    found = pd.DataFrame({column: number(table, column, grouped=True) for column in COUNTS})
    if "cases" in table:
        _refuse_as_rates(table, has_percent_sign(table, "cases"), "which is not a count")
        table.refuse(found["cases"] > found["population"], "cases", "which is more than the population")
    return found


def read_state_outcome(table: Table) -> Part:
    if contents.may_be_a_linked_study(table):
        remedy = f"{contents.IF_LINKED} If it is the outcome to model, remove its column of ages."
        table.decline("it has states, studies and ages, but no method", remedy)
    if "cases" not in table and not all(column in table for column in ("rate", "lower", "upper")):
        cause = "it has states and years, but neither cases nor all of rate, lower and upper"
        table.decline(cause, "Add those columns if it is the outcome to model.")
    is_total = table.cells["state"].map(places.A_TOTAL.fullmatch).notna()
    table = table.leave_out(is_total, NO_STATE, table.cells["state"])
    table = table.leave_out(~states(table).isin(STATE_CODES), NO_STATE, table.cells["state"])
    table = contents.with_values(table, is_blank(table, "rate") & is_blank(table, "cases"))
    rows = pd.concat([periods.periods(table), contents.rates(table), _counts(table)], axis=1)
    if "rate" in table:
        table.refuse(
            rows["lower"].isna() & rows["cases"].isna(), "rate", "with neither an interval nor cases"
        )
    key, added = ["state_fips", "start_year", "end_year"], [] if "rate" in table else ["cases"]
    return Part({"raw_state_outcome": one_row_each(table, rows.assign(state_fips=states(table)), key, added)})


def read_rates(table: Table, is_presumed: bool = True) -> Part:
    """The same columns serve states and counties; the codes tell which."""
    table = _with_rates_or_counts(table)
    if _is_about_states(table):
        cells, headings = table.cells.assign(state=table.cells["fips"]), {"state": table.headings["fips"]}
        return read_state_outcome(replace(table, cells=cells, headings=table.headings | headings))
    if contents.may_be_a_linked_study(table):
        table.remark(f"it is read as rates to validate against. {contents.IF_LINKED}")
    if "deaths" in table.header and "cases" not in table:
        table.remark("it is read as rates to validate against; its deaths column is not used.")
    if is_presumed and not (table.hint.count_column or table.hint.rate_column):
        table.doubt("it is taken as figures to validate against", PURPOSES, is_warned=False)
    table, members = places.county_groups(_with_figures(table))
    for column in table.cells.filter(["rate", "cases"]):
        counts.refuse_unknown_marks(table, column)
    rows = pd.concat([periods.periods(table), contents.rates(table), _counts(table)], axis=1)
    if table.headings.get("cases", "").lower() in contents.COUNT.split() and not table.hint.count_column:
        _refuse_as_rates(table, rows["cases"] % 1 > 0, "which is not a whole number")
    rows = rows.rename(columns={"start_year": "year"}).assign(area=_areas(table, members))
    rows = one_row_each(table, rows, ["area", "year", "end_year"], [] if "rate" in table else ["cases"])
    is_unknown = rows["rate"].isna() & rows["cases"].isna()
    for record in rows.index[is_unknown]:
        table.ledger.explain(record, SUPPRESSED)
    rows = rows[~is_unknown]
    singles = rows[members[rows.index].map(len) == 1]
    counts.check_each_is_one_county(table, singles["area"], singles[["year", "end_year"]], singles["cases"])
    dataset = re.sub(r"(\.[A-Za-z]{2,4})?(\.gz)?$", "", table.sheet.member.names[0], count=1, flags=re.I)
    return Part({"raw_outside_rates": rows.assign(dataset=dataset, fips=members[rows.index]).explode("fips")})


def _with_figures(table: Table) -> Table:
    """Withheld figures become blank. Their rows go, unless they are to make a sum unknown."""
    figures = table.cells.filter(["rate", "cases"])
    is_withheld = figures.map(_is_withheld).astype(bool)
    table = replace(table, cells=table.cells.assign(**figures.mask(is_withheld, "")))
    is_empty = is_blank(table, "rate") & is_blank(table, "cases")
    is_hidden = is_empty & is_withheld.any(axis=1)
    table = contents.with_values(table, is_empty & ~is_hidden)
    if not table.hint.sum:
        table = contents.with_values(table, is_hidden[table.cells.index], SUPPRESSED)
    return table


def _with_rates_or_counts(table: Table) -> Table:
    """Counts stand in for rates that cannot be used: those to be added up, and those of unknown unit."""
    has_counts = "cases" in table or "count" in table
    if "rate" in table and table.hint.sum and not has_counts:
        choices = one_of("To add counts", "count_column", table.others_with(A_COUNT.fullmatch))
        table.ask("rates cannot be added up", choices, advice="Use counts, or one row a year.", kind=Declined)
    lacks_unit = has_counts and "rate" in table and not table.hint.rate_column and _lacks_unit(table)
    if lacks_unit:
        heading = table.headings["rate"]
        table.remark(
            f"its counts are used, as {heading} has no unit. To use that, {how_to_give('unit', 'UNIT')}."
        )
    unused = ["rate", "lower", "upper"] if lacks_unit or table.hint.sum else []
    cells, headings = table.cells.drop(columns=unused, errors="ignore"), table.headings
    if "count" in table and "cases" not in cells and "rate" not in cells:
        cells, headings = cells.assign(cases=cells["count"]), headings | {"cases": headings["count"]}
    return replace(table, cells=cells.drop(columns="count", errors="ignore"), headings=headings)


def _lacks_unit(table: Table) -> bool:
    plain = table.cells["rate"][~has_percent_sign(table, "rate")].unique()
    is_above_one = any(min(readings(cell).values(), default=0) > 1 for cell in plain)
    return is_above_one and not stated_unit(table, "rate")


def _is_about_states(table: Table) -> bool:
    """Codes up to 56 are also the last digits of counties, where something else gives the state."""
    codes = table.cells["fips"].drop_duplicates().map(state_code)
    if codes.isna().any() or table.hint.state or table.headings.get("name") == table.headings["fips"]:
        return False
    return "state" not in table or codes.equals(table.cells["state"][codes.index].map(state_code))


def _is_withheld(cell: str) -> bool:
    is_range = bool(re.search(r"[^\d.,]", cell)) and censored(cell, 0) is not None
    return is_range or cell.lower() in ("unreliable", "unstable")


def _areas(table: Table, members: pd.Series) -> pd.Series:
    """A county's code. A group goes by its name, unless that is missing or shared, and then by its codes."""
    codes = members.map("+".join)
    if "region" not in table:
        return codes
    names = table.cells["region"]
    is_distinct = codes.groupby(names).transform("nunique").eq(1) & ~names.str.fullmatch(r"\d*")
    return names.where(is_distinct & (members.map(len) > 1), codes)


FIGURES = {"rate": contents.RATE, **contents.PERIOD, **contents.INTERVAL, **COUNTS}
RATES = Layout(
    "the user's rates",
    read_rates,
    required={
        **places.PLACE,
        "year": contents.PERIOD["year"],
        "rate or cases": f"{contents.RATE} cases",
    },
    optional=FIGURES | places.BESIDE | {"region": "region"},
    is_own=True,
    telltale="rate",
    order=2,
)
# Headings that mean something else in a data folder, but not in a file given to `bstep validate`.
NAMED_RATES = replace(
    RATES,
    read=partial(read_rates, is_presumed=False),
    required={**RATES.required, "rate or cases": f"{contents.RATE} cases {contents.COUNT} deaths"},
    optional={**RATES.optional, "count": f"{contents.COUNT} deaths"},
)
STATE_OUTCOME = Layout(
    "the user's state outcome",
    read_state_outcome,
    required={
        "state": "statefips state statename stateabbreviation",
        "year": contents.PERIOD["year"],
        "rate or cases": f"{contents.RATE} cases",
    },
    optional=FIGURES,
    is_own=True,
    order=4,
)

LAYOUTS = [RATES, STATE_OUTCOME]
TABLES = {
    "raw_state_outcome": columns.raw_table(
        "The user's own outcome, one row a state and period",
        "state_fips start_year end_year",
        state_fips=columns.STATE,
        start_year=columns.START,
        end_year=columns.END,
        rate=columns.RATE,
        lower=columns.LOWER,
        upper=columns.UPPER,
        cases=columns.amount("People with the outcome", nullable=True),
        population=columns.DENOMINATOR,
    ),
    "raw_outside_rates": columns.raw_table(
        "Outside figures to validate against, one row a data set, area, member county and period",
        "dataset area fips year end_year",
        dataset=columns.text("The file's name without its extension"),
        fips=columns.MAPPED_COUNTY,
        year=columns.START,
        rate=columns.RATE,
        population=columns.DENOMINATOR,
        area=columns.text("The county's code, or a name shared by the counties of a group"),
        end_year=columns.END,
        cases=columns.amount("The area's count", nullable=True),
    ),
}
