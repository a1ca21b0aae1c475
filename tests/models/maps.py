"""Small made-up countries."""

import numpy as np
import pandas as pd

from bstep_models.country import Country
from bstep_models.state.data import StateData
from bstep_models.state.totals import StateTotals

NSDUH_END_YEARS = (2016, 2017, 2018, 2019, 2022, 2023, 2024)


def grid_country(state_sizes=(8, 6, 1, 5), years=range(2014, 2018), width=4, seed=0):
    """Counties on a grid; the last is an island."""
    rng = np.random.default_rng(seed)
    counties = np.array(
        [f"{s + 1:02d}{c + 1:03d}" for s, size in enumerate(state_sizes) for c in range(size)]
    )
    count, years = len(counties), np.array(years)
    pairs = [(i, i + 1) for i in range(count) if (i + 1) % width] + [(i, i + width) for i in range(count)]
    people = rng.lognormal(10, 1, (count, 1)) * rng.uniform(0.97, 1.03, (count, len(years)))
    return Country(
        counties=counties,
        state_of_county=counties.astype("U2"),
        years=years,
        population=people.round(),
        covariate_names=("deaths", "poverty"),
        covariates=rng.normal(size=(count, 1, 2)) + 0.2 * rng.normal(size=(count, len(years), 2)),
        edges=np.array([pair for pair in pairs if pair[1] < count - 1], int).reshape(-1, 2),
    )


def totals_around(country, state_risk=None, draws=1000, sd=0.08, seed=1):
    rng, shape = np.random.default_rng(seed), country.state_population.shape
    if state_risk is None:
        state_risk = 0.008 * rng.lognormal(0, 0.25, (shape[0], 1)) * np.ones(shape)
    risk = (state_risk[..., None] * rng.lognormal(0, sd, (shape[0], 1, draws))).astype(np.float32)
    return StateTotals(
        risk=risk,
        passed_risk=risk,
        adjustment=np.full(risk.shape, 0.5, np.float32),
        population=country.state_population,
        basis=np.full(shape, "surveyed"),
        effect_mean=np.zeros(shape[0]),
        effect_sd=np.full(shape[0], 0.3),
    )


def survey_design(states=5, log_sd=0.15, seed=0):
    """NSDUH's periods. Five states give the shapes of the small pipeline, and so share its compiled model."""
    codes, years = np.array([f"{n + 1:02d}" for n in range(states)]), np.arange(2010, 2026)
    surveys = pd.DataFrame(
        [(code, end - 1, end, log_sd, 2e6) for code in codes for end in NSDUH_END_YEARS],
        columns=["state_fips", "start_year", "end_year", "log_sd", "population"],
    )
    covariates = np.random.default_rng(seed).normal(size=(states, 1, 2)) * np.ones((1, len(years), 1))
    return StateData(codes, years, ("heroin_use", "pain_reliever_misuse"), covariates, surveys)
