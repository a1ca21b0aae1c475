"""An analyst's file: the answers given about it, what the reader makes of it, and a preview."""

import re
import shutil
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath

import pandas as pd

from bstep_assets.errors import BstepError, InputError
from bstep_assets.files.archives import Member, unpack
from bstep_assets.files.header import top_rows
from bstep_assets.files.hints import SourceOptions
from bstep_assets.files.ledger import Account
from bstep_assets.files.numerals import readings
from bstep_assets.files.questions import REPEATED, Choice, Hints, Question
from bstep_assets.files.suppression import SUPPRESSED_MAX
from bstep_assets.files.years import months_in, time_in
from bstep_assets.planner.controls import BLANK, OPTIONS, TICKED, in_page_words, label_of
from bstep_assets.sources.named_files import Regions, read_named
from bstep_assets.sources.sheet_reader import sheets_of

PREVIEW_ROWS, PREVIEW_COLUMNS, LONGEST_CELL = 8, 12, 60
HIDDEN = "\N{BULLET}"
QUOTED_CELL = re.compile(r"(?<!\w)'[^']*'(?!\w)|\d+(?= \(row )")
# By hint: how the value of a choice ends when the file does not hold it, so that the user must type it.
TO_TYPE = {"year": "YEAR", "proxy": "NAME", "where": "=VALUE"}


@dataclass(frozen=True)
class Upload:
    kind: str
    path: Path
    hints: Hints = field(default_factory=dict)

    @classmethod
    def kept(cls, kind: str, name: str, source: Path, tab_folder: Path) -> "Upload":
        """A copy under the user's name for it, which messages use. It replaces the last of its kind."""
        shutil.rmtree(folder := tab_folder / kind, ignore_errors=True)
        folder.mkdir()
        name = "".join(filter(str.isprintable, PureWindowsPath(name).name))[-60:].lstrip(".-") or kind
        return cls(kind, Path(shutil.copyfile(source, folder / name)))


@dataclass(frozen=True)
class Read:
    upload: Upload
    preview: list[list[str]]
    rows: pd.DataFrame | None = None
    accounts: Sequence[Account] = ()
    questions: Sequence[Question] = ()  # with `rows`, they are doubts that need no answer
    fault: str = ""

    def refused(self, error: BstepError) -> "Read":
        """Those that follow from another choice than the first are asked once it is made."""
        questions = [each for each in getattr(error, "questions", ()) if not each.only_if]
        return replace(self, rows=None, questions=questions, fault="" if questions else str(error))

    def answered(self, form: Mapping[str, str]) -> Upload:
        """With the form's options, and over them the choices that were made."""
        hints = {name: value for name, value in self.upload.hints.items() if name not in OPTIONS}
        for name in OPTIONS:
            if text := form.get(name, "").strip():
                lines = ["" if line == BLANK else line for line in filter(None, text.splitlines())]
                hints[name] = lines if name in REPEATED else TICKED.get(name, text)
        for number, question in enumerate(self.questions):
            if chosen := form.get(f"choice{number}"):
                typed = form.get(f"typed{number}", "").strip()
                for name, value in _filled_in(question.choices[int(chosen)], typed).items():
                    hints[name] = [*hints.get(name, ()), *value] if name in REPEATED else value
        return replace(self.upload, hints=hints)


def needs_typing(choice: Choice) -> bool:
    return any(label_of(choice).endswith(TO_TYPE[name]) for name in choice.hints.keys() & TO_TYPE.keys())


def _filled_in(choice: Choice, typed: str) -> Hints:
    """With nothing typed where something must be, the question stays open."""
    if not needs_typing(choice):
        return choice.hints
    [(name, value)] = choice.hints.items()
    return {name: [value[0].removesuffix("VALUE") + typed] if name == "where" else typed} if typed else {}


def read_upload(upload: Upload, state: str, regions: Regions | None) -> Read:
    """The page's year never dates a file, or changing it would move the patients to another year."""
    read = Read(upload, [])
    try:
        options = SourceOptions().with_hint(**upload.hints).with_hint(state=state)
        read = Read(upload, _preview(upload, options))
        rows, reading = read_named(upload.kind, upload.path, options, regions)
    except BstepError as error:
        return read.refused(error)
    return replace(read, rows=rows, accounts=reading.accounts, questions=reading.doubts)


def _preview(upload: Upload, options: SourceOptions) -> list[list[str]]:
    """The top of the file as it was saved."""
    hint, tops = options.hint_for(upload.path.name), []
    with suppress(InputError):  # the reader says what is wrong
        for member in unpack(Member((upload.path.name,), upload.path.read_bytes()), options)[:1]:
            for readings_of_sheet in sheets_of(member, hint, options):
                if hint.sheet in (None, readings_of_sheet[0].name):
                    tops += [list(filter(any, top_rows(sheet))) for sheet in readings_of_sheet]
    rows = max(tops, key=lambda top: sum(map(len, top)), default=[])[:PREVIEW_ROWS]
    return [[masked(cell, upload.kind)[:LONGEST_CELL] for cell in row[:PREVIEW_COLUMNS]] for row in rows]


def masked(cell: str, kind: str = "patients") -> str:
    """Any number under 11 may be a count, even in a file that was dropped in the wrong place."""

    def shown(number: re.Match[str]) -> str:
        value = readings(number[0]).get(".", 0)
        return HIDDEN if value < SUPPRESSED_MAX + 1 and (kind == "patients" or value % 1 == 0) else number[0]

    text = unicodedata.normalize("NFKC", cell)
    return cell if time_in(text) or months_in(text) else re.sub(r"\d+([.,]\d+)*", shown, text)


def as_shown(message: str, uploads: Mapping[str, Upload]) -> str:
    """A command's message. A cell that it quotes is a count if the wrong column was named."""
    for upload in uploads.values():
        message = message.replace(f"{upload.path.parent}/", "")
    return in_page_words(QUOTED_CELL.sub(lambda cell: masked(cell[0]), message))
