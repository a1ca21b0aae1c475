import os
import subprocess
import sys

import pandas as pd
import pytest
from filelock import FileLock, Timeout

from bstep_assets import open_release
from bstep_assets.assets.simulation import partition_key
from bstep_assets.cli.jobs import run_job
from bstep_assets.pipeline.dagster_internals import BACKFILL_TAG, RANGE_END_TAG, RANGE_START_TAG, metadata_of
from bstep_assets.simulation.inputs import load_study
from bstep_assets.simulation.store import ReplicateStore, as_ranges
from bstep_models.simulation.replicate import run_replicate
from tests.commands import COMMAND, bstep, free_port, run_arguments, wait_for
from tests.pipeline.helpers import drop_newest_poverty_file


def simulate(project, replicates, scenario="survey"):
    return [
        "simulate",
        "--data",
        project.data,
        "--out",
        project.out,
        "--scenario",
        scenario,
        "--replicates",
        str(replicates),
    ]


def finished(project):
    return {path.name: path.stat().st_mtime_ns for path in project.out.glob("simulation/*/[!.]*.json")}


@pytest.mark.slow
def test_a_killed_study_resumes_without_redoing_finished_replicates(project, in_process):
    with subprocess.Popen([*COMMAND, *simulate(project, 8)], stderr=subprocess.PIPE) as process:
        wait_for(lambda: finished(project))
        process.kill()
        process.stderr.read()  # returns only once the workers, which share the pipe, have gone too
    before = finished(project)
    assert len(before) < 8

    assert "Not run for paper: replicates 0 to 7" in bstep(*simulate(project, 8)).stdout
    assert before.items() <= finished(project).items()
    metrics = pd.read_csv(project.out / "simulation_metrics.csv").set_index(["scale", "method"])
    assert (set(metrics["replicates"]), set(metrics["missing"]), len(metrics)) == ({8}, {"none"}, 4)
    assert metrics.loc[("county", "bstep"), "mre"] < metrics.loc[("county", "flat"), "mre"]
    assert metrics.loc[("county", "bstep"), "coverage"] > 0.88


@pytest.mark.slow
def test_one_replicate_again_gives_the_same_result_whatever_the_seed(project, in_process):
    tags = {"dagster/partition": partition_key("survey", 41)}
    store = ReplicateStore(project.out, load_study(project)[1])
    run_job(project, "simulate", tags)
    first = store.load("survey", 41)
    again = run_job(project.with_overrides({"seed": 9}), "simulate", tags)
    assert metadata_of(again, "simulation_replicate")["computed"] == 1
    assert store.load("survey", 41) == first
    assert (
        metadata_of(run_job(project, "summarise_simulation"), "simulation_metrics")["missing_survey"]
        == "0 to 40, 42 to 99"
    )


@pytest.mark.slow
def test_replicates_of_other_inputs_or_settings_are_never_mixed_in(project, in_process, history):
    bstep(*simulate(project, 2), history=history)
    bstep(*run_arguments(project))
    assert len(open_release(project.out).table("simulation_metrics")) == 4

    # Fewer replicates of another scenario add to the results, and drop none.
    assert "Not run for paper: replicates 1\n" in bstep(*simulate(project, 1, "paper")).stdout
    metrics = pd.read_csv(project.out / "simulation_metrics.csv").groupby("scenario")["replicates"].first()
    assert metrics.to_dict() == {"paper": 1, "survey": 2}

    other = project.with_overrides({"county": {"walk_scale": 0.1}})
    assert ReplicateStore(project.out, load_study(other)[1]).summarise(2)[0] == {}
    drop_newest_poverty_file(project)
    warned = bstep(*run_arguments(project), history=history).stderr
    assert "2 partitions of simulation_replicate show as materialised but are not used" in warned
    manifest = open_release(project.out).manifest
    assert "simulation_metrics" not in manifest["tables"]
    assert "The simulation results are left out" in " ".join(manifest["warnings"])
    assert "1 replicates to run, 0 already finished" in bstep(*simulate(project, 1)).stderr


def test_a_backfill_redoes_nothing_and_keeps_other_commands_off_the_cores(project, monkeypatch):
    pools = []

    def run_locally(study, keys, workers):
        with pytest.raises(Timeout):
            FileLock(project.out / "simulation" / "run.lock").acquire(timeout=0)
        pools.append(keys)
        yield from ((key, {}) for key in keys)

    monkeypatch.setattr("bstep_assets.assets.simulation.run_locally", run_locally)
    ReplicateStore(project.out, load_study(project)[1]).save("survey", 3, {})
    for first, last in ((3, 3), (2, 4)):
        ends = {RANGE_START_TAG: partition_key("survey", first), RANGE_END_TAG: partition_key("survey", last)}
        run_job(project, "simulate", {BACKFILL_TAG: "scattered", **ends})
    assert pools == [[("survey", 2), ("survey", 4)]]


def test_missing_replicates_are_named_as_ranges():
    assert (as_ranges([0, 1, 2, 5, 7, 8]), as_ranges([])) == ("0 to 2, 5, 7 to 8", "none")


@pytest.mark.slow
def test_a_dask_cluster_finishes_the_study_when_a_worker_is_killed(project, tmp_path):
    distributed = pytest.importorskip("distributed")
    port, elsewhere = free_port(), tmp_path / "cluster"
    address = f"tcp://127.0.0.1:{port}"
    elsewhere.mkdir()

    def dask(*arguments):
        options = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *options], cwd=elsewhere, stderr=subprocess.DEVNULL
        )

    processes = [dask("scheduler", "--port", str(port))]
    processes += [dask("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        with distributed.Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            processes.append(
                study := subprocess.Popen([*COMMAND, *simulate(project, 5), "--scheduler", address])
            )
            wait_for(lambda: finished(project))
            busy = next(worker for worker, tasks in client.processing().items() if tasks)
            os.kill(client.run(os.getpid, workers=[busy])[busy], 9)
            assert len(finished(project)) < 5
            assert study.wait(300) == 0
    finally:
        for process in processes:
            process.kill()
            process.wait()

    inputs, fingerprint = load_study(project)
    assert len(finished(project)) == 5
    assert (
        ReplicateStore(project.out, fingerprint).load("survey", 4)["metrics"]
        == run_replicate(inputs, "survey", 4)["metrics"]
    )
