"""Known truth on the run's own map, and what Stage I is told about it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bstep_models.arrays import Array, walk_basis
from bstep_models.country import Country
from bstep_models.county.spatial import SpatialField
from bstep_models.state.adjustment import adjusted_years
from bstep_models.state.data import StateData
from bstep_models.summaries import long_table

SCENARIOS = ("paper", "survey", "misspecified")

INTERCEPT = -4.9
COEFFICIENTS = {"deaths": 0.20, "rurality": -0.05, "poverty": 0.10, "disability": 0.10, "prescribing": 0.15}
STRUCTURED_SD, UNSTRUCTURED_SD, WALK_SD = 0.25, 0.20, 0.04
MISSPECIFIED_SCALE = 1.5

ADJUSTMENT, ADJUSTMENT_SD = 0.35, 0.05
NATIONAL_WALK_SD = 0.05
SHARED_ERROR_SD = 0.035


def true_risk(country: Country, scenario: str, rng: np.random.Generator) -> Array:
    """County x year, by the paper's data-generating equation."""
    misspecified = scenario == "misspecified"
    coefficients = [0 if misspecified else COEFFICIENTS.get(name, 0) for name in country.covariate_names]
    counties = len(country.counties)
    effects = (
        STRUCTURED_SD * SpatialField(counties, country.edges).draw(1, rng)
        + UNSTRUCTURED_SD * rng.standard_normal((counties, 1))
        + WALK_SD * rng.standard_normal(country.population.shape) @ walk_basis(country.years).T
    )
    scale = MISSPECIFIED_SCALE if misspecified else 1
    return np.exp(INTERCEPT + country.covariates @ np.array(coefficients, float) + scale * effects)


def national_trend(design: StateData, rng: np.random.Generator) -> Array:
    """A factor by year that ends above the baseline survey's, as the paper's bounds assume.

    With no trend the true adjustment would sit on its lower bound, not inside the bounds.
    """
    baseline = np.isin(design.years, [design.baseline_year - 1, design.baseline_year])
    changed = adjusted_years(design)
    while True:
        walk = walk_basis(design.years) @ rng.normal(0, NATIONAL_WALK_SD, len(design.years))
        walk -= walk[baseline].mean() if baseline.any() else walk[0]
        if (walk[changed] >= 0).all():
            return np.exp(walk)


def yearly_counts(country: Country, design: StateData, risk: Array, rng: np.random.Generator) -> StateData:
    cases = country.sum_by_state(rng.poisson(risk * country.population)).ravel()
    year = np.tile(country.years, len(country.states))
    surveys = pd.DataFrame(
        {
            "state_fips": np.repeat(country.states, len(country.years)),
            "start_year": year,
            "end_year": year,
            "cases": cases,
            "population": country.state_population.ravel(),
        }
    )
    return replace(design, surveys=surveys)


def noisy_surveys(design: StateData, state_risk: Array, changes: bool, rng: np.random.Generator) -> StateData:
    """The design's periods and error sizes. Errors are drawn by year, so overlapping periods share them."""
    log_adjustment = np.log(ADJUSTMENT) + rng.normal(0, ADJUSTMENT_SD, (len(design.states), 1))
    log_reported = np.log(state_risk) - changes * adjusted_years(design) * log_adjustment
    covered, state = design.survey_years, design.survey_states
    spans = covered.sum(axis=1)
    errors = design.surveys[["log_sd"]].to_numpy(float) * rng.standard_normal(state_risk.shape)[state]
    errors += SHARED_ERROR_SD * rng.standard_normal(len(design.years))
    log_rate = (covered * log_reported[state]).sum(axis=1) / spans + (covered * errors).sum(
        axis=1
    ) / spans**0.5
    surveys = design.surveys.assign(
        rate=np.exp(log_rate), cases=np.exp(log_rate) * design.surveys["population"]
    )
    return replace(design, surveys=with_ratios(surveys, design.baseline_year, design.change_year))


def with_ratios(surveys: pd.DataFrame, baseline_year: int, change_year: int) -> pd.DataFrame:
    """The SQL model `adjustment_ratios`, for surveys that never pass through the warehouse."""
    early = surveys[surveys["end_year"] < change_year]
    early = early.assign(distance=(early["end_year"] - baseline_year).abs())
    baseline = early.sort_values(["distance", "end_year", "start_year"]).groupby("state_fips").first()
    rate, cases = (surveys["state_fips"].map(baseline[column]).astype(float) for column in ("rate", "cases"))
    people, period = surveys["population"] * rate.notna(), [surveys["start_year"], surveys["end_year"]]
    then, now = ((level * people).groupby(period).transform("sum") for level in (rate, surveys["rate"]))
    return surveys.assign(state_ratio=cases / surveys["cases"].clip(lower=0.5), national_ratio=then / now)


def proxy_counts(
    country: Country, risk: Array, loading: float, noise_sd: float, rng: np.random.Generator
) -> pd.DataFrame:
    """About 3 people in 1,000, with a lasting error in each county; counts under 11 are suppressed."""
    level = rng.normal(np.log(0.003), 0.3, country.state_population.shape)[country.state_index]
    noise = rng.normal(0, noise_sd, (len(risk), 1))
    counts = rng.poisson(country.population * np.exp(level + loading * (np.log(risk) - INTERCEPT) + noise))
    bounds = {"count_min": np.where(counts < 11, 0, counts), "count_max": np.maximum(counts, 10)}
    return long_table("fips", country.counties, country.years, bounds).assign(proxy="proxy")
