"""What the released versions stored and promised still works. Their code comes from git's history."""

import gc
import json
import os
import shutil
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from bstep_assets import open_release
from bstep_assets.automation.home import open_instance
from bstep_assets.config.loading import load_settings
from bstep_assets.config.project import Project
from bstep_assets.schemas.schema import schema_of
from bstep_assets.storage.cache_folder import cache_folder
from bstep_assets.storage.files import checksum
from tests.browser import browser_page
from tests.commands import bstep, run_arguments
from tests.conftest import REPOSITORY, SMALL_STATES
from tests.pipeline.helpers import assert_whole, checksums, drop_newest_poverty_file, settings_of_a_run
from tests.planner.driver import Tab, planner
from tests.releases import released

RELEASED = ("c3ae730", "e06e7a7", "44887f8")
SIMULATION_TABLES = ("simulation_metrics", "simulation_coverage")
SOUTH = {"35013": "South", "35035": "South"}

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=RELEASED)
def stored(once, request):
    git, commit = ["git", "-C", REPOSITORY], request.param
    if not shutil.which("git") or subprocess.run([*git, "cat-file", "-e", commit]).returncode:
        pytest.skip(f"git's history, with the released commit {commit}, is not here")

    def fill(folder):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        subprocess.run([*git, "archive", "--output", folder / "code.tar", commit], check=True)
        subprocess.run(["tar", "-xf", "code.tar"], cwd=folder, check=True)
        # The old code collects garbage as seldom as this process does, from its first import.
        script = f"import gc, runpy; gc.set_threshold{gc.get_threshold()}"
        script += f"; runpy.run_path({released.__file__!r}, run_name='__main__')"
        command = [sys.executable, "-c", script, folder, *SMALL_STATES]
        # Version 0.1 leaves what it reads in its cache, so only compiled code is shared with other tests.
        (cache := folder / "cache").mkdir()
        for compiled in cache_folder().glob("compile-*"):
            (cache / compiled.name).symlink_to(compiled)
        own = {"PYTHONPATH": str(folder), "BSTEP_CACHE": str(cache)}
        subprocess.run(command, cwd=folder, env=os.environ | own, check=True)

    return once(f"released-{commit}", fill, checksum(Path(released.__file__)))


@pytest.fixture
def old(stored, rough_figures, tmp_path, monkeypatch):
    """A copy of the released version's deployment, in the working folder."""
    monkeypatch.chdir(tmp_path)
    for name in ("data", "out"):
        shutil.copytree(stored / name, tmp_path / name, symlinks=True)
    (tmp_path / "districts.csv").write_text(released.DISTRICTS)
    return Project(tmp_path / "data", tmp_path / "out")


@pytest.fixture
def promised(stored):
    return json.loads((stored / "released.json").read_text())


def test_every_name_is_still_there(promised):
    today = released.public_names()
    for kind, names in promised["names"].items():
        assert names and set(names) - set(today[kind]) == set(), kind


def leaves(table, prefix=""):
    for name, value in table.items():
        if isinstance(value, list):
            value = dict(enumerate(value))
        yield from (
            leaves(value, f"{prefix}{name}.") if isinstance(value, dict) else [(f"{prefix}{name}", value)]
        )


def test_every_setting_keeps_its_value_in_a_file_and_in_the_launchpad(promised, tmp_path):
    for written in promised["presets"]:
        launched = settings_of_a_run(Project(tmp_path / "data", tmp_path / "out"), written)
        assert launched == load_settings(None, written)
        assert set(leaves(written)) - set(leaves(launched.model_dump(mode="json"))) == set()
        assert launched.state.has_nsduh_breaks


def test_its_release_is_read_by_every_function(old):
    release = open_release(old.out)
    for name in release.manifest["tables"]:
        assert len(release.table(name)) == len(pd.read_csv(release.path / f"{name}.csv")), name
    for name in ("county_posterior", "state_totals", "state_posterior"):
        with release.draws(name) as draws:
            assert draws.sizes["draw"] >= 1000
            assert ("population" in draws) == (name != "state_posterior")
    counties = release.table().query("year == 2024").set_index("fips")
    is_older = "linked_cases" not in counties
    with (
        pytest.warns(UserWarning, match="older than the study-based estimate") if is_older else nullcontext()
    ):
        south = release.regions(SOUTH).set_index("year")
    for table in (south, release.geodataframe(2024)):
        assert set(table["linked_cases"].isna()) == {is_older}
    assert south.loc[2024, "cases"] == pytest.approx(counties.loc[list(SOUTH), "cases"].sum(), rel=0.01)
    with pytest.warns(UserWarning, match="spans a break"):
        assert release.change(SOUTH, 2019, 2024)["region"].tolist() == ["South"]
    assert len(release.geodataframe(2024)) == len(counties)
    release.to_workbook("all.xlsx", 2024)
    assert len(pd.read_excel("all.xlsx", "county_estimates", engine="calamine")) == len(counties)


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("releases", "0001-"),
        ("regions districts.csv --csv", "South"),
        ("regions districts.csv --change 2019 2024", "South"),
        ("validate claims.csv", "claims"),
        ("export counties.gpkg --year 2024", "counties.gpkg"),
        ("export counties.xlsx --year 2024", "counties.xlsx"),
        ("figures", "figures"),
        ("allocate --state NM --amount 1000000 --csv", "35013"),
        ("brief --state NM", ".pdf"),
    ],
)
def test_its_release_is_read_by_every_command(old, tmp_path, command, expected):
    (tmp_path / "claims.csv").write_text(
        "fips,year,rate\n35001,2020,0.02\n35013,2020,0.01\n35035,2020,0.03\n"
    )
    before = checksums(old.out / "releases")
    assert expected in bstep(*command.split(), "--out", old.out).stdout
    assert checksums(old.out / "releases") == before


@pytest.mark.parametrize("stored", RELEASED[:1], indirect=True)
def test_the_planner_opens_a_release_with_no_study_based_estimate(stored, tmp_path):
    with planner(stored / "out", tmp_path / "tmp") as served, browser_page() as page:
        tab = Tab(page, served.address)
        tab.choose("NM", amount=5000)
        tab.sees("older than the study-based estimate")
        assert len(tab.column("Money by cases")) == 33
        tab.upload("patients", "county,year,patients\nTaos,2022,300\nLuna,2022,200\n")
        tab.sees("give the state's own with “Your own total”.")
        page.click("aside summary")
        tab.choose(cases=50_000, lower=40_000, upper=60_000)
        tab.sees("The cases rest on your total")
        assert len(tab.column("Share in treatment")) == 33
        assert tab.download("brief_pdf", tmp_path).read_bytes().startswith(b"%PDF")


def columns_of(release):
    with duckdb.connect(release.path / "bstep.duckdb", read_only=True) as database:
        return set(database.sql("select table_name, column_name from information_schema.columns").fetchall())


def todays_simulation_columns(table):
    """From the schema, which spares a run that would only publish these tables."""
    return [*schema_of(table).columns, "synthetic"]


def headers_of(release):
    return {path.name: list(pd.read_csv(path, nrows=0)) for path in release.path.glob("*.csv")}


def assert_columns_only_added(before, today):
    assert before
    for name, columns in before.items():
        assert today[name][: len(columns)] == columns, name


@pytest.mark.parametrize("stored", RELEASED[-1:], indirect=True)
def test_the_last_versions_columns_come_first_and_in_their_order(stored, promised, old, small_out):
    before, today = headers_of(open_release(old.out)), headers_of(open_release(small_out))
    today |= {f"{name}.csv": todays_simulation_columns(name) for name in SIMULATION_TABLES}
    assert_columns_only_added(before, today)
    assert_columns_only_added(promised["printed"], released.printed_columns(small_out))


def test_its_folder_is_refreshed_and_its_replicates_are_declined_with_the_reason(stored, old, in_process):
    first = open_release(old.out)
    kept, replicates = checksums(first.path), checksums(old.out / "simulation")
    drop_newest_poverty_file(old)  # so that there are revisions, even from a version with today's numbers
    quick = ["--config", stored / "quick.toml"]
    summary = " ".join(bstep(*run_arguments(old), *quick, recorded=True).stdout.split())
    assert "Published release 0002" in summary
    assert "simulation results are left out: they were made with other inputs" in summary
    second = open_release(old.out)
    assert_whole(second.path)
    assert second.manifest["previous"] == first.path.name
    assert len(second.table("revisions")) and len(second.table("input_changes"))

    simulate = ["simulate", "--data", old.data, "--out", old.out, "--scenario", "survey", "--replicates", 1]
    assert "1 stored replicates are not used" in bstep(*simulate, *quick).stderr
    simulated = {(name, column) for name in SIMULATION_TABLES for column in todays_simulation_columns(name)}
    assert columns_of(first) - columns_of(second) - simulated == set()

    bstep("rollback", first.path.name, "--out", old.out)
    assert checksums(open_release(old.out).path) == kept
    assert replicates.items() <= checksums(old.out / "simulation").items()
    with open_instance(old) as instance:
        assert [run.job_name for run in instance.get_runs()].count("refresh") == 2
