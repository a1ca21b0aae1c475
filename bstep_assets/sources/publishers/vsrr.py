"""NCHS's provisional county counts of drug overdose deaths (VSRR)."""

import pandas as pd

from bstep_assets.files.numerals import count, number
from bstep_assets.files.place_codes import FIPS_HEADINGS, code, published_counties
from bstep_assets.files.table import Layout, Part, Table, declined
from bstep_assets.files.years import years
from bstep_assets.schemas import columns
from bstep_assets.sources.declaration import Covariate, Entry, Source
from bstep_assets.sources.publishers.socrata import addresses, remark_if_one_page

SUPPRESSED = (1, 9)  # zeros are shown
# NCHS closes a year about twelve months after its end, and this file runs six months behind the calendar.
# So a year that ended this long before the file's newest month has been final for about a year.
MONTHS_TO_SETTLE = 18
SMALL_COUNT = r"\b1\W{1,3}9\b|\b1 (?:and|to) 9\b|(?:fewer|less) than (?:10|ten)|confidential"
POOR_DATA = r"quality|pending|complete|delay|under-?report"


def read_provisional_deaths(table: Table) -> Part:
    """Each row is a twelve-month total, so December's is the calendar year."""
    whole, months = table, table.cells["month"]
    december = [cell for cell in months.unique() if code(cell, 2) == "12" or cell.lower().startswith("dec")]
    if not december:
        table.decline("it has no December row, and only those cover a calendar year", "Get the whole file.")
    table, fips = published_counties(table.where(months.isin(december)))
    remark_if_one_page(whole, fips)
    deaths = count(table, "deaths")
    small = deaths.isna() & _says_small_count(table)
    if (withheld := deaths.isna() & ~small).any():
        blanks = "blank counts with no footnote that says they are 1 to 9"
        table.remark(f"{blanks} are taken as unknown {table.counted(withheld)}.")
    fewest, most = (deaths.mask(small, end) for end in SUPPRESSED)
    year, newest = years(table), _newest_month(whole)
    rows = pd.DataFrame({"fips": fips, "year": year, "deaths_min": fewest, "deaths_max": most}).dropna()
    rows["is_provisional"] = newest - (12 * rows["year"] + 12) < MONTHS_TO_SETTLE
    # Two former cities of Virginia have a row of their own under their county's code.
    rows["pending_percent"] = number(table, "pending", high=100).groupby([fips, year]).transform("max")
    return Part({"raw_provisional_deaths": rows}, rank=newest)


def _newest_month(table: Table) -> int:
    """Counts are revised, so of two downloads the one that reaches further wins."""
    dates = table.cells[["year", "month"]].drop_duplicates().to_numpy()
    return max(12 * int(code(year, 4) or 0) + int(code(month, 2) or 0) for year, month in dates)


def _says_small_count(table: Table) -> pd.Series:
    """A count that is withheld because the records are poor may be of any size."""
    notes = (table.cells["deaths"] + " " + table.cells.get("footnote", "")).str.lower()
    return notes.str.contains(f"{SMALL_COUNT}|suppress") & ~notes.str.contains(POOR_DATA)


PROVISIONAL_DEATHS = Layout(
    "NCHS provisional county overdose deaths",
    read_provisional_deaths,
    required={
        "fips": FIPS_HEADINGS,
        "year": "year",
        "month": "month",
        "deaths": "provisionaldrugoverdosedeaths provisionaldrugoverdose",
    },
    optional={
        "footnote": "footnote footnotes",
        "pending": "percentageofrecordspendinginvestigation percentageofrecordspending",
    },
    telltale="provisionaldrugoverdose(deaths)?",
)

STATE_COUNTS = declined(
    "NCHS's provisional overdose deaths by state",
    "Use its provisional county-level counts, which `bstep fetch` gets.",
    indicator="indicator",
    value="datavalue",
    pending="percentpendinginvestigation",
)
SOURCE = Source(
    layouts=[PROVISIONAL_DEATHS, STATE_COUNTS],
    tables={
        "raw_provisional_deaths": columns.by_county_and_year(
            "NCHS provisional overdose deaths from all drugs (VSRR), one row a county and year",
            **columns.DEATHS,
            is_provisional=columns.flag("Whether the year is recent enough for its counts to be revised"),
            pending_percent=columns.amount(
                "Percent of all deaths still under investigation", 100, nullable=True
            ),
        )
    },
    covariates=[Covariate("overdose_deaths", "Overdose deaths", "log ratio to the state")],
    downloads={
        "provisional_deaths": Entry(
            **addresses("gb4e-yj24"),
            file="cdc/overdose/vsrr_provisional_county_counts.csv",
            table="raw_provisional_deaths",
            gains_years=True,
        ),
    },
)
