"""Keeping what was read from a file until the file, its hints or the readers change."""

import io
import json
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import pandas as pd

from bstep_assets.files.archives import ARCHIVE_FAULTS
from bstep_assets.files.hints import SourceOptions
from bstep_assets.files.table import Part
from bstep_assets.sources.file_reader import Reading
from bstep_assets.sources.registry import RAW_TABLES
from bstep_assets.storage.files import checksum, digest, replacing

READERS = ("files", "user_tables", "sources")


@cache
def reader_code() -> str:
    package = Path(__file__).parents[1]
    files = [path for room in READERS for path in sorted((package / room).rglob("*.*"))]
    return digest([checksum(path) for path in files if path.suffix in (".py", ".csv")])


def entry_name(checksums: dict[str, str], options: SourceOptions) -> str:
    settings = options.model_dump_json(exclude={"cause", "map_vintage"})
    return f"{digest(checksums, settings, reader_code())}.zip"


def load_entry(entry: Path) -> Reading | None:
    """None when there is no sound entry."""
    try:
        with zipfile.ZipFile(entry) as archive:
            index = json.loads(archive.read("index.json"))

            def table(part: int, name: str) -> pd.DataFrame:
                return RAW_TABLES[name].conform(pd.read_parquet(io.BytesIO(archive.read(f"{part}/{name}"))))

            parts = [
                Part(**facts | {"tables": {name: table(i, name) for name in facts["tables"]}})
                for i, facts in enumerate(index["parts"])
            ]
            return Reading(parts, index["warnings"])
    except (*ARCHIVE_FAULTS, KeyError, TypeError):
        return None


def save_entry(entry: Path, reading: Reading) -> None:
    """A cache that cannot be written only costs time, so that is no error."""
    with suppress(OSError), replacing(entry) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        parts = [vars(part) | {"tables": list(part.tables)} for part in reading.parts]
        archive.writestr("index.json", json.dumps({"parts": parts, "warnings": reading.warnings}))
        for i, part in enumerate(reading.parts):
            for name, rows in part.tables.items():
                archive.writestr(f"{i}/{name}", rows.to_parquet())
