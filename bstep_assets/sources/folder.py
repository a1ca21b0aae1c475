"""Reading a whole input folder into the raw tables."""

import os
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from bstep_assets.errors import InputError
from bstep_assets.files.archives import is_clutter
from bstep_assets.files.hints import SourceOptions
from bstep_assets.files.ledger import summary, tally
from bstep_assets.files.table import Part
from bstep_assets.sources.death_causes import choose_deaths, choose_overdoses, label_causes
from bstep_assets.sources.placement import place_users_rows
from bstep_assets.sources.precedence import choose_map, merge
from bstep_assets.sources.read_ahead import read_files
from bstep_assets.sources.registry import RAW_TABLES
from bstep_assets.user_tables.contents import one_spelling

FILE_COLUMNS = {"file": "string", "sha256": "string", "bytes": "Int64", "kind": "string"}
FILE_COLUMNS |= dict.fromkeys(["first_year", "last_year", "rows"], "Int64")


@dataclass(frozen=True)
class Sources:
    """Every raw table, a row for each input file, and what the user should be told."""

    tables: dict[str, pd.DataFrame]
    files: pd.DataFrame
    warnings: list[str]
    synthetic: bool

    @property
    def summaries(self) -> list[str]:
        """A line for each of the user's own files."""
        own = self.files.dropna(subset="file_rows")
        return [summary(row.file, row.file_rows_used, row.file_rows_left_out) for row in own.itertuples()]


def load_folder(
    folder: Path,
    options: SourceOptions,
    cache: Path | None = None,
    progress: Callable[[str], None] | None = None,
    cores: int = 1,
) -> Sources:
    """Read every file under `folder`. A damaged file raises InputError; an unused one is a warning."""
    paths = list_files(Path(folder))
    parts: list[Part] = []
    warnings: list[str] = []
    records, tallies = [], {}
    for members, checksums, reading in read_files(paths, options, cache, progress, cores):
        parts += reading.parts
        warnings += reading.warnings
        rows = sum(len(rows) for name, rows in reading.tables.items() if name != "raw_death_coverage")
        if reading.accounts:
            tallies[members[0].label] = tally(reading.accounts)
        facts = (reading.kind, *(reading.years or (None, None)), rows)
        for member in members:
            records.append((member.label, checksums[member.label], len(member.data), *facts))
            facts = ("part of a county map", None, None, 0)
    names = [*paths, *(f"{part.file}/{part.name}" for part in parts)]
    warnings += _idle_hints(options, names)
    tables = _combine(parts, options, warnings)
    files = pd.DataFrame(records, columns=list(FILE_COLUMNS)).astype(FILE_COLUMNS)
    used: Counter[str] = Counter()
    for name in tables.keys() - {"raw_death_coverage", "raw_overdose_coverage", "raw_overdose_deaths"}:
        used.update(tables[name]["source_file"].value_counts().to_dict())
    used |= Counter(tables["raw_overdose_deaths"]["source_file"])  # an export may serve both tables of deaths
    files["rows_used"] = pd.array([used[file] for file in files["file"]], dtype="Int64")
    # A file that is set aside later, such as a faulty grouping, has none of its rows used.
    files["file_rows"] = (
        files["file"].map({file: sum(each) for file, each in tallies.items()}).astype("Int64")
    )
    taken = {file: each[0] * bool(used[file]) for file, each in tallies.items()}
    files["file_rows_used"] = files["file"].map(taken).astype("Int64")
    files["file_rows_left_out"] = files["file_rows"] - files["file_rows_used"]
    synthetic = any(word.startswith("synthetic") for name in names for word in name.lower().split("/"))
    files = files.sort_values("file", ignore_index=True)
    return Sources(tables, files, list(dict.fromkeys(warnings)), synthetic)


def list_files(folder: Path) -> dict[str, Path]:
    """The input files by relative path, in order. Linked folders are followed once."""
    if not folder.is_dir():
        raise InputError(folder, "there is no such folder", "Give the folder that holds the input files.")

    def unreadable(error: OSError) -> None:
        raise InputError(error.filename, f"it cannot be listed ({error.strerror})", "Check its permissions.")

    found, visited = {}, set()
    for parent, folders, names in os.walk(folder, onerror=unreadable, followlinks=True):
        seen_before = Path(parent).resolve() in visited
        visited.add(Path(parent).resolve())
        folders[:] = [] if seen_before else sorted(each for each in folders if not is_clutter(each))
        for path in [] if seen_before else [Path(parent, name) for name in names if not is_clutter(name)]:
            if path.is_file() or not path.exists():  # a broken link is reported when it is read
                found[os.fsencode(path.relative_to(folder).as_posix()).decode(errors="replace")] = path
    return dict(sorted(found.items()))


def _idle_hints(options: SourceOptions, names: list[str]) -> list[str]:
    return [
        f'The [[sources.files]] entry with match = "{hint.match}" fits no file in use.'
        for hint in options.files
        if not hint.ignore and not any(map(hint.matches, names))
    ]


def _combine(parts: list[Part], options: SourceOptions, warnings: list[str]) -> dict[str, pd.DataFrame]:
    def giving(name: str) -> list[Part]:
        return [part for part in parts if name in part.tables]

    exports = label_causes(giving("raw_deaths"))
    deaths = choose_deaths(exports, options.cause, warnings)
    overdoses = choose_overdoses(exports, warnings)
    maps = choose_map(giving("raw_boundaries"), options.map_vintage, warnings)
    chosen = {"raw_deaths": deaths, "raw_death_coverage": deaths, "raw_boundaries": maps}
    chosen |= {"raw_overdose_deaths": overdoses, "raw_overdose_coverage": overdoses}
    for name, label in (("raw_proxy_counts", "proxy"), ("raw_county_covariates", "covariate")):
        frames = [part.tables[name] for part in giving(name)]
        spelling = one_spelling(each for rows in frames for each in rows[label].unique())
        for rows in frames:
            rows[label] = rows[label].map(spelling)
    tables = {name: merge(name, chosen.get(name, parts), warnings) for name in RAW_TABLES}
    warnings += place_users_rows(tables, options)
    return tables
