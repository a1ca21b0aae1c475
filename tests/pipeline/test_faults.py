"""Each fault leaves the last release whole, and the next run succeeds with no clean-up."""

import errno
import resource
import shutil
import signal
import subprocess
import sys
from functools import partial

import pytest

from bstep_assets import open_release
from bstep_assets.automation.home import open_instance
from bstep_assets.automation.notices import INTERRUPTED
from bstep_assets.pipeline.warehouse import open_warehouse
from tests.commands import COMMAND, bstep, run_arguments, wait_for
from tests.mirror import Mirror, stock
from tests.pipeline.helpers import (
    assert_whole,
    checksums,
    drop_newest_poverty_file,
    recorded_versions,
    release_count,
)
from tests.webhook import webhook

NEW_SEED = ("--seed", "3")

pytestmark = pytest.mark.slow


def run_again(project):
    has_history = (project.out / "dagster").exists()  # which the fault may have harmed too
    assert "Published release 0002" in bstep(*run_arguments(project), recorded=has_history).stdout


@pytest.fixture
def survives(project):
    """Call it after the fault."""
    first = open_release(project.out).path
    before = checksums(first)

    def check(recover=run_again):
        assert open_release(project.out).path == first
        recover(project)
        assert_whole(project.out / "latest")
        assert checksums(first) == before
        assert not [path.name for path in project.work.glob(".*.part*")]
        assert not (project.out / "releases" / ".building").exists()

    drop_newest_poverty_file(project)
    return check


def start(project, *options, **popen):
    return subprocess.Popen(
        [*COMMAND, *run_arguments(project), *options],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **popen,
    )


def kill_at(process, word, occurrence=1):
    lines = (line for line in process.stderr if word in line)
    for _ in range(occurrence):
        next(lines)
    process.kill()
    process.communicate()
    assert process.returncode == -9


def kill_while_loading(project):
    shutil.rmtree(project.work / "parsed")
    kill_at(start(project), "reading")


def interrupt_while_sampling(project):
    """Ctrl-C prints no traceback, and leaves just what Dagster recorded."""
    # A shell's background job ignores SIGINT, and the run would inherit that.
    process = start(project, *NEW_SEED, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    fit = next(line for line in process.stderr if "sampling" in line).split()[-1]
    process.send_signal(signal.SIGINT)
    _, stderr = process.communicate()
    assert (process.returncode, stderr) == (1, f"Error: {INTERRUPTED}\nNothing was published.\n")
    with open_instance(project) as instance, open_warehouse(project.work) as warehouse:
        recorded = recorded_versions(instance, instance.get_runs()[0])
        stored = {name: stamp.version for name, stamp in warehouse.stamps().items()}
    assert fit not in stored | recorded
    recorded.pop("past_years", None)  # it lists partitions, and stores nothing in the warehouse
    assert recorded.items() - stored.items() == {("downloads", "1")}


def kill_while_sampling(project):
    kill_at(start(project, *NEW_SEED), "sampling", occurrence=2)


def kill_while_publishing(project):
    with start(project, *NEW_SEED) as process:
        wait_for((project.out / "releases" / ".building" / "county_estimates.csv").exists, pause=0.001)
        process.kill()
    assert (project.out / "releases" / ".building").exists()


def two_runs_at_once_publish_one_release(project):
    runs = [start(project, *NEW_SEED), start(project, *NEW_SEED)]
    outputs = [run.communicate() for run in runs]
    assert [run.returncode for run in runs] == [0, 0], outputs
    idle, published = sorted(stdout.strip() for stdout, _ in outputs)
    assert idle.startswith("Nothing") and published.startswith("Published release 0002")
    assert release_count(project) == 2


def test_a_run_that_is_stopped_at_each_stage_in_turn_and_then_started_twice_at_once(project, survives):
    """Each run must get past the stage at which the one before it was stopped."""
    for stop in (kill_while_loading, interrupt_while_sampling, kill_while_sampling, kill_while_publishing):
        stop(project)
    survives(two_runs_at_once_publish_one_release)
    with open_instance(project) as instance:
        assert [run.status.value for run in instance.get_runs()] == ["SUCCESS"] * 2 + ["FAILURE"] * 4


def test_killed_between_the_rename_and_the_link(project, survives, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("bstep_assets.releases.shelf.Shelf.point_latest_at", full_disk)
        bstep(*run_arguments(project), fails=True)
    bstep(*run_arguments(project))
    assert (open_release(project.out).path.name[:4], release_count(project)) == ("0002", 2)


def full_disk(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_writes_that_fail_part_way(project, survives, monkeypatch):
    """The limits stop Dagster's own database, the warehouse and the draws, and then publishing fails."""
    for limit in (10_000, 1_000_000, 12_000_000):
        process = start(
            project, preexec_fn=partial(resource.setrlimit, resource.RLIMIT_FSIZE, (limit, limit))
        )
        _, stderr = process.communicate()
        assert process.returncode == 1 and "free space" in stderr, (limit, stderr)
        assert "Traceback" not in stderr and "Stack Trace" not in stderr
    assert "drawing" in stderr
    with monkeypatch.context() as patch:
        patch.setattr("bstep_assets.releases.publication.write_csv_files", full_disk)
        stderr = bstep(*run_arguments(project), fails=True).stderr
    assert "publishing" in stderr and "No space left" in stderr
    survives()


def hold_open(database):
    script = "import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only=True); print(flush=True); input()"
    script += "; print(c.sql('select count(*) from county_estimates').fetchall()[0][0])"
    analyst = subprocess.Popen(
        [sys.executable, "-c", script, database], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )
    analyst.stdout.readline()
    return analyst


def test_an_analyst_may_hold_the_release_open_and_is_told_of_if_it_is_the_warehouse(
    project, survives, monkeypatch
):
    monkeypatch.setattr("bstep_assets.pipeline.warehouse.SECONDS_TO_WAIT_FOR_READERS", 1)
    with hold_open(project.work / "warehouse.duckdb") as analyst:
        assert "Close any program" in bstep(*run_arguments(project), fails=True).stderr
        analyst.communicate("\n")
    with hold_open(project.out / "latest" / "bstep.duckdb") as analyst:
        survives()
        assert int(analyst.communicate("\n")[0]) == len(open_release(project.out).table())


def test_downloads_alone_give_a_release_and_failed_ones_leave_it_whole(tmp_path):
    data, out, config = tmp_path / "data", tmp_path / "out", tmp_path / "bstep.toml"
    data.mkdir()
    (data / "SYNTHETIC.txt").write_text("Synthetic files from a test's own server.")
    arguments = ["run", "--data", data, "--out", out, "--config", config]
    with Mirror() as mirror:
        stock(mirror)
        config.write_text(f'[fetch]\nmirror = "{mirror.url}"\nbackoff_seconds = 0')
        summary = " ".join(bstep(*arguments).stdout.split())
        assert open_release(out).table()["input_flags"].str.contains("overdose_deaths: modelled").any()
        assert "Overdose deaths are provisional" in " ".join(open_release(out).manifest["notes"])
        assert "are provisional" not in summary and "notes on the data need no action" in summary
        assert "prescribing has no input file" in summary
        before = checksums(out / "releases")

        for year, fault in enumerate(["cut_short", 403, 404, 429, 500, "html"], start=15):
            mirror.files[mirror.path(f"est{year}all")] += b"changed, so that it is asked for again"
            mirror.fail(f"est{year}all", fault)
        with webhook() as (hook, notices):
            spoiled_config = tmp_path / "with_webhook.toml"
            spoiled_config.write_text(f'{config.read_text()}\n[operations]\nwebhook = "{hook}"')
            spoiled = bstep(*arguments[:-1], spoiled_config)
        [notice] = notices
        assert (
            "refresh could not download everything. 6 downloads" in notice["text"]
            and "est15all" in notice["text"]
        )
        assert "6 downloads failed" in spoiled.stderr
        assert "Nothing changed" in spoiled.stdout

        mirror.heal()
        stock(mirror)
        assert "failed" not in bstep(*arguments).stderr
    assert checksums(out / "releases") == before
