"""The DuckDB file that a run works in. One run holds it at a time."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
from tenacity import Retrying, retry_if_exception_message, stop_after_delay, wait_fixed

from bstep_assets.errors import InputError
from bstep_assets.storage.files import checksum, digest, exclusive, remove_scratch_files, replacing

FORMAT_VERSION = 1
SECONDS_TO_WAIT_FOR_READERS = 30


@dataclass(frozen=True)
class Stamp:
    """How an asset's stored result was made."""

    version: str
    recipe: str = ""
    upstream: dict[str, str] = field(default_factory=dict)
    code: str = ""
    faults: dict[str, str] = field(default_factory=dict)  # by failed check
    files: dict[str, int] = field(default_factory=dict)  # size by name
    metadata: dict[str, Any] = field(default_factory=dict)  # with its `checksum`, and the `checks` that ran
    warnings: list[str] = field(default_factory=list)


class Warehouse:
    def __init__(self, connection: duckdb.DuckDBPyConnection, folder: Path, force: bool = False) -> None:
        self.connection, self.folder = connection, folder
        self.force = force  # nothing that is stored may be reused
        # Most results are read by several steps, and nothing else can write while a run holds the lock.
        self._frames: dict[str, pd.DataFrame] = {}
        self._checksums: dict[str, str] = {}
        self._stamps: dict[str, Stamp] = {}

    def query(self, sql: str) -> pd.DataFrame:
        return self.connection.execute(sql).df()

    def table(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            self._frames[name] = self.query(f"from {name}")
        return self._frames[name].copy()

    def write(self, name: str, select: str, frame: pd.DataFrame | None = None) -> None:
        """`select` may read `frame` as the table `incoming`."""
        self._frames.pop(name, None)
        if frame is not None:
            self.connection.register("incoming", frame)
        self.connection.execute(f"create or replace table {name} as {select}")
        self.connection.unregister("incoming")

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Stores all of the block's writes or none. Later steps must not remember any that were undone."""
        self.connection.begin()
        try:
            yield
            self.connection.commit()
        except BaseException:
            self._frames, self._checksums, self._stamps = {}, {}, {}
            with suppress(duckdb.Error):  # a commit that fails has rolled back already
                self.connection.rollback()
            raise

    @contextmanager
    def scratch(self, name: str, conditions: Mapping[str, str]) -> Iterator["Warehouse"]:
        """A warehouse in memory, for one thread, with the rows of each table that meet its condition."""
        with self.connection.cursor() as connection:
            [(stored,)] = connection.execute("select current_database()").fetchall()
            connection.execute(f"attach ':memory:' as {name}; use {name}")
            try:
                for table, condition in conditions.items():
                    connection.execute(f"create table {table} as from {stored}.{table} where {condition}")
                yield Warehouse(connection, self.folder)
            finally:
                connection.execute(f"use {stored}; detach {name}")

    def set_variables(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            cast = "::varchar[]" if isinstance(value, list) else ""
            self.connection.execute(f'set variable "{name}" = ?{cast}', [value])

    def checksum(self, asset: str, files: Iterable[str] = ()) -> str:
        """Of the asset's table, if it has one, and its files, as they are stored now."""
        columns = self.connection.execute(
            "select column_name, data_type from duckdb_columns() where table_name = ? and not internal",
            [asset],
        ).fetchall()
        rows = columns and self.connection.execute(f"select sum(hash(_row)) from {asset} as _row").fetchall()
        paths = [self.folder / name for name in sorted(files)]
        self._checksums[asset] = digest(columns, rows, [p.is_file() and checksum(p) for p in paths])
        return self._checksums[asset]

    def is_intact(self, asset: str, stamp: Stamp) -> bool:
        """Stamps from before version 0.2 have no checksum."""
        if "checksum" not in stamp.metadata:
            return all((self.folder / name).is_file() for name in stamp.files)
        return stamp.metadata["checksum"] == (self._checksums.get(asset) or self.checksum(asset, stamp.files))

    def stamps(self) -> dict[str, Stamp]:
        if not self._stamps:
            rows = self.connection.execute("select asset, stamp from bstep_stamps").fetchall()
            self._stamps = {asset: Stamp(**json.loads(text)) for asset, text in rows}
        return dict(self._stamps)

    def set_stamp(self, asset: str, stamp: Stamp | None) -> None:
        self.stamps()  # so that the others are known too
        self._stamps.pop(asset, None)
        self.connection.execute("delete from bstep_stamps where asset = ?", [asset])
        if stamp:
            text = json.dumps(asdict(stamp))
            self.connection.execute("insert into bstep_stamps values (?, ?)", [asset, text])
            self._stamps[asset] = Stamp(**json.loads(text))  # as the next run will read it


def frame_version(frame: pd.DataFrame) -> str:
    """A fingerprint of a table's content, in any row order."""
    return digest(list(frame.columns), len(frame), int(pd.util.hash_pandas_object(frame, index=False).sum()))


@contextmanager
def open_warehouse(folder: Path, force: bool = False) -> Iterator[Warehouse]:
    path = folder / "warehouse.duckdb"
    with exclusive(folder / "run.lock"):
        remove_scratch_files(folder)
        if not path.exists():
            _create(path)
        with _connect(path) as connection:
            [(version,)] = connection.execute("select format_version from bstep_format").fetchall()
            if version > FORMAT_VERSION:
                raise InputError(path, f"its format, {version}, is from a newer bstep", "Upgrade bstep.")
            yield Warehouse(connection, folder, force)


def _create(path: Path) -> None:
    path.with_name(path.name + ".wal").unlink(missing_ok=True)
    with replacing(path) as scratch, duckdb.connect(scratch) as connection:
        connection.execute(f"create table bstep_format as select {FORMAT_VERSION} as format_version")
        connection.execute("create table bstep_stamps (asset varchar, stamp varchar)")
        connection.execute("checkpoint")


def _connect(path: Path) -> duckdb.DuckDBPyConnection:
    patiently = Retrying(
        retry=retry_if_exception_message(match="(?s).*lock"),
        stop=stop_after_delay(SECONDS_TO_WAIT_FOR_READERS),
        wait=wait_fixed(1),
        reraise=True,
    )
    try:
        # One thread sums floats in one order, so that the same inputs give the same bits.
        return patiently(duckdb.connect, path, config={"threads": 1})
    except duckdb.Error as error:
        remedy = (
            "Close any program that has it open (analysts should open a release's bstep.duckdb). "
            "If it is damaged, delete it: the next run rebuilds it."
        )
        raise InputError(path, f"cannot be opened ({error})", remedy) from None
