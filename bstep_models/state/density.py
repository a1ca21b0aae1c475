"""The tuned model's log density and its gradient, compiled by Numba and kept on disk.

plain.py states the same model readably. PyMC must compile a model again in every process, which takes
several times as long as sampling it. Numba notices changes only to a function's own file, so all stay here.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import overload

from bstep_models.arrays import Array

# Unless told, Numba takes fastmath from the first caller, and a seed's draws then depend on what was cached.
_compiled = numba.njit(error_model="numpy", fastmath=False, cache=True)


class Priors(NamedTuple):
    """A point is three scale coordinates, the likelihood's deviates, `deviations` and then `positions`."""

    floors: Array  # each scale is hypot(floor, spread x a standard Normal)
    spreads: Array
    walk_precision_scale: float  # above 0: the walk's precision is Gamma(1, this) instead
    deviation_sd: float
    deviations: int  # of each state's adjustment from the nation's: one a state, or none
    positions: int  # of the adjustment between its bounds: none, one for all, or one a state and year
    adjusted: Array
    lower_bound: Array


@_compiled
def for_sampler(surveys: Any, priors: Priors, point: Array) -> tuple[float, Array]:
    """The density and gradient alone: handing the rest to Python at every step would be slow."""
    density, gradient, _ = log_posterior(point, surveys, priors)
    return density, gradient


@_compiled
def log_posterior(point: Array, surveys: Any, priors: Priors) -> tuple[float, Array, tuple[Array, ...]]:
    """Less a constant; its gradient; and the scales, the offset and what the likelihood keeps."""
    first_position = len(point) - priors.positions
    first_deviation = first_position - priors.deviations
    density, gradient, scales, d_scales = 0.0, np.zeros(len(point)), np.empty(3), np.empty(3)
    for k in range(3):
        if k == 2 and priors.walk_precision_scale > 0:
            scales[k] = (priors.walk_precision_scale * np.exp(point[k])) ** -0.5
            d_scales[k], gradient[k] = -scales[k] / 2, 1 - np.exp(point[k])
            density += point[k] - np.exp(point[k])
        else:
            scales[k] = np.hypot(priors.floors[k], priors.spreads[k] * point[k])
            d_scales[k], gradient[k] = priors.spreads[k] ** 2 * point[k] / scales[k], -point[k]
            density -= point[k] ** 2 / 2
    for k in range(first_deviation, first_position):
        density, gradient[k] = density - point[k] ** 2 / 2, -point[k]
    positions = np.empty(priors.positions)
    for k in range(priors.positions):
        positions[k] = 1 / (1 + np.exp(-point[first_position + k]))
        density += np.log(positions[k] * (1 - positions[k]))
        gradient[first_position + k] = 1 - 2 * positions[k]

    offset, by_deviation, by_position = _offset(point[first_deviation:first_position], positions, priors)
    fit, (d_offset, d_deviates, by_scale), kept = _likelihood(
        offset, point[3:first_deviation], scales, surveys
    )
    for k in range(3):
        gradient[k] += by_scale[k] * d_scales[k]
    for k in range(len(d_deviates)):
        gradient[3 + k] = d_deviates[k]
    states, years = offset.shape
    for s in range(states):
        for t in range(years):
            if priors.deviations:
                gradient[first_deviation + s] += d_offset[s, t] * by_deviation[s, t]
            if priors.positions:
                position = s * years + t if priors.positions > 1 else 0
                gradient[first_position + position] += d_offset[s, t] * by_position[s, t]
    return density + fit, gradient, (scales, offset, *kept)


@_compiled
def _offset(deviations: Array, positions: Array, priors: Priors) -> tuple[Array, Array, Array]:
    """State x year: minus the log adjustment, apart from any steps; and its gradients in the point."""
    shape = states, years = priors.lower_bound.shape
    offset, by_deviation, by_position = np.zeros(shape), np.zeros(shape), np.zeros(shape)
    for s in range(states):
        for t in range(years):
            if priors.positions <= 1 and not priors.adjusted[t]:
                continue
            value = priors.deviation_sd * deviations[s] if priors.deviations else 0.0
            if priors.positions:
                position = positions[s * years + t if priors.positions > 1 else 0]
                room = 1 - priors.lower_bound[s, t]
                value += np.log(1 - room + room * position)
                if value >= 0:  # a bounded adjustment stops at 1
                    continue
                by_position[s, t] = -room * position * (1 - position) / (1 - room + room * position)
            offset[s, t], by_deviation[s, t] = -value, -priors.deviation_sd
    return offset, by_deviation, by_position


def _likelihood(offset: Array, deviates: Array, scales: Array, surveys: Any) -> tuple[Any, ...]:
    return _density_for(surveys._fields)(offset, deviates, scales, surveys)


@overload(_likelihood, inline="always")
def _compiled_likelihood(offset, deviates, scales, surveys):  # type: ignore  # noqa: ANN001, ANN202
    """Numba chooses as it compiles. It needs this signature, annotations and all, to match the lambda's."""
    density = _density_for(surveys.fields)
    return lambda offset, deviates, scales, surveys: density(offset, deviates, scales, surveys)


def _density_for(fields: tuple[str, ...]) -> Any:
    return count_density if "cases" in fields else interval_density


@_compiled
def count_density(offset: Array, deviates: Array, scales: Array, counts: Any) -> tuple[Any, ...]:
    """As `interval_density`, for `Counts`. It keeps the fixed effects, and each state's effect plus walk.

    The deviates are the fixed effects', and then one for each state and year. Counts pin reported risk to
    a fraction of a percent, so where there is one the deviate is the distance from it, in its errors.
    Elsewhere it is the walk's distance from the line between counted years. The state's effect is
    integrated out of the walk's start.
    """
    cases, cases_or_one, error, log_rate, design, prior_sd, interpolate, gap_factor, start = counts
    national_sd, state_sd, walk_sd = scales[0], scales[1], scales[2]
    shape, count = offset.shape, len(prior_sd)
    (states, years), cells = shape, deviates[count:].reshape(shape)
    density, fixed, d_deviates = 0.0, np.empty(count), np.empty(len(deviates))
    for k in range(count):
        fixed[k] = deviates[k] * (prior_sd[k] or national_sd)
        density -= deviates[k] ** 2 / 2

    # The gaps are in units of the walk's sd, which leaves it a power for each step between counts.
    explained, counted, d_excess, walk_power = fixed @ design, np.empty(shape), np.empty(shape), -states
    for s in range(states):
        for t in range(years):
            excess = error[s, t] * cells[s, t]
            expected = cases_or_one[s, t] * np.exp(excess)
            density += cases[s, t] * excess - (expected - cases_or_one[s, t])
            d_excess[s, t] = cases[s, t] - expected
            counted[s, t] = log_rate[s, t] + excess - offset[s, t] - explained[s * years + t]
            walk_power += error[s, t] > 0
    level, in_gaps = _by_state(counted, interpolate, False), _by_state(cells, gap_factor, False)

    start_variance, start_squares, step_squares, d_level = state_sd**2 + walk_sd**2, 0.0, 0.0, np.zeros(shape)
    for s in range(states):
        for t in range(years):
            level[s, t] += walk_sd * in_gaps[s, t]
        start_squares += level[s, start] ** 2 / start_variance
        d_level[s, start] = -level[s, start] / start_variance
        for t in range(1, years):
            step = level[s, t] - level[s, t - 1]
            slope = step / walk_sd**2
            step_squares += step * slope
            d_level[s, t] -= slope
            d_level[s, t - 1] += slope
    density -= (start_squares + step_squares + states * np.log(start_variance)) / 2 + walk_power * np.log(
        walk_sd
    )

    d_start = (start_squares - states) / start_variance
    d_national_sd, d_walk_sd = 0.0, d_start * walk_sd + (step_squares - walk_power) / walk_sd
    d_counted, d_gaps = _by_state(d_level, interpolate, True), _by_state(d_level, gap_factor, True)
    d_offset = np.empty(shape)
    for s in range(states):
        for t in range(years):
            d_cell = error[s, t] * (d_excess[s, t] + d_counted[s, t]) + walk_sd * d_gaps[s, t]
            d_deviates[count + s * years + t], d_offset[s, t] = d_cell, -d_counted[s, t]
            d_walk_sd += d_level[s, t] * in_gaps[s, t]
    d_fixed = design @ d_offset.ravel()
    for k in range(count):
        d_deviates[k] = d_fixed[k] * (prior_sd[k] or national_sd) - deviates[k]
        d_national_sd += d_fixed[k] * deviates[k] * (prior_sd[k] == 0)
    return density, (d_offset, d_deviates, (d_national_sd, d_start * state_sd, d_walk_sd)), (fixed, level)


@_compiled
def _by_state(vectors: Array, matrices: Array, transposed: bool) -> Array:
    """Each state's matrix, or the one that they all share, times its vector."""
    if len(matrices) == 1:
        return vectors @ matrices[0] if transposed else vectors @ matrices[0].T
    products, (states, years) = np.zeros(vectors.shape), vectors.shape
    for s in range(states):
        for i in range(years):
            for j in range(years):
                products[s, i] += (matrices[s, j, i] if transposed else matrices[s, i, j]) * vectors[s, j]
    return products


@_compiled
def interval_density(offset: Array, deviates: Array, scales: Array, surveys: Any) -> tuple[Any, ...]:
    """The log density of the surveys and of `deviates`, less a constant; its gradients in the first three
    arguments; the fixed effects; and the fields of `Collapsed`.

    `offset` is the rest of log reported risk, by state and year. `scales` are the sds of the national walk,
    the states' effects and their walks. The fixed effects are `deviates` from roughly where the surveys
    put them: without that change of variables, the adjustment could move only as fast as they followed.
    """
    _, weights, log_rate, rotate, loading, gain, zero_sum, design, prior_sd = surveys[:9]
    axes, score, base_precision, walk_precision = surveys[9:]
    national_sd, (states, periods), count = scales[0], log_rate.shape, len(deviates)
    fitted, residual = offset @ weights.T, np.zeros((states, periods))
    for s in range(states):
        for i in range(periods):
            for j in range(periods):
                residual[s, i] += rotate[s, i, j] * (log_rate[s, j] - fitted[s, j])

    precision, centre, on_axes = np.empty(count), score @ residual.ravel(), np.empty(count)
    for k in range(count):
        precision[k] = base_precision[k] + walk_precision[k] / national_sd**2
        centre[k] /= precision[k]
        on_axes[k] = centre[k] + deviates[k] / np.sqrt(precision[k])
    fixed = axes @ on_axes
    explained = fixed @ design
    for s in range(states):
        for i in range(periods):
            residual[s, i] -= explained[s * periods + i]
    density, slope, d_state_sd, d_walk_sd, effect_mean, effect_variance = collapse(
        residual, scales[1], scales[2], loading, gain, zero_sum
    )

    d_fixed, d_national_sd = design @ slope.ravel(), 0.0
    for k in range(count):
        sd = prior_sd[k] if prior_sd[k] > 0 else national_sd
        density -= 0.5 * ((fixed[k] / sd) ** 2 + np.log(sd**2 * precision[k]))
        d_fixed[k] -= fixed[k] / sd**2
        if prior_sd[k] == 0:
            d_national_sd += ((fixed[k] / sd) ** 2 - 1) / sd
    d_on_axes, d_deviates, d_scored = d_fixed @ axes, np.empty(count), np.empty(count)
    for k in range(count):
        d_deviates[k], d_scored[k] = d_on_axes[k] / np.sqrt(precision[k]), d_on_axes[k] / precision[k]
        through_precision = d_scored[k] * (centre[k] + on_axes[k]) + 1 / precision[k]
        d_national_sd += through_precision * walk_precision[k] / national_sd**3
    through_centre, d_fitted = d_scored @ score, np.zeros((states, periods))
    for s in range(states):
        for i in range(periods):
            for j in range(periods):
                d_fitted[s, j] += rotate[s, i, j] * (slope[s, i] - through_centre[s * periods + i])
    gradients = (d_fitted @ weights, d_deviates, (d_national_sd, d_state_sd, d_walk_sd))
    return density, gradients, (fixed, residual, effect_mean, effect_variance)


@_compiled
def collapse(
    residual: Array, state_sd: float, walk_sd: float, loading: Array, gain: Array, zero_sum: float
) -> tuple[float, Array, float, float, Array, Array]:
    """The log likelihood of the rotated surveys' `residual` from the fixed effects, less a constant.

    Then its gradients in minus the residual (`slope`) and in both sds; and each state's effect given the
    surveys, before the effects are made to sum to zero.
    """
    states, periods = residual.shape
    weight, mean, variance = np.empty((states, periods)), np.empty(states), np.empty(states)
    deviance = total_mean = total_variance = 0.0
    for s in range(states):
        precision, evidence = 1 / state_sd**2, 0.0
        for i in range(periods):
            weight[s, i] = 1 / (1 + walk_sd**2 * gain[s, i])
            precision += weight[s, i] * loading[s, i] ** 2
            evidence += weight[s, i] * loading[s, i] * residual[s, i]
            deviance += weight[s, i] * residual[s, i] ** 2 - np.log(weight[s, i])
        mean[s], variance[s] = evidence / precision, 1 / precision
        deviance += np.log(state_sd**2 * precision) - mean[s] * evidence
        total_mean += mean[s]
        total_variance += variance[s]
    # Bayes' rule: the density of a zero sum given the surveys, over its density beforehand.
    deviance += zero_sum * (total_mean**2 / total_variance + np.log(total_variance / state_sd**2))

    # Fisher's identity: each gradient is the mean, over the effects, of the gradient given them.
    slope, squares, d_walk_sd = np.empty((states, periods)), 0.0, 0.0
    for s in range(states):
        share = zero_sum * variance[s] / total_variance
        effect, spread = mean[s] - share * total_mean, variance[s] * (1 - share)
        squares += effect**2 + spread
        for i in range(periods):
            slope[s, i] = weight[s, i] * (residual[s, i] - loading[s, i] * effect)
            slope_square = slope[s, i] ** 2 + spread * (weight[s, i] * loading[s, i]) ** 2
            d_walk_sd += walk_sd * gain[s, i] * (slope_square - weight[s, i])
    d_state_sd = (squares / state_sd**2 - states + zero_sum) / state_sd
    return -0.5 * deviance, slope, d_state_sd, d_walk_sd, mean, variance
