"""The outside tables that priors are measured on and past shares are scored against."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

import pandas as pd

from bstep_assets.errors import InputError
from bstep_assets.files.table import Declined
from bstep_assets.pipeline.steps import Build
from bstep_assets.sources import read_outside_rates
from bstep_assets.sources.folder import list_files
from bstep_assets.sources.placement import place_outside_rates
from bstep_assets.user_tables.geography import Geography

OUTSIDE_TABLES = ("raw_outside_rates", "town_links")


def no_tables(folder: object, reasons: Sequence[str] = ()) -> InputError:
    remedy = " ".join(["Add tables with the columns fips, year and rate.", *reasons])
    return InputError(folder, "it holds no outside county table", remedy)


def outside_files(build: Build) -> dict[str, Path]:
    folder = build.settings.calibration.tables
    return list_files(Path(folder).expanduser()) if folder else {}


def outside_tables(build: Build, warnings: list[str]) -> dict[str, pd.DataFrame]:
    options, read = build.settings.calibration, []
    geography = Geography(build.table("population")["fips"], build.table("town_links"))
    for path in outside_files(build).values():
        try:
            given = read_outside_rates(path, build.settings.sources)
        except Declined as reason:
            warnings.append(f"Not used: {reason}")
            continue
        warnings += given.attrs.pop("warnings")
        read.append(place_outside_rates(geography, given, str(path)))
    warnings += geography.notes
    if options.tables and not read:
        raise no_tables(options.tables, warnings)
    rows = pd.concat(read) if read else build.table("raw_outside_rates")
    tables = {str(name): table for name, table in rows.groupby("dataset")}
    for pattern in options.skip:
        if not (
            skipped := [name for name in tables if fnmatchcase(name.lower(), Path(pattern.lower()).stem)]
        ):
            raise InputError(
                "calibration.skip", f"no table is called {pattern}", f"Name one of: {', '.join(tables)}."
            )
        tables = {name: table for name, table in tables.items() if name not in skipped}
    return tables
