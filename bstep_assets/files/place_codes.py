"""State and county codes, whatever a spreadsheet did to them."""

import re
from functools import lru_cache

import pandas as pd

from bstep_assets.files.header import simplify
from bstep_assets.files.numerals import readings
from bstep_assets.files.states import NATION, STATE_CODES, STATES, TERRITORIES
from bstep_assets.files.table import Table

FIPS_HEADINGS = (
    "fips countyfips fipscode countyfipscode geoid countygeoid geoid20 geoid10 geofips stcofips "
    "statecountyfips statecountyfipscode fipscounty cntyfips fips5"
)
REGION = "region"
LAST_COUNTY = "56045"
KNOWN_STATES = {*STATE_CODES, *TERRITORIES, NATION}
BY_NAME = {
    **{simplify(name): row.fips for row in STATES.itertuples() for name in (row.abbreviation, row.name)},
    **{simplify(name): code for code, names in TERRITORIES.items() for name in names},
    **dict.fromkeys(["us", "usa", "totalus", "unitedstates", "totalunitedstates", "national"], NATION),
    **dict.fromkeys(["northeast", "midwest", "south", "west"], REGION),
    "washingtondc": "11",
}


def code(cell: str, width: int) -> str | None:
    """A code with its leading zeros back, from forms like 1001, 1001.0, ="01001" and 0500000US01001."""
    values = readings(re.sub(r"^0[145]0{5}US", "", cell.strip("='\""))).values()
    whole = [int(value) for value in values if 0 <= value < 10**width and value % 1 == 0]
    return str(max(whole)).zfill(width) if whole and "%" not in cell else None


@lru_cache(maxsize=10_000)  # every county file has the same codes
def county_code(cell: str) -> str | None:
    found = code(cell, 5)
    return found if found and (found[:2] != NATION or found == "00000") else None


def state_code(cell: str) -> str | None:
    found = BY_NAME.get(simplify(cell)) or code(cell, 2)
    if found is None and (long := code(cell, 5)) and long.endswith("000"):
        found = long[:2]
    return found if found in KNOWN_STATES or found == REGION else None


def codes(table: Table, column: str, width: int) -> pd.Series:
    return table.parsed(
        column, lambda cell: code(cell, width), f"which is not a code of up to {width} digits"
    )


def states(table: Table) -> pd.Series:
    return table.parsed("state", state_code, "which is not a state's name, abbreviation or code")


def county_rows(table: Table) -> tuple[Table, pd.Series]:
    """The rows about counties of the states and DC, and their codes, from `fips` or `state` and `county`."""
    if "fips" in table:
        fips = table.parsed("fips", county_code, "which is not a five-digit county code")
        table.refuse(~fips.str[:2].isin(KNOWN_STATES), "fips", "an unknown county: no state has that code")
    else:
        fips = states(table) + codes(table, "county", 3)
    keep = fips.str[:2].isin(STATE_CODES) & (fips.str[2:] != "000")
    if not keep.any():
        table.decline("it has no row for a county of the 50 states or DC", "Use the county-level file.")
    return table.where(keep), fips[keep]


def published_counties(table: Table) -> tuple[Table, pd.Series]:
    """The county rows of a publisher's table, which must not stop short."""
    table, fips = county_rows(table)
    check_not_cut_off(table, fips)
    return table, fips


def check_not_cut_off(table: Table, places: pd.Series, lists_all: bool = True) -> None:
    """Refuse a publisher's national table that runs through the states in order and then stops.

    A table that hides small counts may skip a few states, Wyoming among them.
    """
    present = set(places.str[:2].unique()) & set(STATE_CODES)
    if len(present) < 5:
        return
    last = places.iloc[-1]
    # A full table has over 3,000 counties; far fewer is a deliberate selection.
    stops = lists_all and places.nunique() > 3_000 and "56001" <= last == places.max() < LAST_COUNTY
    for order in (STATE_CODES, tuple(STATES.sort_values("abbreviation")["fips"])):
        reach = max(map(order.index, present)) + 1
        if lists_all:
            stops |= len(present) == reach < len(order)
        else:
            stops |= 0.8 * reach <= len(present) and reach < len(order) - 1
    if stops:
        name = STATES.set_index("fips")["name"].get(last[:2], last)
        cause = f"the table stops at {name}, short of the end of Wyoming, so the file looks cut off"
        remedy = "Get the whole file again. A deliberate selection can be given as one file a state."
        table.damaged(cause, places.index[-1], remedy)
