"""Census populations of Connecticut's towns, which tie its planning regions to its former counties."""

import pandas as pd

from bstep_assets.files.numerals import count
from bstep_assets.files.place_codes import codes, county_rows, states
from bstep_assets.files.table import Layout, Part, Table
from bstep_assets.schemas import columns
from bstep_assets.sources.declaration import Source
from bstep_assets.sources.publishers.ages import estimates
from bstep_assets.sources.publishers.totals import COUNTY_TOTALS, JULY_COLUMN, by_year

CONNECTICUT, STATE_LEVEL, TOWN_LEVEL = "09", "040", "061"


def read_towns(table: Table) -> Part:
    table = table.where(states(table) == CONNECTICUT)
    levels = codes(table, "level", 3)
    whole_state = count(table.where(levels == STATE_LEVEL), "July estimates").max()
    table = table.where(levels == TOWN_LEVEL)
    if table.cells.empty:
        table.decline("it lists places, and only Connecticut's towns are needed", "It can be removed.")
    if count(table, "July estimates").sum() < whole_state:
        cause = "the towns add up to less than the state, so the file looks cut off"
        table.damaged(cause, table.cells.index[-1])
    table, fips = county_rows(table)
    towns = pd.DataFrame({"town": CONNECTICUT + codes(table, "town", 5), "area_fips": fips})
    rows, vintage = by_year(table, towns, "population")
    return Part({"raw_towns": rows.assign(vintage=vintage)})


def newest_links(towns: pd.DataFrame) -> pd.DataFrame:
    """The last year's rows of the SQL model town_links, for use before there is a warehouse."""
    newest = towns[towns["vintage"].isin(towns["vintage"].nlargest(1))]
    newest = newest[newest["year"].isin(newest["year"].nlargest(1))]
    older = towns[["town", "area_fips"]].drop_duplicates().rename(columns={"area_fips": "old_fips"})
    pairs = newest.rename(columns={"area_fips": "new_fips", "year": "last_year"}).merge(older)
    people = pairs[pairs["old_fips"] != pairs["new_fips"]].groupby(["old_fips", "new_fips", "last_year"])
    return people["population"].sum().astype(float).rename("people").reset_index()


TOWNS = Layout(
    "Census town populations",
    read_towns,
    required={**COUNTY_TOTALS.required, "town": "cousub", "level": "sumlev"},
    series=JULY_COLUMN,
    order=COUNTY_TOTALS.order - 1,
)
SOURCE = Source(
    layouts=[TOWNS],
    tables={
        "raw_towns": columns.raw_table(
            "Connecticut's towns, which link its counties to its planning regions",
            "town area_fips year vintage",
            town=columns.text("State code followed by the county subdivision code"),
            area_fips=columns.text("The town's county or planning region"),
            year=columns.YEAR,
            vintage=columns.VINTAGE,
            population=columns.people("Residents of all ages in July"),
        )
    },
    downloads={
        "towns_2010s": estimates("2010-2019/cities/totals/sub-est2019_9.csv", 2019, "raw_towns"),
        "towns": estimates("{census}-{year}/cities/totals/sub-est{year}_9.csv", 2024, "raw_towns"),
    },
)
