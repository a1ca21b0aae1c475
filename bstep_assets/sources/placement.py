"""Puts the rows of users' files on the map."""

import pandas as pd

from bstep_assets.errors import InputError
from bstep_assets.files.counties import known_counties
from bstep_assets.files.hints import SourceOptions
from bstep_assets.sources.file_reader import Reading
from bstep_assets.sources.publishers.towns import newest_links
from bstep_assets.sources.registry import RAW_TABLES
from bstep_assets.user_tables.geography import WHOLE, Geography, named

PLACED = (
    "raw_county_covariates",
    "raw_direct_estimates",
    "raw_proxy_counts",
    "raw_outside_rates",
    "raw_regions",
)
GROWTH = 1.1  # the built-in populations are rounded, and of one year


def place_regions(
    geography: Geography, rows: pd.DataFrame, file: str, leave_out: bool = False
) -> pd.DataFrame:
    """fips, region and weight. Every fault of the grouping is named at once."""
    if leave_out:
        rows = geography.known_rows(rows, file, leave_out=True)
    geography.require_links(rows, file)
    members = geography.members(rows, file, ["region"])
    faults = {
        "counties that are not in this release": geography.is_unknown(members),
        "counties listed more than once": members.groupby("fips")["weight"].transform("sum") > 1 / WHOLE,
        "counties with no region": members["region"].isna(),
    }
    if found := [f"{fault}: {named(members[bad])}" for fault, bad in faults.items() if bad.any()]:
        remedy = "List each county once, by its code in county_estimates; use a file for each grouping."
        raise InputError(file, "; ".join(found), remedy)
    return members.sort_values(["fips", "source_row"], ignore_index=True)


def place_outside_rates(geography: Geography, rows: pd.DataFrame, file: str) -> pd.DataFrame:
    """Codes that are not on the map stay, and scoring tells of them."""
    geography.require_links(rows, file)
    period, is_single = ["dataset", "year", "end_year"], rows["area"] == rows["fips"]
    singles = geography.share_out(rows[is_single], file, period, ["cases", "population"], ["rate"])
    groups = geography.whole_members(rows[~is_single], file, [*period, "area"])
    return pd.concat([singles.assign(area=singles["fips"]), groups], ignore_index=True)


def _placed(geography: Geography, table: str, rows: pd.DataFrame, file: str, leave_out: bool) -> pd.DataFrame:
    if table == "raw_regions":
        return _regions(geography, rows, file, leave_out)
    if table == "raw_outside_rates":
        geography.known_rows(rows[~rows["fips"].isin(known_counties().index)], file, leave_out)
        return place_outside_rates(geography, rows, file)
    known = geography.known_rows(rows, file, leave_out)
    if table == "raw_direct_estimates":
        return geography.members(known, file, ["estimate_id"])
    if table == "raw_proxy_counts":
        return geography.share_out(known, file, ["proxy", "year"], ["count_min", "count_max"]).round()
    geography.note_recoding(rows, file)
    return known  # covariates keep their codes, and harmonising recodes them with the published ones


def _regions(geography: Geography, rows: pd.DataFrame, file: str, leave_out: bool) -> pd.DataFrame:
    """No estimate depends on a grouping, so a faulty one does not stop the run."""
    elsewhere = rows["fips"].isin(known_counties().index) & ~rows["fips"].str[:2].isin(geography.states)
    if elsewhere.any():
        geography.notes.append(f"{file}: left out rows for states that are not estimated.")
    try:
        return place_regions(geography, rows[~elsewhere], file, leave_out)
    except InputError as error:
        geography.notes.append(f"Not used: {error}")
        return rows[:0]


def place_users_rows(tables: dict[str, pd.DataFrame], options: SourceOptions) -> list[str]:
    """Changes `tables` in place, and returns the warnings."""
    geography = Geography(tables["raw_boundaries"]["fips"], newest_links(tables["raw_towns"]))
    for name in PLACED:
        if geography.counties and len(tables[name]):
            placed = [
                _placed(geography, name, rows, file, options.hint_for(file).unknown_counties == "leave_out")
                for file, rows in tables[name].groupby("source_file")
            ]
            schema = RAW_TABLES[name]
            rows = schema.conform(pd.concat(placed)).drop_duplicates(schema.key)
            tables[name] = rows.sort_values(schema.key, ignore_index=True)
    return geography.notes


def check_early(reading: Reading, max_count_share: float) -> None:
    """Refuses what a run would once it had the map and the populations."""
    geography = Geography(known_counties().index)
    for part in reading.parts:
        for name in part.tables.keys() & set(PLACED):
            rows = part.tables[name]
            if name == "raw_regions":
                place_regions(geography, rows, part.label)
            else:
                geography.known_rows(rows, part.label)
            if name == "raw_proxy_counts":
                _check_counts(rows, part.label, max_count_share)


def _check_counts(rows: pd.DataFrame, label: str, max_count_share: float) -> None:
    people = rows["fips"].map(known_counties()["people"])
    above = rows[(rows["count_min"] > GROWTH * max_count_share * people).fillna(False) & (people > 0)]
    if len(above):
        cause = f"the count for {above['fips'].iloc[0]} is above the county's population"
        remedy = "Correct it, or raise checks.max_count_share if one person can be counted several times."
        raise InputError(label, cause, remedy, f"row {above['source_row'].iloc[0]}")
