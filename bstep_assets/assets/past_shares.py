"""Each county's share of its state, as it could have been estimated at the end of each past year."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import dagster as dg
import pandas as pd

from bstep_assets.assets.inputs import is_synthetic, load_country
from bstep_assets.assets.past_inputs import PAST_TABLES, as_of, dated_steps, stored_inputs
from bstep_assets.assets.registry import all_steps
from bstep_assets.assets.stage_two import load_evidence
from bstep_assets.config.project import Project
from bstep_assets.config.settings import Settings
from bstep_assets.errors import BstepError
from bstep_assets.pipeline.consistency import require_consistent
from bstep_assets.pipeline.dagster_internals import version_tags
from bstep_assets.pipeline.interrupts import heeding_interrupts
from bstep_assets.pipeline.resources import WAREHOUSE_POOL, plain_failures
from bstep_assets.pipeline.steps import Build, Product, Step
from bstep_assets.pipeline.to_dagster import column_metadata
from bstep_assets.pipeline.warehouse import Warehouse
from bstep_assets.releases.number_text import year_spans
from bstep_assets.releases.spreadsheets import to_csv
from bstep_assets.schemas.schema import schema_of
from bstep_assets.storage.files import digest, replacing
from bstep_models.arrays import map_in_threads
from bstep_models.backtest.splits import raw_deaths
from bstep_models.calibration.sources import covariate_columns
from bstep_models.county.fit import last_years_shares
from bstep_models.summaries import with_interval

log = logging.getLogger(__name__)

PAST_YEARS = "past_years"
PARTITIONS = dg.DynamicPartitionsDefinition(name=PAST_YEARS)
MOST_AT_ONCE = 4  # each year holds its own draws in memory


def reader(*more: str) -> Step:
    """What these assets read. They are no steps, as their results are kept by year, outside the warehouse."""
    deps = (*stored_inputs(), *PAST_TABLES, "data_origin", *more)
    return Step(
        "past_shares",
        "backtest",
        "",
        lambda _: Product(),
        tuple(dict.fromkeys(deps)),
        ("seed", "draws", "county"),
    )


def shares_code(settings: Settings) -> str:
    return digest([step.code_version(settings) for step in (reader(), *dated_steps())])


def fingerprint(build: Build) -> str:
    return digest(shares_code(build.settings), [build.stamp(name).version for name in reader().deps])


def years_with_data(project: Project, warehouse: Warehouse) -> list[int]:
    if not {"years", "raw_population"} <= warehouse.stamps().keys():
        raise BstepError("The years are not known yet. Run the job `prepare_backtest` first.")
    estimated, counted = (warehouse.table(name)["year"] for name in ("years", "raw_population"))
    first = max(project.settings.backtest.first_year, estimated.min() + 1, counted.min())
    return list(range(first, estimated.max() + 1))


@dg.asset(group_name="backtest", deps=["years", "raw_population"], pool=WAREHOUSE_POOL, kinds={"python"})
def past_years(
    context: dg.AssetExecutionContext,
    project: dg.ResourceParam[Project],
    warehouse: dg.ResourceParam[Warehouse],
) -> dg.MaterializeResult:
    """Gives past_shares a partition for each year that has data. Every refresh brings it up to date."""
    with plain_failures():
        keys = [str(year) for year in years_with_data(project, warehouse)]
    # A range of partitions follows the order in which they were added.
    if (known := context.instance.get_dynamic_partitions(PAST_YEARS)) != keys[: len(known)]:
        for key in known:
            context.instance.delete_dynamic_partition(PAST_YEARS, key)
    context.instance.add_dynamic_partitions(PAST_YEARS, keys)
    return dg.MaterializeResult(metadata={"years": keys}, data_version=dg.DataVersion(digest(keys)))


def past_shares_asset(settings: Settings) -> dg.AssetsDefinition:
    @dg.asset(
        group_name="backtest",
        description=schema_of("past_shares").description,
        metadata=column_metadata(schema_of("past_shares")),
        deps=[*reader().deps, past_years],
        partitions_def=PARTITIONS,
        backfill_policy=dg.BackfillPolicy.single_run(),
        code_version=shares_code(settings),
        pool=WAREHOUSE_POOL,
        kinds={"python"},
    )
    def past_shares(
        context: dg.AssetExecutionContext,
        project: dg.ResourceParam[Project],
        warehouse: dg.ResourceParam[Warehouse],
    ) -> Iterator[dg.AssetMaterialization | dg.MaterializeResult]:
        build = Build(project, warehouse, reader())
        with plain_failures():
            require_consistent(build, all_steps())
            _require_priors_of_its_own(project.settings)
            years = _years_of(context.partition_keys, years_with_data(project, warehouse))
        version, at_once = fingerprint(build), min(project.cores, MOST_AT_ONCE)
        tags = version_tags(version, shares_code(project.settings))
        waiting = [year for year in years if warehouse.force or _load(project, year, version) is None]
        for start in range(0, len(waiting), at_once):
            with heeding_interrupts(), plain_failures():
                batch = waiting[start : start + at_once]
                map_in_threads(partial(_make, build, version), batch, at_once)
            log.info("finished the shares as of %s", " and ".join(map(str, batch)))
            # Recorded as they finish, so that the grid is true after a cancel.
            yield from (
                dg.AssetMaterialization("past_shares", partition=str(year), tags=tags) for year in batch
            )
        with plain_failures():
            save_current_years(build)
        metadata = {"computed": len(waiting), "reused": len(years) - len(waiting)}
        yield dg.MaterializeResult(metadata=metadata, data_version=dg.DataVersion(version), tags=tags)

    return past_shares


def _years_of(keys: Sequence[str], with_data: list[int]) -> list[int]:
    """Dagster lets anyone add a partition, under any name."""
    if others := sorted(set(keys) - set(map(str, with_data))):
        raise BstepError(
            f"There are past shares only for {year_spans(with_data) or 'no year'}, not for {others[0]}. "
            "Choose among those years, or lower backtest.first_year and materialise past_years."
        )
    return sorted(map(int, keys))


def _require_priors_of_its_own(settings: Settings) -> None:
    if settings.county.anchor_state_effects or settings.county.conditioning != "state_means":
        raise BstepError(
            "Under these settings, as under the paper preset, the county model learns from the state model's "
            "fit, which has seen every year. A backtest needs county.anchor_state_effects = false and "
            'county.conditioning = "state_means".'
        )


def _make(build: Build, version: str, year: int) -> None:
    """Beside the shares it keeps what the rival splits need."""
    with as_of(build, year) as past:
        country, settings = load_country(past), past.settings
        evidence, deaths = load_evidence(past, country), raw_deaths(past.table("overdose_counts"))
        smoothed = past.table("overdose_ratios").query("year == @year").set_index("fips")["log_ratio"]
    shares = last_years_shares(country, settings.county, settings.draws, build.seed("counties"), evidence)
    table = pd.DataFrame(country.covariates[:, -1], country.counties, covariate_columns(country))
    table = table.assign(**with_interval("share", shares), population=country.population[:, -1])
    table = table.join(deaths).assign(as_of=year, log_death_ratio=smoothed.astype(float))
    table = table.rename_axis("fips").reset_index()
    table.attrs["version"] = version
    with replacing(_path(build.project, year)) as scratch:
        table.to_parquet(scratch)


def _path(project: Project, year: int) -> Path:
    return project.work / "past_shares" / f"{year}.parquet"


def _load(project: Project, year: int, version: str) -> pd.DataFrame | None:
    """None if it is missing or damaged, or is of other inputs or settings."""
    with suppress(FileNotFoundError, ValueError):
        table = pd.read_parquet(_path(project, year))
        return table if table.attrs.get("version") == version else None
    return None


def save_current_years(build: Build) -> tuple[pd.DataFrame, list[int]]:
    """Writes past_shares.csv. Gives all that those years hold, and the years that are lacking."""
    version, years = fingerprint(build), years_with_data(build.project, build.warehouse)
    found = {year: table for year in years if (table := _load(build.project, year, version)) is not None}
    if not found:
        raise BstepError("No year has past shares for these inputs and settings. Backfill past_shares.")
    past = pd.concat(found.values(), ignore_index=True)
    save_result(build, "past_shares", past)
    return past, [year for year in years if year not in found]


def save_result(build: Build, name: str, table: pd.DataFrame) -> None:
    table = table.reindex(columns=list(schema_of(name).columns)).assign(synthetic=is_synthetic(build))
    with replacing(build.project.out / "backtest" / f"{name}.csv") as scratch:
        scratch.write_text(to_csv(table), encoding="utf-8")
