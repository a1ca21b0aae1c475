"""The census counts of urban and rural residents."""

from bstep_assets.files.numerals import count
from bstep_assets.files.place_codes import published_counties
from bstep_assets.files.table import Layout, NotNeeded, Part, Table
from bstep_assets.files.years import file_year
from bstep_assets.schemas import columns
from bstep_assets.sources.declaration import Covariate, Source, download


def read_rurality(table: Table) -> Part:
    """From the head counts, because the percent column is a proportion in one release's workbook."""
    if table.sheet.name == "CT_2022":
        raise NotNeeded(table.sheet.label, "it counts Connecticut a second time", "Use the main sheet.")
    table, fips = published_counties(table)
    everyone, rural = count(table, "population"), count(table, "rural population")
    table.refuse(rural > everyone, "rural population", "which is more than the county's population")
    year = file_year(table, 2010 if "poprural" in table.header else 2020)
    return Part.of("raw_rurality", fips=fips, year=year, rural_percent=(100 * rural / everyone).round(2))


RURALITY = Layout(
    "Census urban and rural population",
    read_rurality,
    required={
        "state": "state",
        "county": "county",
        "population": "popcou",
        "rural population": "poprural poprur",
    },
    telltale="pop(pct)?rur(al)?",
)
SITE = "https://www2.census.gov/geo/docs/reference/ua/"
SOURCE = Source(
    layouts=[RURALITY],
    tables={
        "raw_rurality": columns.by_county_and_year(
            "Rural share of the population, one row a county and census",
            year=columns.whole("Census year"),
            rural_percent=columns.amount("Percent of residents outside urban areas", 100),
        )
    },
    covariates=[Covariate("rurality", "Rural residents", "percent", "raw_rurality.rural_percent")],
    downloads={
        f"rurality_{year}": download(SITE + name, "census/rural", "raw_rurality", year)
        for year, name in {2010: "PctUrbanRural_County.xls", 2020: "2020_UA_COUNTY.xlsx"}.items()
    },
)
