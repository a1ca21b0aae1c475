"""The counties that one cell of a user's file stands for: a code, a name, or a list of either."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from bstep_assets.files import counties
from bstep_assets.files.counties import STATE_NAMES, NoMatchError, NoStateError
from bstep_assets.files.header import simplify
from bstep_assets.files.place_codes import BY_NAME, code, county_code
from bstep_assets.files.states import STATE_CODES, TERRITORIES

NEW_YORK_CITY = ["36005", "36047", "36061", "36081", "36085"]
THE_CITY = ("new york city", "nyc")
ALASKAN_KIND = re.compile(r"\s*\((CA|B|C&?B|M)\)")  # census area, borough, city and borough, municipality
CONJUNCTION = re.compile(r"\s+and\s+|\s*[&/+]\s*", re.IGNORECASE)


class TwoReadingsError(NoMatchError):
    remedy = "For the one county, give its code. For the list, put ; between the names."


@dataclass(frozen=True)
class Habits:
    """How a column writes its counties, which settles what a doubtful cell in it means."""

    short_codes: bool = False
    full_names: bool = False  # so a bare "Utah" is the state
    comma_lists: bool = False

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Habits":
        distinct = [cell for cell in set(cells) if cell and not is_no_county(cell, None)]
        distinct = [cell for cell in distinct if not (county_code(cell) or "").endswith("000")]
        short = sum(code(cell, 3) is not None for cell in distinct)
        full = sum(" county" in cell.lower() for cell in distinct)
        lists = any("," in counties.split_state(cell)[0] and ";" not in cell for cell in distinct)
        return cls(short > 0.75 * len(distinct), full > 0.5 * len(distinct), lists)


@lru_cache(maxsize=10_000)
def names_a_county(cell: str) -> bool:
    """Whether the cell is, or starts a list with, a county of any state."""
    first = re.split(r"[|;,(\n]", re.sub("^[A-Z]{2},", "", cell), maxsplit=1)[0].strip()
    if (codes := [county_code(each) for each in first.split()]) and all(codes):
        return counties.is_known(str(codes[0]))
    return counties.is_a_name(first) or first.lower() in THE_CITY


@lru_cache(maxsize=10_000)
def is_no_county(cell: str, state: str | None) -> bool:
    """A total, the state itself, or a place such as Unknown."""
    name, own_state = counties.split_state(cell)
    if counties.NO_COUNTY.fullmatch(counties.words(name)):
        return True
    state = own_state or state
    if re.fullmatch(r"(?i).+\bstate(wide)?\W*", name):
        return simplify(name).rpartition("state")[0] in BY_NAME
    return state is not None and BY_NAME.get(simplify(name)) == state and not counties.candidates(name, state)


def counties_in(cell: str, state: str | None, habits: Habits, name: str = "") -> list[str]:
    """The codes that a cell lists; none for a total and the like. `name` is from a column beside a code."""
    if single := county_code(cell):
        is_other = single[2:] == "000" or single[:2] in TERRITORIES
        is_filler = single not in counties.known_counties().index and is_no_county(name, state)
        return [] if is_other or is_filler else [single]
    if short := code(cell, 3):
        return _from_short_code(short, state, habits, name)
    text = (cell or name).strip(" |;,")
    text = ALASKAN_KIND.sub("", text) if state == "02" else text
    is_state = habits.full_names and state not in (None, "11") and BY_NAME.get(simplify(text)) == state
    if is_state or is_no_county(text, state) or (not names_a_county(text) and is_no_county(name, state)):
        return []
    codes = [county_code(each) for each in re.split(r"[\s|;]+|,\s*(?=\d{4})", text)]
    if all(each and each[2:] != "000" for each in codes):
        return sorted({each for each in codes if each})
    if not re.search("[A-Za-z]{2}", text):
        raise NoMatchError("which is not a five-digit county code")
    items = filter(None, map(str.strip, re.split("[|;\n]", text)))
    return sorted({fips for item in items for fips in _named(item, state, habits)})


def _from_short_code(short: str, state: str | None, habits: Habits, name: str) -> list[str]:
    own_state = short[1:] if short[0] == "0" and short[1:] in STATE_CODES else None
    is_called_so = not name or BY_NAME.get(simplify(name)) == own_state
    is_state = own_state and state in (None, own_state) and is_called_so
    if is_no_county(name, state) or (is_state and not habits.short_codes):
        return []
    if state is None:
        raise NoStateError("which is not a five-digit county code, and a shorter one needs its state")
    if habits.short_codes or state + short in counties.candidates(name, state):
        return [state + short]
    raise NoMatchError("a short number in a column that is not made of three-digit county codes")


def _named(text: str, state: str | None, habits: Habits) -> list[str]:
    """Commas may part a county from its state, or from other counties."""
    name, own_state = counties.split_state(text)
    if (own_state or state) in (None, "36") and counties.words(name) in THE_CITY:
        return NEW_YORK_CITY
    as_list = _as_list(text, state) if state else []
    try:
        single = counties.county_named(text, state)
    except NoMatchError:
        if len(as_list) > 1:
            return as_list
        if state and not own_state and "," in text:
            _refuse_the_unknown_member(text, state)
        raise
    is_plainly_its_state = own_state == state and not habits.comma_lists
    if not own_state or len(as_list) < 2 or "," not in text or is_plainly_its_state:
        return [single]
    if habits.comma_lists and own_state != state:
        return as_list
    raise TwoReadingsError(
        f"which could be {counties.with_codes([single])} in {STATE_NAMES[own_state]}, or "
        f"{counties.with_codes(as_list, 'and')}"
    )


def _members(text: str) -> list[str]:
    items = re.sub(r"(?i)\s+(counties|parishes)\W*$", "", text).split(",")
    return [re.sub(r"(?i)^(and|&)\s+", "", item.strip()) for item in items if item.strip()]


def _as_list(text: str, state: str) -> list[str]:
    """Empty unless every member is a county of the state."""
    with suppress(NoMatchError):
        return [fips for item in _members(text) for fips in _joined(item, state)]
    return []


def _joined(item: str, state: str) -> list[str]:
    names = [item] if counties.candidates(item, state) else CONJUNCTION.split(item)
    return [counties.county_named(name, state) for name in names]


def _refuse_the_unknown_member(text: str, state: str) -> None:
    for item in _members(text):
        try:
            _joined(item, state)
        except NoMatchError as error:
            raise NoMatchError(f"a list with {item[:40]!r}, {error}") from None
