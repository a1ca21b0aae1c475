"""The Census Bureau's yearly poverty estimates (SAIPE)."""

import re

import pandas as pd

from bstep_assets.errors import InputError
from bstep_assets.files.archives import GET_AGAIN
from bstep_assets.files.header import top_rows
from bstep_assets.files.place_codes import published_counties
from bstep_assets.files.rates import percent
from bstep_assets.files.sheets import Sheet
from bstep_assets.files.table import Layout, Part, Table
from bstep_assets.files.years import file_year, year_in_title, years
from bstep_assets.schemas import columns
from bstep_assets.sources.declaration import Covariate, Source, download

FILE_NAME = re.compile(r"est([0-8]\d)(?:all|[-_]?[a-z]{2})\b", re.IGNORECASE)
# State, county, three counts and the percent; much later the place, and a tag with the file's name.
FIXED_LINE = re.compile(r"\s*(\d\d?) +(\d{1,3})(?: +[\d.]+){3} +([\d.]+) .{100,}\b(est\d\d\S+).*")
PERCENT = "povertypercentallages allagesinpovertypercent saepovrtallpt"


def read_poverty(table: Table) -> Part:
    table, fips = published_counties(table)
    in_title = year_in_title(table, r"(\d{4}) poverty") or _year_in_name(table.title)
    in_name = _year_in_name(table.sheet.member.names)
    year = years(table) if "year" in table else file_year(table, in_title, in_name)
    return Part.of("raw_poverty", fips=fips, year=year, poverty_percent=percent(table, "poverty percent"))


def _year_in_name(names: list[str]) -> int | None:
    named = FILE_NAME.search(" ".join(names))
    return 2000 + int(named[1]) if named else None


def fixed_width_table(sheet: Sheet) -> Table | None:
    """The text form of the estimates, such as est19all.txt."""
    first = next((",".join(row) for row in top_rows(sheet) if row), "")
    if not (tagged := FIXED_LINE.fullmatch(first)):
        return None
    lines = {n: FIXED_LINE.fullmatch(",".join(row)) for n, row in enumerate(sheet.rows(), 1) if "".join(row)}
    if broken := [number for number, line in lines.items() if not line]:
        raise InputError(sheet.label, "the line is cut off or damaged", GET_AGAIN, f"row {broken[0]}")
    names = ["state", "county", "poverty percent"]
    cells = pd.DataFrame([line.groups()[:3] for line in lines.values() if line], list(lines), names, object)
    return Table(sheet, cells, dict(zip(names, names, strict=True)), [], [tagged[4]], [])


POVERTY = Layout(
    "Census SAIPE poverty estimates",
    read_poverty,
    required={
        "state": "statefipscode statefips state",
        "county": "countyfipscode countyfips county",
        "poverty percent": PERCENT,
    },
    optional={"year": "year time"},
    telltale="poverty(percent|estimate)allages|saepov.*|allagesinpoverty.*",
    headerless=fixed_width_table,
)
# Exports with one code for the county come first, since they too may have state and county columns.
POVERTY_BY_CODE = Layout(
    POVERTY.kind,
    read_poverty,
    required={"fips": "countyid geoid fips", "poverty percent": PERCENT},
    optional=POVERTY.optional,
)
ADDRESS = (
    "https://www2.census.gov/programs-surveys/saipe/datasets/{year}/{year}-state-and-county/est{yy}all.xls"
)
SOURCE = Source(
    layouts=[POVERTY_BY_CODE, POVERTY],
    tables={
        "raw_poverty": columns.by_county_and_year(
            "Census SAIPE poverty rates, one row a county and year",
            poverty_percent=columns.amount("Percent of people of all ages in poverty", 100),
        )
    },
    covariates=[Covariate("poverty", "Poverty", "percent", "raw_poverty.poverty_percent")],
    downloads={
        "poverty": download(ADDRESS, "census/poverty", "raw_poverty", 2010, last_year=2024, look_ahead=True)
    },
)
