"""The files that the last fetch looked for and their publishers had not put out yet."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath

import pandas as pd

from bstep_assets.downloads.plan import Download
from bstep_assets.downloads.refresh import Status
from bstep_assets.downloads.store import HIDDEN, Store
from bstep_assets.storage.files import read_records, write_json

NOTE = Path(HIDDEN, "awaited.json")


def note_awaited(store: Store, statuses: Mapping[Download, Status]) -> None:
    """Keep the year that each such file should reach, for a release that is made later or offline."""
    before, awaited = read_records(store.folder / NOTE, int), {}
    for download, status in statuses.items():
        if status is Status.NOT_OUT_YET:
            year = download.year
        elif status in (Status.FAILED, Status.KEPT):
            year = before.get(download.file)  # nothing new was learned of it
        else:
            year = download.due_year
        if year is not None:
            awaited[download.file] = year
    with suppress(OSError):  # on a full disk, the report of each file's failure says more
        write_json(store.folder / NOTE, awaited)


def not_out_yet_warnings(folder: Path, source_files: pd.DataFrame) -> list[str]:
    """A file that has since been saved by hand, anywhere in the folder, is not named."""
    reached = source_files["last_year"].fillna(0).groupby(source_files["file"].map(_name)).max()
    awaited = read_records(folder / NOTE, int)
    missing = [f"{file} ({year})" for file, year in awaited.items() if reached.get(_name(file), 0) < year]
    warning = (
        f"Not out yet at the last download, so earlier years stand in: {', '.join(missing)}. "
        "Run again when they are out."
    )
    return [warning] * bool(missing)


def _name(file: str) -> str:
    return PurePosixPath(file).name.casefold()
