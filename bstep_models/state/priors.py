"""Stage I's global parameters by name: their draws, and their priors to set beside them."""

import numpy as np
import scipy
import xarray as xr

from bstep_models.arrays import Array
from bstep_models.state.settings import StateSettings

SCALES = ("walk_sd", "national_walk_sd", "state_effect_sd")
PARAMETERS = ("intercept", "coefficient", "step", *SCALES)
STATE_SCALE_PRIOR = 0.5
WALK_SCALE_PRIOR = 0.1
WALK_PRECISION_SCALE = 100.0


def posterior_parameters(posterior: xr.Dataset) -> dict[str, Array]:
    named = {}
    for name in PARAMETERS:
        if name not in posterior:
            continue
        values = posterior[name]
        if values.ndim == 2:
            named[name] = values.to_numpy().ravel()
        else:
            axis = values.dims[-1]
            for label in posterior[axis].to_numpy():
                named[f"{name}[{label}]"] = values.sel({axis: label}).to_numpy().ravel()
    return named


def prior_parameters(names: list[str], settings: StateSettings, points: int = 20_000) -> dict[str, Array]:
    """Evenly spaced quantiles of each prior, which summarise like draws without their noise."""
    levels = (np.arange(points) + 0.5) / points
    half_normal = scipy.stats.halfnorm.ppf(levels)
    floored_walk = np.hypot(settings.least_walk_sd, WALK_SCALE_PRIOR * half_normal)
    gamma_walk = scipy.stats.expon.ppf(levels, scale=WALK_PRECISION_SCALE) ** -0.5
    priors = {
        "intercept": scipy.stats.norm.ppf(levels, settings.intercept_mean, settings.intercept_sd),
        "coefficient": scipy.stats.norm.ppf(levels, 0, settings.coefficient_sd),
        "walk_sd": gamma_walk if settings.walk_prior == "gamma" else floored_walk,
        "national_walk_sd": WALK_SCALE_PRIOR * half_normal,
        "state_effect_sd": np.hypot(settings.least_state_sd, STATE_SCALE_PRIOR * half_normal),
    }
    for each in settings.breaks:
        priors[f"step[{each.name}]"] = np.exp(scipy.stats.norm.ppf(levels, each.log_mean, each.log_sd))
    return {name: priors[name if name in priors else name.partition("[")[0]] for name in names}
