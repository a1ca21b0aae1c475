"""Stage I beside the same model written as one dense Gaussian, given its scales and adjustment."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats
from threadpoolctl import threadpool_limits

from bstep_models.arrays import walk_basis
from bstep_models.settings import SamplerSettings
from bstep_models.simulation.scenarios import noisy_surveys, single_step
from bstep_models.state.adjustment import Adjustment, lower_bounds
from bstep_models.state.counts import count_inputs, draw_state_effects
from bstep_models.state.density import collapse, log_posterior
from bstep_models.state.engines import density_priors, point_size
from bstep_models.state.fit import fit_states
from bstep_models.state.fixed import fixed_effects
from bstep_models.state.intervals import interval_inputs
from bstep_models.state.settings import StateSettings
from tests.models.maps import survey_design

DESIGN = survey_design()
TRUTH = 0.007 * np.exp(np.array([-0.3, -0.1, 0, 0.1, 0.3])[:, None] + np.linspace(0, 0.2, 16))
DATA = noisy_surveys(DESIGN, TRUTH, single_step(DESIGN), np.random.default_rng(1))
RAGGED = replace(DATA, surveys=DATA.surveys.drop(DATA.surveys.index[[1, 9, 34]]))
# Counts so few that the plain model can be sampled.
FEW = replace(
    DATA, surveys=DATA.surveys.assign(cases=(DATA.surveys["rate"] * 3000).round(), population=3000.0)
)
FEW_RAGGED = replace(FEW, surveys=FEW.surveys.drop(FEW.surveys.index[[1, 9, 34]]))
SHARED = StateSettings(adjustment="shared")
WALK = walk_basis(DATA.years) @ walk_basis(DATA.years).T


def density_inputs(data, settings):
    adjustment = Adjustment.of(data, settings)
    fixed, priors = fixed_effects(data, settings, adjustment), density_priors(settings, adjustment)
    if settings.likelihood == "poisson":
        return count_inputs(data, fixed), priors
    return interval_inputs(data, fixed, adjustment, settings), priors


def survey_parts(data, shared_sd):
    """From cells to surveys, the surveys' error covariance, and their log rates."""
    apart = np.abs(np.subtract.outer(*[data.surveys["end_year"].to_numpy()] * 2))
    same_state = data.survey_states[:, None] == data.survey_states
    errors = np.select([apart == 0, apart == 1], [1, 0.5]) * (0.15**2 * same_state + shared_sd**2)
    means = np.eye(5)[data.survey_states, :, None] * data.survey_years[:, None] / 2
    return means.reshape(len(means), -1), errors, np.log(data.surveys["rate"].to_numpy())


def states_covariance(state_sd, walk_sd, zero_sum=True):
    effects = np.kron(np.eye(5) - zero_sum / 5, np.ones((16, 16)))
    return state_sd**2 * effects + walk_sd**2 * np.kron(np.eye(5), WALK)


@pytest.mark.parametrize("zero_sum", [True, False])
@pytest.mark.parametrize("data", [DATA, RAGGED], ids=["complete", "states lack different periods"])
def test_the_likelihood_is_a_normal_over_errors_effects_and_walks(data, zero_sum):
    inputs = density_inputs(data, StateSettings(adjustment="none", intercept_mean=0))[0]._asdict()
    (means, errors, log_rate), rng, gaps = survey_parts(data, 0), np.random.default_rng(0), []
    for state_sd, walk_sd in [(0.01, 0.3), (0.2, 0.03), (3, 0.1)]:
        field = rng.normal(-5, 0.3, (5, 16))
        residual = np.einsum("sij,sj->si", inputs["rotate"], inputs["log_rate"] - field @ inputs["periods"].T)
        covariance = errors + means @ states_covariance(state_sd, walk_sd, zero_sum) @ means.T
        exact = stats.multivariate_normal(means @ field.ravel(), covariance).logpdf(log_rate)
        loadings = inputs["effect_loading"], inputs["walk_gain"]
        gaps.append(collapse.py_func(residual, state_sd, walk_sd, *loadings, zero_sum)[0] - exact)
    assert np.ptp(gaps) < 1e-4


@pytest.mark.parametrize(
    "settings",
    [
        StateSettings(),
        StateSettings(adjustment="shared"),
        StateSettings(adjustment="step", state_effect_sd=0.3),
        StateSettings(adjustment="independent", walk_prior="gamma"),
        StateSettings(adjustment="none", national_walk=False),
    ],
    ids=lambda settings: settings.adjustment,
)
@pytest.mark.parametrize(
    ("likelihood", "data"), [("interval", RAGGED), ("poisson", FEW), ("poisson", FEW_RAGGED)]
)
def test_the_gradient_is_the_slope_of_the_density(settings, likelihood, data):
    inputs = density_inputs(data, settings.model_copy(update={"likelihood": likelihood}))
    point = np.random.default_rng(0).normal(size=point_size(*inputs))
    slopes = [
        (log_posterior(point + nudge, *inputs)[0] - log_posterior(point - nudge, *inputs)[0]) / 2e-6
        for nudge in 1e-6 * np.eye(len(point))
    ]
    np.testing.assert_allclose(log_posterior(point, *inputs)[1], slopes, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("data", [FEW, FEW_RAGGED], ids=["complete", "states lack different periods"])
def test_the_density_of_counts_is_poisson_times_a_normal_over_effects_and_walks(data):
    settings = StateSettings(likelihood="poisson", adjustment="none")
    inputs, rng, gaps = density_inputs(data, settings), np.random.default_rng(0), []
    fixed = fixed_effects(data, settings, Adjustment.of(data, settings))
    cells = data.survey_states, np.searchsorted(data.years, data.surveys["end_year"])
    for point in rng.normal(size=(4, point_size(*inputs))):
        density, _, ((_, state_sd, walk_sd), _, shared, own) = log_posterior(point, *inputs)
        risk = np.exp(fixed.reported_design @ (fixed.prior_mean + shared) + own)
        exact = stats.poisson.logpmf(data.surveys["cases"], 3000 * risk[cells]).sum()
        exact += stats.multivariate_normal(cov=states_covariance(state_sd, walk_sd, False)).logpdf(
            own.ravel()
        )
        exact += stats.norm.logpdf(point[: 3 + len(shared)]).sum()
        # Uncounted years are sampled in units of the walk's sd.
        gaps.append(density - exact - (own.size - len(data.surveys)) * np.log(walk_sd))
    assert np.ptp(gaps) < 1e-6


def test_effects_drawn_given_their_sum_with_a_walk_have_their_prior_and_are_independent_of_it():
    rng = np.random.default_rng(0)
    start = rng.normal(0, np.hypot(0.3, 0.4), 200_000)
    effect = draw_state_effects(start, 0.3, 0.4, rng)
    np.testing.assert_allclose(np.cov(effect, start - effect), np.diag([0.09, 0.16]), atol=0.002)


@threadpool_limits.wrap(1)
def exact_log_risk(data, is_step):
    """Mean and sd by cell, over an even sample of the priors weighted by the marginal likelihood."""
    (means, errors, log_rate), uniform = survey_parts(data, 0.035), stats.qmc.Sobol(9, rng=0).random(2**14)
    fixed, changed = fixed_effects(data, SHARED, Adjustment.of(data, SHARED, is_step)), data.years >= 2020
    risk, reported = (design.reshape(80, -1) for design in (fixed.risk_design, fixed.reported_design))
    lower, weights, moments = lower_bounds(data, "shared")[0], [], []
    effects, walks = states_covariance(1, 0), states_covariance(0, 1)
    by_effects, by_walks, seen = effects @ means.T, walks @ means.T, means @ reported
    for point in uniform:
        state_sd, walk_sd, national_sd = special.ndtri(0.5 + point[:3] / 2) * [0.5, 0.1, 0.1]
        of_states, of_walks = 0.15**2 + state_sd**2, 0.03**2 + walk_sd**2
        own = of_states * by_effects + of_walks * by_walks
        variance = np.array([3, *[1] * len(data.covariate_names), 2, *[national_sd] * 15]) ** 2
        deviation = 0.05 * special.ndtri(point[4:, None])
        bounded = np.minimum(np.log(lower + (1 - lower) * point[3]) + deviation, 0)
        residual = log_rate + 5 + means @ (changed * (deviation if is_step else bounded)).ravel()
        covariance = errors + means @ own + seen * variance @ seen.T
        cross, inverse = own + risk * variance @ seen.T, np.linalg.inv(covariance)
        mean = cross @ inverse @ residual - 5
        spread = of_states * np.diag(effects) + of_walks * np.diag(walks) + risk**2 @ variance
        spread -= (cross @ inverse * cross).sum(axis=1)
        weights.append(-0.5 * (residual @ inverse @ residual + np.linalg.slogdet(covariance)[1]))
        moments.append([mean, spread + mean**2])
    mean, square = np.tensordot(special.softmax(weights), moments, 1).reshape(2, 5, 16)
    return mean, np.sqrt(square - mean**2)


@pytest.mark.slow
@pytest.mark.parametrize(("data", "is_step"), [(RAGGED, False), (DATA, True)], ids=["bounded", "step"])
def test_the_posterior_is_the_one_that_quadrature_gives(data, is_step):
    settings = StateSettings(adjustment="shared", sampler=SamplerSettings(draws=10_000))
    posterior = fit_states(data, settings, 1, cores=2, as_step=is_step, used_years=data.years[:1]).posterior
    log_risk, (mean, sd) = np.log(posterior["risk"].astype(float)), exact_log_risk(data, is_step)
    assert np.abs((log_risk.mean(("chain", "draw")) - mean) / sd).max() < 0.06
    np.testing.assert_allclose(log_risk.std(("chain", "draw")), sd, rtol=0.04)
    np.testing.assert_allclose(posterior["state_effect"].sum("state"), 0, atol=1e-9)


@pytest.mark.slow
@pytest.mark.xdist_group("pymc")
def test_the_tuned_model_gives_the_plain_models_posterior():
    tuned, plain = (
        fit_states(RAGGED, StateSettings(engine=engine, sampler=SamplerSettings(draws=2500)), 1, cores=2)
        for engine in ("tuned", "plain")
    )
    assert (tuned.library, plain.library, plain.diagnostics.converged) == ("numba", "pymc", True)
    assert set(tuned.posterior) == set(plain.posterior)
    for name in plain.posterior:
        ours, theirs = (
            (np.log(values) if values.min() > 0 else values).astype(float).stack(sample=("chain", "draw"))
            for values in (tuned.posterior[name], plain.posterior[name])
        )
        sd = theirs.std("sample")
        assert (abs(ours.mean("sample") - theirs.mean("sample")) <= 0.1 * sd).all(), name
        spreads = [abs(draws - draws.median("sample")).mean("sample") for draws in (ours, theirs)]
        np.testing.assert_allclose(*spreads, rtol=0.08, err_msg=name)
