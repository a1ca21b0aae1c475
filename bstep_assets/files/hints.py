"""The [sources] table of the settings file."""

import codecs
import re
from fnmatch import fnmatchcase
from typing import Any, Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from bstep_assets.errors import BstepError
from bstep_assets.files.questions import REPEATED, as_flags
from bstep_assets.files.states import STATES
from bstep_models.settings import Section

Measure = Literal["opioid_use_disorder", "pain_reliever_use_disorder", "pain_reliever_misuse", "heroin_use"]
Unit = Literal["proportion", "percent", "per_1000", "per_10k", "per_100k", "thousands"]


def _unset(description: str, **limits: Any) -> Any:
    return Field(default=None, description=description, **limits)


class FileHint(Section):
    """What some files do not say about themselves."""

    match: str = Field(default="*", description="File name or pattern, such as deaths/*.csv.")
    year: int | None = _unset("Year of the data; for NSDUH, the period's last year.", ge=1950, le=2100)
    first_year: int | None = _unset('Start of its period. year = "2019-2023" gives both.', ge=1950, le=2100)
    vintage: int | None = _unset("Vintage of a population file or a map.", ge=1990, le=2100)
    intercensal: bool | None = _unset("Whether a population file is an intercensal series.")
    unit: Unit | None = _unset("Unit of rates that carry no % sign.")
    measure: Measure | None = _unset("Subject of an NSDUH table with no title.")
    cause: str | None = _unset("Cause of death of a WONDER export with no footer.")
    absent: Literal["suppressed", "zero", "missing"] | None = _unset(
        "What a county without a row means in a WONDER export with no footer."
    )
    suppressed_max: int | None = _unset("Largest proxy count behind a suppression mark; 10 if unset.", ge=0)
    state: str | None = _unset("State of the counties that your file names.")
    proxy: str | None = _unset("Name of the proxy, in a file with no proxy column.")
    covariate: str | None = _unset("Name of the covariate, in a file with no covariate column.")
    sheet: str | None = _unset("The one sheet of a workbook to read.")
    where: list[str] | None = _unset('The rows to keep, each as "COLUMN=VALUE".')
    sum: bool | None = _unset("Add up the counts of a county and year.")
    suppressed: list[str] | None = _unset("Other cells that mean suppressed.")
    zero: list[str] | None = _unset("Cells that mean 0.")
    unknown_counties: Literal["refuse", "leave_out"] | None = _unset(
        "What to do with your rows whose county is not found; refuse if unset."
    )
    county_column: str | None = _unset("Heading of your file's county column.")
    state_column: str | None = _unset("Heading of your file's state column.")
    year_column: str | None = _unset("Heading of your file's year column.")
    region_column: str | None = _unset("Heading of your file's region column.")
    rate_column: str | None = _unset("Heading of your file's rate column.")
    count_column: str | None = _unset("Heading of your file's count column.")
    value_column: str | None = _unset("Heading of your file's value column.")
    current_column: str | None = _unset("Heading of the money or shares in your current formula.")
    encoding: str | None = _unset("Text encoding, such as cp1251.")
    decimal: Literal[".", ","] | None = _unset("The decimal mark.")
    priority: int | None = _unset("Where files overlap, the higher priority wins.")
    ignore: bool | None = _unset("Leave the file unread.")

    @model_validator(mode="before")
    @classmethod
    def _year_may_be_a_period(cls, given: Any) -> Any:
        span = isinstance(given, dict) and re.fullmatch(
            r"(\d{4}) ?[-\u2013] ?(\d{4})", str(given.get("year"))
        )
        return given | {"first_year": span[1], "year": span[2]} if span else given

    @model_validator(mode="after")
    def _no_contradiction(self) -> Self:
        if self.first_year and not self.first_year <= (self.year or 0):
            raise ValueError("a period runs from an earlier year to a later one, as in 2019-2023")
        if both := {*(self.zero or ())} & {*(self.suppressed or ())}:
            raise ValueError(f"{min(both)!r} cannot mean both zero and suppressed")
        return self

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is not None:
            try:
                "a".encode(codecs.lookup(name).name)
            except (LookupError, UnicodeError):
                raise ValueError(f"{name!r} is not a text encoding; try utf-8 or cp1252") from None
        return name

    @field_validator(*REPEATED, mode="before")
    @classmethod
    def _one_or_many(cls, given: object) -> object:
        if isinstance(given, dict):
            return [f"{column}={value}" for column, value in given.items()]
        if isinstance(given, str | int):
            return [str(given)]
        return [str(each) for each in given] or None if isinstance(given, list | tuple) else given

    @field_validator("where")
    @classmethod
    def _column_and_value(cls, conditions: list[str] | None) -> list[str] | None:
        for condition in conditions or ():
            if "=" not in condition[1:]:
                raise ValueError(f'{condition!r} is not of the form "COLUMN=VALUE"')
        return conditions

    @field_validator("state")
    @classmethod
    def _known_state(cls, state: str | None) -> str | None:
        """Kept as its code."""
        if state is None:
            return None
        found = STATES[STATES.map(str.lower).isin([state.strip().lower().zfill(2)]).any(axis=1)]
        if found.empty:
            raise ValueError(f"{state!r} is not a state's name, abbreviation or code")
        return str(found["fips"].iloc[0])

    def matches(self, path: str) -> bool:
        """Whether the pattern fits the end of a path, in any letter case."""
        path, pattern = "/" + path.lower(), self.match.lower().replace("\\", "/").removeprefix("./")
        return path.endswith("/" + pattern) or fnmatchcase(path, "*/" + pattern)

    def is_written_for(self, path: str) -> bool:
        """Whether the pattern picks the file by its name, not as one of all in a folder or an archive."""
        return not re.fullmatch(r"(.*[/\\])?\*+(\.[\w*]+)?", self.match) and self.matches(path)

    @property
    def subject(self) -> str | None:
        """Entries that take different subjects from one file do not overrule each other."""
        return self.covariate or (self.proxy if self.where else None)


class SourceOptions(Section):
    """How the input folder is read."""

    files: list[FileHint] = Field(default=[], description="Hints for single files; later entries win.")
    cause: str | None = _unset("Cause of death to use when WONDER exports differ; opioids if unset.")
    map_vintage: int | None = _unset("Vintage of the county map to use; the nearest to 2020 if unset.")
    max_file_mb: int = Field(default=250, ge=1, description="Largest file read, in megabytes.")
    max_unpacked_mb: int = Field(
        default=250, ge=1, description="Most megabytes that one archive or workbook may unpack to."
    )
    max_rows: int = Field(default=3_000_000, ge=1, description="Most rows in one table.")
    max_sheet_cells: int = Field(default=10_000_000, ge=1, description="Most cells in one worksheet.")

    def with_hint(self, **hint: object) -> "SourceOptions":
        """A copy in which these values, such as a command's flags, hold for every file."""
        try:
            added = FileHint.model_validate(hint)
        except ValidationError as error:
            first = error.errors()[0]
            raise BstepError(
                ": ".join([*map(str, first["loc"][:1]), first["msg"].removeprefix("Value error, ")]) + "."
            ) from None
        return self.model_copy(update={"files": [*self.files, added]})

    def hint_for(self, *paths: str) -> FileHint:
        """Every hint that matches one of a file's paths, merged."""
        return _merged([hint for hint in self.files if any(map(hint.matches, paths))])

    def hints_for(self, *paths: str) -> list[FileHint]:
        """One merged hint for each subject that is taken from the file."""
        fitting = [hint for hint in self.files if any(map(hint.matches, paths))]
        subjects = list(dict.fromkeys(filter(None, (hint.subject for hint in fitting))))
        if len(subjects) < 2:
            return [_merged(fitting)]
        return [_merged([hint for hint in fitting if hint.subject in (None, each)]) for each in subjects]


def _merged(hints: list[FileHint]) -> FileHint:
    """It keeps the pattern of the last entry that says what the file holds."""
    values: dict[str, object] = {}
    for hint in hints:
        given = hint.model_dump(exclude_none=True)
        if not given.keys() & {"proxy", "covariate", "value_column", "count_column", "rate_column"}:
            del given["match"]
        values |= {"first_year": None} | given if "year" in given else given
    return FileHint.model_validate(values)


def how_to_hint(setting: str) -> str:
    """The words of a message that send a user to a file hint."""
    return f"set {setting} for this file under [[sources.files]] in the settings"


def how_to_give(setting: str, value: str = "COLUMN") -> str:
    """The same for a hint that is also a flag."""
    return f"give {as_flags({setting: [value] if setting in REPEATED else value})}, or {how_to_hint(setting)}"
