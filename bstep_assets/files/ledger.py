"""What became of each non-blank row of a user's table."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypedDict

import pandas as pd

MOST_QUOTED, MOST_ITEMISED = 5, 30


@dataclass(frozen=True)
class Reason:
    listed: str  # beside a row's number
    warned: str = ""  # the subject of a warning; without one, the row cannot have held anything to use
    advice: str = ""
    is_itemised: bool = False  # the warning gives each label its row


TITLE = Reason("above the headings")
ABOVE_HEADINGS = Reason("names a county above the headings", "rows that name a county above the headings")
MORE_HEADINGS = Reason("a heading")
ANOTHER_TABLE = Reason(
    "the headings of another table",
    "headings that start another table",
    "Its rows are read as more of the first. If it is on another subject, remove it.",
)
NOTE = Reason("a note")
LIKE_A_NOTE = Reason("too short, and looks like a note", "short rows that look like notes")
NOT_CHOSEN = Reason("not chosen by where")
REPEAT = Reason("repeats an earlier row")
NO_COUNTY = Reason("not a county", "rows that are not a county")
NO_STATE = Reason("not one of the states or DC")
UNKNOWN_COUNTY = Reason("its county is not found", "rows whose county is not found", is_itemised=True)
ALL_YEARS = Reason("a total of years", "totals of years")
NO_VALUE = Reason("no value", "rows with no value")
SUPPRESSED = Reason("suppressed", "suppressed values")
UNEXPLAINED = Reason("nothing usable", "rows with nothing usable")


class Account(TypedDict):
    """One sheet's rows by their numbers, as plain data. Each is a heading, used or left out."""

    label: str
    columns: dict[str, str]  # where each was found, in words
    headings: list[int]
    used: list[int]
    left_out: dict[str, list[int]]  # by reason
    partly_left_out: dict[str, list[int]]  # used rows that also hold other years' values, which are not


@dataclass
class Ledger:
    """A record is a row or, where years are columns, one year of a row."""

    rows: list[int] = field(default_factory=list)
    headings: list[int] = field(default_factory=list)
    origins: dict[int, tuple[int, str]] = field(default_factory=dict)  # the row and year of such records
    added: dict[int, int] = field(default_factory=dict)  # the record into which each was summed
    _reasons: dict[int, tuple[Reason, str]] = field(default_factory=dict)

    def row_of(self, record: int) -> int:
        return self.origins[record][0] if record in self.origins else int(record)

    def place_of(self, record: int) -> str:
        under = f", under {self.origins[record][1]}" if record in self.origins else ""
        return f"row {self.row_of(record)}{under}"

    def explain(self, record: int, reason: Reason, label: str = "") -> None:
        self._reasons[record] = (reason, label[:40])

    def labels_of(self, reason: Reason) -> dict[int, str]:
        """By record, of those left out for this reason."""
        return {record: label for record, (why, label) in self._reasons.items() if why == reason}

    def close(self, label: str, columns: dict[str, str], kept: Iterable[int]) -> Account:
        """Whatever is not among the records that a reader kept is left out, with or without its reason."""
        records = set(kept)
        used = {self.row_of(each) for each in records | {a for a, to in self.added.items() if to in records}}
        self._reasons |= {a: self._reasons[to] for a, to in self.added.items() if to in self._reasons}
        explained = used | set(self.headings) | set(map(self.row_of, self._reasons))
        self._reasons |= {row: (UNEXPLAINED, "") for row in self.rows if row not in explained}
        whole: dict[int, str] = {}
        partly = defaultdict(list)
        for record, (reason, name) in sorted(self._reasons.items()):
            words = f"{reason.listed} ({name})" if name else reason.listed
            if (row := self.row_of(record)) not in used:
                whole.setdefault(row, words)
            elif record in self.origins:
                partly[f"{words}, under {self.origins[record][1]}"].append(row)
        return Account(
            label=label,
            columns=columns,
            headings=self.headings,
            used=sorted(used),
            left_out=by_reason(whole),
            partly_left_out=dict(partly),
        )

    def warnings(self) -> list[str]:
        found: dict[Reason, dict[int, str]] = defaultdict(dict)
        for record, (reason, label) in self._reasons.items():
            if reason.warned:
                found[reason][self.row_of(record)] = label
        sentences = []
        for reason, rows in found.items():
            firsts = {rows[row]: row for row in sorted(rows, reverse=True) if rows[row]}
            labels = sorted(firsts, key=firsts.__getitem__)
            items = [f"{each} (row {firsts[each]})" if reason.is_itemised else repr(each) for each in labels]
            quoted = (
                ": " + listed(items, MOST_ITEMISED if reason.is_itemised else MOST_QUOTED) if items else ""
            )
            where = f"({len(rows):,}, the first being row {min(rows)})"
            sentences.append(f"{reason.warned} are left out{quoted} {where}. {reason.advice}".strip())
        return sentences


def by_reason(reasons: dict[int, str]) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for row in sorted(reasons):
        rows[reasons[row]].append(row)
    return dict(rows)


def unread(label: str, rows: list[int], reason: str) -> Account:
    """The account of a sheet that is left out whole."""
    return Account(label=label, columns={}, headings=[], used=[], left_out={reason: rows}, partly_left_out={})


def merged(accounts: Iterable[Account]) -> list[Account]:
    """One account a sheet. Where a sheet is read for several subjects, a row is used if any uses it."""
    found: dict[str, Account] = {}
    for account in accounts:
        first = found.setdefault(account["label"], account)
        if first is not account:
            used, headings = {*first["used"], *account["used"]}, first["headings"] or account["headings"]
            taken, pairs = used | set(headings), [*account["left_out"].items(), *first["left_out"].items()]
            reasons = {row: reason for reason, rows in pairs for row in rows if row not in taken}
            found[account["label"]] = first | {
                "columns": first["columns"] or account["columns"],
                "headings": headings,
                "used": sorted(used),
                "left_out": by_reason(reasons),
            }
    return list(found.values())


def tally(accounts: Iterable[Account]) -> tuple[int, int]:
    """How many rows are used, and how many left out."""
    counts = [(len(each["used"]), sum(map(len, each["left_out"].values()))) for each in accounts]
    return sum(used for used, _ in counts), sum(left_out for _, left_out in counts)


def summary(file: object, used: int, left_out: int) -> str:
    return f"{file}: {used:,} {'row' if used == 1 else 'rows'} used, {left_out:,} left out"


def key_in_words(key: pd.Series) -> str:
    return ", ".join(f"{column} {value}" for column, value in key.dropna().items() if value != "")


def listed(items: Iterable[str], most: int = MOST_QUOTED) -> str:
    items = list(items)
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if items[most:] else "")
