"""Tables as CSV and workbooks in which text stays text."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from bstep_assets.errors import BstepError

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
MOST_SHEET_ROWS = 1_048_575


def to_csv(table: pd.DataFrame) -> str:
    return _without_formulas(table).to_csv(index=False, lineterminator="\n")


def write_csv_files(folder: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """The same text as `to_csv` gives. DuckDB writes a county table six times as fast as pandas."""
    import duckdb

    with duckdb.connect() as database:
        for name, table in tables.items():
            cells = _without_formulas(table)
            # DuckDB would write true for True, and quotation marks for empty text.
            words = cells.select_dtypes(exclude="number").astype("string").replace("", None)
            database.from_df(cells.assign(**words)).write_csv(str(folder / f"{name}.csv"))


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
