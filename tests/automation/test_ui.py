"""The real webserver and daemon. Set BSTEP_SCREENSHOTS to a folder to keep pictures of the pages."""

import json
import os
import re
import sys
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import dagster as dg
import httpx
import pandas as pd
import psutil
import pytest

from bstep_assets import open_release
from bstep_assets.assets.registry import all_steps
from bstep_assets.automation.home import open_instance
from bstep_assets.config.project import Project
from bstep_assets.pipeline.warehouse import open_warehouse
from bstep_assets.storage.files import exclusive
from tests.browser import browser_page
from tests.commands import COMMAND, graphql, serving, started, wait_for
from tests.conftest import REPOSITORY
from tests.pipeline.helpers import (
    assert_whole,
    drop_newest_poverty_file,
    query,
    recorded_versions,
    release_count,
)
from tests.webhook import webhook

SELECTOR = 'repositoryLocationName: "bstep", repositoryName: "__repository__", jobName: "refresh"'
RUN_ID = "{... on LaunchRunSuccess {run {id}}}"

pytestmark = pytest.mark.slow


def keep_picture(page, name):
    if folder := os.environ.get("BSTEP_SCREENSHOTS"):
        page.wait_for_timeout(4000)
        page.screenshot(path=Path(folder, f"{name}.png"))


def finished_runs(instance, **tags):
    return [run for run in instance.get_runs(dg.RunsFilter(tags=tags)) if run.is_finished]


def ended(instance, run_id):
    return wait_for(lambda: (run := instance.get_run_by_id(run_id)).is_finished and run, pause=0.5)


def launch(address, settings=None, assets=()):
    config = json.dumps(json.dumps({"resources": {"settings": {"config": settings or {}}}}))
    chosen = ", ".join(f'{{path: ["{name}"]}}' for name in assets)
    selector = SELECTOR + f", assetSelection: [{chosen}]" * bool(assets)
    request = f"launchRun(executionParams: {{selector: {{{selector}}}, runConfigData: {config}}})"
    return graphql(address, f"mutation {{{request} {RUN_ID}}}")["launchRun"]["run"]["id"]


def re_execute(ui, run):
    request = (
        f'launchRunReexecution(reexecutionParams: {{parentRunId: "{run.run_id}", strategy: FROM_FAILURE}})'
    )
    return graphql(ui.address, f"mutation {{{request} {RUN_ID}}}")["launchRunReexecution"]["run"]["id"]


def with_status(address, status):
    nodes = graphql(address, "{assetNodes {assetKey {path} staleStatus}}")["assetNodes"]
    return {node["assetKey"]["path"][0] for node in nodes if node["staleStatus"] == status}


def worker_of(instance, run_id):
    [start] = instance.all_logs(run_id, dg.DagsterEventType.RUN_START)
    return psutil.Process(start.dagster_event.pid)


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def steps_with(instance, run, event):
    return {entry.step_key for entry in instance.all_logs(run.run_id, dg.DagsterEventType[event])}


def messages(instance, run):
    return [(entry.step_key, entry.user_message) for entry in instance.all_logs(run.run_id)]


def written_times(project):
    folders = (project.work, project.out / "releases")
    return {path: path.stat().st_mtime for folder in folders for path in folder.rglob("*") if path.is_file()}


def backfill_three_replicates(page, address, instance):
    page.goto(f"{address}/locations/bstep/asset-groups/simulation")
    page.get_by_text("simulation_metrics").first.wait_for()
    page.get_by_role("button", name="Materialize all").click()
    page.get_by_text("Select a partition or create one").last.click()
    page.get_by_text("survey", exact=True).first.click()
    page.get_by_text("Launch runs to materialize").click()
    # Only now are the partitions sure to have loaded; before that, "All" chooses none.
    page.get_by_role("button", name="All", exact=True).first.click()
    keep_picture(page, "backfill")
    page.get_by_role("button", name="Launch backfill").click()
    page.get_by_text("Created backfill").wait_for()
    page.goto("about:blank")

    def finished():
        return [backfill for backfill in instance.get_backfills() if backfill.status.value != "REQUESTED"]

    return wait_for(finished, seconds=400, pause=1)[0]


@pytest.fixture(scope="class")
def ui(copy_deployment, tmp_path_factory):
    """One server for several tests, as it is slow to start. Its seed calls for new fits."""
    folder = tmp_path_factory.mktemp("ui")
    project = copy_deployment(folder)
    with open_warehouse(project.work) as warehouse:
        before = {name: stamp.version for name, stamp in warehouse.stamps().items()}
    settings = "seed = 3\n[simulation]\nreplicates = 3\nworkers = 1\n[operations]\nsettle_seconds = 3600"
    (folder / "ui.toml").write_text(settings)
    command = [*COMMAND, "ui", "--data", project.data, "--out", project.out, "--offline"]
    command += ["--config", folder / "ui.toml"]
    with browser_page(1500, 950) as page, serving(command) as address, open_instance(project) as instance:
        page.set_default_timeout(120_000)
        page.route(lambda url: not url.startswith("http://127.0.0.1:"), lambda route: route.abort())
        yield SimpleNamespace(
            project=project, page=page, address=address, instance=instance, versions_before=before
        )


@pytest.fixture(scope="class")
def bad_run(ui):
    clinics = ui.project.data / "clinics.csv"
    clinics.write_text("proxy,fips,year,count\nclinics,35013,2020,9000000\nclinics,35001,2020,40\n")
    ui.page.goto(f"{ui.address}/locations/bstep/jobs/refresh")
    # Dagster draws only the groups that are in view, and its first zoom varies.
    ui.page.get_by_text(re.compile(r"^(harmonised|stage_one|stage_two)$")).first.wait_for()
    ui.page.get_by_role("button", name="Materialize all").click()
    ui.page.get_by_text("Launched run").wait_for()
    ui.page.goto("about:blank")
    [run] = wait_for(lambda: finished_runs(ui.instance), pause=1)
    clinics.write_text("proxy,fips,year,count\nclinics,35013,2020,90\nclinics,35001,2020,400\n")
    ui.page.goto(f"{ui.address}/runs/{run.run_id}")
    keep_picture(ui.page, "bad_input")
    return run


@pytest.fixture(scope="class")
def terminated_run(ui, bad_run):
    ui.page.goto("about:blank")  # following a run's events would slow it
    run = ui.instance.get_run_by_id(re_execute(ui, bad_run))
    wait_for(lambda: any(text.startswith("sampling") for _, text in messages(ui.instance, run)), pause=0.5)
    graphql(ui.address, f'mutation {{terminateRun(runId: "{run.run_id}") {{__typename}}}}')
    return ended(ui.instance, run.run_id)


@pytest.fixture(scope="class")
def resumed_run(ui, terminated_run):
    run = ended(ui.instance, re_execute(ui, terminated_run))
    ui.page.goto(f"{ui.address}/runs/{run.run_id}?levels=info")
    ui.page.get_by_text("publishing").wait_for()
    # Drags the divider above the log, so that more of the timeline shows.
    ui.page.mouse.move(300, ui.page.get_by_role("button", name="stdout").bounding_box()["y"] - 13)
    ui.page.mouse.down()
    ui.page.mouse.move(300, 610, steps=4)
    ui.page.mouse.up()
    keep_picture(ui.page, "timeline")
    return run


@pytest.mark.browser
class TestRunsStartedFromTheUi:
    def test_a_bad_input_fails_its_own_asset_and_no_fit_starts(self, ui, bad_run):
        assert bad_run.is_failure and steps_with(ui.instance, bad_run, "STEP_FAILURE") == {"proxy_counts"}
        fits = {name for name, step in all_steps().items() if "convergence" in step.checks}
        started = steps_with(ui.instance, bad_run, "STEP_START")
        assert "harmonized_covariates" in started and started.isdisjoint(fits)

    def test_terminate_stops_all_writing(self, ui, bad_run, terminated_run):
        assert terminated_run.status.value == "CANCELED"
        with suppress(psutil.NoSuchProcess):
            worker = worker_of(ui.instance, terminated_run.run_id)
            wait_for(lambda: has_ended(worker))
        [end] = ui.instance.all_logs(terminated_run.run_id, dg.DagsterEventType.RUN_CANCELED)
        # The warehouse merges its log as it closes, which Dagster may record just before.
        late = [path.name for path, time in written_times(ui.project).items() if time > end.timestamp]
        assert set(late) <= {"warehouse.duckdb"} and release_count(ui.project) == 1
        with open_warehouse(ui.project.work) as warehouse:
            stored = {name: stamp.version for name, stamp in warehouse.stamps().items()}
        recorded = ui.versions_before | recorded_versions(ui.instance, bad_run)
        recorded |= recorded_versions(ui.instance, terminated_run)
        assert stored.items() <= recorded.items()

    def test_re_execute_from_failure_reads_the_mended_file_and_finishes_the_run(self, ui, resumed_run):
        assert resumed_run.is_success and "raw_tables" not in steps_with(
            ui.instance, resumed_run, "STEP_START"
        )
        assert (release_count(ui.project), open_release(ui.project.out).manifest["seed"]) == (2, 3)
        assert sorted(query(ui.project.out, "from raw_proxy_counts")["count_min"]) == [90, 400]
        assert with_status(ui.address, "STALE") == set()

    def test_each_steps_bar_holds_its_work_and_its_log_lines_are_under_it(self, ui, resumed_run):
        lines = messages(ui.instance, resumed_run)
        sampled = {step: text for step, text in lines if text.startswith("sampling ")}
        assert len(sampled) >= 3 and all(
            text.startswith(f"sampling {step}") for step, text in sampled.items()
        )
        assert ("release", "publishing") in lines
        bars = {bar.step_key: bar for bar in ui.instance.get_run_step_stats(resumed_run.run_id)}
        for name in all_steps().keys() & bars.keys():
            made = ui.instance.get_latest_materialization_event(dg.AssetKey(name)).asset_materialization
            assert made.metadata["seconds"].value <= bars[name].end_time - bars[name].start_time + 0.1, name
        # A bar that only recorded a result would begin after its file was written.
        fit, written = bars["county_posterior"], (ui.project.work / "county_posterior.nc").stat().st_mtime
        assert fit.start_time < written < fit.end_time

    def test_replicates_are_backfilled_and_the_atlas_is_linked(self, ui, resumed_run):
        page, address, project = ui.page, ui.address, ui.project
        assert backfill_three_replicates(page, address, ui.instance).status.value == "COMPLETED_SUCCESS"
        metrics = pd.read_csv(project.out / "simulation_metrics.csv")
        assert (set(metrics["scenario"]), set(metrics["replicates"])) == ({"survey"}, {3})

        page.goto(f"{address}/automation")
        page.get_by_text("yearly_refresh").wait_for()
        page.goto(f"{address}/assets/report")
        link = page.locator("a[href$='/report.html']").first.get_attribute("href")
        assert httpx.get(link).content == (project.out / "latest" / "report.html").read_bytes()
        assert httpx.get(link.replace("report.html", "manifest.json")).status_code == 404

    def test_a_scattered_backfill_queues_and_a_cancel_ends_its_workers_and_keeps_the_grid_true(self, ui):
        chosen = [f"{n:04d}|{name}" for name in ("paper", "falling") for n in range(3)]
        asset = '{path: ["simulation_replicate"]}'
        request = f"backfillParams: {{assetSelection: [{asset}], partitionNames: {json.dumps(chosen)}}}"
        answer = "{... on LaunchBackfillSuccess {backfillId}}"
        launched = graphql(ui.address, f"mutation {{launchPartitionBackfill({request}) {answer}}}")
        backfill = launched["launchPartitionBackfill"]["backfillId"]

        def in_the_grid():
            return ui.instance.get_materialized_partitions(dg.AssetKey("simulation_replicate"))

        wait_for(lambda: len(in_the_grid()) > 3)
        runs = ui.instance.get_runs(dg.RunsFilter(tags={"dagster/backfill": backfill}))
        [running], [queued] = ([run for run in runs if run.status.value == s] for s in ("STARTED", "QUEUED"))
        run_process = worker_of(ui.instance, running.run_id)
        family = [
            run_process,
            *(each for each in run_process.children() if "spawn_main" in " ".join(each.cmdline())),
        ]
        for run in (queued, running):  # as a cancelled backfill does, at the daemon's next look
            graphql(ui.address, f'mutation {{terminateRun(runId: "{run.run_id}") {{__typename}}}}')
        assert len(family) == 2 and ended(ui.instance, running.run_id).status.value == "CANCELED"
        wait_for(lambda: all(map(has_ended, family)), seconds=60)
        stored = [json.loads(path.read_text()) for path in ui.project.out.glob("simulation/*/*.json")]
        assert in_the_grid() == {f"{each['replicate']:04d}|{each['scenario']}" for each in stored}
        assert len(stored) < 6

    def test_a_launchpad_run_shows_as_stale(self, ui):
        run = launch(ui.address, {"checks": {"max_island_share": 0.9}}, ["county_neighbours"])
        assert ended(ui.instance, run).is_success and "county_neighbours" in with_status(ui.address, "STALE")

    def test_a_removed_file_shows_and_materialize_unsynced_takes_it_to_a_release(self, ui):
        drop_newest_poverty_file(ui.project)
        wait_for(lambda: "raw_poverty" in with_status(ui.address, "STALE"), pause=4)
        earlier, releases = {run.run_id for run in ui.instance.get_runs()}, release_count(ui.project)
        assert ended(ui.instance, launch(ui.address, assets=["raw_poverty"])).is_success

        ui.page.goto(f"{ui.address}/locations/bstep/jobs/refresh")
        ui.page.get_by_text(re.compile(r"^(harmonised|stage_one|stage_two)$")).first.wait_for()
        ui.page.get_by_role("button", name="Materialize all").locator("xpath=following::button").first.click()
        ui.page.get_by_text("Materialize unsynced").click()
        keep_picture(ui.page, "unsynced")
        ui.page.get_by_role("button", name=re.compile(r"Materialize \d+ assets")).click()
        ui.page.get_by_text("Launched run").wait_for()
        ui.page.goto("about:blank")
        wait_for(lambda: finished_runs(ui.instance, **{"dagster/sensor_name": "waiting_assets"}), pause=1)
        elsewhere = {"calibration", "simulation_metrics"}  # not in this job
        ended(ui.instance, launch(ui.address, assets=with_status(ui.address, "STALE") - elsewhere))
        assert all(run.is_success for run in ui.instance.get_runs() if run.run_id not in earlier)
        assert (with_status(ui.address, "STALE") - elsewhere, release_count(ui.project)) == (
            set(),
            releases + 1,
        )
        assert "results are left out" in " ".join(open_release(ui.project.out).manifest["warnings"])


def test_dagster_dev_shares_the_history_refreshes_on_schedule_and_reports_a_damaged_new_file(project):
    drop_newest_poverty_file(project)
    with webhook() as (hook, notices):
        operations = {"cron": "* * * * *", "settle_seconds": 2, "webhook": hook}
        deployed = project.with_overrides({"operations": operations})
        environment = os.environ | deployed.as_environment()
        assert "DAGSTER_HOME" not in environment
        command = [sys.executable, "-m", "dagster", "dev", "-w", "workspace.yaml"]
        with open_instance(project) as instance, serving(command, env=environment, cwd=REPOSITORY) as address:
            schedule, sensor = (
                {"dagster/schedule_name": "yearly_refresh"},
                {"dagster/sensor_name": "dropped_files"},
            )
            wait_for(lambda: instance.get_runs(dg.RunsFilter(tags=schedule)), pause=1)
            [state] = graphql(
                address, "{repositoriesOrError {... on RepositoryConnection {nodes {schedules {id}}}}}"
            )["repositoriesOrError"]["nodes"][0]["schedules"]
            graphql(address, f'mutation {{stopRunningSchedule(id: "{state["id"]}") {{__typename}}}}')
            scheduled = wait_for(lambda: finished_runs(instance, **schedule), pause=1)[-1]
            assert scheduled.is_success and ("release", "publishing") in messages(instance, scheduled)
            assert list((project.out / "dagster" / "storage" / scheduled.run_id).glob("compute_logs/*"))
            published = open_release(project.out).path
            assert published.name.startswith("0002")

            (project.data / "clinics.csv").write_text("proxy,fips,year,count\nclinics,35013,2020,-4\n")
            assert wait_for(lambda: finished_runs(instance, **sensor), pause=1)[0].is_failure
            assert "clinics.csv, row 2" in wait_for(lambda: notices)[0]["text"]
    assert open_release(project.out).path == published
    assert_whole(published)


def test_a_dead_daemon_fails_the_service_and_the_run_that_died_with_it_is_told_of(tmp_path):
    # The held lock keeps the run waiting.
    with webhook() as (hook, notices), exclusive(tmp_path / "out" / "work" / "run.lock"):
        (tmp_path / "ui.toml").write_text(f'[operations]\nwebhook = "{hook}"')
        project = Project(tmp_path / "data", tmp_path / "out", tmp_path / "ui.toml")
        command = [*COMMAND, "ui", "--data", project.data, "--out", project.out, "--offline"]
        with (
            started([*command, "--config", project.config]) as (service, address),
            open_instance(project) as instance,
        ):
            run = launch(address)
            wait_for(lambda: "bstep/host" in instance.get_run_by_id(run).tags, pause=1)
            family = psutil.Process(service.pid).children(recursive=True)
            [daemon] = [process for process in family if "dagster-daemon" in " ".join(process.cmdline())]
            worker = worker_of(instance, run)
            # The worker's parent goes first, as it would report the worker's death.
            for process in (worker.parent(), worker, daemon):
                process.kill()
            assert service.wait(240) == 1 and all(map(has_ended, family))
            assert instance.get_run_by_id(run).status.value == "STARTED"
        with open_instance(project) as instance:
            assert instance.get_run_by_id(run).is_failure
    assert [(notice["job"], notice["run_id"]) for notice in notices] == [("ui", ""), ("refresh", run)]
