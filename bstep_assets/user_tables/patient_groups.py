"""Adding up groups of patients, such as ages, and telling which hidden counts cannot be small."""

import numpy as np
import pandas as pd

from bstep_assets.files.counties import known_counties
from bstep_assets.files.ledger import MOST_ITEMISED, listed
from bstep_assets.files.suppression import SUPPRESSED_MAX
from bstep_assets.files.table import Table
from bstep_assets.user_tables import sums
from bstep_assets.user_tables.repeats import distinct_rows
from bstep_assets.user_tables.row_choices import descriptions, telling_apart
from bstep_models.censored import chance_of_at_most

KEY, COUNTS = ["fips", "year", "period"], ["count_min", "count_max"]
OVERLAP = "A person who is in two of them is counted twice."
LEAST_CHANCE = 0.01  # of a count that small, for a mark to be read as one
LEAST_SPREAD = 0.5  # the sd of the log of counties' patients a head, where a file shows less


def added_over_groups(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """One of a year's rows for each area and period. A count is NaN if it, or a part of it, is unknown."""
    blank = rows["count_min"].isna()
    counted = table.where(~blank)
    parts = distinct_rows(counted, rows[~blank], KEY, COUNTS, OVERLAP, shown_key=["fips", "year"])
    labels = descriptions(table)[telling_apart(descriptions(table), rows.groupby(KEY).ngroup())]
    group = labels.groupby(list(labels)).ngroup() if table.hint.sum and len(labels.columns) else 0
    rows, parts = rows.assign(group=group), parts.assign(group=group, lacks_a_group=False)
    if table.hint.sum:
        parts = pd.concat([parts, _lacking(parts, rows[blank])])
    is_unknown = parts["is_mark"] & (_chance_of_so_few(parts) < LEAST_CHANCE)
    if (marked := is_unknown & ~parts["lacks_a_group"]).any():
        names = table.cells.loc[parts.index[marked], "fips"].str[:60].drop_duplicates()
        where = listed(
            (f"{name} ({table.ledger.place_of(row)})" for row, name in names.items()), MOST_ITEMISED
        )
        table.remark(
            f"in {rows['year'].iloc[0]}, 0 to {parts.loc[marked, 'count_max'].max():.0f} is not believable "
            f"for the suppressed count of {where}. Such a mark usually protects a total, so the count is "
            "taken as unknown. If it is that small, write <11 in its place."
        )
    parts.loc[is_unknown, COUNTS] = np.nan
    by_period = parts.groupby(KEY, sort=False)
    parts = parts.assign(lacks_a_group=by_period["lacks_a_group"].transform("any"))
    return sums.added_up(table, parts, by_period.ngroup(), KEY, COUNTS)


def _lacking(parts: pd.DataFrame, blanks: pd.DataFrame) -> pd.DataFrame:
    """Marks for the groups that a sum lacks: those left blank, and those with no row that most sums have."""
    totals = parts.drop_duplicates(KEY)[["proxy", *KEY, "unit"]]
    sums_with = parts.drop_duplicates([*KEY, "group"])["group"].value_counts()
    usual = totals.merge(pd.DataFrame({"group": sums_with.index[sums_with > len(totals) / 2]}), "cross")
    absent = usual.merge(parts[[*KEY, "group"]], "left", indicator=True).query("_merge == 'left_only'")
    wanted = pd.concat([totals.merge(blanks[[*KEY, "group"]]), absent[usual.columns]]).drop_duplicates()
    marks = wanted.assign(count_min=0.0, count_max=float(SUPPRESSED_MAX), is_mark=True, lacks_a_group=True)
    return marks.set_axis(-1 - np.arange(len(marks)))  # no row of the file has such a number


def _chance_of_so_few(parts: pd.DataFrame) -> pd.Series:
    """Of each part being within its range, going by the area's other periods or else by its population."""
    people = parts["fips"].map(_population)
    series = [parts["period"], parts["group"]]
    counts, among = (each.groupby(series).transform("sum") for each in (parts[COUNTS].mean(axis=1), people))
    per_head = counts / among
    shown = parts["count_min"].where(parts["count_min"] > SUPPRESSED_MAX)
    spread = np.nan_to_num(np.log(shown / (people * per_head)).std())
    in_other_periods = shown.groupby([parts["fips"], parts["group"]]).transform("min")
    chance = chance_of_at_most(
        parts["count_max"].to_numpy(),
        in_other_periods.fillna(people * per_head).to_numpy(),
        np.where(in_other_periods.notna(), LEAST_SPREAD, max(spread, LEAST_SPREAD)),
    )
    return pd.Series(chance, parts.index)


def _population(area: str) -> float:
    return float(known_counties()["people"].reindex(area.split("+")).sum(min_count=1))
