"""The names and rates in a user's table, and its rows that have no value."""

import re
import unicodedata
from collections.abc import Iterable

import pandas as pd

from bstep_assets.files.hints import how_to_hint
from bstep_assets.files.ledger import NO_VALUE, Reason
from bstep_assets.files.rates import check_interval, has_percent_sign, proportion, stated_unit
from bstep_assets.files.table import Table

UNIT_SUFFIXES = ("", "percent", "pct", "per1000", "per10000", "per100k", "per100000")
RATE, LOWER, UPPER, STATE_RATE = (
    " ".join(name + unit for unit in UNIT_SUFFIXES) for name in ("rate", "lower", "upper", "staterate")
)
COUNT = "count counts"
PERIOD = {"year": "year startyear", "end_year": "endyear"}
INTERVAL = {"lower": f"{LOWER} cilower ratelower", "upper": f"{UPPER} ciupper rateupper"}
NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[\x80-\x9f\u0192]")
INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b]")
IF_LINKED = "If it is a study of linked records, add its method column."
SUSPICIOUS_RATE = 0.25


def names(table: Table, column: str) -> pd.Series:
    """A column of labels, with one form for case, spaces and accents."""
    cells = table.cells[column]
    if table.sheet.assumed_encoding:
        garbled = cells.map(lambda cell: bool(NOT_WESTERN.search(cell)))
        remedy = f"Save the file as UTF-8, or {how_to_hint('encoding')}."
        table.refuse(garbled, column, "in an encoding that is neither UTF-8 nor Western European", remedy)
    tidy = {c: " ".join(unicodedata.normalize("NFC", INVISIBLE.sub("", c)).split()) for c in cells.unique()}
    labels = cells.map(tidy)
    table.refuse(labels.eq(""), column, "but every row needs one", "Fill it in, or delete the row.")
    return labels.map(one_spelling(labels.unique()))


def one_spelling(labels: Iterable[str]) -> dict[str, str]:
    """For labels that differ only in case, width or a final full stop, the plainest or else the first."""
    plain = {label: re.sub(r"(?<=\w\w)\.$", "", unicodedata.normalize("NFKC", label)) for label in labels}
    chosen: dict[str, str] = {}
    for label in sorted(plain, key=lambda label: (label != plain[label], not label.islower())):
        chosen.setdefault(plain[label].casefold(), label)
    return {label: chosen[plain[label].casefold()] for label in plain}


def with_values(table: Table, blank: pd.Series, reason: Reason = NO_VALUE) -> Table:
    """The table without its rows that have no value, which are reported."""
    if blank.all():
        table.decline("none of its rows has a value", "Fill them in, or remove the file.")
    return table.leave_out(blank, reason)


def may_be_a_linked_study(table: Table) -> bool:
    """Without its method column, a study of linked records has the headings of other formats."""
    return "state" in table and "study" in table.header and bool({"ages", "agerange"} & set(table.header))


def rates(table: Table, *others: str) -> pd.DataFrame:
    """The rate, its interval and other rate columns, as proportions."""
    unit = stated_unit(table, "rate") if "rate" in table else None
    columns = ["rate", "lower", "upper", *others]
    units = {column: stated_unit(table, column) for column in others if column in table}
    found = pd.DataFrame({column: proportion(table, column, units.get(column) or unit) for column in columns})
    check_interval(table, found["rate"], found["lower"], found["upper"])
    middle = found["rate"].dropna().quantile(0.5)
    if not unit and middle > SUSPICIOUS_RATE and not has_percent_sign(table, "rate").any():
        table.remark(
            f"its rates are read as proportions, which makes the middle one {middle:.0%}. "
            f"To confirm or change that, {how_to_hint('unit')}."
        )
    return found
