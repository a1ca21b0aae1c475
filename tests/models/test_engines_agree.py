"""The fast engine against NUTS on the exact model, on a map with an island and a one-county state."""

import numpy as np
import pytest

from bstep_models.arrays import walk_basis
from bstep_models.county.fit import fit_counties, scale_to_states
from bstep_models.county.model import LEVEL_SD, county_model
from bstep_models.county.observations import Observation
from bstep_models.county.settings import CountySettings
from bstep_models.sampling import compile_model, sample_once
from bstep_models.settings import SamplerSettings
from tests.models.maps import grid_country, totals_around

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("pymc")]

COUNTRY = grid_country()
DRAWS = 12_000
TOTALS = totals_around(COUNTRY, draws=DRAWS)
SAMPLER = SamplerSettings(tune=1000, draws=DRAWS // 4)
PROXIES = {
    "admissions": [0.3, -0.2, 0.1, 0.5, -0.4, 0.0, 0.2, -0.1],
    "patients": [0.5, -0.1, 0.0, 0.3, -0.5, 0.2, 0.1, -0.3],
}


def assert_alike(found, expected):
    means = [draws.mean(axis=-1, dtype=float) for draws in (found, expected)]
    gap = np.abs(means[0] - means[1]) / expected.std(axis=-1)
    widths = [np.ptp(np.quantile(draws, [0.025, 0.975], axis=-1), axis=0) for draws in (found, expected)]
    print(f"largest gap {gap.max():.3f} sd, width {np.abs(widths[0] / widths[1] - 1).max():.1%}")
    assert gap.max() < 0.1
    assert np.abs(widths[0] / widths[1] - 1).max() < 0.1


def test_county_means_and_interval_widths_agree():
    exact = fit_counties(COUNTRY, TOTALS, CountySettings(engine="pymc", sampler=SAMPLER), 1, threads=2)
    fast = fit_counties(COUNTRY, TOTALS, CountySettings(), 2)
    assert exact.diagnostics.converged
    assert_alike(np.log(fast.risk), np.log(exact.risk))
    for name in ("coefficient[deaths]", "coefficient[poverty]"):
        assert_alike(fast.parameters[name], exact.parameters[name])


def joint_model(model):
    """Everything at once, written out: the first state has a study, two proxies and its own coefficients."""
    import pymc as pm
    import pytensor.tensor as pt

    count, (state_sd, structured, unstructured, walk) = len(COUNTRY.counties), model.scale_median
    values, vectors = np.linalg.eigh(model.field.covariance_times(np.eye(count)))
    membership = (COUNTRY.state_index == np.arange(4)[:, None])[..., None] * COUNTRY.population
    shares = membership / membership.sum(axis=1, keepdims=True)
    regional = (vectors * values @ vectors.T)[:8, :8]
    regional += regional.mean() - regional.mean(axis=0) - regional.mean(axis=1, keepdims=True)
    bias_root = np.linalg.cholesky(0.75 * regional / np.diag(regional).mean() + 0.25 * np.eye(8))
    with pm.Model(check_bounds=False) as joint:
        coefficients = pm.Normal("coefficients", model.fixed_mean[1:], model.fixed_sd[1:], shape=(2, 2))
        lasting = (
            pm.Normal("states", pm.Normal("intercept", -5, 3), state_sd, shape=4)[COUNTRY.state_index]
            + structured * (vectors * np.sqrt(values.clip(0))) @ pm.Normal("field", shape=count)
            + unstructured * model.county_sd * pm.Normal("own", shape=count)
        )
        by_covariates = model.country.covariates * coefficients[1 * (COUNTRY.state_index == 0)][:, None]
        drift = walk * pm.Normal("steps", shape=COUNTRY.population.shape) @ walk_basis(COUNTRY.years).T
        log_risk = pm.Deterministic("log_risk", by_covariates.sum(axis=-1) + lasting[:, None] + drift)
        states = pt.log((shares * pt.exp(log_risk)).sum(axis=1))
        pm.Normal("state_means", states.mean(axis=1), 0.08, observed=model.observations.mean)

        people = COUNTRY.population[1:3, 1:3]
        group = pt.log((people / people.sum(axis=0) * pt.exp(log_risk[1:3, 1:3])).sum(axis=0))
        pm.Normal("study", (group - states[0, 1:3]).mean(), 0.1, observed=0.3)
        shared_sd = pt.sqrt(0.199**2 + pm.LogNormal("excess", np.log(0.1), 1) ** 2)
        signal = (log_risk[:8] - states[0]).mean(axis=1) + shared_sd * (
            bias_root @ pm.Normal("bias", shape=8)
        )
        signal += model.country.covariates[:8].mean(axis=1) @ pm.Normal("slant", 0, model.fixed_sd[1:])
        signal -= signal.mean()  # each level takes up the mean, and NUTS moves more freely
        each = {"shape": (len(PROXIES), 1)}
        mean = pm.Normal("loading", 1, 0.5, **each) * signal + pm.Normal("level", 0, LEVEL_SD, **each)
        noise = pm.LogNormal("noise", np.log(0.3), 0.7, **each)
        pm.Normal("proxies", mean, pt.sqrt(0.1**2 + noise**2), observed=list(PROXIES.values()))
    return joint


def test_adding_evidence_afterwards_agrees_with_sampling_everything_at_once(monkeypatch):
    # NUTS cannot cross between a related and an unrelated proxy; test_evidence.py checks that mixture.
    monkeypatch.setattr("bstep_models.county.proxies.UNRELATED_CHANCE", 1e-12)
    settings, years = CountySettings(scale_spread=0, least_shared_error=0.199), np.arange(4)
    evidence = [Observation(np.array([1, 2]), years[1:3], 0.3, 0.1, relative_to_state=True, name="study")]
    evidence += [
        Observation(np.array([county]), years, value, 0.1, name=name, is_proxy=True, levels={name: 1.0})
        for name, values in PROXIES.items()
        for county, value in enumerate(values)
    ]
    fast = fit_counties(COUNTRY, TOTALS, settings, 2, evidence)

    compiled = compile_model(joint_model(county_model(COUNTRY, TOTALS, settings)), ["log_risk"])
    posterior, divergent_share = sample_once(
        compiled, SamplerSettings(tune=300, draws=DRAWS // 8), 0, cores=2, attempt=1
    )
    assert divergent_share < 0.005
    log_risk = posterior["log_risk"].to_numpy().reshape(-1, *COUNTRY.population.shape).transpose(1, 2, 0)
    exact = scale_to_states(COUNTRY, log_risk.astype(np.float32), TOTALS.risk)
    assert_alike(np.log(fast.risk), np.log(exact))
