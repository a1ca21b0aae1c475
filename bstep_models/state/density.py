"""The interval model's log density, with its gradient worked by hand, as a PyTensor operation.

Left to PyTensor, the same algebra is slower both to compile and to run.
"""

import hashlib
import inspect
import sys
from typing import Any

import numba
import numpy as np
import pytensor.tensor as pt
from pytensor.gradient import grad_undefined
from pytensor.graph import Apply, Op
from pytensor.link.numba.dispatch.basic import register_funcify_and_cache_key

from bstep_models.arrays import Array

# What `interval_density` takes from `interval_inputs`, in order.
INPUTS = (
    "periods",
    "log_rate",
    "rotate",
    "effect_loading",
    "walk_gain",
    "zero_sum",
    "design",
    "prior_sd",
    "axes",
    "score",
    "base_precision",
    "walk_precision",
)
# Unless told, Numba takes fastmath from the first caller, and a seed's draws then depend on what was cached.
_compiled = numba.njit(error_model="numpy", fastmath=False)


@_compiled
def interval_density(
    offset: Array,
    deviates: Array,
    scales: Array,
    periods: Array,
    log_rate: Array,
    rotate: Array,
    effect_loading: Array,
    walk_gain: Array,
    zero_sum: Array,
    design: Array,
    prior_sd: Array,
    axes: Array,
    score: Array,
    base_precision: Array,
    walk_precision: Array,
) -> tuple[Array, ...]:
    """The log density of the surveys and of `deviates`, less a constant; its gradients in the first three
    arguments; the fixed effects; and the fields of `Collapsed`.

    `offset` is the rest of log reported risk, by state and year. `scales` are the sds of the national walk,
    the states' effects and their walks. The fixed effects are `deviates` from roughly where the surveys
    put them: without that change of variables, the adjustment could move only as fast as they followed.
    """
    national_sd, (states, slots), count = scales[0], log_rate.shape, len(deviates)
    fitted, residual = np.ascontiguousarray(offset) @ periods.T, np.zeros((states, slots))
    for s in range(states):
        for i in range(slots):
            for j in range(slots):
                residual[s, i] += rotate[s, i, j] * (log_rate[s, j] - fitted[s, j])

    precision, centre, on_axes = np.empty(count), score @ residual.ravel(), np.empty(count)
    for k in range(count):
        precision[k] = base_precision[k] + walk_precision[k] / national_sd**2
        centre[k] /= precision[k]
        on_axes[k] = centre[k] + deviates[k] / np.sqrt(precision[k])
    fixed = axes @ on_axes
    explained = fixed @ design
    for s in range(states):
        for i in range(slots):
            residual[s, i] -= explained[s * slots + i]
    density, pull, d_state_sd, d_walk_sd, effect_mean, effect_variance = collapse(
        residual, scales[1], scales[2], effect_loading, walk_gain, zero_sum[0]
    )

    d_fixed, d_national_sd = design @ pull.ravel(), 0.0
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
    through_centre, d_fitted = d_scored @ score, np.zeros((states, slots))
    for s in range(states):
        for i in range(slots):
            for j in range(slots):
                d_fitted[s, j] += rotate[s, i, j] * (pull[s, i] - through_centre[s * slots + i])
    gradients = (d_fitted @ periods, d_deviates, np.array([d_national_sd, d_state_sd, d_walk_sd]))
    return (np.array(density), *gradients, fixed, residual, effect_mean, effect_variance)


@_compiled
def collapse(
    residual: Array, state_sd: float, walk_sd: float, loading: Array, gain: Array, zero_sum: float
) -> tuple[float, Array, float, float, Array, Array]:
    """The log likelihood of the rotated surveys' `residual` from the fixed effects, less a constant.

    Then its gradients in minus the residual and in both sds; and each state's effect given the surveys,
    before the effects are made to sum to zero.
    """
    states, slots = residual.shape
    weight, mean, variance = np.empty((states, slots)), np.empty(states), np.empty(states)
    deviance = total_mean = total_variance = 0.0
    for s in range(states):
        precision, evidence = 1 / state_sd**2, 0.0
        for i in range(slots):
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
    pull, squares, d_walk_sd = np.empty((states, slots)), 0.0, 0.0
    for s in range(states):
        share = zero_sum * variance[s] / total_variance
        effect, spread = mean[s] - share * total_mean, variance[s] * (1 - share)
        squares += effect**2 + spread
        for i in range(slots):
            pull[s, i] = weight[s, i] * (residual[s, i] - loading[s, i] * effect)
            pull_square = pull[s, i] ** 2 + spread * (weight[s, i] * loading[s, i]) ** 2
            d_walk_sd += walk_sd * gain[s, i] * (pull_square - weight[s, i])
    d_state_sd = (squares / state_sd**2 - states + zero_sum) / state_sd
    return -0.5 * deviance, pull, d_state_sd, d_walk_sd, mean, variance


class IntervalDensity(Op):
    """`interval_density` on tensors. Only its first output has a gradient."""

    __props__ = ()

    def make_node(self, *inputs: Any) -> Apply:
        offset, deviates, scales, _, log_rate, *_ = inputs
        by_state = [pt.tensor(shape=log_rate.type.shape[:1]) for _ in range(2)]
        alike = [each.type() for each in (offset, deviates, scales, deviates, log_rate)]
        return Apply(self, inputs, [pt.dscalar(), *alike, *by_state])

    def perform(self, node: Apply, inputs: Any, output_storage: Any) -> None:
        for cell, value in zip(output_storage, interval_density(*inputs), strict=True):
            cell[0] = value

    def L_op(self, inputs: Any, outputs: Any, output_grads: Any) -> list[Any]:
        of_data = [grad_undefined(self, position, data) for position, data in enumerate(inputs)][3:]
        return [output_grads[0] * gradient for gradient in outputs[1:4]] + of_data

    pullback = L_op  # its name from PyTensor 3


@register_funcify_and_cache_key(IntervalDensity)
def _for_numba(op: IntervalDensity, **_: Any) -> tuple[Any, str]:
    """The key is this file's content, so that a change to it never meets stale compiled code."""
    return interval_density, hashlib.sha256(inspect.getsource(sys.modules[__name__]).encode()).hexdigest()
