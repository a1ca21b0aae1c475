"""Tables as file contents. Nothing here reads the clock, so equal tables give equal bytes."""

import csv
import io
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

import pandas as pd
import xlsxwriter

Rows = Iterable[Sequence[object]]
NOTICE = "SYNTHETIC: invented for the bstep demo. These are not real figures."
STAMP = (2000, 1, 1, 0, 0, 0)


def table_rows(table: pd.DataFrame) -> list[Sequence[object]]:
    return [list(table.columns), *table.to_numpy(dtype=object).tolist()]


def csv_bytes(rows: Rows, encoding: str = "utf-8") -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\r\n").writerows(rows)
    return text.getvalue().encode(encoding)


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": NOTICE, "created": datetime(*STAMP)})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                    write(row, column, cell)
    return content.getvalue()


def zip_bytes(members: Mapping[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.comment = NOTICE.encode()
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name, STAMP), member, zipfile.ZIP_DEFLATED)
    return content.getvalue()
