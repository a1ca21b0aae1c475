"""Numbers as people write them: grouped thousands, decimal commas, percent signs, marks for no value."""

import math
import re
import unicodedata

import pandas as pd

from bstep_assets.files.hints import how_to_hint
from bstep_assets.files.table import Table

NO_VALUE = {"", ".", "..", "-", "--", "\u2013", "\u2014", "*", "**"}
NO_VALUE |= {"na", "n/a", "#n/a", "nan", "null", "none"}
NO_VALUE |= {"missing", "suppressed", "not available", "not applicable", "data unavailable", "unavailable"}
ROWS_BESIDE = 100  # of the columns that are not read, in which a decimal mark is looked for
LARGEST_COUNT = 2_000_000_000


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{group} ']\d{{3}})+)"
    return re.compile(rf"[-+]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)(e[-+]?\d+)?", re.ASCII)


GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def readings(cell: str) -> dict[str, float]:
    """A cell's value under each decimal mark that can explain it."""
    if cell.isascii() and cell.isdigit():
        return dict.fromkeys(GRAMMARS, float(cell))
    text = unicodedata.normalize("NFKC", cell).lower().replace("\u2212", "-").removesuffix("%").strip()
    return {
        mark: float(re.sub(rf"[^-+\de{mark}]", "", text).replace(",", "."))
        for mark, grammar in GRAMMARS.items()
        if grammar.fullmatch(text)
    }


def is_blank(table: Table, column: str) -> pd.Series:
    cells = table.cells.get(column, pd.Series("", table.cells.index))
    return cells.isin([cell for cell in cells.unique() if cell.lower() in NO_VALUE])


def number(
    table: Table, column: str, low: float = 0, high: float = math.inf, grouped: bool = False
) -> pd.Series:
    """A column's values, NaN where a cell has none or the column is absent.

    `grouped` is for numbers of people, where 12,345 is thousands without further evidence.
    """
    if column not in table:
        return pd.Series(math.nan, index=table.cells.index, name=column)
    cells = table.cells[column]
    options = {cell: readings(cell) for cell in cells.unique() if cell.lower() not in NO_VALUE}
    table.refuse(
        cells.isin([c for c, found in options.items() if not found]), column, "which is not a number"
    )
    mark = _decimal_mark(table, column, options, grouped)
    table.refuse(
        cells.isin([cell for cell, found in options.items() if mark not in found]),
        column,
        f"but the decimal mark elsewhere is {mark!r}",
        "Use one decimal mark throughout.",
    )
    by_cell = {cell: found[mark] for cell, found in options.items()}
    values = pd.Series([by_cell.get(cell) for cell in cells], index=cells.index, dtype=float, name=column)
    table.refuse(values.abs() > (LARGEST_COUNT if grouped else 1e100), column, "which is impossibly large")
    table.refuse(values < low, column, "which is negative" if low == 0 else f"which is below {low:g}")
    table.refuse(values > high, column, f"which is above {high:g}")
    return values


def count(table: Table, column: str) -> pd.Series:
    values = number(table, column, grouped=True)
    table.refuse(values % 1 > 0, column, "which is not a whole number")
    return values


def _marks_shown(options: dict[str, dict[str, float]]) -> list[str]:
    return [next(iter(found)) for found in options.values() if len(found) == 1]


def _groups_throughout(options: dict[str, dict[str, float]]) -> bool:
    """Whole numbers under 1,000 stand beside numbers like 9.836, and no larger number lacks a point."""
    plain = [found["."] for cell, found in options.items() if "." not in cell]
    return bool(plain) and max(plain) < 1000 and any(found["."] % 1 for found in options.values())


def _decimal_mark(table: Table, column: str, options: dict[str, dict[str, float]], grouped: bool) -> str:
    """The mark that the hint, the column or else the table shows. Only 1,234 and 1.234 leave doubt."""
    if table.hint.decimal and table.sheet.delimiter:
        return table.hint.decimal
    if shown := _marks_shown(options):
        return max(GRAMMARS, key=shown.count)
    doubtful = [cell for cell, found in options.items() if found["."] != found[","]]
    if not doubtful:
        return "."
    every_cell = {*table.cells.to_numpy().ravel(), *table.beside.head(ROWS_BESIDE).to_numpy().ravel()}
    elsewhere = set(_marks_shown({cell: readings(cell) for cell in every_cell}))
    if len(elsewhere) == 1:
        return elsewhere.pop()
    commas = any("," in cell for cell in doubtful)
    if grouped and not commas and table.sheet.delimiter == ";" and _groups_throughout(options):
        return ","  # a European spreadsheet's thousands
    # Otherwise only the US habits pass: commas in a count, points in a measure.
    if commas != grouped:
        remedy = f"Remove thousands separators, or {how_to_hint('decimal')}."
        fault = "where the mark could be a decimal mark or a thousands separator"
        table.refuse(table.cells[column].isin(doubtful), column, fault, remedy)
    return "."
