"""Only what depends on a change is rebuilt, and a release never mixes old and new."""

import shutil

import duckdb
import pandas as pd
import pytest

from bstep_assets import open_release
from bstep_assets.assets.registry import all_steps
from bstep_assets.assets.sql import references
from bstep_assets.automation.jobs import build_definitions
from bstep_assets.automation.notices import failure_reason
from bstep_assets.config.loading import load_settings
from bstep_assets.pipeline.steps import ancestors
from bstep_assets.pipeline.warehouse import open_warehouse
from bstep_assets.sources import RAW_TABLES
from tests.commands import bstep, run_arguments
from tests.pipeline.helpers import drop_newest_poverty_file, materialise, query, rebuilt, release_count

STAGE_ONE = {
    "state_posterior",
    "state_totals",
    "step_sensitivity",
    "state_holdout",
    "shared_sensitivity",
    "survey_fit",
    "adjustment_sensitivity",
    "definition_breaks",
}


def data_versions(result):
    found = [event.materialization for event in result.get_asset_materialization_events()]
    return {m.asset_key.path[0]: m.tags["dagster/data_version"] for m in found}


@pytest.mark.slow
def test_a_new_poverty_file_reaches_stage_two_alone(project):
    unchanged = materialise(project)
    assert (rebuilt(unchanged), release_count(project)) == ({"release"}, 1)

    drop_newest_poverty_file(project)
    changed = materialise(project)
    assert {"county_posterior", "report"} <= rebuilt(changed)
    before, after = data_versions(unchanged), data_versions(changed)
    moved = {name for name in before if before[name] != after[name]}
    assert not (rebuilt(changed) | moved) & {*STAGE_ONE, "population", "death_rates", "raw_nsduh"}

    release = open_release(project.out)
    [change] = release.table("input_changes").to_dict("records")
    assert (change["kind"], change["change"], change["name"][-13:]) == ("file", "removed", "est24all.xlsx")
    revisions = release.table("revisions")
    assert set(revisions["scale"]) == {"county"}
    assert revisions["year"].iloc[0] >= 2024
    assert release.table().query("year == 2024")["input_flags"].str.contains("poverty: carried").all()


@pytest.mark.slow
def test_a_file_that_returns_gives_the_tables_of_a_fresh_run(revised_project, small_data, small_out):
    shutil.copytree(small_data, revised_project.data, dirs_exist_ok=True)
    (revised_project.data / "notes.txt").write_text("This file makes it a release of its own.")
    bstep(*run_arguments(revised_project))
    third = open_release(revised_project.out)
    assert third.table("input_changes")["change"].tolist() == ["added"] * 2
    pd.testing.assert_frame_equal(third.table(), open_release(small_out).table(), check_exact=True)


def test_a_setting_changes_the_code_version_of_its_own_assets_only():
    def versions(**changes):
        return {name: step.code_version(load_settings(None, changes)) for name, step in all_steps().items()}

    before, after = versions(), versions(county={"walk_scale": 0.05}, covariates={"transform": "log"})
    assert {name for name in before if before[name] != after[name]} == {
        "calibration",
        "calibration_scores",
        "county_posterior",
        "harmonized_covariates",
        "rival_scores",
    }


@pytest.mark.slow
def test_an_asset_can_be_materialised_alone(project):
    graph = build_definitions(project).resolve_job_def("refresh").asset_layer
    names = sorted(key.path[0] for key in graph.executable_asset_keys)
    # One of each kind: a job takes a second to resolve, and all steps share one runner.
    for name in (
        "downloads",
        "raw_poverty",
        "population",
        "state_posterior",
        "county_estimates",
        "report",
        "release",
    ):
        assert name in names
        assert list(data_versions(materialise(project, name))) == [name]


@pytest.mark.slow
def test_a_new_stage_one_is_never_released_with_an_old_stage_two(project):
    new_seed = {"seed": 7}
    assert materialise(project, "state_posterior", "state_totals", settings=new_seed).success
    for asset in ("county_estimates", "release"):
        refused = materialise(project, asset, settings=new_seed)
        assert "county_posterior is older than its inputs" in failure_reason(refused.all_events)
    assert release_count(project) == 1

    finished = materialise(project, settings=new_seed)
    assert "state_posterior" not in rebuilt(finished)
    assert open_release(project.out).manifest["seed"] == 7


def test_a_release_cannot_claim_settings_that_were_not_used(project):
    refused = materialise(project, "manifest", settings={"county": {"walk_scale": 0.1}})
    reason = failure_reason(refused.all_events)
    assert "county_posterior was built with other settings" in reason and "press Materialize all" in reason


@pytest.mark.slow
def test_damaged_working_files_and_tables_are_mended_without_a_duplicate_release(project):
    (project.work / "county_posterior.nc").unlink()
    with duckdb.connect(project.work / "warehouse.duckdb") as warehouse:
        warehouse.execute(
            "drop table state_estimates; update county_estimates set risk = -5; delete from raw_nsduh"
        )
    assert "Nothing changed" in bstep(*run_arguments(project)).stdout
    assert (project.work / "county_posterior.nc").exists()
    for table in ("state_estimates", "county_estimates"):
        assert query(project.out, f"from {table}")["risk"].equals(
            open_release(project.out).table(table)["risk"]
        )


def test_a_fault_in_a_county_file_is_told_before_anything_is_sampled(project):
    (project.data / "clinics.csv").write_text("proxy,fips,year,count\nclinics,35999,2020,4\n")
    message = bstep(*run_arguments(project), "--seed", "5", fails=True).stderr
    assert "35999" in message
    assert "sampling" not in message


def test_every_fit_waits_for_every_input():
    steps = all_steps()
    inputs = {*RAW_TABLES, *(name for name, step in steps.items() if step.group in ("staging", "harmonised"))}
    fits = [step for step in steps.values() if "convergence" in step.checks]
    assert len(fits) >= 5
    for fit in fits:
        assert inputs - set(ancestors(fit, steps)) == set(), fit.name


def test_raw_tables_that_change_beside_the_one_asked_for_are_recorded(project):
    drop_newest_poverty_file(project)
    versions = data_versions(materialise(project, "raw_nsduh"))
    assert set(versions) == {"raw_nsduh", "raw_poverty", "source_files"}
    with open_warehouse(project.work) as warehouse:
        assert versions == {name: warehouse.stamps()[name].version for name in versions}


def test_dependencies_come_from_parsing_the_sql():
    sql = "with a as (from b) select 'from c', getvariable('ages') "
    sql += "from a join d using (x) where x in (from e) -- from f"
    assert references(sql) == ({"b", "d", "e"}, {"ages"})
