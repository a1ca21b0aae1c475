"""Builds a step unless its stored result is current."""

import logging
import time
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from bstep_assets.pipeline.consistency import require_consistent
from bstep_assets.pipeline.previews import described, fault, without_private_cells
from bstep_assets.pipeline.steps import Build, Step
from bstep_assets.pipeline.warehouse import Stamp, Warehouse, frame_version
from bstep_assets.schemas.schema import TableSchema
from bstep_assets.storage.files import digest

log = logging.getLogger(__name__)

SLOW_SECONDS = 2


def run_step(build: Build, steps: Mapping[str, Step]) -> tuple[Stamp, bool]:
    """The step's stamp, and whether its stored result was reused. A table is checked either way."""
    step, warehouse, started = build.step, build.warehouse, time.monotonic()
    stamps = warehouse.stamps()
    require_consistent(build, steps)
    warehouse.set_variables({name: build.settings.value_at(at) for name, at in step.variables.items()})
    upstream = {name: stamps[name].version for name in step.deps}
    outside = step.outside_state(build) if step.outside_state else None
    recipe = digest(step.code_version(build.settings), upstream, outside)

    stored = stamps.get(step.name)
    if stored and stored.recipe == recipe and not stored.faults and not warehouse.force:
        if warehouse.is_intact(step.name, stored):
            return checked(warehouse, step.name, step.schema, stored), True
        log.info("%s was changed or removed since it was built, so it is built again", step.name)
    stamp = checked(warehouse, step.name, step.schema, _build(build, recipe, upstream))
    if (seconds := time.monotonic() - started) > SLOW_SECONDS:
        log.info("%s took %.0f s", step.name, seconds)
    return stamp, False


def _build(build: Build, recipe: str, upstream: dict[str, str]) -> Stamp:
    step, warehouse = build.step, build.warehouse
    # The stamp goes first and comes back last, so a result is never trusted after a crash.
    warehouse.set_stamp(step.name, None)
    product = step.build(build)
    version, metadata = product.version or recipe, dict(product.metadata)
    if step.schema and product.table is not None:
        store(build, step.schema, product.table)
        table = build.table(step.name)
        version = digest(frame_version(table), recipe if product.files else None)
        metadata |= described(step.name, step.schema, table)
    files = {path.name: path.stat().st_size for path in product.files}
    metadata |= {"checksum": warehouse.checksum(step.name, files), "checks": list(product.failing_rows)}
    faults = {
        name: fault(step.checks[name], rows) for name, rows in product.failing_rows.items() if len(rows)
    }
    code = step.code_version(build.settings)
    metadata |= {"notes": list(product.notes)} if product.notes else {}
    return Stamp(
        version, recipe, upstream, code, faults, files, metadata, [*product.warnings, *product.notes]
    )


def checked(warehouse: Warehouse, name: str, schema: TableSchema | None, stamp: Stamp) -> Stamp:
    """Runs the table's checks, and stores the stamp with their results."""
    if schema:
        ran = sorted({*stamp.metadata.get("checks", ()), *schema.faults})
        faults = stamp.faults | faults_of(warehouse, name, schema)
        stamp = replace(stamp, faults=faults, metadata=stamp.metadata | {"checks": ran})
    if stamp != warehouse.stamps().get(name):
        warehouse.set_stamp(name, stamp)
    return stamp


def faults_of(warehouse: Warehouse, name: str, schema: TableSchema) -> dict[str, str]:
    """By failed check."""
    faults = {}
    for check_name, check in schema.all_checks(name).items():
        if len(rows := warehouse.query(f"from ({check.rows}) order by all")):
            faults[check_name] = fault(check.fault, without_private_cells(name, schema, rows))
    return faults


def store(build: Build, schema: TableSchema, table: pd.DataFrame | str) -> None:
    """Keeps exactly the schema's columns, in its order, sorted by its key."""
    columns, key = (", ".join(f'"{name}"' for name in names) for names in (schema.columns, schema.key))
    source, frame = (f"(\n{table}\n)", None) if isinstance(table, str) else ("incoming", table)
    build.warehouse.write(build.step.name, f"select {columns} from {source} order by {key}", frame)
