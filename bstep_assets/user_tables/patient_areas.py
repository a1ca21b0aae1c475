"""Which counties each count of patients or sum of money is for: one, several in a cell, or a region's."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from bstep_assets.files import counties
from bstep_assets.files.county_cells import Habits
from bstep_assets.files.ledger import NO_COUNTY, UNKNOWN_COUNTY, Reason, listed
from bstep_assets.files.numerals import readings
from bstep_assets.files.place_codes import code, state_code
from bstep_assets.files.suppression import SUPPRESSED_MAX
from bstep_assets.files.table import Layout, Part, Table
from bstep_assets.files.years import time_in
from bstep_assets.user_tables import places
from bstep_assets.user_tables.regions import ANY_GROUPING
from bstep_assets.user_tables.row_choices import comparable

OTHER_STATE = Reason("in another state", "rows for counties of other states")
SUBTOTAL = Reason("its counties have rows of their own")
IF_A_REGION = " If it is a region, give --regions a file of its counties."
# People who live in some county of the state, unlike those of a total or of another state.
UNPLACED = re.compile(
    r"(?!.*\b(totals?|states?)\b)"
    r"((.* )?unknown( .*)?|unk|missing|none|n ?a|un[a-z]+ed|not .*|other.*|homeless)"
)
LEAST_LEFT_OUT = 0.02  # of a year's patients, to be worth a warning
REGION_HEADINGS = f"region district healthdistrict ~{ANY_GROUPING} group area geography location name"


def also_by_region(by_county: Layout, regions: Mapping[str, Sequence[str]]) -> list[Layout]:
    """Where there are regions, a column of their names may stand in for the counties."""
    read: Callable[..., Part] = by_county.read
    by_region = replace(
        by_county,
        read=partial(read, is_by_region=True),
        required=dict(by_county.required) | {"fips": REGION_HEADINGS},
        optional={"state": places.STATE_HEADINGS},
        order=9,  # so that any column of counties comes first
    )
    return [by_county, by_region] if regions else [by_county]


def areas_of(
    table: Table, regions: Mapping[str, Sequence[str]], is_by_region: bool
) -> tuple[Table, pd.Series]:
    """The rows about the state's counties, and the codes of each joined by +."""
    named = _regions_named(table, regions, is_by_region)
    is_region, cells = table.cells["fips"].isin(list(named)), table.cells.copy()
    cells.loc[is_region, "fips"] = cells.loc[is_region, "fips"].map(lambda name: "; ".join(named[name]))
    if "name" in table:
        cells.loc[is_region, "name"] = ""
    coded, lists = places.county_lists(replace(table, cells=cells), IF_A_REGION, tell_of_other_states=False)
    table = replace(table, cells=table.cells.loc[coded.cells.index])
    fault = "which spans more than one state, so its figure is not this state's"
    table.refuse(lists.map(lambda each: each[0][:2] != each[-1][:2]), "fips", fault, "Delete the row.")
    if state := table.hint.state:
        table = table.leave_out(lists.str[0].str[:2] != state, OTHER_STATE, table.cells["fips"])
        if table.cells.empty:
            table.decline(f"it has no row for {counties.STATE_NAMES[state]}", "Check the state.")
    return table, lists[table.cells.index].map("+".join)


def _regions_named(
    table: Table, regions: Mapping[str, Sequence[str]], is_by_region: bool
) -> dict[str, Sequence[str]]:
    """A region may be called after one of its counties. The other rows show which is meant."""
    by_name = {comparable(name): codes for name, codes in regions.items()}
    cells = table.cells["fips"].unique()
    named = {cell: by_name[comparable(cell)] for cell in cells if comparable(cell) in by_name}
    state, has_short_codes = table.hint.state or "", Habits.of(cells).short_codes

    def as_county(cell: str) -> list[str]:
        short = code(cell, 3) if has_short_codes else None
        by_code = [fips for fips in (state + (short or ""), code(cell, 5) or "") if counties.is_known(fips)]
        return by_code or counties.candidates(counties.split_state(cell)[0], state)

    if is_by_region or not named:
        return named
    plain = {cell: codes for cell, codes in named.items() if not as_county(cell)}
    taken = {fips for cell in cells if cell not in named for fips in as_county(cell)}
    # A file that has a row for any of a region's counties lists counties, whatever else it lists.
    if not plain or any(taken.intersection(codes) for codes in plain.values()):
        return plain
    both = [cell for cell in named if cell not in plain and not taken.intersection(named[cell])]
    if wider := [cell for cell in both if list(named[cell]) != as_county(cell)]:
        table.remark(f"these names are read as regions, not as the counties so called: {listed(wider)}.")
    return plain | {cell: named[cell] for cell in both}


def without_subtotals(table: Table, areas: pd.Series, with_counts: pd.Series) -> Table:
    """A subtotal less its counties' counts could give back a hidden one, so it is left out."""
    sets = {area: set(area.split("+")) for area in areas.unique()}
    counted = [sets[area] for area in with_counts.unique()]
    is_subtotal = areas.isin([area for area, own in sets.items() if any(other < own for other in counted)])
    if is_subtotal.any():
        names = listed(table.cells.loc[is_subtotal, "fips"].str[:60].unique())
        table.remark(f"rows for several counties are left out where some have a row of their own: {names}.")
    return table.leave_out(is_subtotal, SUBTOTAL)


def remark_on_rows_left_out(table: Table, given: Table, rows: pd.DataFrame) -> None:
    """`rows` are those of one year that have a county, and `given` has the others too."""
    unplaced = table.ledger.labels_of(UNKNOWN_COUNTY) | {
        record: label
        for record, label in table.ledger.labels_of(NO_COUNTY).items()
        if UNPLACED.fullmatch(counties.words(label))
    }
    year, missing = rows["year"].iloc[0], dict[str, float]()
    for record, label in unplaced.items():
        cells = given.cells.loc[record]
        time, count = time_in(cells["year"]), max(readings(cells["count"]).values(), default=0)
        is_elsewhere = cells.get("state") and state_code(cells["state"]) not in (None, table.hint.state)
        if time and time.end == year and count > SUPPRESSED_MAX and not is_elsewhere:
            missing[label] = missing.get(label, 0) + count
    placed = rows["count_min"].drop(list(table.ledger.labels_of(SUBTOTAL)), errors="ignore").sum()
    if missing and (share := 1 - placed / (placed + sum(missing.values()))) >= LEAST_LEFT_OUT:
        table.remark(
            f"rows that were left out hold {share:.0%} of the patients in {year}: "
            f"{listed(missing)}. Unless other rows count the same people, some county's count "
            "is short, and so its share in treatment and the state's are too low. Add them to their counties."
        )
