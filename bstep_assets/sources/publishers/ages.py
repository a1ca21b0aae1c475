"""Census county population by age, in its three layouts."""

import re

import pandas as pd

from bstep_assets.files.hints import how_to_hint
from bstep_assets.files.numerals import count
from bstep_assets.files.place_codes import check_not_cut_off, codes, county_rows
from bstep_assets.files.table import Layout, Part, Table
from bstep_assets.files.years import year_in_names
from bstep_assets.schemas import columns
from bstep_assets.sources.declaration import Entry, Source, download

CENSUS_NAME = re.compile(r"(?:est|vintage|(?<![a-z])v)[-_ ]?(20\d\d)", re.IGNORECASE)
DATASETS = "https://www2.census.gov/programs-surveys/popest/datasets/"
OLDEST_AGE = 85
PLACE_AND_YEAR = {"state": "state", "county": "county", "year": "year"}


def estimates(path: str, year: int, table: str = "raw_population") -> Entry:
    """A file of the Census Bureau's estimates. One whose path holds the year comes out again each year."""
    return download(DATASETS + path, "census/population", table, year, look_ahead="{year}" in path)


def named_vintage(table: Table) -> int | None:
    matches = (CENSUS_NAME.search(name) for name in table.sheet.member.names)
    return table.hint.vintage or next((int(match[1]) for match in matches if match), None)


def named_intercensal(table: Table) -> bool:
    if table.hint.intercensal is not None:
        return table.hint.intercensal
    return any(re.search(r"\dint|intercensal", name.lower()) for name in table.sheet.member.names)


def base_year(vintage: int) -> int:
    """The vintage of a census year still ends the old series."""
    return (vintage - 1) // 10 * 10


def _july_years(vintage: int, intercensal: bool) -> dict[int, int | None]:
    """The year of each YEAR code, or None for the April counts and bases among them."""
    base = base_year(vintage)
    dates: list[int | None]
    if intercensal:
        dates = [None, *range(base, base + 10), None]
    elif base >= 2020:
        dates = [None, *range(base, vintage + 1)]
    elif vintage == 2020:
        dates = [None, None, *range(2010, 2020), None, 2020]
    else:
        dates = [None, None, *range(base, vintage + 1)]
    return dict(enumerate(dates, 1))


def _vintage(table: Table, last_code: int) -> int:
    vintage = named_vintage(table) or (2020 if last_code == 14 else None)
    # A bare year in the name counts only if the codes end there; 12 codes fit two different series.
    bare = year_in_names(table.sheet.member.names)
    if not vintage and bare and last_code != 12 and len(_july_years(bare, False)) == last_code:
        vintage = bare
    if not vintage or vintage <= 2010:
        remedy = f"Restore a Census name like cc-est2024-agesex-all.csv, or {how_to_hint('vintage')}."
        table.decline("its YEAR column holds codes that need a known vintage after 2010", remedy)
    return vintage


def _july_rows(table: Table) -> tuple[Table, pd.DataFrame]:
    """The July rows, with their county, year and series. April rows may hold X, so they are never parsed."""
    table, fips = county_rows(table)
    code = codes(table, "year", 2).astype(int)
    check_not_cut_off(table, fips)
    *others, last = code.groupby(fips, sort=False).nunique()
    if others and last < min(others):
        cause = "the last county has fewer years than every other, so the file looks cut off"
        table.damaged(cause, code.index[-1])
    vintage, intercensal = _vintage(table, code.max()), named_intercensal(table)
    july = _july_years(vintage, intercensal)
    if vintage == 2020 and not intercensal and code.max() == 13:  # the ALLDATA file has no April 2020
        july[13] = 2020
    remedy = f"Correct it, or {how_to_hint('the right vintage')}."
    table.refuse(~code.isin(july), "year", f"which is not a year code of vintage {vintage}", remedy)
    series = {"vintage": vintage, "base_year": base_year(vintage), "intercensal": intercensal}
    rows = pd.DataFrame({"fips": fips, "year": code.map(july), **series})
    return table.where(rows["year"].notna()), rows.dropna()


def _part(table: Table, rows: pd.DataFrame, rank: int = 0) -> Part:
    too_many = rows["under_10"] + rows["age_10_14"] > rows["total"]
    table.refuse(too_many, "year", "and in that row children outnumber the whole population")
    return Part({"raw_population": rows.dropna().assign(has_ages=True)}, rank=rank)


def read_age_bands(table: Table) -> Part:
    table, rows = _july_rows(table)
    rows["total"] = count(table, "total")
    rows["under_10"] = count(table, "ages 0-4") + count(table, "ages 5-9")
    rows["age_10_14"] = count(table, "ages 10-14")
    return _part(table, rows)


def _by_age(table: Table, last: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The first row of each county and year, and beside it the people of each age code."""
    table, rows = _july_rows(table)
    ages = codes(table, "age", 3).astype(int)
    table = table.where(ages <= last)
    rows = rows.assign(age=ages, people=count(table, "people"))[ages <= last]
    table.refuse(rows["people"].isna(), "people", "but every age needs a count")
    rows = rows.drop_duplicates()
    table.refuse(rows.duplicated(["fips", "year", "age"]), "age", "a second time for this county and year")
    firsts = rows.drop_duplicates(["fips", "year"]).drop(columns=["age", "people"])
    people = rows.pivot(index=["fips", "year"], columns="age", values="people")
    people = people.reindex(index=pd.MultiIndex.from_frame(firsts[["fips", "year"]]), columns=range(last + 1))
    people.index = firsts.index
    if (gaps := people.isna().any(axis=1)).any():
        cause = "the county and year that start here lack some ages, so the file is cut off or filtered"
        table.damaged(cause, gaps.idxmax())
    return firsts, people


def read_single_years(table: Table) -> Part:
    rows, people = _by_age(table, OLDEST_AGE)
    spans = {"total": (0, OLDEST_AGE), "under_10": (0, 9), "age_10_14": (10, 14), "age_10_11": (10, 11)}
    sums = {name: people.loc[:, first:last].sum(axis=1) for name, (first, last) in spans.items()}
    return _part(table, rows.assign(**sums), rank=1)


def read_age_groups(table: Table) -> Part:
    rows, people = _by_age(table, 3)  # group 0 is everyone, then five years each
    return _part(table, rows.assign(total=people[0], under_10=people[1] + people[2], age_10_14=people[3]))


AGE_BANDS = Layout(
    "Census population by age band",
    read_age_bands,
    required=PLACE_AND_YEAR
    | {"total": "popestimate", "ages 0-4": "age04tot", "ages 5-9": "age59tot", "ages 10-14": "age1014tot"},
    telltale=r"age\d+tot",
)
SINGLE_YEARS = Layout(
    "Census population by year of age",
    read_single_years,
    required=PLACE_AND_YEAR | {"age": "age", "people": "totpop"},
    telltale="totpop",
)
AGE_GROUPS = Layout(
    "Census population by age group",
    read_age_groups,
    required=PLACE_AND_YEAR | {"age": "agegrp", "people": "totpop"},
)

SOURCE = Source(
    layouts=[AGE_BANDS, SINGLE_YEARS, AGE_GROUPS],
    tables={
        "raw_population": columns.raw_table(
            "Census July population estimates, one row a county, year and series",
            "fips year vintage has_ages intercensal",
            fips=columns.COUNTY,
            year=columns.YEAR,
            vintage=columns.VINTAGE,
            has_ages=columns.flag("Whether the series gives ages"),
            base_year=columns.whole("Census the series starts from"),
            intercensal=columns.flag("Whether the series was revised to meet the next census"),
            total=columns.people("Residents of all ages"),
            under_10=columns.people("Residents under 10", nullable=True),
            age_10_14=columns.people("Residents aged 10 to 14", nullable=True),
            age_10_11=columns.people("Residents aged 10 or 11, from single-year files", nullable=True),
        )
    },
    downloads={
        "ages_2010s": estimates("2010-2020/counties/asrh/CC-EST2020-AGESEX-ALL.csv", 2020),
        "ages": estimates("{census}-{year}/counties/asrh/cc-est{year}-agesex-all.csv", 2024),
    },
)
