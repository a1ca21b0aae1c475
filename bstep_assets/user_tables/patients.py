"""Users' counts of patients. They are people, not events, and every small count is hidden as it is read."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from bstep_assets.files.ledger import Reason, listed
from bstep_assets.files.suppression import hiding_small_counts, is_mark
from bstep_assets.files.table import Declined, Layout, Part, Table
from bstep_assets.files.years import time_in
from bstep_assets.schemas import columns
from bstep_assets.user_tables import contents, counts, patient_areas, periods
from bstep_assets.user_tables.evidence import PROXY_COUNTS, proxy_names
from bstep_assets.user_tables.patient_groups import added_over_groups
from bstep_assets.user_tables.patient_periods import periods_within_year
from bstep_assets.user_tables.repeats import remark_on_mixed_subjects
from bstep_assets.user_tables.row_choices import rows_to_keep

TABLE = "patients_by_period"
SCHEMA = columns.raw_table(
    "The user's patients, which are never stored: one row an area and period",
    "fips year period",
    proxy=columns.text("What the counts are called, if anything"),
    fips=columns.text("The codes of the counties counted together, joined by +"),
    year=columns.YEAR,
    period=columns.text("Which part of the year; empty for all of it"),
    unit=columns.text("year, quarter, month or the like"),
    count_min=columns.people("Fewest patients; null if unknown", nullable=True),
    count_max=columns.people("Most patients; null if unknown", nullable=True),
    lacks_a_group=columns.flag("Whether a group that belongs in the sum has no count"),
)
PATIENTS = "(numberof|total|unique)?patients?(count|served|treated)?"
COUNT_HEADINGS = f"patients ~{PATIENTS} {contents.COUNT} cases"


def patient_layouts(regions: Mapping[str, Sequence[str]]) -> list[Layout]:
    """`regions` has the counties of each name that may stand in a county's place."""
    by_county = replace(
        PROXY_COUNTS,
        kind="the user's counts of patients",
        read=partial(read_patient_counts, regions=regions),
        required=dict(PROXY_COUNTS.required) | {"count": COUNT_HEADINGS},
        given={"proxy": ""},
        schemas={TABLE: SCHEMA},
    )
    return patient_areas.also_by_region(by_county, regions)


def headed_as_patients() -> Layout:
    """For a file that may be of any kind, where only its heading can say that it holds patients."""
    [layout] = patient_layouts({})
    return replace(layout, required={**layout.required, "count": f"~{PATIENTS}"}, telltale=PATIENTS, order=3)


def read_patient_counts(
    table: Table, regions: Mapping[str, Sequence[str]], is_by_region: bool = False
) -> Part:
    _refuse_several_proxies(table)
    blank, no_count = counts.blank_counts(table)
    # A blank stays for now if its place has counts too, since it shows that these are incomplete.
    is_a_part = (
        table.cells["fips"].isin(table.cells["fips"][~blank]) & table.cells["year"].map(time_in).notna()
    )
    given = contents.with_values(table, blank & ~is_a_part, no_count)
    no_count = replace(no_count, warned="")  # the warning for the year that is used speaks of the others
    table, areas = patient_areas.areas_of(given, regions, is_by_region)
    times = periods.times(replace(table, remarks=[]))
    spans = times.map(lambda time: time.start < time.end)
    table.refuse(spans, "year", "but patients are set against one year's cases", "Give each year's count.")
    rows = pd.DataFrame({"proxy": proxy_names(table), "fips": areas, "year": times.map(lambda t: t.end)})
    rows = rows.join(hiding_small_counts(counts.count_ranges(table, "count")))
    rows["is_mark"] = table.cells["count"].map(is_mark)

    # Each year has its own warnings, as only those of the years that are used are shown.
    years, warnings = [], {}
    for year, own in rows.groupby("year"):
        of_year = replace(table, cells=table.cells.loc[own.index], remarks=[])
        if own["count_min"].notna().any():
            years.append(_one_year(of_year, own, no_count))
            patient_areas.remark_on_rows_left_out(of_year, given, own)
        else:
            of_year.leave_out(own["count_min"].isna(), no_count)
        warnings[int(year)] = of_year.remarks
    if not years:
        contents.with_values(table, rows["count_min"].isna())
    found = pd.concat(years)
    if not table.hint.sum:
        remark_on_mixed_subjects(table, found)
    exact = found["count_min"].where(
        (found["count_min"] == found["count_max"]) & (found["fips"].str.len() == 5)
    )
    yearly = found[~found.duplicated(["fips", "year"])]  # a count that stays from month to month is no news
    counts.check_each_is_one_county(table, yearly["fips"], yearly[["year"]], exact[yearly.index])
    return Part({TABLE: found}, warnings_by_year=warnings)


def _one_year(table: Table, rows: pd.DataFrame, no_count: Reason) -> pd.DataFrame:
    periods.times(table)  # for its remarks on fiscal and provisional years
    year, blank = rows["year"].iloc[0], rows["count_min"].isna()
    if blank.any():
        table.remark(f"rows with no value are left out of {year} {table.counted(blank)}. {no_count.advice}")
    table.leave_out(blank, no_count)
    table = patient_areas.without_subtotals(table, rows["fips"], rows.loc[~blank, "fips"])
    rows = rows.loc[table.cells.index]
    return added_over_groups(table, rows.join(periods_within_year(table, rows)))


def _refuse_several_proxies(table: Table) -> None:
    subjects = table.cells["proxy"]
    if subjects.str.casefold().nunique() > 1:
        cause = f"it has several proxies ({listed(subjects.unique())}), and only one can be the patients"
        table.ask(cause, rows_to_keep(subjects.rename(table.headings["proxy"])), kind=Declined)
