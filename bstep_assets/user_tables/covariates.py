"""Users' county covariates."""

import math

import pandas as pd

from bstep_assets.files.ledger import SUPPRESSED, Reason
from bstep_assets.files.numerals import is_blank, number
from bstep_assets.files.table import Layout, Part, Table
from bstep_assets.schemas import columns
from bstep_assets.schemas.schema import Column
from bstep_assets.user_tables import contents, counts, periods, places
from bstep_assets.user_tables.repeats import one_row_each

A_MARK = Reason("a mark for no value", "numbers that are taken as marks for no value")
CENSUS_MARKS = [-111_111_111 * digit for digit in range(2, 10)]
LOW_MARKS = [-9, *(-int(digit * length) for digit in "6789" for length in range(2, 9))]
HIGH_MARKS = [10**length - 1 for length in range(3, 10)]


def read_county_covariates(table: Table) -> Part:
    is_hidden = table.cells.index.to_series().isin(counts.hidden_ranges(table, "value").index)
    table = table.leave_out(is_hidden, SUPPRESSED)
    table, fips = places.single_counties(contents.with_values(table, is_blank(table, "value")))
    counts.refuse_unknown_marks(table, "value", may_be_negative=True)
    values = number(table, "value", low=-math.inf)
    rows = pd.DataFrame({"covariate": contents.names(table, "covariate"), "fips": fips, "value": values})
    dated = table.where(~is_blank(table, "year"))
    rows["year"] = periods.last_years(dated) if len(dated.cells) else None
    marks = values.groupby(rows["covariate"]).transform(_marks_no_value).astype(bool)
    table = table.leave_out(marks, A_MARK, table.cells["value"])
    return Part({"raw_county_covariates": one_row_each(table, rows[~marks], ["covariate", "fips", "year"])})


def _marks_no_value(values: pd.Series) -> pd.Series:
    """A number like -999 is a publisher's mark for no value if it lies far outside the covariate's others."""
    others = values[~values.isin([*CENSUS_MARKS, *LOW_MARKS, *HIGH_MARKS])]
    lowest, highest = min([0, *others]), others.abs().max()
    too_low = values.isin(LOW_MARKS) & (values < 3 * lowest) & ((values < -9) | (lowest == 0))
    return values.isin(CENSUS_MARKS) | too_low | (values.isin(HIGH_MARKS) & (values > 10 * highest))


COUNTY_COVARIATES = Layout(
    "the user's county covariates",
    read_county_covariates,
    required=places.PLACE | {"covariate": "covariate", "value": "value"},
    optional=places.BESIDE | {"year": "year"},
    telltale="covariate",
    order=2,
    is_own=True,
)
LAYOUTS = [COUNTY_COVARIATES]
TABLES = {
    "raw_county_covariates": columns.raw_table(
        "The user's own covariates, one row a covariate, county and year",
        "covariate fips year",
        covariate=columns.text("The covariate's name"),
        fips=columns.COUNTY,
        year=columns.whole("Calendar year; null means every year", nullable=True),
        value=Column(type="double", description="The covariate's value"),
    )
}
