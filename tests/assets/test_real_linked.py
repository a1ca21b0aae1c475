"""The study-based estimate and the share in treatment, against the real studies."""

import shutil

import pandas as pd
import pytest

from benchmarks import gap, linked
from benchmarks.linked_truth import score_replicate
from bstep_assets import open_release
from bstep_assets.config.project import Project

pytestmark = [pytest.mark.real_data, pytest.mark.filterwarnings("ignore::bstep_assets.BstepWarning")]


def test_each_study_is_foreseen_with_its_state_left_out(real_out):
    scores = open_release(real_out).table("linked_scores")
    ours = scores.query("method == 'linked'")
    assert set(ours["study"]) == {"kentucky", "massachusetts", "new-york"}
    assert ours["covered"].all() and ours["ratio"].between(1 / 1.6, 1.6).all()
    assert (scores.query("method == 'survey'")["ratio"] < 0.25).all()


def test_intervals_widen_away_from_the_studies(real_out):
    states = open_release(real_out).table("state_estimates").set_index(["state", "year"])
    width = (states["linked_risk_upper"] / states["linked_risk_lower"]).unstack()
    studied = ["KY", "MA", "NY"]
    assert width.loc[studied, 2019].max() < width[2019].drop(studied).min()
    assert width.loc["OH", 2019] < width.loc["NE", 2019]
    # One state's bounds, from 1,000 draws, are too noisy to compare between years.
    for group in (width.loc[studied].mean(), width.drop(studied).mean()):
        assert 1.1 * group[2018] < min(group[2010], group[2025])


@pytest.fixture
def sampler(real_data, real_out, tmp_path):
    (tmp_path / "work").mkdir()
    shutil.copy(real_out / "work" / "warehouse.duckdb", tmp_path / "work")
    return linked.sampler_of(Project(real_data / "sources", tmp_path))


def test_made_up_truth_is_covered_when_all_studies_share_a_bias(sampler):
    scores = pd.DataFrame(score_replicate(sampler, seed, draws=500) for seed in range(200)).mean()
    assert scores[["coverage", "coverage_of_nation"]].between(0.9, 0.98).all() and not scores["fell_back"]


def test_new_yorks_counties_are_covered_without_its_study(real_data, real_out, sampler):
    found = linked.new_york_without_its_study(
        sampler, open_release(real_out), linked.new_york_table(real_data)
    )
    assert found["covered"] >= 0.9 and found["upper_bound_under_diagnosed"] < 0.05


def test_the_share_diagnosed_in_new_york_beats_both_rivals(real_data, real_out):
    found = gap.new_york(open_release(real_out), linked.new_york_table(real_data))
    assert found["bstep"] <= 0.15 < min(found["plain_division"], found["one_share"])
    assert found["coverage"] >= 0.9
    assert found["bound_over_99"] < 0.1


def test_north_carolinas_money_moves_away_from_counties_that_treat_more(real_data, real_out):
    found = gap.north_carolina(open_release(real_out), real_data / "validation")
    assert (found["graded"] > 30).all() and (found["as_promised"] >= 0.9 * found["graded"]).all()
