"""Tables as CSV and workbooks in which text stays text."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from bstep_assets.errors import BstepError

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
MOST_SHEET_ROWS = 1_048_575


def to_csv(table: pd.DataFrame) -> str:
    return _without_formulas(table).to_csv(index=False, lineterminator="\n")


def write_large_csv(path: Path, table: pd.DataFrame) -> None:
    """The same cells as `to_csv`. DuckDB writes a county table six times as fast as pandas."""
    import duckdb

    spelled = {name: table[name].map(str, na_action="ignore") for name in table.select_dtypes("bool")}
    cells = _without_formulas(table).assign(**spelled)
    with duckdb.connect() as database:
        database.from_df(cells.mask(cells.isin([""]))).write_csv(str(path))


def _without_formulas(table: pd.DataFrame) -> pd.DataFrame:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    guarded = {}
    for name in table.select_dtypes(exclude=["number", "bool"]):
        cells = table[name].unique()
        if formulas := [cell for cell in cells if isinstance(cell, str) and cell.startswith(FORMULA_STARTS)]:
            guarded[name] = table[name].mask(table[name].isin(formulas), "'" + table[name].astype(str))
    return table.assign(**guarded)


def write_workbook(path: Path, sheets: Mapping[str, pd.DataFrame]) -> None:
    import xlsxwriter

    options = {"strings_to_formulas": False, "strings_to_urls": False, "constant_memory": True}
    with path.open("wb") as file, xlsxwriter.Workbook(file, options) as workbook:
        heading, text = workbook.add_format({"bold": True}), workbook.add_format({"num_format": "@"})
        for name, table in sheets.items():
            if len(table) > MOST_SHEET_ROWS:
                raise BstepError(f"{name} has more rows than a sheet can hold. Use the CSV file.")
            sheet = workbook.add_worksheet(name)
            # Plain write() would still read "{=...}" as an array formula.
            sheet.add_write_handler(
                str, lambda sheet, row, column, *rest: sheet.write_string(row, column, *rest)
            )
            for position, column in enumerate(table.columns):
                is_text = not pd.api.types.is_numeric_dtype(table[column])
                sheet.set_column(position, position, max(12, len(column) + 3), text if is_text else None)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
            sheet.write_row(0, 0, list(table.columns), heading)
            for number, row in enumerate(
                table.astype(object).where(table.notna(), None).to_numpy().tolist(), start=1
            ):
                sheet.write_row(number, 0, row)
