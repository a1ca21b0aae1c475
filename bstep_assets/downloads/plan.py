"""From the built-in catalogue, a user's entries and today's date to a list of files to fetch."""

import tomllib
from collections import Counter
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from pathlib import Path, PurePosixPath

import httpx
from pydantic import ValidationError

from bstep_assets.errors import BstepError, InputError
from bstep_assets.files.encodings import read_text
from bstep_assets.sources.declaration import Catalogue, Entry, fill, web_address
from bstep_assets.sources.registry import BY_HAND, DOWNLOADS, RAW_TABLES

REMEDY = "See 'Your own catalogue' in docs/getting-the-data.md."


class Scope(Enum):
    """The counties that a publisher's county table must list."""

    NATION = auto()  # a built-in entry
    WHOLE_STATES = auto()  # a user's in its place, who may have asked for a few states
    ANY = auto()


@dataclass(frozen=True)
class Route:
    """One address of a file."""

    address: httpx.URL
    publisher: str  # the catalogue's host, even when a mirror stands in for it

    @property
    def shown_address(self) -> str:
        """The address without a mirror's user name and password."""
        return str(self.address.copy_with(userinfo=b""))


@dataclass(frozen=True)
class Download:
    entry: str
    routes: tuple[Route, ...]
    file: str
    table: str
    year: int | None
    ahead: bool  # a vintage that may not be out yet
    sha256: str | None
    scope: Scope
    due_year: int | None  # the year that a file which gains years should reach by now


def load_catalogue(extra: str | None = None) -> Catalogue:
    built_in = Catalogue(downloads=DOWNLOADS, by_hand=BY_HAND)
    if extra is None:
        return built_in
    own = _read(Path(extra).expanduser())
    for name, entry in own.downloads.items():
        if entry.table not in RAW_TABLES:
            cause = f"it must be one of {', '.join(RAW_TABLES)}"
            raise InputError(extra, cause, REMEDY, f"downloads.{name}.table")
    downloads = built_in.downloads | own.downloads
    if unknown := set(own.skip) - downloads.keys():
        cause = f"skip names {min(unknown)}, which is not an entry"
        raise InputError(extra, cause, f"The entries are {', '.join(downloads)}.")
    kept = {name: entry for name, entry in downloads.items() if name not in own.skip}
    return Catalogue(downloads=kept, by_hand=built_in.by_hand | own.by_hand)


def plan_downloads(
    catalogue: Catalogue, mirror: str | None = None, today: date | None = None
) -> list[Download]:
    this_year = (today or date.today()).year
    downloads = []
    for name, entry in catalogue.downloads.items():
        for year, ahead in _years(entry, this_year):
            file = fill(entry.file, year)
            sha256 = entry.sha256.get(PurePosixPath(file).name, "").lower() or None
            routes, due = _routes(entry, year, mirror), this_year - 1 if entry.gains_years else None
            downloads.append(
                Download(name, routes, file, entry.table, year, ahead, sha256, _scope(name, entry), due)
            )
    for file, count in Counter(download.file.casefold() for download in downloads).items():
        if count > 1:
            entries = " and ".join(item.entry for item in downloads if item.file.casefold() == file)
            raise BstepError(f"The catalogue entries {entries} write the same file, {file}. {REMEDY}")
    return downloads


def _routes(entry: Entry, year: int | None, mirror: str | None) -> tuple[Route, ...]:
    addresses = [httpx.URL(fill(each, year)) for each in (entry.address, *entry.alternatives)]
    return tuple(
        Route(each if mirror is None else _mirrored(each, mirror), each.netloc.decode()) for each in addresses
    )


def _scope(name: str, entry: Entry) -> Scope:
    if name not in DOWNLOADS:
        return Scope.ANY
    return Scope.NATION if entry == DOWNLOADS[name] else Scope.WHOLE_STATES


def _years(entry: Entry, this_year: int) -> list[tuple[int | None, bool]]:
    if entry.first_year is None:
        return [(None, False)]
    known = entry.last_year or entry.first_year
    # No county figures come out before their year has ended.
    last = max(known, this_year - 1) if entry.look_ahead else known
    return [(year, year > known) for year in range(entry.first_year, last + 1, entry.every)]


def _mirrored(address: httpx.URL, mirror: str) -> httpx.URL:
    try:
        base = httpx.URL(web_address(mirror))
    except ValueError as error:
        raise BstepError(f"The mirror cannot be used: {error}. Check --mirror or [fetch] mirror.") from error
    if address.netloc == base.netloc:
        return address
    folder = base.raw_path.partition(b"?")[0].rstrip(b"/")
    return base.copy_with(raw_path=folder + b"/" + address.netloc + address.raw_path)


def _read(path: Path) -> Catalogue:
    if not path.is_file():
        raise InputError(path, "there is no such catalogue file", "Check [fetch] catalogue in the settings.")
    try:
        return Catalogue.model_validate(tomllib.loads(read_text(path)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(path, f"it is not valid TOML ({error})", REMEDY) from error
    except ValidationError as error:
        first = error.errors()[0]
        cause = "unknown key" if first["type"] == "extra_forbidden" else first["msg"]
        place = ".".join(map(str, first["loc"]))
        raise InputError(path, cause.removeprefix("Value error, "), REMEDY, place) from error
