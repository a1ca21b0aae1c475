"""From the data folder to raw tables."""

import logging
import math
import re
import shutil
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import dagster as dg
import pandas as pd

from bstep_assets.assets.data_folder import DATA_FOLDER, folder_state, observation
from bstep_assets.assets.downloads import DOWNLOADS_VERSION
from bstep_assets.config.project import Project
from bstep_assets.config.settings import Settings
from bstep_assets.errors import InputError
from bstep_assets.files.questions import Refusal
from bstep_assets.files.states import STATES
from bstep_assets.pipeline.interrupts import heeding_interrupts
from bstep_assets.pipeline.previews import described
from bstep_assets.pipeline.resources import WAREHOUSE_POOL, plain_failures
from bstep_assets.pipeline.runner import checked
from bstep_assets.pipeline.to_dagster import check_specs, column_metadata, recorded
from bstep_assets.pipeline.warehouse import Stamp, Warehouse, frame_version
from bstep_assets.schemas.schema import schema_of
from bstep_assets.sources import RAW_TABLES, load_folder
from bstep_assets.sources.cache import reader_code
from bstep_assets.storage.files import digest

log = logging.getLogger(__name__)

SECONDS_BETWEEN_MESSAGES = 3
SCHEMAS = RAW_TABLES | {name: schema_of(name) for name in ("source_files", "data_origin", "raw_states")}


def raw_tables_asset(settings: Settings) -> dg.AssetsDefinition:
    specs = [
        dg.AssetSpec(
            name,
            deps=["downloads", DATA_FOLDER],
            group_name="sources",
            description=schema.description,
            kinds={"duckdb"},
            code_version=_code_version(settings),
            metadata=column_metadata(schema),
            skippable=True,
        )
        for name, schema in SCHEMAS.items()
    ]
    checks = [spec for name, schema in SCHEMAS.items() for spec in check_specs(name, schema.faults)]

    @dg.multi_asset(specs=specs, check_specs=checks, can_subset=True, pool=WAREHOUSE_POOL)
    def raw_tables(
        context: dg.AssetExecutionContext,
        project: dg.ResourceParam[Project],
        warehouse: dg.ResourceParam[Warehouse],
    ) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        with heeding_interrupts(), plain_failures():
            loaded = _observe_and_load(context, project, warehouse)
        for name, (stamp, reused) in loaded.items():
            yield from recorded(context, name, stamp, reused)

    return raw_tables


def reread_if_changed(
    context: dg.AssetExecutionContext, project: Project, warehouse: Warehouse
) -> dict[str, Stamp]:
    stored = warehouse.stamps().get("source_files")
    if stored and stored.recipe == digest(folder_state(project.data), _code_version(project.settings)):
        return {}
    log.info("the input files, or the settings for reading them, have changed, so they are read again")
    return {name: stamp for name, (stamp, _) in _observe_and_load(context, project, warehouse).items()}


def _code_version(settings: Settings) -> str:
    return digest(reader_code(), settings.value_at("sources"))


def _observe_and_load(
    context: dg.AssetExecutionContext, project: Project, warehouse: Warehouse
) -> dict[str, tuple[Stamp, bool]]:
    """The stamps that it gives say what the tables were read from, for Dagster's record."""
    state, code = folder_state(project.data), _code_version(project.settings)
    context.log_event(observation(state))
    loaded = load_raw_tables(project, warehouse, digest(state, code))
    inputs = {"downloads": DOWNLOADS_VERSION, DATA_FOLDER: state}
    return {
        name: (replace(stamp, code=code, upstream=inputs), kept) for name, (stamp, kept) in loaded.items()
    }


def load_raw_tables(
    project: Project, warehouse: Warehouse, recipe: str = ""
) -> dict[str, tuple[Stamp, bool]]:
    """All tables change in one transaction, even if one was asked for, so they always match the file list."""
    if not project.data.is_dir():
        raise InputError(
            project.data, "there is no such folder", "Give the folder that holds the input files."
        )
    if warehouse.force:
        shutil.rmtree(project.parsed, ignore_errors=True)
    try:
        sources = load_folder(
            project.data, project.settings.sources, project.parsed, _now_and_then(), project.cores
        )
    except Refusal as refusal:
        if refusal.questions:
            file = project.data / re.split(", sheet | > ", refusal.file)[0]
            refusal.remedy += (
                f"\n{refusal.command(['bstep', 'inspect', str(file)])}\nIt prints the settings for a run."
            )
        raise
    for line in sources.summaries:
        log.info("%s", line)
    _require_essentials(project.data, sources.tables, sources.warnings, project.settings)

    origin = pd.DataFrame({"origin": ["synthetic" if sources.synthetic else "real"]})
    tables = sources.tables | {"source_files": sources.files, "data_origin": origin, "raw_states": STATES}
    with warehouse.transaction():
        loaded = {
            name: _load(warehouse, name, frame, sources.warnings if name == "source_files" else [])
            for name, frame in tables.items()
        }
        warehouse.set_stamp("source_files", replace(loaded["source_files"][0], recipe=recipe))
    return loaded


def _load(warehouse: Warehouse, name: str, frame: pd.DataFrame, warnings: list[str]) -> tuple[Stamp, bool]:
    """The table's stamp, and whether the stored table was kept."""
    schema, version = SCHEMAS[name], digest(frame_version(frame), warnings)
    stored = warehouse.stamps().get(name)
    is_current = stored and (stored.version, stored.code) == (version, schema.fingerprint)
    if stored and is_current and not (stored.faults or warehouse.force) and warehouse.is_intact(name, stored):
        return checked(warehouse, name, schema, stored), True
    columns = [f'"{c}"::{column.type} as "{c}"' for c, column in schema.columns.items()]
    warehouse.write(name, f"select {', '.join(columns)} from incoming", frame)
    metadata = described(name, schema, frame) | {"checksum": warehouse.checksum(name)}
    stamp = Stamp(version, code=schema.fingerprint, metadata=metadata, warnings=warnings)
    return checked(warehouse, name, schema, stamp), False


def _now_and_then() -> Callable[[str], None]:
    """Logs progress without a line for each of dozens of quick files."""
    last = -math.inf

    def progress(message: str) -> None:
        nonlocal last
        if time.monotonic() - last > SECONDS_BETWEEN_MESSAGES:
            last = time.monotonic()
            log.info("%s", message[0].lower() + message[1:])

    return progress


def _require_essentials(
    folder: Path, tables: dict[str, pd.DataFrame], warnings: list[str], settings: Settings
) -> None:
    has_own = not tables["raw_state_outcome"].empty
    has_nsduh = tables["raw_nsduh"]["measure"].str.endswith("use_disorder").any()
    present = {
        "NSDUH's state table of opioid or pain reliever use disorder": has_nsduh
        or has_own
        or settings.outcome.source == "own",
        "your own state outcome table": has_own or settings.outcome.source == "nsduh",
        "Census county population": not tables["raw_population"].empty,
        "county boundaries": not tables["raw_boundaries"].empty,
    }
    if missing := [name for name, found in present.items() if not found]:
        remedy = "\n".join(["Run `bstep fetch --data` on this folder, or add the files by hand.", *warnings])
        raise InputError(folder, f"no file here holds {'; '.join(missing)}", remedy)
