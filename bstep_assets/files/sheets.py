"""Rows of text cells, from delimited text or from a workbook."""

import csv
import io
import json
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from bstep_assets.errors import InputError
from bstep_assets.files.archives import ARCHIVE_FAULTS, GET_AGAIN, Member
from bstep_assets.files.encodings import decode
from bstep_assets.files.hints import FileHint, SourceOptions

DELIMITERS = ",\t;|"
END_MARK = "\x1e\x03"
MAX_LINE = 100_000
FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>(?!</)')
HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
WORKBOOK_PARTS = ("xl/_rels/workbook.xml.rels", "xl/workbook.xml")


@dataclass(frozen=True)
class Sheet:
    """A grid that can be read from the top any number of times."""

    member: Member
    hint: FileHint
    rows: Callable[[], Iterator[list[str]]]
    height: int
    name: str | None = None
    delimiter: str | None = None
    assumed_encoding: bool = False
    is_hidden: bool = False
    siblings: tuple[str, ...] = ()  # the workbook's visible sheets, this one included
    hidden_rows: frozenset[int] = frozenset()
    merged_down: tuple[tuple[int, int, int], ...] = ()  # merged cells: first and last row, and position

    @property
    def label(self) -> str:
        return f"{self.member.label}, sheet {self.name}" if self.name else self.member.label


def text_sheets(member: Member, hint: FileHint) -> list[Sheet]:
    """One reading of a text file for each delimiter; the right one is the one with a known header."""
    text, assumed = decode(member, hint.encoding)
    if grid := _json_grid(text):
        return [Sheet(member, hint, grid.__iter__, len(grid), delimiter=",")]
    # Spreadsheets can export a million rows of bare delimiters after the data.
    end = text.find("\n", len(text.rstrip(DELIMITERS + " \n\0\x1a")))
    data = (text if end < 0 else text[:end]).rstrip("\x1a").encode(errors="replace")
    sheet = partial(Sheet, member, hint, height=data.count(b"\n") + 1, assumed_encoding=assumed)
    return [sheet(partial(_text_rows, data, each, member.label), delimiter=each) for each in DELIMITERS]


def _json_grid(text: str) -> list[list[str]] | None:
    """The Census Bureau's API answers with a list of rows."""
    if not re.match(r'\s*\[\s*\[\s*"', text):
        return None
    try:
        return [["" if cell is None else str(cell) for cell in row] for row in json.loads(text)]
    except (ValueError, TypeError, RecursionError):
        return None


def _text_rows(data: bytes, delimiter: str, label: str) -> Iterator[list[str]]:
    stream = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="\n")

    def lines() -> Iterator[str]:
        while line := stream.readline(MAX_LINE):
            if len(line) == MAX_LINE:
                raise csv.Error("a line is too long")
            yield line

    number = 1
    try:
        for cells in csv.reader(chain(lines(), [END_MARK]), delimiter=delimiter, skipinitialspace=True):
            if cells == [END_MARK]:
                return
            if cells and cells[-1].endswith(END_MARK):
                raise csv.Error("a quotation mark is never closed")
            yield cells
            number += 1
    except csv.Error as error:
        cause = f"the file is cut off or damaged ({error})"
        raise InputError(label, cause, GET_AGAIN, f"row {number}") from None


def workbook_sheets(member: Member, hint: FileHint, options: SourceOptions) -> Iterator[Sheet]:
    try:
        hidden_rows = _surveyed(member, options.max_sheet_cells)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(member.data))
        shown = tuple(
            each.name for each in workbook.sheets_metadata if each.visible == SheetVisibleEnum.Visible
        )
        for name in workbook.sheet_names:
            worksheet = workbook.get_sheet_by_name(name)
            grid = worksheet.to_python(skip_empty_area=False)
            merged = worksheet.merged_cell_ranges or ()
            yield Sheet(
                member,
                hint,
                partial(_workbook_rows, grid),
                len(grid),
                name,
                is_hidden=name not in shown,
                siblings=shown,
                hidden_rows=hidden_rows.get(name, frozenset()),
                merged_down=tuple((top + 1, end + 1, left) for (top, left), (end, _) in merged if end > top),
            )
    except BaseException as error:
        # Some damage reaches Python as a Rust panic, whose class cannot be imported.
        is_panic = type(error).__name__ == "PanicException"
        if is_panic or isinstance(error, (CalamineError, KeyError, SyntaxError, *ARCHIVE_FAULTS)):
            cause = f"the workbook is cut off, damaged or locked ({error})"
            raise InputError(member.label, cause, GET_AGAIN) from None
        raise


def _surveyed(member: Member, limit: int) -> dict[str, frozenset[int]]:
    """Each sheet's hidden rows. Its extent is checked too, as the reader allocates the whole rectangle."""
    if not member.data.startswith(b"PK"):
        return {}
    hidden = {}
    with zipfile.ZipFile(io.BytesIO(member.data)) as archive:
        for entry in archive.infolist():
            if not entry.filename.startswith("xl/worksheets/"):
                continue
            height, columns, text = 0, {b"A"}, archive.open(entry).read(entry.file_size + 1)
            if rows := frozenset(map(int, HIDDEN_ROW.findall(text))):
                hidden[_sheet_name(archive, entry.filename)] = rows
            for cell in FILLED_CELL.finditer(text):
                height = max(height, int(cell[2]))
                columns.add(cell[1])
            width = max(sum((c - 64) * 26**i for i, c in enumerate(reversed(name))) for name in columns)
            if height * width > limit:
                cause = (
                    f"a sheet spans {height:,} rows by {width:,} columns, over the limit of {limit:,} cells"
                )
                remedy = "Delete stray cells, save it as CSV, or raise max_sheet_cells under [sources]."
                raise InputError(member.label, cause, remedy)
    return hidden


def _sheet_name(archive: zipfile.ZipFile, path: str) -> str:
    links, book = (ElementTree.fromstring(archive.read(each)) for each in WORKBOOK_PARTS)
    ids = {link.get("Id") for link in links if link.get("Target", "").endswith(path.removeprefix("xl/"))}
    return next(
        (each.get("name", "") for each in book.findall(".//{*}sheet") if ids & {*each.attrib.values()}), ""
    )


def _workbook_rows(grid: list[list]) -> Iterator[list[str]]:
    return ([_cell_text(value) for value in row] for row in grid)


def _cell_text(value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    text = repr(value).removesuffix(".0")
    # A fourth decimal keeps a true number such as 1.234 from looking like grouped thousands.
    return text + "0" if text[-4:-3] == "." and "e" not in text else text
