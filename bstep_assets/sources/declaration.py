"""What a publisher's module declares as its `SOURCE`: its formats, tables, covariates and addresses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Annotated, Any, Literal, Self

import httpx
from pydantic import AfterValidator, Field, model_validator

from bstep_assets.files.table import Layout
from bstep_assets.schemas.schema import TableSchema
from bstep_models.settings import Section


def web_address(text: str) -> str:
    try:
        address = httpx.URL(text)
        usable = address.scheme in ("http", "https") and address.host and (address.port or 0) < 65536
    except (httpx.InvalidURL, UnicodeError):
        usable = False
    if not usable:
        raise ValueError("it must be a web address that starts with http:// or https://")
    return text


def _inside_folder(text: str) -> str:
    parts = text.split("/")
    if any(not part or part.startswith(".") for part in parts) or set(text) & set("\\:\0"):
        raise ValueError("it must be a path inside the data folder, like cdc/rates.csv, with no hidden part")
    return text


Address = Annotated[str, AfterValidator(web_address)]
Year = Annotated[int, Field(ge=1990, le=2200)]


class Entry(Section):
    """One file, or a series of files whose address holds the year."""

    address: Address
    alternatives: list[Address] = Field(default=[])  # tried in order when `address` fails
    file: Annotated[str, AfterValidator(_inside_folder)]
    table: str
    first_year: Year | None = None
    last_year: Year | None = None
    every: int = Field(default=1, ge=1)
    look_ahead: bool = False
    gains_years: bool = False  # one file, to which the publisher adds each year once it has ended
    sha256: dict[str, Annotated[str, Field(pattern="^[0-9a-fA-F]{64}$")]] = Field(default={})

    @model_validator(mode="after")
    def _years_fit_the_pattern(self) -> Self:
        series = self.look_ahead or self.last_year not in (None, self.first_year)
        for text in (self.address, *self.alternatives, self.file):
            filled = fill(text, 2001)
            if "{" in filled or "}" in filled:
                raise ValueError(f"{text} has a placeholder other than {{year}}, {{yy}} and {{census}}")
            if series and filled == fill(text, 2002):
                raise ValueError(f"a series needs {{year}} or {{yy}} in {text}")
            if filled != text and self.first_year is None:
                raise ValueError("a placeholder needs first_year")
        if self.first_year and self.last_year and self.last_year < self.first_year:
            raise ValueError("last_year is before first_year")
        names = {PurePosixPath(fill(self.file, year)).name for year in range(1990, 2201) if self.sha256}
        if unknown := self.sha256.keys() - names:
            raise ValueError(f"sha256 names {min(unknown)}, which is not a file of this entry")
        return self


def download(address: str, folder: str, table: str, first_year: int, **more: Any) -> Entry:
    """A file that keeps its publisher's name."""
    file = f"{folder}/{address.rpartition('/')[2]}"
    return Entry(address=address, file=file, table=table, first_year=first_year, **more)


class Recipe(Section):
    """How a person gets files that a program cannot."""

    title: str
    why: str
    folder: Annotated[str, AfterValidator(_inside_folder)]
    steps: list[str]


class Catalogue(Section):
    skip: list[str] = Field(default=[])
    downloads: dict[str, Entry] = Field(default={})
    by_hand: dict[str, Recipe] = Field(default={})


def fill(pattern: str, year: int | None) -> str:
    if year is None:
        return pattern
    # Vintage 2030 is still carried forward from the 2020 census.
    values = {"{year}": str(year), "{yy}": f"{year % 100:02}", "{census}": str((year - 1) // 10 * 10)}
    for placeholder, value in values.items():
        pattern = pattern.replace(placeholder, value)
    return pattern


@dataclass(frozen=True)
class Covariate:
    """A built-in covariate. One with no `column` is worked out by an asset of its own."""

    name: str
    label: str
    unit: str
    column: str | None = None  # as table.column; the table has `fips` and `year`
    level: Literal["county", "state"] = "county"


@dataclass(frozen=True)
class Source:
    layouts: Sequence[Layout] = ()
    tables: Mapping[str, TableSchema] = field(default_factory=dict)
    covariates: Sequence[Covariate] = ()
    downloads: Mapping[str, Entry] = field(default_factory=dict)
    by_hand: Mapping[str, Recipe] = field(default_factory=dict)
