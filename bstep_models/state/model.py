"""Stage I as a PyMC model: log risk = intercept + covariates + state effect + state walk + national walk."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bstep_models.arrays import Array, walk_basis, walk_start
from bstep_models.settings import StateSettings
from bstep_models.state.adjustment import log_adjustment
from bstep_models.state.priors import STATE_SCALE_PRIOR, WALK_PRECISION_SCALE, WALK_SCALE_PRIOR


def build_model(arrays: dict[str, Array], years: Array, settings: StateSettings) -> Any:
    states, _, covariates = arrays["covariates"].shape
    shape = (states, len(years))
    with pm.Model(check_bounds=False) as model:
        inputs = _unpacked(pm.Data("inputs", packed(arrays), shape=packed(arrays).shape), arrays)
        common = pm.Normal("intercept", settings.intercept_mean, settings.intercept_sd) + pt.zeros(shape)
        national_gap = 0.0
        if settings.national_walk:
            steps = pm.HalfNormal("national_walk_sd", WALK_SCALE_PRIOR) * pm.Normal(
                "national_steps", shape=len(years) - 1
            )
            common += inputs["national_basis"] @ steps
            national_gap = inputs["national_gap"] @ steps
        if covariates:
            coefficient = pm.Normal("coefficient", 0, settings.coefficient_sd, shape=covariates)
            common += (inputs["covariates"].reshape((-1, covariates)) @ coefficient).reshape(shape)

        if settings.walk_prior == "gamma":
            walk_sd = pm.Deterministic(
                "walk_sd", pm.Gamma("walk_precision", alpha=1, beta=1 / WALK_PRECISION_SCALE) ** -0.5
            )
        else:
            walk_sd = _floored_scale("walk_sd", WALK_SCALE_PRIOR, settings.least_walk_sd)
        state_sd = settings.state_effect_sd or _floored_scale(
            "state_effect_sd", STATE_SCALE_PRIOR, settings.least_state_sd
        )

        adjustment = log_adjustment(settings.adjustment, inputs, shape, national_gap)
        state_part = _fit_counts if settings.likelihood == "poisson" else _fit_intervals
        level, effect = state_part(inputs, common - adjustment, state_sd, walk_sd, states, years)
        pm.Deterministic("log_risk", common + level)
        pm.Deterministic("log_adjustment", adjustment)
        pm.Deterministic("state_effect", effect)
    return model


def packed(arrays: dict[str, Array]) -> Array:
    """The data as one vector, since nutpie spends about a second compiling for each separate array."""
    return np.concatenate([values.ravel() for values in arrays.values()], dtype=float)


def _unpacked(vector: Any, arrays: dict[str, Array]) -> dict[str, Any]:
    stops = np.cumsum([values.size for values in arrays.values()]).tolist()
    return {
        name: vector[stop - values.size : stop].reshape(values.shape)
        for (name, values), stop in zip(arrays.items(), stops, strict=True)
    }


def _floored_scale(name: str, prior_sd: float, floor: float) -> Any:
    """SAMHSA's estimates vary less than their intervals imply, and would drive a free scale to 0."""
    # Once squared a Normal is a HalfNormal, without the long tail that a log transform would give it.
    return pm.Deterministic(name, pt.sqrt(floor**2 + pm.Normal(f"{name}_excess", 0, prior_sd) ** 2))


def _fit_intervals(
    inputs: dict[str, Any], offset: Any, state_sd: Any, walk_sd: Any, states: int, years: Array
) -> tuple[Any, Any]:
    """Survey intervals are wide beside the prior's steps, so the non-centred form samples best."""
    zero_sum = not isinstance(state_sd, float) and states > 1
    effect = state_sd * (pm.ZeroSumNormal if zero_sum else pm.Normal)("state_deviates", shape=states)
    steps = pm.Normal("state_steps", shape=(states, len(years)))
    level = effect[:, None] + walk_sd * (steps @ walk_basis(years).T)
    errors = (inputs["log_rate"] - (offset + level) @ inputs["periods"].T) * inputs["inverse_sd"]
    residual = _each_state(inputs["whiten"], errors).ravel()
    shared = inputs["shared"] @ residual
    pm.Potential("surveys", -0.5 * (residual @ residual - shared @ shared))
    return level, effect


def _fit_counts(
    inputs: dict[str, Any], offset: Any, state_sd: Any, walk_sd: Any, states: int, years: Array
) -> tuple[Any, Any]:
    """Counts pin reported risk to a fraction of a percent, so it is sampled directly where counted.

    Other years are a non-centred bridge between those. The state effect is integrated out of the
    walk's start, then drawn given it.
    """
    observed, pivot = inputs["observed"], inputs["pivot"]
    deviate = pm.Flat("cell_deviates", shape=(states, len(years)))
    excess = observed * deviate / pt.sqrt(pivot)
    pm.Potential("surveys", (inputs["cases"] * excess - pivot * pt.expm1(excess)).sum())

    counted = inputs["log_rate"] + excess - offset
    level = _each_state(inputs["carry"], counted) + walk_sd * _each_state(inputs["bridge"], deviate)
    start, start_sd = level[:, walk_start(years)], pt.sqrt(state_sd**2 + walk_sd**2)
    pm.Potential("walk_start", pm.logp(pm.Normal.dist(0, start_sd), start).sum())
    pm.Potential("walk", pm.logp(pm.Normal.dist(0, walk_sd), level[:, 1:] - level[:, :-1]).sum())
    pm.Potential("bridge_jacobian", (1 - observed).sum() * pt.log(walk_sd))

    weight = state_sd / start_sd
    return level, weight**2 * start + weight * walk_sd * pm.Normal("state_deviates", shape=states)


def _each_state(matrices: Any, vectors: Any) -> Any:
    return vectors @ matrices.T if matrices.ndim == 2 else (matrices * vectors[:, None, :]).sum(axis=-1)
