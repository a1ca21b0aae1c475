"""Reading the sheets of a workbook, or the one table of a text file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from bstep_assets.errors import InputError
from bstep_assets.files.archives import Member, is_workbook
from bstep_assets.files.data_rows import first_filled, read_table
from bstep_assets.files.encodings import is_text
from bstep_assets.files.header import Header
from bstep_assets.files.hints import FileHint, SourceOptions
from bstep_assets.files.ledger import Account, listed, merged, unread
from bstep_assets.files.questions import Question, one_of
from bstep_assets.files.sheets import Sheet, text_sheets, workbook_sheets
from bstep_assets.files.table import Declined, Layout, NotInFile, NotNeeded, Part, Table
from bstep_assets.sources.precedence import refuse_sheets_that_disagree
from bstep_assets.sources.recognition import recognise
from bstep_assets.sources.typed_rows import typed_part
from bstep_assets.user_tables.column_match import Fit
from bstep_assets.user_tables.tidy_table import tidy_table

NOT_CHOSEN, HIDDEN = "another sheet is chosen", "the sheet is hidden"


@dataclass
class Reading:
    """What one file was recognised as."""

    parts: list[Part] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    declined: list[Declined] = field(default_factory=list)  # the sheets and inner files that are not used
    doubts: list[Question] = field(default_factory=list)  # questions that need no answer

    @property
    def kind(self) -> str | None:
        return "; ".join(dict.fromkeys(part.kind for part in self.parts)) or None

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The rows for each raw table, before any precedence between files."""
        names = dict.fromkeys(name for part in self.parts for name in part.tables)
        return {
            name: pd.concat([p.tables[name] for p in self.parts if name in p.tables], ignore_index=True)
            for name in names
        }

    @property
    def accounts(self) -> list[Account]:
        """What became of the rows of each sheet, in a user's file."""
        return merged(account for part in self.parts for account in part.accounts)

    @property
    def years(self) -> tuple[int, int] | None:
        columns = ("year", "start_year", "end_year")
        found = [rows[c].dropna() for rows in self.tables.values() for c in columns if c in rows]
        ends = [int(end) for each in found if len(each) for end in (each.min(), each.max())]
        return (min(ends), max(ends)) if ends else None


def read_sheets(
    member: Member, hint: FileHint, options: SourceOptions, layouts: Sequence[Layout], found: Reading
) -> None:
    unused, names, first = [], [], len(found.parts)
    for readings in sheets_of(member, hint, options):
        sheet, before = readings[0], len(found.parts)
        names += [sheet.name] if sheet.name else []
        reason = _why_passed_over(sheet)
        try:
            if not reason:
                _read(readings, layouts, options.max_rows, found)
        except Declined as refusal:
            found.declined.append(refusal)
        if sheet.name and len(found.parts) == before and (rows := _filled_rows(sheet)):
            unused.append(unread(sheet.label, rows, reason or "the sheet is not used"))
            if reason == HIDDEN:
                kind = Declined if _would_be_read(readings, layouts) else NotNeeded
                choices = one_of("To read it", "sheet", [sheet.name])
                found.declined.append(kind.of(Question(sheet.label, HIDDEN, choices)))
    if hint.sheet and names and not any(_is_called(name, hint.sheet) for name in names):
        cause = f"it has no sheet {hint.sheet!r} (it has {listed(names, 30)})"
        raise NotInFile(member.label, cause, "Correct --sheet, or the hint sheet.").about("sheet", hint.sheet)
    if own := [part for part in found.parts[first:] if part.accounts]:
        refuse_sheets_that_disagree(member.label, own)
        own[-1].accounts += unused


def sheets_of(member: Member, hint: FileHint, options: SourceOptions) -> Iterator[list[Sheet]]:
    """For each sheet of a file, the ways it might be read."""
    if is_workbook(member.data):
        yield from ([sheet] for sheet in workbook_sheets(member, hint, options))
    elif is_text(member.data):
        yield text_sheets(member, hint)


def _is_called(name: str, given: str) -> bool:
    return name.strip().casefold() == given.strip().casefold()


def _why_passed_over(sheet: Sheet) -> str:
    if sheet.name and sheet.hint.sheet:
        return "" if _is_called(sheet.name, sheet.hint.sheet) else NOT_CHOSEN
    return HIDDEN if sheet.is_hidden else ""


def _filled_rows(sheet: Sheet) -> list[int]:
    return [number for number, cells in enumerate(sheet.rows(), 1) if first_filled(cells)]


def _would_be_read(readings: list[Sheet], layouts: Sequence[Layout]) -> bool:
    try:
        return recognise(readings, layouts) is not None
    except Declined:
        return False


def _read(readings: list[Sheet], layouts: Sequence[Layout], max_rows: int, into: Reading) -> None:
    match recognise(readings, layouts):
        case Fit() as fit:
            table, part = _read_users_table(fit, max_rows, may_be_unmeant=len(layouts) > 1)
        case Header() as header:
            table = read_table(header, max_rows)
            part = _part(header.layout, table)
            if table.hint.where or table.hint.sum:
                table.remark(f"it is read as {part.kind}, to which where and sum do not apply.")
        case (layout, table):
            part = _part(layout, table)
        case _:
            return
    into.parts.append(typed_part(part, table.sheet.member, table.hint, table.sheet.label))
    into.warnings += table.remarks
    into.doubts += table.doubts


def _part(layout: Layout, table: Table) -> Part:
    part = replace(layout.read(table), kind=layout.kind, schemas=layout.schemas)
    if all(rows.empty for rows in part.tables.values()):
        table.decline(f"it looks like {part.kind} but has no usable value", "Get the file again.")
    return part


def _read_users_table(fit: Fit, max_rows: int, may_be_unmeant: bool) -> tuple[Table, Part]:
    """The account is drawn up here, from what the reader returns, so that no reader can lose a row unseen."""
    try:
        table = tidy_table(fit, max_rows)
        part = _part(fit.layout, table)
    except InputError as error:
        # A stray table in the data folder, recognised only by guesswork, must not stop the run.
        is_stray = may_be_unmeant and fit.guessed and fit.layout.telltale == "rate"
        if isinstance(error, Declined) or not (fit.layout.is_dispensable or is_stray):
            raise
        plain = Question(error.file, error.cause, (), error.place, error.remedy)
        raise Declined.of(next(iter(getattr(error, "questions", ())), plain)) from None
    kept = (record for rows in part.tables.values() for record in rows.index)
    account = table.ledger.close(table.sheet.label, _sources_of_columns(fit), kept)
    for sentence in table.ledger.warnings():
        table.remark(sentence)
    tables = {name: rows.rename(index=table.ledger.row_of) for name, rows in part.tables.items()}
    return table, replace(part, tables=tables, accounts=[account])


def _sources_of_columns(fit: Fit) -> dict[str, str]:
    found = {column: f"from {fit.headings.names[i]!r}" for column, i in fit.positions.items()}
    found |= {column: f"is {value!r}" for column, value in fit.given.items()}
    if fit.by_time:
        found["period" if fit.is_within_years else "year"] = "from the headings"
    if found.get("name") == found.get("fips"):
        found.pop("name", None)
    return {
        "county" if column == "fips" else column: each for column, each in found.items() if " " not in column
    }
