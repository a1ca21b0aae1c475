"""Every asset, job, schedule and sensor of one project."""

import logging
import os
import warnings
from datetime import timedelta
from typing import Any

import dagster as dg

from bstep_assets.assets.backtest_scores import backtest_scores
from bstep_assets.assets.data_folder import data_folder_asset
from bstep_assets.assets.downloads import STARTED_BY_TAG, downloads
from bstep_assets.assets.input_ages import inputs_are_recent
from bstep_assets.assets.past_shares import past_shares_asset, past_years
from bstep_assets.assets.registry import all_steps
from bstep_assets.assets.simulation import replicate_asset
from bstep_assets.assets.simulation_results import replicates_check, simulation_metrics, stored_study_asset
from bstep_assets.assets.sources import raw_tables_asset, reread_if_changed
from bstep_assets.automation.abandoned import abandoned_runs_sensor
from bstep_assets.automation.dropped_files import dropped_files_sensor
from bstep_assets.automation.notices import failure_sensor
from bstep_assets.automation.retries import SCHEDULE, retry_sensor
from bstep_assets.automation.waiting import waiting_sensor
from bstep_assets.config.project import Project
from bstep_assets.errors import InputError
from bstep_assets.pipeline.resources import resources
from bstep_assets.pipeline.to_dagster import to_asset

# Single-run backfills and observed assets are marked beta; Dagster is pinned and they are tested.
warnings.filterwarnings("ignore", category=dg.BetaWarning)
# Without a handler, Python would print Dagster's notes, such as that a check had nothing to run on.
logging.getLogger("dagster").addHandler(logging.NullHandler())

YEARLY = dg.FreshnessPolicy.time_window(fail_window=timedelta(days=400), warn_window=timedelta(days=370))
# These jobs build what is named here and everything that it depends on, but no partitions.
LAST_ASSETS = {
    "refresh": ["release", "past_years"],
    "calibrate": ["calibration"],
    "prepare_simulation": ["simulation_inputs"],
    "prepare_backtest": ["backtest_scores"],
}
KEPT_FRESH = ("county_estimates", "state_estimates", "national_estimates", "release")


def build_definitions(project: Project) -> dg.Definitions:
    steps, settings = all_steps(), project.settings
    assets = [
        to_asset(step, steps, settings, reread_if_changed, **_options(name)) for name, step in steps.items()
    ]
    raw_tables, only = raw_tables_asset(settings), dg.AssetSelection.assets
    study = [replicate_asset(settings), simulation_metrics, stored_study_asset()]
    backtest = [past_shares_asset(settings), backtest_scores]

    def job(name: str, description: str, selection: dg.AssetSelection | None = None) -> Any:
        selection = selection or only(*LAST_ASSETS[name]).upstream() - only(*study, *backtest)
        return dg.define_asset_job(name, selection, description=description)

    refresh = job("refresh", "Fetch, refit what changed, check and publish.")
    catch_up = job("catch_up", "Build what a run left waiting.", only(raw_tables, *assets))
    jobs = [
        refresh,
        job("calibrate", "Measure the county priors on outside tables."),
        job("prepare_simulation", "Build what replicates read."),
        job("simulate", "Run replicates of the simulation study.", only("simulation_replicate")),
        job("summarise_simulation", "Average the finished replicates.", only("simulation_metrics")),
        job("prepare_backtest", "Build what past shares read."),
        job("backtest", "Make the shares of past years, and score them.", only(*backtest)),
        catch_up,
    ]
    sensors = [
        dropped_files_sensor(project, refresh),
        retry_sensor(project, refresh),
        waiting_sensor(project, steps, catch_up),
        abandoned_runs_sensor(project),
    ]
    if settings.operations.webhook:
        sensors.append(failure_sensor(project, settings.operations.webhook))
    return dg.Definitions(
        assets=[downloads, data_folder_asset(project), raw_tables, *assets, *study, past_years, *backtest],
        asset_checks=[inputs_are_recent, replicates_check(settings)],
        jobs=jobs,
        schedules=[_yearly_schedule(project, refresh)],
        sensors=sensors,
        resources=resources(project),
        # A process for each step would spend seconds on imports, and DuckDB takes one writer anyway.
        executor=dg.in_process_executor,
    )


def _options(name: str) -> dict[str, Any]:
    options: dict[str, Any] = {"freshness_policy": YEARLY} if name in KEPT_FRESH else {}
    # Browsers do not follow links from a page to a file, so `bstep ui` serves the report.
    if name in ("report", "release") and (address := os.environ.get("BSTEP_REPORT_URL")):
        options["metadata"] = {"latest_report": dg.MetadataValue.url(address)}
    return options


def _yearly_schedule(project: Project, job: Any) -> dg.ScheduleDefinition:
    operations = project.settings.operations
    try:
        return dg.ScheduleDefinition(
            name="yearly_refresh",
            job=job,
            tags={STARTED_BY_TAG: SCHEDULE},
            cron_schedule=operations.cron,
            execution_timezone=operations.timezone,
            default_status=dg.DefaultScheduleStatus.RUNNING,
        )
    except dg.DagsterInvalidDefinitionError:
        cause, remedy = f"{operations.cron!r} is not a cron line", 'Give five fields, as in "0 6 15 8 *".'
        raise InputError(project.config or "settings", cause, remedy, "operations.cron") from None
