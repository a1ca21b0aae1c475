"""Past shares know nothing of later years, and the last of them are the release's."""

import shutil
from dataclasses import replace

import dagster as dg
import numpy as np
import pandas as pd
import pytest

import bstep_assets.assets.sources as sources
from bstep_assets import open_release
from bstep_assets.cli.jobs import run_job
from bstep_assets.errors import BstepError
from bstep_assets.sources import RAW_TABLES
from tests.assets.test_calibrate import write_outside_tables
from tests.commands import bstep, recording_in
from tests.pipeline.helpers import checksums

pytestmark = pytest.mark.slow

YEAR = 2023
OWN_FILES = {
    "clinics.csv": "proxy,fips,year,count\n"
    + "".join(
        f"clinics,350{county:02},{year},{40 + county}\n" for county in (1, 3, 13) for year in (2023, 2024)
    ),
    "studies.csv": "study,fips,year,rate,lower,upper,state_rate\n"
    "early,35055,2022,0.03,0.02,0.04,0.02\nlate,35029,2024,0.05,0.04,0.06,0.02\n",
    "rents.csv": "covariate,fips,year,value\n"
    + "".join(f"rent,540{n:02},{year},{n * n % 17 + 1}\n" for n in range(1, 30, 2) for year in (2022, 2024)),
}


def backtest(project, *more, first=YEAR, **options):
    where = ["--data", project.data, "--out", project.out, "--first-year", first]
    return bstep("backtest", *more, *where, **options)


def saved(project, name):
    return pd.read_csv(project.out / "backtest" / f"{name}.csv", dtype={"fips": str})


def assert_agrees_with_the_release(past, release):
    last = past[past["as_of"] == past["as_of"].max()].set_index("fips").query("share < 1")
    published = release.table().query(f"year == {past['as_of'].max()}").set_index("fips").loc[last.index]
    widths = [np.log(each["share_upper"] / each["share_lower"]) for each in (last, published)]
    # Two means of 1,000 independent draws each.
    errors = np.log(last["share"] / published["share"]) / (widths[1] / 3.92 * np.sqrt(2 / 1000))
    assert np.sqrt((errors**2).mean()) < 1.2 and errors.abs().max() < 4.5
    assert (widths[0] / widths[1]).median() == pytest.approx(1, abs=0.05)


def test_shares_are_scored_and_the_last_are_the_releases(project, history, tmp_path):
    write_outside_tables(project, tmp_path / "tables", ["claims", "stays", "visits"], years=(2023, 2024))
    before = checksums(project.out / "releases")
    outcome = backtest(project, tmp_path / "tables", history=history)
    assert "SYNTHETIC" in outcome.stdout and "hindsight remains" in outcome.stderr
    assert "claims is not scored 2\N{EN DASH}4 years ahead" in outcome.stderr
    past, scores = saved(project, "past_shares"), saved(project, "backtest_scores")
    assert list(past) == ["as_of", "fips", "share", "share_lower", "share_upper", "synthetic"]
    assert past.groupby(["as_of", past["fips"].str[:2]])["share"].sum().to_numpy() == pytest.approx(1)
    assert_agrees_with_the_release(past, open_release(project.out))
    # The tables follow poverty alone, which only priors measured on them know.
    skill = scores.query("lead == 1").groupby("method")["skill"].mean()
    assert len(skill) == 6 and skill["bstep_left_out"] > 0.7 > skill.drop("bstep_left_out").max()
    assert checksums(project.out / "releases") == before
    assert (project.out / "backtest" / "backtest_scores.png").stat().st_size
    in_the_grid = history.get_materialized_partitions(dg.AssetKey("past_shares"))
    assert in_the_grid == set(history.get_dynamic_partitions("past_years")) == set(map(str, past["as_of"]))

    (project.work / "past_shares" / "2024.parquet").write_text("cut off")

    @recording_in(history)
    def only_2023(**settings):
        return run_job(project.with_overrides(settings), "backtest", {"dagster/partition": "2023"})

    [check] = only_2023(backtest={"first_year": YEAR}).get_asset_check_evaluations()
    assert not check.passed and "leave out 2024" in check.description
    with pytest.raises(BstepError, match="not for 2023"):
        only_2023(backtest={"first_year": 2024})
    with pytest.raises(BstepError, match="learns from the state model"):
        only_2023(backtest={"first_year": YEAR}, preset="paper")


def with_later_years_changed(read):
    """Every figure of every dated raw table. One factor for a row keeps its bounds in order."""
    rng, tables = np.random.default_rng(0), dict(read.tables)
    for name, schema in RAW_TABLES.items():
        rows = tables[name].copy()
        if column := next((each for each in ("end_year", "year") if each in rows), None):
            is_later = (rows[column] > YEAR).fillna(False)
            factor = rng.uniform(0.6, 0.95, is_later.sum())
            labels = {*schema.key, "start_year", "end_year", "base_year", "source_row", "weight"}
            for figure in rows.select_dtypes("number").columns.difference(labels):
                changed = rows.loc[is_later, figure] * factor
                rows.loc[is_later, figure] = changed if rows[figure].dtype == float else changed.round()
            tables[name] = rows
    return replace(read, tables=tables)


def test_a_year_does_not_move_when_every_later_input_does(project, monkeypatch):
    for name, text in OWN_FILES.items():
        (project.data / name).write_text(text)
    shutil.rmtree(project.out / "releases")
    outcome = backtest(project, first=YEAR - 1)
    assert "No outside table" in outcome.stdout and "weight of rent" in outcome.stderr
    moved = saved(project, "backtest_scores").set_index("method")["changes_hands"]
    assert moved["population"] < moved["smoothed_deaths"] < moved["deaths_3_years"] < moved["deaths_1_year"]
    before = {path.stem: pd.read_parquet(path) for path in (project.work / "past_shares").iterdir()}

    load = sources.load_folder
    monkeypatch.setattr(sources, "load_folder", lambda *given: with_later_years_changed(load(*given)))
    backtest(project)
    after = {path.stem: pd.read_parquet(path) for path in (project.work / "past_shares").iterdir()}
    assert after["2023"].attrs != before["2023"].attrs
    pd.testing.assert_frame_equal(after["2023"], before["2023"], check_exact=True)
    assert (after["2024"]["share"] != before["2024"]["share"]).mean() > 0.9
    assert saved(project, "past_shares")["as_of"].min() == YEAR
