"""Users' studies of linked records: how many people in a state, or part of one, have the outcome."""

import re

import pandas as pd

from bstep_assets.files.numerals import is_blank, number
from bstep_assets.files.place_codes import states
from bstep_assets.files.rates import check_interval
from bstep_assets.files.states import NATION, STATE_CODES
from bstep_assets.files.table import Layout, Part, Table
from bstep_assets.schemas import columns
from bstep_assets.schemas.schema import Column
from bstep_assets.user_tables import contents, periods, places
from bstep_assets.user_tables.repeats import one_row_each
from bstep_models.linked.ages import OLDEST

KEY = "study state_fips counties start_year end_year"
COUNT_BOUNDS = {"cases_lower": "caseslower countlower", "cases_upper": "casesupper countupper"}


def age_range(cell: str) -> tuple[int, int] | None:
    """From forms such as 18-64, 12+, 12 or older and all."""
    text = cell.lower().replace(" ", "").removeprefix("ages").removesuffix("years")
    if text in ("all", "allages"):
        return 0, OLDEST
    if match := re.fullmatch(r"(\d\d?)(?:\+|(?:or|and)(?:older|over))", text):
        return int(match[1]), OLDEST
    match = re.fullmatch(r"(\d\d?)(?:[-\u2013]|to)(\d\d\d?)", text)
    return (int(match[1]), int(match[2])) if match and int(match[1]) < int(match[2]) <= OLDEST else None


def read_linked_studies(table: Table) -> Part:
    no_figure = is_blank(table, "rate") & is_blank(table, "cases")
    table.refuse(no_figure, "study", "but it has neither cases nor a rate", "Give one, with its interval.")
    ages = table.cells["ages"].map(age_range)
    table.refuse(ages.isna(), "ages", "which is not a range of ages", "Write it as 18-64, 12+ or all.")
    rows = pd.concat([periods.periods(table), _figures(table), _places(table)], axis=1)
    labels = {name: contents.names(table, name) for name in ("study", "method")}
    rows = rows.assign(**labels, youngest=ages.str[0], oldest=ages.str[1], source=table.cells.get("source"))
    return Part({"raw_linked_studies": one_row_each(table, rows, KEY.split())})


def _figures(table: Table) -> pd.DataFrame:
    """The count or the rate, whichever the bounds belong to. `lower` and `upper` go with any rate."""
    is_count = is_blank(table, "rate")
    if "cases_lower" in table:
        is_count |= ~is_blank(table, "cases_lower")
    found = [_counts(table.where(is_count))] if is_count.any() else []
    if not is_count.all():
        of_rates = table.where(~is_count)
        found.append(_positive(of_rates, contents.rates(of_rates), ("rate", "lower", "upper")))
    return pd.concat(found).reindex(table.cells.index)


def _counts(table: Table) -> pd.DataFrame:
    names = ("cases", *(COUNT_BOUNDS if "cases_lower" in table else ("lower", "upper")))
    counts = pd.DataFrame({name: number(table, name, grouped=True) for name in names})
    check_interval(table, *(counts[name] for name in names))
    return _positive(table, counts, names).set_axis(["cases", "lower", "upper"], axis=1)


def _positive(table: Table, figures: pd.DataFrame, names: tuple[str, ...]) -> pd.DataFrame:
    estimate, lower, upper = names
    no_interval = figures[[estimate, lower, upper]].isna().any(axis=1)
    table.refuse(no_interval, "study", "but its figure has no 95% interval", "Give lower and upper.")
    table.refuse(figures[lower] <= 0, lower, "but a study's bounds must be above 0")
    table.refuse(figures[lower] == figures[upper], lower, "the same as upper, so the interval has no width")
    return figures


def _places(table: Table) -> pd.DataFrame:
    """A row with no counties is of the whole state, or of the nation."""
    state = states(table)
    table.refuse(~state.isin([*STATE_CODES, NATION]), "state", "which is not one of the 50 states, DC or US")
    counties = pd.Series("", table.cells.index)
    if "fips" in table and (is_part := table.cells["fips"] != "").any():
        _, members = places.county_groups(table.where(is_part))
        inside = (members.str[0].str[:2] == state[members.index]).reindex(state.index, fill_value=False)
        remedy = "List counties of the row's state, or leave the cell empty for the whole state."
        table.refuse(is_part & ~inside, "fips", "which does not name counties of its state", remedy)
        counties.update(members.map(" ".join))
    return pd.DataFrame({"state_fips": state, "counties": counties})


LINKED_STUDIES = Layout(
    "the user's studies of linked records",
    read_linked_studies,
    required={
        "state": places.STATE_HEADINGS,
        "study": "study",
        "method": "method",
        "year": contents.PERIOD["year"],
        "ages": "ages agerange",
    },
    optional={
        "fips": places.PLACE["fips"],
        "end_year": contents.PERIOD["end_year"],
        "rate": contents.RATE,
        "cases": "cases count people",
        "source": "source citation",
        **contents.INTERVAL,
        **COUNT_BOUNDS,
    },
    telltale="ages",
    is_own=True,
    order=1,
)
LAYOUTS = [LINKED_STUDIES]
TABLES = {
    "raw_linked_studies": columns.raw_table(
        "The user's studies of linked records, one row a study, place and period",
        KEY,
        study=columns.text("The study's name"),
        state_fips=columns.text("Two-character state code; 00 for the nation"),
        counties=columns.text("The counties' codes; empty for the whole state"),
        start_year=columns.START,
        end_year=columns.END,
        method=columns.text("Studies of one method share an error"),
        youngest=columns.whole("The youngest age counted"),
        oldest=columns.whole("The oldest age counted"),
        cases=columns.amount("People with the outcome in a year; null if a rate is given", nullable=True),
        rate=columns.RATE,
        lower=columns.LOWER,
        upper=columns.UPPER,
        source=Column(type="varchar", description="Where it was published", nullable=True),
    )
}
