"""The split within states against the real outside tables, with and without local evidence."""

import shutil

import numpy as np
import pandas as pd
import pytest

from benchmarks.evidence import Experiments
from benchmarks.linked import MANY_STATES, outside_tables
from bstep_assets import open_release
from bstep_assets.assets.calibration import DEFAULT_RIVALS, DEFAULT_SCORES
from bstep_assets.cli.jobs import run_job
from bstep_assets.config.loading import load_settings
from bstep_assets.config.project import Project
from bstep_assets.simulation.inputs import load_study
from bstep_assets.sources import read_outside_rates
from bstep_models.calibration.calibrate import calibrate, prior_estimates
from bstep_models.calibration.scales import UnitField
from bstep_models.scoring import pair_with_outside, scores
from tests.assets.test_backtest import assert_agrees_with_the_release
from tests.commands import bstep, recording_in
from tests.test_docs import blocks

pytestmark = pytest.mark.real_data

NEEDS_A_BROWSER = shutil.ignore_patterns("deaths", "dispensing", "wonder")


@pytest.fixture(scope="module")
def outside(real_data):
    return {path.stem: read_outside_rates(path) for path in outside_tables(real_data)}


@pytest.fixture(scope="module")
def seven_tables(outside):
    """Hospital stays count once for each of their two years; the substate and New York tables do not."""
    tables = {
        name: rows for name, rows in outside.items() if not name.startswith(("nsduh", "hospital", "ny"))
    }
    return tables | {
        f"hospital_{year}": rows for year, rows in outside["hospital_opioid_stays"].groupby("year")
    }


@pytest.fixture
def working_copy(real_out, tmp_path):
    shutil.copytree(real_out / "work", tmp_path / "out" / "work")
    yield tmp_path / "out"
    shutil.rmtree(tmp_path / "out")


def prepared_study(project):
    with recording_in():
        run_job(project, "prepare_simulation")
    return load_study(project)[0]


def mean_skill(estimates, tables):
    return np.mean([scores(pair_with_outside(estimates, rows))["skill"] for rows in tables.values()])


@pytest.fixture
def on_all_tables(real_data, working_copy, tmp_path):
    """A command's arguments."""
    (tmp_path / "tables").mkdir()
    for path in outside_tables(real_data):
        (tmp_path / "tables" / path.name).symlink_to(path)
    return [tmp_path / "tables", "--data", real_data / "sources", "--out", working_copy]


def test_the_briefs_rivals_are_what_backtest_gives(real_out, working_copy, on_all_tables):
    bstep("backtest", *on_all_tables, "--first-year", 2014)
    past, found = (
        pd.read_csv(working_copy / "backtest" / f"{name}.csv", dtype={"fips": str})
        for name in ("past_shares", "backtest_scores")
    )
    assert_agrees_with_the_release(past, open_release(real_out))
    stored = pd.read_csv(DEFAULT_RIVALS)
    found = found.query("lead == 2 and dataset != 'nsduh_substate_oud'").reset_index()
    # Another platform's draws may differ, which moves bstep's own rows a little.
    pd.testing.assert_frame_equal(found[stored.columns], stored, atol=0.02)
    is_exact = stored["method"] != "bstep"
    pd.testing.assert_frame_equal(found.loc[is_exact, stored.columns], stored[is_exact], atol=1e-3)


def test_the_defaults_are_what_calibrate_gives(working_copy, on_all_tables):
    bstep("calibrate", *on_all_tables)
    assert load_settings(working_copy / "calibrated.toml") == load_settings()
    found, stored = pd.read_csv(working_copy / "calibration_scores.csv"), pd.read_csv(DEFAULT_SCORES)
    pd.testing.assert_frame_equal(found[stored.columns], stored, atol=1e-3)

    ours = found.query("method == 'bstep'").set_index("dataset")
    # The table of stays is two of the seven.
    seven = [
        *ours["skill"].drop(["nsduh_substate_oud", "ny_prevalence"]),
        ours.loc["hospital_opioid_stays", "skill"],
    ]
    assert np.mean(seven) >= 0.32
    assert ours.loc["nsduh_substate_oud", "r"] >= 0.68
    assert ours.loc[["nc_misuse_abundance", "emergency_overdose_visits"], "trend_r"].min() >= 0.35
    assert ours.loc["ny_prevalence", "skill"] >= 0.5
    assert ours.loc[MANY_STATES, "linked_state_r"].mean() >= 0.55


def test_the_prior_of_deaths_is_what_calibrate_gives_when_it_stands_in(real_data, working_copy, outside):
    chosen = {"county": ["deaths", "rurality", "poverty", "disability", "prescribing"]}
    project = Project(
        real_data / "sources", working_copy, None, {"operations": {"offline": True}, "covariates": chosen}
    )
    study = prepared_study(project)
    measured = calibrate(study.country, outside, study.county).settings["coefficients"]
    assert measured[0] == study.county.coefficients[0].model_dump()
    assert measured[0]["covariate"] == "deaths"


def test_the_release_agrees_with_outside_tables(real_data, real_out, tmp_path, seven_tables):
    (tmp_path / "latest").symlink_to(real_out / "latest")
    bstep("validate", *outside_tables(real_data), "--out", tmp_path)
    found = pd.read_csv(tmp_path / "validation_scores.csv").query("method == 'bstep'").set_index("dataset")
    assert mean_skill(open_release(real_out).table(), seven_tables) >= 0.32
    assert found.loc["nsduh_substate_oud", "r"] >= 0.68
    assert found.loc[["nc_misuse_abundance", "emergency_overdose_visits"], "trend_r"].min() >= 0.35
    assert 0.90 <= found.loc["nc_misuse_abundance", "coverage"] <= 0.98
    between_states = found.loc[MANY_STATES, ["state_r", "linked_state_r"]].mean()
    assert between_states["state_r"] < 0.55 <= between_states["linked_state_r"]
    grades = pd.read_csv(tmp_path / "validation_grades.csv").query("dataset == 'ny_prevalence'")
    assert grades.set_index("grade").loc["likely", "right"] >= 0.8


def test_virginias_cities_do_not_crowd_the_highest_relative_risks(real_out):
    highest = open_release(real_out).table().query("year == 2024").nlargest(12, "relative_risk")
    assert highest["fips"].between("51510", "51999").sum() <= 2


def test_the_downloadable_files_alone_do_as_well(real_data, real_out, working_copy, tmp_path, seven_tables):
    shutil.copytree(real_data / "sources", tmp_path / "data", ignore=NEEDS_A_BROWSER)
    project = Project(tmp_path / "data", working_copy, None, {"operations": {"offline": True}})
    study = prepared_study(project)
    assert study.country.covariate_names == ("disability", "overdose_deaths", "poverty", "rurality")
    estimates = prior_estimates(study.country, UnitField.of(study.country), study.county)
    assert (
        mean_skill(estimates, seven_tables) > mean_skill(open_release(real_out).table(), seven_tables) - 0.03
    )


def test_real_evidence_helps_its_own_states_and_harms_no_other(real_data, real_out):
    trials = Experiments(Project(real_data / "sources", real_out), real_data / "validation")
    patients, stays = map(trials.real_proxy, ("nc_buprenorphine", "hospital_opioid_stays"))
    assert patients["others moved 10%"] < 0.01
    assert abs(patients["outside, with"] - patients["outside, without"]) < 0.02
    assert stays["inside, with"] > stays["inside, without"]
    halves = trials.half_of_north_carolina(splits=2).mean()
    assert halves["with"] > halves["without"]


def test_the_manuals_examples_give_sane_numbers_on_the_national_map(
    real_data, real_out, working_copy, tmp_path
):
    shutil.copytree(real_data / "sources", tmp_path / "data")
    (tmp_path / "data").chmod(0o755)
    examples = [*blocks("csv", "your-own-data"), "fips,covariate,value\n35001,two,4.1\n35013,two,5.6\n"]
    for number, text in enumerate(examples):
        (tmp_path / "data" / f"example_{number}.csv").write_text(text)
    bstep("run", "--data", tmp_path / "data", "--out", working_copy, "--offline")
    release = open_release(working_copy)
    before, after = (
        each.table().set_index(["state", "fips", "year"]) for each in (open_release(real_out), release)
    )

    moves = np.log(after["risk"] / before["risk"]).abs().groupby("state").max()
    assert np.log(1.05) < moves["NM"] < np.log(1.7)
    assert moves.drop("NM").max() < np.log(1.1)
    assert moves.drop(["NM", "AZ", "UT", "CO", "OK", "TX"]).max() < 0.005
    widths = [table["relative_risk_upper"] / table["relative_risk_lower"] for table in (before, after)]
    assert (widths[1] / widths[0]).between(0.4, 2.5).all()
    assert after.query("evidence != 'none'").index.unique("fips").tolist() == [
        "35001",
        "35013",
        "35021",
        "35035",
    ]
    assert release.table("evidence_weights")["weight"].between(0, 1, "neither").tolist() == [True, True]
    assert "coefficient[unemployment]" in set(release.table("parameters")["parameter"])
    assert any("two was left out" in warning for warning in release.manifest["warnings"])
