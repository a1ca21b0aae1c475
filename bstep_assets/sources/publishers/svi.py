"""Disability from CDC/ATSDR's Social Vulnerability Index."""

import pandas as pd

from bstep_assets.files.numerals import number
from bstep_assets.files.place_codes import code, county_code, published_counties, state_code
from bstep_assets.files.rates import percent
from bstep_assets.files.table import Layout, Part, Table, declined
from bstep_assets.files.years import file_year
from bstep_assets.schemas import columns
from bstep_assets.sources.declaration import Covariate, Source, download


def read_disability(table: Table) -> Part:
    if all(code(cell, 11) and not code(cell, 5) for cell in table.cells["fips"].head(20)):
        table.decline("it is about census tracts", "Download the index for counties.")
    if _is_about_zip_areas(table):
        table.decline("it is about ZIP code areas (ZCTAs), not counties", "Download the index for counties.")
    table, fips = published_counties(table)
    known = number(table, "EP_DISABL", low=-999) != -999
    values = percent(table.where(known), "EP_DISABL")
    return Part.of("raw_disability", fips=fips, year=file_year(table), disability_percent=values)


def _is_about_zip_areas(table: Table) -> bool:
    """Their codes have five digits too, but do not start with the state's."""
    words = [*table.sheet.member.names, *table.header, *table.cells.get("location", pd.Series()).head(20)]
    if any("zcta" in each.lower() for each in words):
        return True
    if "state" not in table:
        return False
    pairs = zip(table.cells["fips"].map(county_code), table.cells["state"].map(state_code), strict=True)
    agree = [fips[:2] == state for fips, state in pairs if fips and state]
    return sum(agree) < len(agree) / 2


DISABILITY = Layout(
    "the Social Vulnerability Index",
    read_disability,
    required={"fips": "fips stcnty", "EP_DISABL": "epdisabl"},
    optional={"state": "stabbr state st", "location": "location"},
    telltale="epdisabl|rplthemes",
)
BEFORE_DISABILITY = declined(
    "the Social Vulnerability Index of 2010, which has no measure of disability",
    "Use the index of 2014 or later, such as SVI_2022_US_county.csv.",
    fips="fips",
    people="totpop",
    rank="rplthemes",
)
ADDRESS = "https://svi.cdc.gov/Documents/Data/{year}/csv/states_counties/SVI_{year}_US_county.csv"
SOURCE = Source(
    layouts=[DISABILITY, BEFORE_DISABILITY],
    tables={
        "raw_disability": columns.by_county_and_year(
            "Disability in the American Community Survey, one row a county and period",
            year=columns.whole("Last year of the five-year survey period"),
            disability_percent=columns.amount(
                "Percent of civilians outside institutions with a disability", 100
            ),
        )
    },
    covariates=[Covariate("disability", "Disability", "percent", "raw_disability.disability_percent")],
    downloads={
        "disability": download(
            ADDRESS, "cdc/disability", "raw_disability", 2014, last_year=2022, every=2, look_ahead=True
        )
    },
)
