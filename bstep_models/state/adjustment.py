"""The adjustment for the change of case definition: risk = reported risk x adjustment."""

from typing import Any

import numpy as np

from bstep_models.arrays import Array
from bstep_models.state.data import StateData

STATE_DEVIATION_SD = 0.05
STEP_SD = 2.0


def adjusted_years(data: StateData) -> Array:
    """Years on the new definition. There are none until a survey has used it."""
    return (data.years >= data.change_year) & (data.surveys["end_year"].max() >= data.change_year)


def lower_bounds(data: StateData, adjustment: str) -> Array:
    """State x year: r, the adjustment at which risk would equal the baseline survey's."""
    bounds = np.ones((len(data.states), len(data.years)))
    if adjustment == "independent":
        for position, state in enumerate(data.states):
            bounds[position] = _interpolated_state_ratio(data, state)
    elif adjustment != "none" and adjusted_years(data).any():
        bounds[:] = np.where(adjusted_years(data), _national_ratio(data), 1.0)
    # A survey below the baseline gives r > 1, and Uniform(r, 1) would be empty.
    return np.minimum(bounds, 1.0)


def _interpolated_state_ratio(data: StateData, state: str) -> Array:
    rows = data.surveys
    later = rows[(rows["state_fips"] == state) & (rows["end_year"] > data.baseline_year)]
    later = later.dropna(subset="state_ratio").sort_values("end_year")
    return np.interp(data.years, [data.baseline_year, *later["end_year"]], [1.0, *later["state_ratio"]])


def _national_ratio(data: StateData) -> Array:
    """The mean over the periods that cover a year, or else the nearest period's."""
    changed = data.surveys[data.surveys["end_year"] >= data.change_year]
    periods = changed.groupby(["start_year", "end_year"], as_index=False)["national_ratio"].first()
    start, end, ratio = periods.to_numpy(float).T[:, :, None]
    distance = np.maximum(0, np.maximum(start - data.years, data.years - end))
    nearest = distance == distance.min(axis=0)
    return (ratio * nearest).sum(axis=0) / nearest.sum(axis=0)


def log_adjustment(adjustment: str, inputs: dict[str, Any], shape: tuple[int, int]) -> Any:
    """Adds the adjustment's priors to the open PyMC model.

    The input `is_step` switches the bounds off. The jump itself is then one of the fixed effects.
    """
    import pymc as pm
    import pytensor.tensor as pt

    if adjustment == "none":
        return pt.zeros(shape)
    lower, adjusted = inputs["lower_bound"], inputs["adjusted"]
    deviation = STATE_DEVIATION_SD * pm.Normal("adjustment_deviation", shape=shape[0])[:, None]
    if adjustment == "independent":
        bounded = pt.log(lower + (1 - lower) * pm.Uniform("adjustment_position", shape=shape))
    else:
        national = pt.log(lower[0] + (1 - lower[0]) * pm.Uniform("adjustment_position"))
        bounded = adjusted * pt.minimum(national + deviation, 0.0)
    return inputs["is_step"] * adjusted * deviation + (1 - inputs["is_step"]) * bounded
