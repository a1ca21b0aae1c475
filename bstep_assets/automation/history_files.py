"""Keeps Dagster's SQLite files open while a run is recorded.

Dagster connects afresh for each of a run's thousand events, and whenever a file's last connection closes,
SQLite merges its log into it and waits for the disk. That takes longer than the rest of the recording.
"""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

from sqlalchemy import Engine, event

# The UI shows a run's new events when its file changes, which it does only at a merge.
SECONDS_BETWEEN_MERGES = 1

_keeping = threading.Lock()


@contextmanager
def keeping_history_open() -> Iterator[None]:
    """A power cut may lose the last second's events, but cannot damage a file. Postgres is left alone."""
    finished, keepers = threading.Event(), dict[str, threading.Thread]()

    def on_connect(connection: Any, _: Any) -> None:
        if isinstance(connection, sqlite3.Connection):
            [(_, _, path), *_] = connection.execute("pragma database_list").fetchall()
            connection.execute("pragma synchronous = normal")
            keeper = threading.Thread(target=_keep_open, args=(path, finished), daemon=True)
            if path and keepers.setdefault(path, keeper) is keeper:
                keeper.start()

    if not _keeping.acquire(blocking=False):  # a command keeps them, and then so would its run
        yield
        return
    event.listen(Engine, "connect", on_connect)
    try:
        yield
    finally:
        event.remove(Engine, "connect", on_connect)
        _keeping.release()
        finished.set()
        for keeper in keepers.values():
            keeper.join()


def _keep_open(path: str, finished: threading.Event) -> None:
    """A fault here only costs time: Dagster meets the same one, and it is reported from there."""
    with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as connection:
        while not finished.wait(SECONDS_BETWEEN_MERGES):
            connection.execute("pragma wal_checkpoint(passive)").fetchall()
