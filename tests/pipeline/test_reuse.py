"""What is reused, what is checked and what Dagster is told, on a graph of three small steps."""

import signal
import threading
import time
from contextlib import suppress
from dataclasses import replace

import dagster as dg
import duckdb
import pandas as pd
import pytest

from bstep_assets.automation.notices import INTERRUPTED, failure_reason
from bstep_assets.cli.jobs import QUIET
from bstep_assets.config.project import Project
from bstep_assets.pipeline.resources import resources
from bstep_assets.pipeline.steps import Product, Step
from bstep_assets.pipeline.to_dagster import to_asset
from bstep_assets.pipeline.warehouse import open_warehouse
from bstep_assets.schemas.schema import Check, TableSchema
from tests.pipeline.helpers import check_results, query, rebuilt

COLUMNS = {
    "fips": {"type": "varchar", "description": ""},
    "risk": {"type": "double", "description": "", "min": 0},
}
SCHEMA = TableSchema(description="", key=["fips"], columns=COLUMNS)


def write_draws(build):
    build.file("draws", ".txt").write_text("0.02")
    return Product(files=(build.file("draws", ".txt"),), failing_rows={"ran": pd.DataFrame()})


STEPS = {
    step.name: step
    for step in (
        Step("draws", "tests", "", write_draws, (), checks={"ran": "", "had_no_fit": ""}),
        Step(
            "states",
            "tests",
            "",
            lambda _: Product("select '35' as fips, 0.02 as risk"),
            ("draws",),
            schema=SCHEMA,
        ),
        Step("counties", "tests", "", lambda _: Product("from states"), ("states",), schema=SCHEMA),
    )
}


@pytest.fixture
def run(tmp_path):
    project = Project(tmp_path, tmp_path)

    def materialise(only=None, force=False, **changed):
        steps = STEPS | changed
        return dg.materialize(
            [to_asset(step, steps, project.settings, lambda *_: {}) for step in steps.values()],
            QUIET | {"resources": {"warehouse": {"config": {"force": force}}}},
            resources=resources(project),
            selection=only,
            raise_on_error=False,
        )

    assert rebuilt(materialise()) == set(STEPS)
    return materialise


def tamper(out, sql):
    with duckdb.connect(out / "work" / "warehouse.duckdb") as warehouse:
        warehouse.execute(sql)


def test_a_sound_result_is_reused_unless_the_run_is_forced(run):
    assert (rebuilt(run()), rebuilt(run(force=True))) == (set(), set(STEPS))


@pytest.mark.parametrize(
    "sql",
    [
        "drop table states",
        "update states set risk = -5",
        "update states set risk = 0.03",
        "insert into states values ('36', 0.02)",
        "alter table states rename risk to rate",
    ],
)
def test_a_changed_table_is_refused_as_an_input_and_mended_by_a_run(run, tmp_path, sql):
    before = query(tmp_path, "from states")
    tamper(tmp_path, sql)
    assert "states was changed or removed" in failure_reason(run("counties").all_events)
    assert rebuilt(run()) == {"states"}
    pd.testing.assert_frame_equal(query(tmp_path, "from states"), before)


def test_a_file_that_changed_and_kept_its_size_is_built_again(run, tmp_path):
    (tmp_path / "work" / "draws.txt").write_text("0.99")
    assert rebuilt(run()) == {"draws"}
    assert (tmp_path / "work" / "draws.txt").read_text() == "0.02"


def test_a_new_check_runs_on_a_result_that_is_reused(run, monkeypatch):
    added = {"low": Check(fault="Too low.", rows="from states where risk < 0.5")}
    all_checks = TableSchema.all_checks
    monkeypatch.setattr(TableSchema, "all_checks", lambda *arguments: all_checks(*arguments) | added)
    result = run()
    assert (rebuilt(result), check_results(result)["states", "low"]) == (set(), False)
    assert "states failed a check" in failure_reason(run("counties").all_events)


def test_a_check_that_did_not_run_is_not_reported(run):
    for result in (run(), run(force=True)):
        assert result.success
        assert [check for asset, check in check_results(result) if asset == "draws"] == ["ran"]


def test_stamps_without_a_checksum_serve_as_inputs(run, tmp_path):
    with open_warehouse(tmp_path / "work") as warehouse:
        for name, stamp in warehouse.stamps().items():
            warehouse.set_stamp(name, replace(stamp, metadata={}, recipe="of version 0.1"))
    assert rebuilt(run("counties")) == {"counties"}
    assert rebuilt(run()) >= {"draws", "states"}


def test_writes_that_are_undone_are_forgotten_by_the_rest_of_the_run(run, tmp_path):
    with open_warehouse(tmp_path / "work") as warehouse:
        before = warehouse.stamps()
        with pytest.raises(OSError, match="full"), warehouse.transaction():
            warehouse.write("states", "select '35' as fips, 0.5::double as risk")
            stamp = replace(before["states"], metadata={"checksum": warehouse.checksum("states")})
            warehouse.set_stamp("states", stamp)
            assert warehouse.table("states")["risk"].item() == 0.5 and warehouse.stamps() != before
            raise OSError("The disk is full.")
        warehouse.set_stamp("counties", before["counties"])
        assert warehouse.stamps() == before and warehouse.is_intact("states", before["states"])
        assert float(warehouse.table("states")["risk"].item()) == 0.02


def inside_duckdb(build):
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    build.warehouse.query("select sum(hash(range)) from range(1000000000000)")


def dropped_once(build):
    with suppress(BaseException):
        signal.raise_signal(signal.SIGINT)
    time.sleep(240)
    return Product()


@pytest.mark.parametrize("body", [inside_duckdb, dropped_once])
def test_an_interruption_ends_the_run_whatever_a_library_makes_of_it(run, body):
    result = run(force=True, interrupted=Step("interrupted", "tests", "", body, ()))
    assert failure_reason(result.all_events) == INTERRUPTED
    # Dagster takes `counties` later, and it has nothing to do with the interrupted step.
    assert rebuilt(result).isdisjoint({"interrupted", "counties"})
