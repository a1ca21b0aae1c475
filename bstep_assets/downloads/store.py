"""The data folder as the downloader sees it. All of its own files are under the hidden `.fetch`."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import BaseModel

from bstep_assets.storage.files import exclusive, read_records, write_json

HIDDEN = ".fetch"


class Record(BaseModel):
    """The last good download of a file."""

    address: str
    sha256: str
    rows: int
    conditions: dict[str, str]
    replaced_sha256: str | None = None


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.partial = folder / HIDDEN / "partial"
        self._state = folder / HIDDEN / "state.json"
        self.records = read_records(self._state, Record)  # losing them costs one more download of each file

    def remember(self, file: str, record: Record) -> None:
        self.records[file] = record
        write_json(self._state, {name: each.model_dump() for name, each in self.records.items()})

    def install(self, file: str, arrived: Path, record: Record) -> None:
        # The record goes first and names both versions, so after a kill either is known as ours.
        self.remember(file, record)
        (self.folder / file).parent.mkdir(parents=True, exist_ok=True)
        arrived.replace(self.folder / file)

    def set_aside(self, file: str, sha256: str) -> str:
        """Copy a file that someone else put here to where it can be recovered."""
        copy = Path(HIDDEN, "replaced", f"{sha256[:12]}-{Path(file).name}")
        (self.folder / copy).parent.mkdir(exist_ok=True)
        shutil.copyfile(self.folder / file, self.folder / copy)
        return copy.as_posix()


@contextmanager
def open_store(folder: Path, progress: Callable[[str], None]) -> Iterator[Store]:
    with exclusive(folder / HIDDEN / "lock", progress):
        store = Store(folder)
        shutil.rmtree(store.partial, ignore_errors=True)
        store.partial.mkdir(exist_ok=True)
        try:
            yield store
        finally:
            shutil.rmtree(store.partial, ignore_errors=True)
