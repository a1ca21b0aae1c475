"""The real public files."""

import shutil

import numpy as np
import pytest

from benchmarks.chlamydia import split_chlamydia
from bstep_assets import open_release
from tests.commands import bstep, recording_in
from tests.pipeline.helpers import checksums, query

pytestmark = pytest.mark.real_data


def spare_the_reading(real_out, out):
    shutil.copytree(real_out / "work" / "parsed", out / "work" / "parsed")


def test_every_county_and_year_has_an_estimate_that_adds_up_in_every_draw(real_out):
    release = open_release(real_out)
    table = release.table()
    assert (len(table), table["fips"].nunique(), table["year"].min(), table["year"].max()) == (
        3143 * 16,
        3143,
        2010,
        2025,
    )
    assert table.notna().all(axis=None)
    counties, states = release.draws(), release.draws("state_totals")
    for state in states["state"].to_numpy():
        own = counties.sel(fips=counties["fips"].str.startswith(state))
        summed = (own["risk"] * own["population"]).sum("fips")
        assert float(abs(summed / states["cases"].sel(state=state) - 1).max()) < 1e-5


def test_the_harmonised_inputs_match_published_totals(real_out):
    people = query(real_out, "from population").pivot(index="year", columns="fips", values="population")
    assert people.loc[2023].sum() == pytest.approx(289.5e6, rel=0.002)
    changes = people.filter(regex="^09").pct_change().abs().stack()
    # The one dip is the Census's own: Mansfield, in Tolland County, has 6,000 fewer people in 2020.
    assert changes.index[changes > 0.025].tolist() == [(2020, "09013"), (2021, "09013")]
    assert len(query(real_out, "from county_neighbours")) == 9155
    assert query(real_out, "select avg(is_suppressed::int) from death_rates").iloc[0, 0] == pytest.approx(
        0.79, abs=0.01
    )


def test_a_survey_that_is_withdrawn_gives_a_second_release_with_revisions(real_data, real_out, tmp_path):
    """test_staleness.py has the way back: a file that returns gives the very tables of a fresh run."""
    data, out = tmp_path / "data", tmp_path / "out"
    shutil.copytree(real_data / "sources", data, ignore=shutil.ignore_patterns("2024-nsduh*"))
    shutil.copytree(real_out, out, symlinks=True)
    first = open_release(out)
    before = checksums(first.path)

    (tmp_path / "quick.toml").write_text("draws = 200")
    bstep("run", "--data", data, "--out", out, "--offline", "--config", tmp_path / "quick.toml")
    second = open_release(out)
    assert checksums(first.path) == before
    assert second.manifest["previous"] == first.path.name
    changes = second.table("input_changes").groupby("kind")
    assert changes["change"].agg(list).to_dict() == {"file": ["removed"] * 4, "setting": ["changed"]}
    assert set(second.table("revisions")["scale"]) == {"nation", "state", "county"}
    bases = [release.table("national_estimates")["basis"].iloc[-2] for release in (first, second)]
    assert bases == ["surveyed", "projected"]
    shutil.rmtree(out)


def test_the_papers_preset_converges(real_data, real_out, tmp_path):
    shutil.copytree(real_out / "work", tmp_path / "work")
    (tmp_path / "paper.toml").write_text('preset = "paper"\ndraws = 200')
    bstep(
        "run",
        "--data",
        real_data / "sources",
        "--out",
        tmp_path,
        "--offline",
        "--config",
        tmp_path / "paper.toml",
    )
    release = open_release(tmp_path)
    print(release.table("parameters").query("stage == 'state'").round(3).to_string())
    assert release.table("convergence")["max_rhat"].max() <= 1.01
    states = release.table("state_estimates")
    assert (states["adjustment_lower"] >= states["adjustment_bound"] - 1e-6).all()
    counted = states.merge(
        release.table("state_surveys"), left_on=["fips", "year"], right_on=["state_fips", "end_year"]
    )
    np.testing.assert_allclose(counted["reported_risk"], counted["rate"], rtol=0.03)
    assert any("medians" in warning for warning in release.manifest["warnings"])
    shutil.rmtree(tmp_path)


def test_another_outcome_is_split_with_no_code_change(real_data, real_out, tmp_path):
    spare_the_reading(real_out, tmp_path / "chlamydia_out")
    with recording_in():
        scores = split_chlamydia(
            real_data / "sources", real_data / "validation", tmp_path, draws=200, first_year=2017
        )
    print(scores.round(3).to_string())
    assert scores.set_index("method").loc["bstep", "skill_lower"] > 0
    assert open_release(tmp_path / "chlamydia_out").table()["relative_risk"].between(0.15, 5).all()
    shutil.rmtree(tmp_path)
