"""bstep calibrate, on tables that follow poverty and nothing else."""

import numpy as np
import pandas as pd
import pytest

from bstep_assets.config.loading import load_settings
from tests.commands import bstep
from tests.pipeline.helpers import query

pytestmark = pytest.mark.slow


def write_outside_tables(project, folder, names, years=(2018, 2019)):
    folder.mkdir()
    rows = query(project.out, f"from harmonized_covariates where covariate = 'poverty' and year in {years}")
    for seed, name in enumerate(names):
        errors = np.random.default_rng(seed).normal(0, 0.05, len(rows))
        table = rows[["fips", "year"]].assign(rate=0.01 * np.exp(0.3 * rows["z"] + errors))
        table.to_csv(folder / f"{name}.csv", index=False)


def test_it_writes_the_users_settings_with_measured_priors(project, tmp_path):
    write_outside_tables(project, tmp_path / "tables", ["claims", "stays", "visits", "other"])
    (tmp_path / "tables" / "notes.txt").write_text("Where these tables came from.")
    (tmp_path / "own.toml").write_text(
        'seed = 7\n[outcome]\nname = "HIV"\n[covariates]\ncounty = ["poverty", "rurality"]'
    )
    command = ["calibrate", tmp_path / "tables", "--data", project.data, "--out", project.out]
    command += ["--config", tmp_path / "own.toml"]
    outcome = bstep(*command, "--skip", "other.csv")
    assert "SYNTHETIC" in outcome.stdout and "notes.txt" in outcome.stderr

    written = project.out / "calibrated.toml"
    settings = load_settings(written)
    means = {prior.covariate: prior.mean for prior in settings.county.coefficients}
    assert (means["poverty"], means["rurality"]) == pytest.approx((0.3, 0), abs=0.02)
    assert (settings.seed, settings.outcome.name, settings.operations.offline) == (7, "HIV", False)
    assert settings.state == load_settings().state
    assert written.read_text().startswith("# SYNTHETIC")
    scores = pd.read_csv(project.out / "calibration_scores.csv").query("method == 'bstep'")
    assert scores["dataset"].tolist() == ["claims", "stays", "visits"]
    assert scores["skill"].min() > 0.9

    assert "no table is called claim." in bstep(*command, "--skip", "claim", fails=True).stderr
    assert load_settings(written) == settings


def test_it_says_when_there_are_no_tables(project):
    outcome = bstep("calibrate", "--data", project.data, "--out", project.out, fails=True)
    assert "holds no outside county table" in outcome.stderr
