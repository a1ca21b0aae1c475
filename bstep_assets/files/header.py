"""Recognising a sheet by its column headings."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from bstep_assets.errors import InputError
from bstep_assets.files.sheets import Sheet
from bstep_assets.files.table import Layout

SEARCHED_ROWS = 200


@dataclass(frozen=True)
class Header:
    """A row of a sheet, taken as a layout's header."""

    sheet: Sheet
    layout: Layout
    row: int
    written: list[str]
    simplified: list[str]
    positions: dict[str, int]

    @property
    def lacking(self) -> list[str]:
        return [column for column in self.layout.required if column not in self.positions]


@lru_cache(maxsize=10_000)
def simplify(heading: str) -> str:
    """A heading without case, spaces or punctuation: '12 or Older\\nEstimate' is '12+estimate'."""
    letters = re.sub(r"[^a-z0-9+]", "", unicodedata.normalize("NFKC", heading[:200]).lower())
    return letters.replace("orolder", "+")


def possible_headers(sheet: Sheet, layouts: Sequence[Layout]) -> Iterator[Header]:
    """Each row that has some of the columns of a publisher's layout."""
    for number, written in enumerate(top_rows(sheet) if layouts else (), 1):
        if len(written) < 2:
            continue
        names = [simplify(cell) for cell in written]
        places = {name: i for i, name in reversed(list(enumerate(names))) if name and not name.isdigit()}
        for layout in layouts:
            if positions := _positions(layout, places):
                yield Header(sheet, layout, number, written, names, positions)


def top_rows(sheet: Sheet) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(InputError):  # damage counts only once the sheet is known to be wanted
        rows.extend(islice(sheet.rows(), SEARCHED_ROWS))
    return rows


def _positions(layout: Layout, places: dict[str, int]) -> dict[str, int]:
    positions = _find(layout.required, places)
    if len(positions) < len(layout.required):
        return positions
    positions |= _find({c: each for c, each in layout.optional.items() if c not in positions}, places)
    series = {name: i for name, i in places.items() if layout.series and re.fullmatch(layout.series, name)}
    return positions | dict(sorted(series.items(), key=lambda item: item[1]))


def _find(columns: Mapping[str, str], places: dict[str, int]) -> dict[str, int]:
    found = {column: best_names(headings, places) for column, headings in columns.items()}
    return {column: min(map(places.__getitem__, names)) for column, names in found.items() if names}


def best_names(headings: str, names: Collection[str]) -> list[str]:
    """Those of the simplified `names` that fit the first of a column's `headings` that any fits."""
    for heading in headings.split():
        if heading in names:
            return [heading]
        if heading[0] == "~" and (fits := [name for name in names if re.fullmatch(heading[1:], name)]):
            return fits
    return []
