"""Fits Stage I. A model is compiled once a process, and later fits swap its data."""

import logging
import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from bstep_models.arrays import Array
from bstep_models.diagnostics import Diagnostics
from bstep_models.sampling import compile_model, sample_until_converged
from bstep_models.settings import StateSettings
from bstep_models.state.adjustment import adjusted_years, lower_bounds
from bstep_models.state.data import StateData
from bstep_models.state.likelihood import interval_inputs, national_inputs, poisson_inputs
from bstep_models.state.priors import PARAMETERS

log = logging.getLogger(__name__)

_compiled_models: dict[object, Any] = {}
_compiling = threading.Lock()  # a cluster's worker may run several fits in threads


@dataclass(frozen=True)
class StateFit:
    posterior: xr.Dataset  # risk, reported_risk, adjustment, state_effect and PARAMETERS
    diagnostics: Diagnostics


def fit_states(
    data: StateData,
    settings: StateSettings,
    seed: int,
    cores: int = 1,
    as_step: bool = False,
    used_years: Array | None = None,
) -> StateFit:
    """`as_step` fits the same model with a free national jump for its adjustment.

    Convergence is judged on the parameters and on every state in `used_years`, by default all.
    """
    from bstep_models.state.model import packed

    arrays = model_inputs(data, settings, as_step)
    with _compiling:
        compiled = _compiled(arrays, data.years, settings)
    posterior, diagnostics = sample_until_converged(
        compiled.with_data(inputs=packed(arrays)),
        settings.sampler,
        seed,
        cores,
        finish=lambda raw: _labelled(raw, data),
        watched=lambda draws: _watched(draws, data.years if used_years is None else used_years),
    )
    return StateFit(posterior, diagnostics)


def model_inputs(data: StateData, settings: StateSettings, as_step: bool = False) -> dict[str, Array]:
    is_step = as_step or settings.adjustment == "step"
    if settings.likelihood == "poisson":
        arrays = poisson_inputs(data)
    else:
        arrays = interval_inputs(data, settings.shared_error_sd)
    return arrays | {
        "covariates": data.covariates,
        **national_inputs(data, is_step),
        "lower_bound": lower_bounds(data, settings.adjustment),
        "adjusted": adjusted_years(data),
        "is_step": np.array([is_step]),
    }


def _compiled(arrays: dict[str, Array], years: Array, settings: StateSettings) -> Any:
    from bstep_models.state.model import build_model

    shapes = tuple(values.shape for values in arrays.values())
    key = (settings.model_dump_json(exclude={"sampler", "shared_error_sd"}), tuple(years), shapes)
    if key not in _compiled_models:
        log.info("compiling the state model")
        model = build_model(arrays, years, settings)
        present = [name for name in PARAMETERS if name in model.named_vars]
        _compiled_models[key] = compile_model(model, ["log_risk", "log_adjustment", "state_effect", *present])
    return _compiled_models[key]


def _watched(posterior: xr.Dataset, years: Array) -> dict[str, xr.DataArray]:
    used = posterior.drop_vars("state_effect").sel(year=years)
    return {str(name): used[name] for name in used}


def _labelled(raw: xr.Dataset, data: StateData) -> xr.Dataset:
    cell = ("chain", "draw", "state", "year")
    log_risk, log_adjustment = (
        raw[name].to_numpy().astype(np.float32) for name in ("log_risk", "log_adjustment")
    )
    variables: dict[str, Any] = {
        "risk": (cell, np.exp(log_risk)),
        "reported_risk": (cell, np.exp(log_risk - log_adjustment)),
        "adjustment": (cell, np.exp(log_adjustment)),
        "state_effect": (cell[:3], raw["state_effect"].to_numpy()),
    }
    for name in PARAMETERS:
        if name in raw:
            variables[name] = (("chain", "draw", "covariate")[: raw[name].ndim], raw[name].to_numpy())
    coords = {"chain": raw["chain"], "draw": raw["draw"], "state": data.states, "year": data.years}
    if data.covariate_names:
        coords["covariate"] = list(data.covariate_names)
    return xr.Dataset(variables, coords)
