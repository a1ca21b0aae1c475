"""CDC's opioid dispensing rates."""

from dataclasses import replace

from bstep_assets.files.numerals import number
from bstep_assets.files.place_codes import FIPS_HEADINGS, published_counties
from bstep_assets.files.table import Layout, Part, Table, declined
from bstep_assets.files.years import file_year, year_in_title, years
from bstep_assets.schemas import columns
from bstep_assets.sources.declaration import Covariate, Recipe, Source

DISPENSING_RATE = (
    "opioiddispensingrate opioiddispensingrateper100 opioiddispensingrateper100persons "
    "opioidprescribingrateper100 prescribingrate "
    r"~\d{4}prescribingrate "
    r"~opioid(dispens[a-z]+rate|(dispens|prescri)[a-z]+per100(persons|people|residents)?)"
)


def read_dispensing(table: Table) -> Part:
    table, fips = published_counties(table)
    # A pasted page also links to the years before and after it, marked with < and >.
    page = replace(table, title=[*table.title, table.headings["rate"]])
    in_heading = year_in_title(page, r"^(\d{4}) prescribing rate")
    in_page = in_heading or year_in_title(page, r"^[^<]*county.* rates,? (\d{4})\b[^>]*$")
    year = years(table) if "year" in table else file_year(table, in_page)
    return Part.of("raw_dispensing", fips=fips, year=year, prescriptions_per_100=number(table, "rate"))


DISPENSING = Layout(
    "CDC county opioid dispensing rates",
    read_dispensing,
    required={"fips": f"statecountyfipu fipscountycode {FIPS_HEADINGS}", "rate": DISPENSING_RATE},
    optional={"year": "year"},
    telltale="statecountyfipu",
)


STATE_DISPENSING = declined(
    "a table of dispensing rates with no county codes",
    "Use CDC's county dispensing rates.",
    state="statefips statename state",
    rate=DISPENSING_RATE,
)
SOURCE = Source(
    layouts=[DISPENSING, STATE_DISPENSING],
    tables={
        "raw_dispensing": columns.by_county_and_year(
            "CDC opioid dispensing rates, one row a county and year",
            prescriptions_per_100=columns.amount("Opioid prescriptions dispensed per 100 people"),
        )
    },
    covariates=[
        Covariate(
            "prescribing",
            "Opioid prescribing",
            "running total per 100 people",
            "raw_dispensing.prescriptions_per_100",
        )
    ],
    by_hand={
        "dispensing": Recipe(
            title="Opioid dispensing rates (CDC)",
            why="Optional. CDC has no fixed address for these tables. Without them, the model leaves "
            "out prescribing.",
            folder="cdc/dispensing",
            steps=[
                "Open "
                "https://www.cdc.gov/overdose-prevention/data-research/facts-stats/opioid-dispensing-rate-maps.html"
                " and download the county map's data table as CSV. It starts in 2019.",
                "For each year from 2010 to 2018, open U.S. County Opioid Dispensing Rates at "
                "https://archive.cdc.gov/www_cdc_gov/drugoverdose/rxrate-maps/ and copy the page, with "
                "its heading and table, into a text file named for the year, such as 2010.txt.",
            ],
        ),
    },
)
