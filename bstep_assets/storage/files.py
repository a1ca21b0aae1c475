"""Writing so that a crash or a full disk never leaves half a file."""

import hashlib
import io
import json
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from filelock import FileLock, Timeout
from pydantic import TypeAdapter, ValidationError

log = logging.getLogger(__name__)

Record = TypeVar("Record")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a scratch path that becomes `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        yield scratch
        flush(scratch)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def exclusive(lock_file: Path, tell: Callable[[str], None] = log.info) -> Iterator[None]:
    """The system frees this lock when its holder dies, so a kill needs no clean-up."""
    lock_file.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(lock_file)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        tell(f"waiting for another run that is using {lock_file.parent}")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def remove_scratch_files(folder: Path) -> None:
    """What a killed process left. Call only while no other can be writing to `folder`."""
    for leftover in folder.glob(".*.part*"):
        leftover.unlink()


def flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def read_records(path: Path, kind: type[Record]) -> dict[str, Record]:
    """By name. A file that is missing or damaged has none, so this is for what can be found out again."""
    try:
        return TypeAdapter(dict[str, kind]).validate_json(path.read_bytes())  # type: ignore[valid-type]
    except (OSError, ValidationError):
        return {}


def write_json(path: Path, value: Any) -> None:
    with replacing(path) as scratch:
        scratch.write_text(json.dumps(value, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


def digest(*values: Any) -> str:
    """A short fingerprint of JSON-like values."""
    return checksum(json.dumps(values, sort_keys=True, default=str).encode())[:16]


def checksum(content: bytes | Path) -> str:
    """The SHA-256 of some bytes, or of a file."""
    with content.open("rb") if isinstance(content, Path) else io.BytesIO(content) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
