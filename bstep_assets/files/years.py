"""Years, from a cell, a title or a file's name, and as dashboards write them: 2023*, FY2022, 2022 Q1."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from bstep_assets.files.hints import how_to_hint
from bstep_assets.files.place_codes import code
from bstep_assets.files.table import Table

FIRST_YEAR, LAST_YEAR = 1950, 2100
YEAR = re.compile(r"(?<!\d)(?:19[5-9]|20\d)\d(?!\d)")
PERIOD = re.compile(r"(\d{4})\s*(?:[-\u2013/]|and|to)\s*(\d{4}|\d{2})(?!\d)")
SAVED_ON = re.compile(r"\d{4}[-_.]\d\d[-_.]\d\d(?!\d)|(?<!\d)\d\d?[-_.]\d\d?[-_.]\d{4}")


def years(table: Table) -> pd.Series:
    return table.parsed("year", _year, "which is not a four-digit year").astype(int)


def _year(cell: str) -> int | None:
    return year if FIRST_YEAR <= (year := int(code(cell, 4) or 0)) <= LAST_YEAR else None


def period(text: str) -> tuple[int, int] | None:
    """The years of '2022-23', '2022-2023' or '2022 and 2023'."""
    match = PERIOD.search(text)
    if not match:
        return None
    start, end = int(match[1]), int(match[2])
    if end < 100:
        end = start + (end - start) % 100
    return (start, end) if FIRST_YEAR <= start <= end <= min(start + 20, LAST_YEAR) else None


def year_in_names(names: Iterable[str]) -> int | None:
    """The year in the innermost name that has any, if it has just one. A full date is a day of saving."""
    for name in names:
        name = SAVED_ON.sub("", name)
        if found := set(YEAR.findall(name)):
            span = period(name)
            return int(found.pop()) if len(found) == 1 and not (span and span[0] < span[1]) else None
    return None


def file_year(table: Table, in_content: int | None = None, in_name: int | None = None) -> int:
    """The year of a one-year table: what it says itself, else the hint, else its name."""
    if in_content and table.hint.year not in (None, in_content):
        table.remark(f"the hint year = {table.hint.year} is not used, because the file says {in_content}.")
    year = in_content or table.hint.year or in_name or year_in_names(table.sheet.member.names)
    if year is None:
        remedy = f"Put the year in its name, or {how_to_hint('year')}."
        table.decline("neither its content nor its name gives one year", remedy)
    return year


def year_in_title(table: Table, pattern: str) -> int | None:
    """The year that `pattern` captures in the lowest title line it fits."""
    matches = (re.search(pattern, line, re.IGNORECASE) for line in reversed(table.title))
    return next((int(match[1]) for match in matches if match), None)


MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:length]: i for i, name in enumerate(MONTH_NAMES.split(), 1) for length in (3, 4, 9)}
MONTH = rf"(?<![a-z])({'|'.join(sorted(MONTHS, key=len, reverse=True))})(?![a-z])"
QUARTER = (
    r"(?<![a-z])q(?:tr|uarter)?\W*([1-4])(?!\d)|(?<!\d)([1-4])(?:st|nd|rd|th)? ?q(?:tr|uarter)?(?![a-z])"
)
MARK = re.compile(r"[*\u2020\u2021\u00a7^]|provisional|prelim\w*|partial|year.to.date|ytd|(?<=\d{4}) ?\(?p\b")
FISCAL = re.compile(r"(?<![a-z])(?:[sf]?fy|(?:state |federal )?fiscal)(?![a-z])")
CLOCK = re.compile(r"[ t]\d\d?:\d\d[\d:.+z]*( ?[ap]m)?")
FILLER = re.compile(r"(?<![a-z])(cy|calendar|years?|to|through|and|of|annual|x)(?![a-z])|[\W_]")
DATES = [
    re.compile(rf"(?<!\d){pattern}(?!\d)")
    for pattern in (
        r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)",
        r"(?P<m>\d\d?)[-/.](?P<d>\d\d?)[-/.](?P<y>\d{4}|\d\d)",
        rf"(?P<m>{MONTH})\.? (?P<d>\d\d?),? (?P<y>\d{{4}})",
        rf"(?P<d>\d\d?)[- ]?(?P<m>{MONTH})[- ]?(?P<y>\d{{4}}|\d\d)",
        rf"(?P<y>\d{{4}}) (?P<m>{MONTH}) (?P<d>\d\d?)",
        rf"^(?P<m>{MONTH})[-' ]+(?P<y>\d\d)$",
        r"^(?P<y>(19|20)\d\d)(?P<m>[01]\d)(?P<d>[0-3]\d)?$",
        r"^(?P<m>\d\d?)[-/](?P<y>\d{4})$",
    )
]
YEAR_AND_MONTH = re.compile(r"(\d{4})[-/m](0?[1-9]|1[0-2])")
ALL_MONTHS = frozenset(range(1, 13))


@dataclass(frozen=True)
class Time:
    start: int
    end: int
    months: frozenset[int] = frozenset()  # none for whole years
    day: int = 0  # of a single date
    is_fiscal: bool = False
    is_marked: bool = False


@lru_cache(maxsize=10_000)
def time_in(cell: str, among_months: bool = False) -> Time | None:
    """None unless the whole cell is a time. 2011-12 is two years, unless it stands `among_months`."""
    if len(cell) > 60:
        return None
    if year := _year(cell):
        return Time(year, year)
    written = CLOCK.sub("", re.sub("[\u2010-\u2015]", "-", cell.lower()))
    text, marks = MARK.subn(" ", written)
    text, fiscal = FISCAL.subn(" ", text)
    text = " ".join(text.split())
    if fiscal:
        text = re.sub(r"(?<![\d/-])(\d\d)(?![\d])", r"20\1", text)
    match = YEAR_AND_MONTH.fullmatch(text)
    if match and not fiscal and (among_months or not period(text)):
        text = f"{match[2]}/{match[1]}"
    text, dates = _without_dates(text)
    years = [year for year, _, _ in dates]
    if not dates and (span := period(text)):
        text, years = re.sub(r"\d{4}\D+\d+", " ", text, count=1), list(span)
    years += map(int, re.findall(r"(?<!\d)\d{4}(?!\d)", text))
    text, months = _without_months(re.sub(r"(?<!\d)\d{4}(?!\d)", " ", text))
    months += [month for _, month, _ in dates]
    if FILLER.sub("", text) or not 0 < len(years) < 3 or not set(months) <= ALL_MONTHS:
        return None
    start, end = years[0], years[-1]
    if not FIRST_YEAR <= start <= end <= min(start + 20, LAST_YEAR):
        return None
    # One fiscal year may be written with both of its calendar years.
    if end == start + 1 and (fiscal == 1 or (len(months) == 2 and months[0] == months[1] + 1)):
        return Time(end, end, frozenset(months[:3] if len(months) == 3 else ()), 0, True, bool(marks))
    part = _span(months) if start == end else frozenset()
    return Time(start, end, part, dates[0][2] if len(dates) == 1 else 0, bool(fiscal), bool(marks))


def months_in(cell: str) -> frozenset[int]:
    """The months of a cell that is only a quarter or months, such as Q1 or Jan-Mar."""
    text, months = _without_months(cell.lower())
    return frozenset() if FILLER.sub("", text) else _span(months)


def _span(months: list[int]) -> frozenset[int]:
    found = frozenset(range(min(months), max(months) + 1)) if months else frozenset()
    return frozenset() if found == ALL_MONTHS else found


def _without_dates(text: str) -> tuple[str, list[tuple[int, int, int]]]:
    for pattern in DATES:
        dates = []
        for match in pattern.finditer(text):
            year, day = int(match["y"]), int(match.groupdict().get("d") or 0)
            month = MONTHS.get(match["m"]) or int(match["m"])
            if month > 12 >= day > 0:
                month, day = day, month
            dates.append((year + 2000 * (year < 100), month, day))
        if dates:
            return pattern.sub(" ", text), dates
    return text, []


def _without_months(text: str) -> tuple[str, list[int]]:
    quarters = [int(one or other) for one, other in re.findall(QUARTER, text)]
    months = [3 * quarter - back for quarter in quarters for back in (2, 1, 0)]
    months += [MONTHS[each] for each in re.findall(MONTH, text)]
    return re.sub(f"{QUARTER}|{MONTH}", " ", text), months
