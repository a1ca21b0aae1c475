"""Stage I as a plain PyMC model: the statement of the method. The tuned engines are tested against it.

    log risk      = intercept + covariates + state effect + state walk + national walk + changes at breaks
    reported risk = risk / adjustment

Equations are numbered as in the paper, whose priors the `paper` preset sets.
"""

from typing import Any, NamedTuple

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bstep_models.arrays import walk_basis, walk_start
from bstep_models.state.adjustment import BOUNDED, STATE_DEVIATION_SD, STEP_SD, Adjustment
from bstep_models.state.data import StateData
from bstep_models.state.intervals import period_correlation
from bstep_models.state.priors import STATE_SCALE_PRIOR, WALK_PRECISION_SCALE, WALK_SCALE_PRIOR
from bstep_models.state.settings import StateSettings

CELL = ("state", "year")


class Scales(NamedTuple):
    national_walk: Any
    state: Any
    walk: Any


def plain_model(data: StateData, settings: StateSettings, adjustment: Adjustment) -> Any:
    coords: dict[str, Any] = {
        "state": data.states,
        "year": data.years,
        "covariate": list(data.covariate_names),
        "break": [each.name for each in adjustment.breaks],
        "survey": np.arange(len(data.surveys)),
    }
    with pm.Model(coords={name: labels for name, labels in coords.items() if len(labels)}) as model:
        log_risk = pm.Deterministic("log_risk", _log_risk(data, settings, adjustment), dims=CELL)
        by_year, by_survey = _log_adjustment(data, adjustment)
        pm.Deterministic("log_adjustment", by_year, dims=CELL)
        if settings.likelihood == "poisson":
            _observe_counts(data, log_risk - by_year)
        else:
            _observe_intervals(data, settings, log_risk, by_survey)
    return model


def _scale_priors(settings: StateSettings) -> Scales:
    """The half-normal priors are a judgement: yearly changes under about 20%, states within threefold."""
    national = pm.HalfNormal("national_walk_sd", WALK_SCALE_PRIOR) if settings.national_walk else 1.0
    if settings.walk_prior == "gamma":  # Eq. 6
        precision = pm.Gamma("walk_precision", alpha=1, beta=1 / WALK_PRECISION_SCALE)
        walk = pm.Deterministic("walk_sd", precision**-0.5)
    else:
        walk = _floored("walk_sd", WALK_SCALE_PRIOR, settings.least_walk_sd)
    state = settings.state_effect_sd or _floored(
        "state_effect_sd", STATE_SCALE_PRIOR, settings.least_state_sd
    )
    return Scales(national, state, walk)


def _floored(name: str, prior_sd: float, floor: float) -> Any:
    """SAMHSA's estimates vary less than their intervals imply, and would drive a free sd to 0."""
    # Once squared a Normal is a HalfNormal, without the long tail that a log transform would give it.
    return pm.Deterministic(name, pt.sqrt(floor**2 + pm.Normal(f"{name}_excess", 0, prior_sd) ** 2))


def _log_risk(data: StateData, settings: StateSettings, adjustment: Adjustment) -> Any:
    """Eq. 2, with the priors of Eq. 6. By default they are wide, around a risk of 0.7%."""
    scales, basis = _scale_priors(settings), walk_basis(data.years)
    log_risk = pm.Normal("intercept", settings.intercept_mean, settings.intercept_sd)
    if data.covariate_names:
        coefficient = pm.Normal("coefficient", 0, settings.coefficient_sd, dims="covariate")
        log_risk += (data.covariates * coefficient).sum(axis=-1)

    # Where their sd is learned the effects sum to zero, so that the intercept is the states' mean.
    is_centred = settings.state_effect_sd is None and len(data.states) > 1
    deviates = (pm.ZeroSumNormal if is_centred else pm.Normal)("state_deviates", dims="state")
    log_risk += pm.Deterministic("state_effect", scales.state * deviates, dims="state")[:, None]

    # Eq. 3: the basis adds up independent yearly changes, forwards and backwards from 2015.
    log_risk += scales.walk * pm.Normal("state_changes", dims=CELL) @ basis.T

    if settings.national_walk:  # not in the paper; centred on the surveyed periods
        from_start = basis - basis[walk_start(data.years)]
        walk = scales.national_walk * (from_start @ pm.Normal("national_changes", dims="year"))
        log_risk += walk - data.mean_period @ walk

    # A judgement: no survey shows that risk was as steady at a break as in other years.
    if adjustment.breaks and settings.break_change_sd:
        change = pm.Normal("break_change", 0, settings.break_change_sd, dims="break")
        log_risk += adjustment.real_changes(data) @ change
    return log_risk


def _log_adjustment(data: StateData, adjustment: Adjustment) -> tuple[Any, Any]:
    """By state and year, and by survey. They differ in kind only where a break is dated by release."""
    breaks, periods = adjustment.breaks, data.survey_years
    if adjustment.kind == "none":
        cells = pt.zeros(adjustment.lower_bound.shape)
    elif adjustment.kind in BOUNDED:
        deviation, lower = _state_deviation(), adjustment.lower_bound
        cells = _bounded_adjustment(adjustment.kind, lower, adjustment.adjusted, deviation)
    else:
        jump = pm.Normal("jump", 0, STEP_SD) if adjustment.kind == "step" else 0  # so wide as to be free
        cells = adjustment.adjusted * (_state_deviation() - jump)
    by_survey = (adjustment.year_weights(periods) * cells[data.survey_states]).sum(axis=1)
    if not breaks:
        return cells, by_survey

    # Each break names the source of its prior.
    means, sds = [each.log_mean for each in breaks], [each.log_sd for each in breaks]
    log_step = pm.Normal("log_step", means, sds, dims="break")
    pm.Deterministic("step", pt.exp(log_step), dims="break")
    single_years = np.eye(len(data.years), dtype=bool)
    return (
        cells - adjustment.shares(single_years, data.years) @ log_step,
        by_survey - adjustment.shares(periods, data.years) @ log_step,
    )


def _state_deviation() -> Any:
    """A judgement: a new definition does not change every state's count by quite the same factor."""
    return STATE_DEVIATION_SD * pm.Normal("adjustment_deviation", dims="state")[:, None]


def _bounded_adjustment(kind: str, lower: Any, adjusted: Any, deviation: Any) -> Any:
    """Eq. 5: Uniform(r, 1), for each state and year or as one position that they all share."""
    if kind == "independent":
        return pt.log(lower + (1 - lower) * pm.Uniform("adjustment_position", dims=CELL))
    national = pt.log(lower[0] + (1 - lower[0]) * pm.Uniform("adjustment_position"))
    return adjusted * pt.minimum(national + deviation, 0.0)


def _observe_counts(data: StateData, log_reported: Any) -> None:
    """Eq. 1, with each survey placed at its last year."""
    population, cases = data.surveys[["population", "cases"]].to_numpy(float).T
    year = np.searchsorted(data.years, data.surveys["end_year"].to_numpy(int))
    expected = population * pt.exp(log_reported[data.survey_states, year])
    pm.Poisson("cases", expected, observed=cases.round(), dims="survey")


def _observe_intervals(data: StateData, settings: StateSettings, log_risk: Any, log_adjustment: Any) -> None:
    """A survey's error is its own, from the published interval, plus one that all states share."""
    rate, log_sd = data.surveys[["rate", "log_sd"]].to_numpy(float).T
    periods, state = data.survey_years, data.survey_states
    own = np.outer(log_sd, log_sd) * (state[:, None] == state)
    # The jitter keeps a period that is the union of others from making this singular.
    covariance = (period_correlation(periods) + 1e-9 * np.eye(len(rate))) * (
        own + settings.shared_error_sd**2
    )
    expected = (periods * log_risk[state]).sum(axis=1) / periods.sum(axis=1) - log_adjustment
    pm.MvNormal(
        "log_rate", expected, chol=np.linalg.cholesky(covariance), observed=np.log(rate), dims="survey"
    )
