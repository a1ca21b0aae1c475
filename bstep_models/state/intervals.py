"""Surveys with intervals, in the form that lets each state's effect and walk be integrated out.

Both are Gaussian given the other parameters. NUTS is spared some 900 dimensions, and they are drawn
exactly afterwards.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, eigh

from bstep_models.arrays import Array, in_one_layout, walk_basis
from bstep_models.state.adjustment import Adjustment
from bstep_models.state.data import StateData
from bstep_models.state.fixed import FixedEffects
from bstep_models.state.settings import StateSettings

# Only the sampler's speed depends on these.
TYPICAL_STATE_SD, TYPICAL_WALK_SD = 0.25, 0.05


class Collapsed(NamedTuple):
    """What the surveys say of the states' own parts, given the rest. Any leading axes are draws."""

    residual: Array  # state x period: left for the effect, the walk and unit errors to explain
    effect_mean: Array  # by state, before the effects are made to sum to zero
    effect_variance: Array


class Surveys(NamedTuple):
    """The fixed effects here are measured from their prior means, and end with the common survey errors."""

    periods: Array  # period x year: weights that average over a period
    adjustment_weights: Array  # the same for the adjustment
    log_rate: Array  # state x period, less what the prior means predict
    rotate: Array  # state x period x period
    effect_loading: Array  # state x period: how far a unit state effect moves each rotated survey
    walk_gain: Array  # state x period: the variance that a walk of sd 1 adds to it
    zero_sum: float  # 1 if the state effects sum to zero
    design: Array  # fixed effect x rotated survey
    prior_sd: Array
    axes: Array  # this and the rest: see `_independent_axes`
    score: Array
    base_precision: Array
    walk_precision: Array


def interval_inputs(
    data: StateData, fixed: FixedEffects, adjustment: Adjustment, settings: StateSettings
) -> Surveys:
    """`rotate` turns a state's log errors by period into independent unit errors, on which its walk's
    steps have orthogonal loadings.

    Periods correlate by the share of their years that they have in common: 0.5 for NSDUH's
    neighbours. The error common to all states has the same correlation, and joins the fixed effects.
    """
    covered, period_of_row = np.unique(data.survey_years, axis=0, return_inverse=True)
    count, states = len(covered), len(data.states)
    periods, correlation = covered / covered.sum(axis=1, keepdims=True), period_correlation(covered)

    log_rate, inverse_sd = np.zeros((2, states, count))
    log_rate[data.survey_states, period_of_row] = np.log(data.surveys["rate"].to_numpy(float))
    inverse_sd[data.survey_states, period_of_row] = 1 / data.surveys["log_sd"].to_numpy(float)
    whiten = np.zeros((states, count, count))
    for state, present in enumerate(inverse_sd > 0):
        # The jitter keeps a period that is the union of others from making this singular.
        own = correlation[np.ix_(present, present)] + 1e-9 * np.eye(present.sum())
        whiten[state][np.ix_(present, present)] = np.linalg.inv(np.linalg.cholesky(own))
    whiten *= inverse_sd[:, None]

    by_step = periods @ walk_basis(data.years)
    rotate = np.linalg.svd(whiten @ by_step)[0].mT @ whiten
    values, vectors = np.linalg.eigh(correlation)
    shared = np.tile(settings.shared_error_sd * vectors * np.sqrt(values.clip(0)), (states, 1, 1))
    by_period = periods @ fixed.reported_design
    if adjustment.breaks:
        by_period[..., fixed.steps] = adjustment.shares(covered, data.years)
    arrays = {
        "periods": periods,
        "adjustment_weights": adjustment.year_weights(covered),
        "log_rate": log_rate - by_period @ fixed.prior_mean,
        "rotate": rotate,
        "effect_loading": rotate.sum(axis=-1),
        "walk_gain": ((rotate @ by_step) ** 2).sum(axis=-1),
        "design": np.concatenate(rotate @ np.dstack([by_period, shared])).T,
        "prior_sd": np.append(fixed.prior_sd, np.ones(count)),
    }
    zero_sum = float(settings.state_effect_sd is None and states > 1)
    arrays |= _independent_axes(arrays, zero_sum, settings)
    return Surveys(zero_sum=zero_sum, **in_one_layout(arrays))


def period_correlation(covered: Array) -> Array:
    """Of survey errors, between periods whose years `covered` marks, a row each."""
    by_year = covered / np.sqrt(covered.sum(axis=1, keepdims=True))
    return by_year @ by_year.T


def _independent_axes(arrays: dict[str, Array], zero_sum: float, settings: StateSettings) -> dict[str, Array]:
    """Axes on which the fixed effects are independent given the rest, if the states' scales are typical.

    On them the precision is base_precision + walk_precision / national walk variance, and the mean is
    score @ residual / precision.
    """
    design, prior_sd = arrays["design"], arrays["prior_sd"]
    effects = block_diag(*arrays["effect_loading"]) * (settings.state_effect_sd or TYPICAL_STATE_SD)
    effects -= effects.mean(axis=0) * zero_sum
    covariance = effects.T @ effects + np.diag(1 + TYPICAL_WALK_SD**2 * arrays["walk_gain"].ravel())
    score = np.linalg.solve(covariance, design.T).T
    is_walk = prior_sd == 0
    typical = score @ design.T + np.diag(np.where(is_walk, TYPICAL_WALK_SD, prior_sd) ** -2.0)
    walk_precision, axes = eigh(np.diag(1.0 * is_walk), typical)
    return {
        "axes": axes,
        "score": axes.T @ score,
        "base_precision": (1 - walk_precision / TYPICAL_WALK_SD**2).clip(0),
        "walk_precision": walk_precision.clip(0),
    }


def draw_states(
    inputs: Surveys,
    years: Array,
    collapsed: Collapsed,
    walk_sd: Array,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """For each draw of `collapsed` and `walk_sd`: the states' effects, and their walks by year."""
    effect = rng.normal(collapsed.effect_mean, np.sqrt(collapsed.effect_variance))
    if inputs.zero_sum:
        shares = collapsed.effect_variance / collapsed.effect_variance.sum(axis=-1, keepdims=True)
        effect -= shares * effect.sum(axis=-1, keepdims=True)

    # Matheron's rule: a draw from the prior, moved by the kriged error of the surveys that it implies.
    basis, scale = walk_basis(years), walk_sd[..., None]
    walks = np.empty((*effect.shape, len(years)), np.float32)
    for state, loadings in enumerate(inputs.rotate @ inputs.periods @ basis):
        steps = scale * rng.standard_normal((*walk_sd.shape, len(years)))
        implied = rng.normal(steps @ loadings.T + effect[..., state, None] * inputs.effect_loading[state])
        weights = (collapsed.residual[..., state, :] - implied) / (scale**-2 + inputs.walk_gain[state])
        walks[..., state, :] = (steps + weights @ loadings) @ basis.T
    return effect, walks
