"""What every reader is given, and what it gives back."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NoReturn, Self

import pandas as pd

from bstep_assets.files.archives import GET_AGAIN
from bstep_assets.files.hints import FileHint
from bstep_assets.files.ledger import Account, Ledger, Reason
from bstep_assets.files.questions import Choice, Question, Refusal
from bstep_assets.files.sheets import Sheet
from bstep_assets.schemas.schema import TableSchema

CORRECT = "Correct the cell, or get the file again."
PRIVATE_COLUMNS = ("count", "cases")


class Declined(Refusal):
    """A sound file that is not used. In a folder this is a warning, where other faults stop the run."""


class NotNeeded(Declined):
    """A table on another subject, not worth a warning beside a wanted one in the same file."""

    likeness = 0.0  # to what was asked for; where nothing is read, the likest sheet is the one reported


class NotInFile(Declined):
    """A hint names a column or sheet that the file lacks, so it may be meant for another file."""

    setting = value = ""

    def about(self, setting: str, value: str) -> Self:
        self.setting, self.value = setting, value
        return self


def mostly(fits: Callable[[str], object], cells: Iterable[str]) -> bool:
    verdicts = [bool(fits(cell)) for cell in set(cells) if cell]
    return sum(verdicts) >= len(verdicts) / 2 > 0


@dataclass
class Part:
    """Rows for the raw tables. The frames a reader makes are indexed by row number in the file."""

    tables: dict[str, pd.DataFrame]
    rank: float = 0  # among overlapping files, the higher rank wins
    cause: str | None = None  # of deaths, where the footer or a hint gives it
    cause_from_footer: bool = False
    provisional_years: list[int] = field(default_factory=list)
    kind: str = ""
    file: str = ""
    name: str = ""  # innermost file name
    label: str = ""  # as messages name it, with its sheet
    priority: int = 0
    accounts: list[Account] = field(default_factory=list)  # of the rows of a user's file
    warnings_by_year: dict[int, list[str]] = field(default_factory=dict)  # shown only if that year is used
    schemas: Mapping[str, TableSchema] = field(default_factory=dict)  # as in its layout

    @classmethod
    def of(cls, table: str, **columns: object) -> "Part":
        """One table's rows, without those that lack a value."""
        return cls({table: pd.DataFrame(columns).dropna()})


@dataclass(frozen=True)
class Table:
    """The wanted columns of a sheet as trimmed text, indexed by row number, and the text around them."""

    sheet: Sheet
    cells: pd.DataFrame
    headings: dict[str, str]  # each wanted column's heading as written
    header: list[str]  # every heading, simplified
    title: list[str] = field(default_factory=list)
    footer: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    doubts: list[Question] = field(default_factory=list)  # questions that need no answer
    ledger: Ledger = field(default_factory=Ledger)
    beside: pd.DataFrame = field(default_factory=pd.DataFrame)  # a user's other columns, by heading

    @property
    def hint(self) -> FileHint:
        return self.sheet.hint

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def where(self, keep: pd.Series) -> "Table":
        return replace(self, cells=self.cells[keep.astype(bool)])

    def leave_out(self, unused: pd.Series, reason: Reason, labels: pd.Series | None = None) -> "Table":
        """The table without these rows, each of which is put down with its reason."""
        unused = unused.astype(bool)
        for record in unused.index[unused]:
            self.ledger.explain(record, reason, "" if labels is None else labels[record])
        return self.where(~unused)

    def refuse(
        self, bad: pd.Series, column: str, fault: str, remedy: str = CORRECT, choices: Sequence[Choice] = ()
    ) -> None:
        """Stop at the first bad row, quoting its cell."""
        if bad.any():
            row = bad.idxmax()
            cell = self.cells.at[row, column]
            if column in PRIVATE_COLUMNS and not cell.startswith("-"):
                cell = re.sub(r"\d", "#", cell)
            cause = f"{self.headings[column]} is {repr(cell[:60]) if cell else 'empty'}, {fault}"
            if bad.sum() > 1:
                cause += f" ({bad.sum():,} rows have this fault)"
            self.ask(cause, choices, row, remedy)

    def parsed(self, column: str, parse: Callable[[str], object], fault: str) -> pd.Series:
        """Each distinct cell is parsed once. One that gives None is refused."""
        cells = self.cells[column]
        found = cells.map({cell: parse(cell) for cell in cells.unique()})
        self.refuse(found.isna(), column, fault)
        return found

    def damaged(self, cause: str, row: int, remedy: str = GET_AGAIN) -> NoReturn:
        self.ask(cause, (), row, remedy)

    def counted(self, rows: pd.Series) -> str:
        return f"({rows.sum():,}, the first being {self.ledger.place_of(rows.idxmax())})"

    def ask(
        self,
        cause: str,
        choices: Sequence[Choice],
        record: int | None = None,
        advice: str = "",
        kind: type[Refusal] = Refusal,
    ) -> NoReturn:
        place = None if record is None else self.ledger.place_of(record)
        raise kind.of(Question(self.sheet.label, cause, choices, place, advice))

    def doubt(self, cause: str, choices: Sequence[Choice], is_warned: bool = True) -> Question:
        """A question that the user may leave unanswered."""
        question = Question(self.sheet.label, cause, choices)
        self.doubts.append(replace(question, choices=[Choice("If that is right", {}), *choices]))
        if is_warned:
            self.remark(f"{cause}. {question.remedy}")
        return question

    def others_with(self, fits: Callable[[str], object]) -> list[str]:
        """The headings of the columns that are not read, and most of whose first cells fit."""
        return [title for title, cells in self.beside.items() if mostly(fits, cells.head(200))]

    def decline(self, cause: str, remedy: str) -> NoReturn:
        raise Declined(self.sheet.label, cause, remedy)

    def remark(self, sentence: str) -> None:
        self.remarks.append(f"{self.sheet.label}: {sentence}")


@dataclass(frozen=True)
class Layout:
    """A format. Each column lists the simplified headings it may have, best first; ~ starts a pattern."""

    kind: str
    read: Callable[[Table], Part]
    required: Mapping[str, str]  # the first is the place
    optional: Mapping[str, str] = field(default_factory=dict)
    telltale: str = ""  # a pattern for headings that only this format has
    series: str = ""  # a pattern for a run of wanted columns, which keep their headings as names
    is_used: bool = True
    is_own: bool = False  # a user's format: it may come in many shapes, and its rows are accounted for
    is_dispensable: bool = False  # no estimate depends on it, so a fault is only a warning
    given: Mapping[str, str] = field(default_factory=dict)  # values that stand in for an absent column
    schemas: Mapping[str, TableSchema] = field(default_factory=dict)  # of its tables that no run stores
    order: int = 0  # of those that fit, the lowest wins
    headerless: Callable[[Sheet], Table | None] | None = None  # finds the format in a sheet with no headings

    def is_told_by(self, headings: Iterable[str], lacking: int) -> bool:
        """Whether simplified headings that lack some columns still show that this format is meant."""
        is_near = lacking <= max(1, len(self.required) // 2)
        return is_near and any(name and re.fullmatch(self.telltale, name) for name in headings)


def declined(kind: str, remedy: str, order: int = 0, **required: str) -> Layout:
    """A format that is recognised only to say what it is, and what to get in its place."""
    return Layout(
        kind, lambda table: table.decline(f"it is {kind}", remedy), required, order=order, is_used=False
    )
