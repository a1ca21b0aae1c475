"""Users' files that are named on the command line, not found in the input folder."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from bstep_assets.errors import InputError
from bstep_assets.files.hints import SourceOptions
from bstep_assets.sources.file_reader import Reading, read_file
from bstep_assets.sources.typed_rows import first_clash, schema_in
from bstep_assets.user_tables import formulas, outcomes, patients
from bstep_assets.user_tables.patient_periods import yearly
from bstep_assets.user_tables.regions import REGIONS

Regions = Mapping[str, Sequence[str]]  # the counties of each name that may stand in a county's place


def read_named(
    kind: str, path: Path, options: SourceOptions | None = None, regions: Regions | None = None
) -> tuple[pd.DataFrame, Reading]:
    """The frame's attrs hold the file, its warnings, and the hint on unknown codes."""
    layouts, table = {
        "regions": ([REGIONS], "raw_regions"),
        "patients": (patients.patient_layouts(regions or {}), patients.TABLE),
        "current": (formulas.formula_layouts(regions or {}), formulas.TABLE),
        "rates": ([outcomes.NAMED_RATES], "raw_outside_rates"),
    }[kind]
    options = options or SourceOptions()
    reading = read_file(path, options, layouts)
    if (rows := reading.tables.get(table)) is None:
        raise InputError(path, "its codes are states, not counties", "Give five-digit county codes.")
    rows = rows.drop_duplicates(rows.columns.drop("source_row"), ignore_index=True)
    if clash := first_clash(rows, schema_in(reading.parts[0], table).key):
        cause = f"county {clash[1].fips} has different values in two of the files inside it"
        raise InputError(path, cause, "Unpack it, and give one file.", f"row {clash[1].source_row}")
    if kind == "regions":
        rows = rows[["fips", "region", "source_row"]].sort_values(
            "source_row", kind="stable", ignore_index=True
        )
    rows = yearly(rows, path) if kind == "patients" else rows
    by_year: dict[int, list[str]] = {}
    for year, warnings in (each for part in reading.parts for each in part.warnings_by_year.items()):
        by_year.setdefault(year, []).extend(warnings)
    rows.attrs = {"file": str(path), "warnings": reading.warnings, "warnings_by_year": by_year}
    rows.attrs["leave_out"] = options.hint_for(str(path)).unknown_counties == "leave_out"
    return rows, reading


def read_regions(path: Path, options: SourceOptions | None = None) -> pd.DataFrame:
    """fips, region and source_row. Clashes and unknown codes are the caller's."""
    return read_named("regions", path, options)[0]


def counties_by_region(rows: pd.DataFrame) -> dict[str, list[str]]:
    return {str(region): sorted(set(own["fips"])) for region, own in rows.groupby("region")}


def read_patients(
    path: Path, options: SourceOptions | None = None, regions: Regions | None = None
) -> pd.DataFrame:
    """A row for each area and year, as `yearly` gives them."""
    return read_named("patients", path, options, regions)[0]


def read_outside_rates(path: Path, options: SourceOptions | None = None) -> pd.DataFrame:
    """Rows of raw_outside_rates."""
    return read_named("rates", path, options)[0]
