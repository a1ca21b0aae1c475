"""Users' county evidence: direct estimates and proxy counts."""

import pandas as pd

from bstep_assets.files.numerals import is_blank
from bstep_assets.files.table import Layout, Part, Table
from bstep_assets.schemas import columns
from bstep_assets.user_tables import contents, counts, periods, places
from bstep_assets.user_tables.repeats import one_row_each


def read_direct_estimates(table: Table) -> Part:
    if contents.may_be_a_linked_study(table):
        table.remark(
            f"it is read as direct estimates, which never change a state's total. {contents.IF_LINKED}"
        )
    table = contents.with_values(table, is_blank(table, "rate"))
    table, members = places.county_groups(table)
    rows = pd.concat([periods.periods(table), contents.rates(table, "state_rate")], axis=1)
    table.refuse(rows["lower"].isna(), "lower", "but a direct estimate needs its interval")
    table.refuse(rows["lower"] == rows["upper"], "lower", "the same as upper, so the interval has no width")
    for column in ("lower", "state_rate"):
        remedy = "Give it with more decimals, use an interval that stays above 0, or delete the row."
        table.refuse(
            rows[column] == 0, column, "but a study is used on the log scale, which has no 0", remedy
        )
    rows = rows.assign(study=contents.names(table, "study"), counties=members.map("+".join))
    rows = one_row_each(table, rows, ["study", "counties", "start_year", "end_year"])
    rows["estimate_id"] = [f"{r.study}:{r.start_year}-{r.end_year}:{r.counties}" for r in rows.itertuples()]
    return Part({"raw_direct_estimates": rows.assign(fips=members[rows.index], weight=1.0).explode("fips")})


def read_proxy_counts(table: Table) -> Part:
    table, fips = places.single_counties(contents.with_values(table, *counts.blank_counts(table)))
    rows = pd.DataFrame({"proxy": proxy_names(table), "fips": fips, "year": periods.last_years(table)})
    rows = rows.join(counts.count_ranges(table, "count"))
    rows = one_row_each(table, rows, ["proxy", "fips", "year"], ["count_min", "count_max"])
    exact = rows["count_min"].where(rows["count_min"] == rows["count_max"])
    counts.check_each_is_one_county(table, rows["fips"], rows[["proxy", "year"]], exact)
    return Part({"raw_proxy_counts": rows})


def proxy_names(table: Table) -> pd.Series | str:
    is_named = table.cells["proxy"].ne("").any() or "proxy" in table.header
    return contents.names(table, "proxy") if is_named else ""


DIRECT_ESTIMATES = Layout(
    "the user's direct estimates",
    read_direct_estimates,
    required=places.PLACE
    | {"study": "study", "year": contents.PERIOD["year"], "rate": contents.RATE}
    | contents.INTERVAL,
    optional=places.BESIDE | {"end_year": contents.PERIOD["end_year"], "state_rate": contents.STATE_RATE},
    telltale="study",
    is_own=True,
    order=2,
)
PROXY_COUNTS = Layout(
    "the user's proxy counts",
    read_proxy_counts,
    required=places.PLACE | {"proxy": "proxy", "year": "year", "count": f"{contents.COUNT} patients cases"},
    optional=places.BESIDE,
    telltale="proxy",
    is_own=True,
    order=2,
)
LAYOUTS = [PROXY_COUNTS, DIRECT_ESTIMATES]
TABLES = {
    "raw_direct_estimates": columns.raw_table(
        "Local studies, one row an estimate and member county",
        "estimate_id fips",
        estimate_id=columns.text("Shared by the counties of one estimate"),
        fips=columns.MAPPED_COUNTY,
        study=columns.text("The study's name"),
        start_year=columns.START,
        end_year=columns.END,
        rate=columns.RATE,
        lower=columns.LOWER,
        upper=columns.UPPER,
        weight=columns.amount("The part of the county's people who live in the area", 1),
        state_rate=columns.amount("The same study's rate for the whole state", 1, nullable=True),
    ),
    "raw_proxy_counts": columns.raw_table(
        "Local counts that track the outcome, one row a proxy, county and year",
        "proxy fips year",
        proxy=columns.text("What was counted"),
        fips=columns.MAPPED_COUNTY,
        year=columns.YEAR,
        count_min=columns.people("Smallest count the cell allows"),
        count_max=columns.people("Largest count the cell allows; equals count_min unless suppressed"),
    ),
}
