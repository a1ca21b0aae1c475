"""The rows of a CDC WONDER export, and what it means for a county to have none."""

import re
from dataclasses import replace

import pandas as pd

from bstep_assets.files.counties import known_counties
from bstep_assets.files.hints import how_to_give, how_to_hint
from bstep_assets.files.numerals import count
from bstep_assets.files.place_codes import check_not_cut_off, county_rows, states
from bstep_assets.files.states import STATE_CODES
from bstep_assets.files.table import Part, Table
from bstep_assets.files.years import file_year, years
from bstep_assets.sources.death_causes import resolve, some_opioids
from bstep_assets.sources.publishers.wonder_query import (
    BY_OCCURRENCE,
    BY_RESIDENCE,
    EXPORT_AGAIN,
    Query,
    cause_label,
    read_query,
)

SUPPRESSED_MAX = 9
MOST_STATES = 26
MOST_COLUMNS = 40
POOLED = 1.6  # times a place's population
# Groupings that never split a county's deaths in a year.
WHOLE_COUNTY_CODES = (
    r"(residence)?(county|state|year|(census|hhs)(region|division)|\d{4}urbanization|.*fips)code"
)
OWN_DEATHS = f"{EXPORT_AGAIN} A table of your own can be a proxy, or be given to `bstep validate`."
ABSENT = {"suppressed": (0, SUPPRESSED_MAX), "zero": (0, 0), "missing": (None, None)}


def read_deaths(table: Table) -> Part:
    if any(name.startswith("occurrence") for name in table.header):
        table.decline(BY_OCCURRENCE, BY_RESIDENCE)
    if sum(map(bool, table.header)) > MOST_COLUMNS:
        remedy = f"To use one of them as a covariate, {how_to_give('value_column')}."
        table.decline("it has deaths, but far more columns than an export of WONDER", remedy)
    query, grouped = read_query(table), _cause_column(table)
    if "fips" not in table and {"county", "residencecounty"} & set(table.header):
        table.decline("it has deaths by county, but no County Code column as WONDER's have", OWN_DEATHS)
    table, provisional = _whole_years(table)
    if "fips" in table:
        table, fips = county_rows(table.where(~_is_total(table)))
    else:
        fips = states(table)
        table, fips = table.where(fips.isin(STATE_CODES)), fips[fips.isin(STATE_CODES)]
    if query is None:
        _require_one_year(table, fips)
    rows = _counts(table).assign(
        fips=fips, year=years(table) if "year" in table else _only_year(table, query)
    )
    if query is None and len(rows):
        lists_all = bool((rows["deaths_min"] < rows["deaths_max"]).any())
        for places in (fips, fips[rows["year"] == rows["year"].iloc[-1]]):  # sorted by place or by year
            check_not_cut_off(table, places, lists_all)
    if query and table.hint.cause and resolve(table.hint.cause, [query.cause]) != query.cause:
        table.remark(f"its cause hint is not used, because the footer gives the cause ({query.cause}).")
    cause = query.cause if query else table.hint.cause
    if grouped and (query or not cause):
        cause = cause_label([*(query.causes if query else []), grouped])
    if cause and (drugs := some_opioids(cause)):
        table.remark(f"it counts deaths from {drugs} alone, not from all opioids.")
    tables = {"raw_deaths": rows.assign(cause=cause)}
    if "fips" in table:
        tables["raw_death_coverage"] = _coverage(table, rows, query)
    return Part(
        tables,
        rank=query.release if query else 0,
        cause=cause,
        cause_from_footer=bool(query or grouped),
        provisional_years=sorted(set(rows["year"][provisional].tolist())),
    )


def _cause_column(table: Table) -> tuple[str, str] | None:
    """An export may be grouped by cause if it has only one. Any other grouping splits a county's deaths."""
    found = None
    for name in table.header:
        if name.endswith("code") and not re.fullmatch(WHOLE_COUNTY_CODES, name):
            label = name.removesuffix("code")
            column = label if label in table and "induced" in name else name
            values = set(table.cells.get(column, ())) - {""}
            if len(values) != 1:
                table.decline(f"its deaths are grouped by {label}", EXPORT_AGAIN)
            found = ("mcd" if name.startswith(("mcd", "multiple")) else "ucd", values.pop())
    return found


def _is_total(table: Table) -> pd.Series:
    """A re-saved total row has lost its "Total" note, and with it every name."""
    cells = table.cells
    if "name" in table:
        return cells["fips"].eq("") & cells["name"].eq("")
    year = cells["year"] if "year" in table else pd.Series("", cells.index)
    return cells["fips"].eq("") & year.ne(year.shift(-1))


def _require_one_year(table: Table, fips: pd.Series) -> None:
    """WONDER adds up the populations of pooled years, which gives them away where the footer is lost."""
    known = known_counties()["people"]
    known = pd.concat([known, known.groupby(known.index.str[:2]).sum()])
    times = (count(table, "population") / fips.map(known)).quantile(0.25)
    if times > POOLED:
        cause = f"its populations are those of about {times:.0f} years, so it adds several years together"
        table.decline(cause, EXPORT_AGAIN)


def _whole_years(table: Table) -> tuple[Table, pd.Series]:
    """The table and its provisional rows, whose years read like '2024 (provisional and partial)'."""
    if "year" not in table:
        return table, pd.Series("(provisional" in " ".join(table.footer), index=table.cells.index)
    labels = table.cells["year label" if "year label" in table else "year"].str.lower()
    partial = labels.str.contains("partial").astype(bool)
    if partial.all():
        table.decline("it covers only part of a year", "Export whole years.")
    if partial.any():
        table.remark(f"the unfinished year {labels[partial].iloc[0][:4]} is left out.")
    if labels[~partial].str.contains("provisional").any():
        table.remark("some of its deaths are provisional counts.")
    cells = table.cells.assign(year=table.cells["year"].str.replace(r"\s*\(.*", "", regex=True))
    return replace(table, cells=cells).where(~partial), labels.str.contains("provisional").astype(bool)


def _only_year(table: Table, query: Query | None) -> int:
    if query and len(query.years) != 1:
        table.decline("it adds several years together", EXPORT_AGAIN)
    return file_year(table, query.years[0] if query else None)


def _counts(table: Table) -> pd.DataFrame:
    deaths = count(table, "deaths")
    table.refuse(deaths > count(table, "population"), "deaths", "which is more than the population")
    suppressed = table.cells["deaths"].str.lower().eq("suppressed")
    # Some data sets suppress zeros too, so a suppressed cell excludes 0 only where zeros are seen.
    fewest = int(deaths.eq(0).any())
    return pd.DataFrame(
        {"deaths_min": deaths.mask(suppressed, fewest), "deaths_max": deaths.mask(suppressed, SUPPRESSED_MAX)}
    )


def _coverage(table: Table, rows: pd.DataFrame, query: Query | None) -> pd.DataFrame:
    covered, span = set(rows["fips"].str[:2]), set(rows["year"])
    national = len(covered) >= MOST_STATES
    chosen = (query.places or []) if query else []
    if query and chosen:
        covered |= {place[:2] for place in chosen} & set(STATE_CODES)
        span |= {year for year in query.years if year < max(span)}
    elif query and query.places is None:
        if national:
            covered = set(STATE_CODES)
        else:
            table.remark("its query was national, but it is taken to cover only the states that have rows.")
    omitted = _omitted(table, rows, query, national)
    partly = {place[:2] for place in chosen if len(place) == 5} - set(chosen)
    found = [(s, y, *(ABSENT["missing"] if s in partly else omitted)) for s in sorted(covered) for y in span]
    columns = ["state_fips", "year", "omitted_min", "omitted_max"]
    return pd.DataFrame(found, [rows.index[0]] * len(found), columns)


def _omitted(
    table: Table, rows: pd.DataFrame, query: Query | None, national: bool
) -> tuple[int | None, int | None]:
    """The deaths of a county that has no row."""
    suppressed_seen = bool((rows["deaths_min"] < rows["deaths_max"]).any())
    zeros_seen = bool(rows["deaths_max"].eq(0).any())
    if query and (query.shows_suppressed or suppressed_seen):
        return ABSENT["missing" if query.shows_zeros or zeros_seen else "zero"]
    if query:
        return int(zeros_seen), SUPPRESSED_MAX
    if table.hint.absent or suppressed_seen or rows["deaths_max"].between(1, SUPPRESSED_MAX).any():
        return ABSENT[table.hint.absent or "missing"]
    meaning = "suppressed" if national else "missing"
    table.remark(
        f"it has no footer and no suppressed cell, so a county without a row is taken as {meaning}. "
        f"To confirm or change that, {how_to_hint('absent')}."
    )
    return ABSENT[meaning]
