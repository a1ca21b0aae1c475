"""The county model's inputs as of a past year: a release's own steps, run on raw tables that stop there."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from graphlib import TopologicalSorter

from bstep_assets.assets.inputs import COUNTRY_TABLES
from bstep_assets.assets.registry import all_steps
from bstep_assets.assets.stage_two import EVIDENCE_TABLES
from bstep_assets.errors import BstepError
from bstep_assets.pipeline.runner import faults_of, store
from bstep_assets.pipeline.steps import Build, Step, ancestors
from bstep_assets.sources import RAW_TABLES

PAST_TABLES = (*COUNTRY_TABLES, *EVIDENCE_TABLES, "overdose_counts", "overdose_ratios")
CHECKED = ("population", "harmonized_covariates")
# The last year of each raw row. Connecticut's towns are part of the map, which is today's in every year.
YEAR_COLUMNS = {
    name: "end_year" if "end_year" in table.columns else "year"
    for name, table in RAW_TABLES.items()
    if {"year", "end_year"} & table.columns.keys() and name != "raw_towns"
}


@cache
def dated_steps() -> list[Step]:
    """Those behind PAST_TABLES that read dated rows, in the order in which they are built."""
    steps = all_steps()
    behind = {*PAST_TABLES}.union(*(ancestors(steps[name], steps) for name in PAST_TABLES)) & steps.keys()
    order = TopologicalSorter({name: steps[name].deps for name in sorted(behind)}).static_order()
    return [
        steps[name]
        for name in order
        if name in behind and YEAR_COLUMNS.keys() & ancestors(steps[name], steps)
    ]


def stored_inputs() -> list[str]:
    """The tables that are copied from the warehouse."""
    read = {*PAST_TABLES}.union(*(step.deps for step in dated_steps()))
    return sorted(read - {step.name for step in dated_steps()})


@contextmanager
def as_of(build: Build, year: int) -> Iterator[Build]:
    """Yields a build in which PAST_TABLES know nothing of later years."""
    kept = {name: f"coalesce({column} <= {year}, true)" for name, column in YEAR_COLUMNS.items()}
    conditions = {name: kept.get(name, "true") for name in stored_inputs()}
    project = build.project.with_overrides({"last_year": year})
    with build.warehouse.scratch(f"as_of_{year}", conditions) as warehouse:
        for step in dated_steps():
            assert step.schema
            warehouse.set_variables(
                {name: project.settings.value_at(at) for name, at in step.variables.items()}
            )
            table = step.build(own := Build(project, warehouse, step)).table
            assert table is not None
            store(own, step.schema, table)
            faults = faults_of(warehouse, step.name, step.schema) if step.name in CHECKED else {}
            for check, fault in faults.items():
                raise BstepError(
                    f"The inputs up to {year} cannot give shares, so choose later years. {step.name} failed "
                    f"its check '{check}': {fault}"
                )
        yield replace(build, project=project, warehouse=warehouse)
