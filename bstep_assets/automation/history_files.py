"""Keeps Dagster's SQLite files open while a run is recorded.

Dagster connects afresh some 3,000 times a run. SQLite then reads the file's schema again, and whenever a
file's last connection closes it merges its log into it and waits for the disk. That takes longer than the
rest of the recording.
"""

import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Dialect, Engine, event

# The UI shows a run's new events when its file changes, which it does only at a merge.
SECONDS_BETWEEN_MERGES = 1

_keeping = threading.Lock()


class _Lent(sqlite3.Connection):
    """A connection that goes back to its lender when it is closed."""

    cursors: list[sqlite3.Cursor]
    give_back: Callable[["_Lent"], None]

    def cursor(self, *arguments: Any) -> Any:
        self.cursors.append(cursor := super().cursor(*arguments))
        return cursor

    def close(self) -> None:
        while self.cursors:
            self.cursors.pop().close()  # one with rows left would hide later writes from the next borrower
        self.rollback()
        self.give_back(self)


class _Lender:
    def __init__(self) -> None:
        self._idle: dict[str, list[_Lent]] = {}
        self._lock, self.finished = threading.Lock(), threading.Event()

    def lend(self, dialect: Dialect, _: Any, arguments: list[str], options: dict[str, Any]) -> _Lent | None:
        """None leaves the connecting to SQLAlchemy."""
        if dialect.name != "sqlite":
            return None
        path = arguments[0]
        with self._lock:
            if path not in self._idle and not Path(path).is_file():  # in memory, or yet to be made
                return None
            idle = self._idle.setdefault(path, [])
            if idle:
                return idle.pop()
        connection = _Lent(path, **options | {"check_same_thread": False})
        connection.cursors, connection.give_back = [], lambda lent: self._take_back(path, lent)
        connection.execute("pragma synchronous = normal")
        return connection

    def _take_back(self, path: str, connection: _Lent) -> None:
        with self._lock:
            self._idle[path].append(connection)
        if self.finished.is_set():
            self.close_idle()

    def close_idle(self) -> None:
        with self._lock:
            for idle in self._idle.values():
                while idle:
                    sqlite3.Connection.close(idle.pop())

    def merge_logs(self) -> None:
        """A fault here only costs time: Dagster meets the same one, and it is reported from there."""
        while not self.finished.wait(SECONDS_BETWEEN_MERGES):
            for path in list(self._idle):
                with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as connection:
                    connection.execute("pragma wal_checkpoint(passive)").fetchall()


@contextmanager
def keeping_history_open() -> Iterator[None]:
    """A power cut may lose the last second's events, but cannot damage a file. Postgres is left alone."""
    if not _keeping.acquire(blocking=False):  # a command keeps them, and then so would its run
        yield
        return
    lender = _Lender()
    merger = threading.Thread(target=lender.merge_logs, daemon=True)
    merger.start()
    event.listen(Engine, "do_connect", lender.lend)
    try:
        yield
    finally:
        event.remove(Engine, "do_connect", lender.lend)
        _keeping.release()
        lender.finished.set()
        merger.join()
        lender.close_idle()
