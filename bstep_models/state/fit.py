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
from bstep_models.state.likelihood import interval_inputs, poisson_inputs
from bstep_models.state.priors import PARAMETERS

log = logging.getLogger(__name__)

_compiled_models: dict[object, Any] = {}
_compiling = threading.Lock()  # a cluster's worker may run several fits in threads


@dataclass(frozen=True)
class StateFit:
    posterior: xr.Dataset  # risk, reported_risk, adjustment, state_effect and PARAMETERS
    diagnostics: Diagnostics


def fit_states(
    data: StateData, settings: StateSettings, seed: int, cores: int = 1, as_step: bool = False
) -> StateFit:
    """`as_step` fits the same model with a free national jump for its adjustment."""
    arrays = model_inputs(data, settings, as_step)
    with _compiling:
        compiled = _compiled(arrays, data.years, settings)
    used = {name: values for name, values in arrays.items() if name in compiled.shared_data_names}
    posterior, diagnostics = sample_until_converged(
        compiled.model.with_data(**used),
        settings.sampler,
        seed,
        cores,
        finish=lambda raw: _labelled(raw, data),
        watched=lambda draws: {str(name): draws[name] for name in draws if name != "state_effect"},
    )
    return StateFit(posterior, diagnostics)


def model_inputs(data: StateData, settings: StateSettings, as_step: bool = False) -> dict[str, Array]:
    if settings.likelihood == "poisson":
        arrays = poisson_inputs(data)
    else:
        slots = max(len(data.years), int(np.bincount(data.survey_states).max()))
        arrays = interval_inputs(data, settings.shared_error_sd, slots)
    arrays |= {
        "covariates": data.covariates,
        "lower_bound": lower_bounds(data, settings.adjustment),
        "adjusted": adjusted_years(data),
        "is_step": np.array([as_step or settings.adjustment == "step"]),
    }
    return {name: np.ascontiguousarray(values, float) for name, values in arrays.items()}


@dataclass(frozen=True)
class _Compiled:
    model: Any
    shared_data_names: frozenset[str]


def _compiled(arrays: dict[str, Array], years: Array, settings: StateSettings) -> _Compiled:
    shapes = tuple(values.shape for values in arrays.values())
    key = (settings.model_dump_json(exclude={"sampler", "shared_error_sd"}), tuple(years), shapes)
    if key not in _compiled_models:
        from pytensor.graph.traversal import ancestors

        from bstep_models.state.model import build_model

        log.info("compiling the state model")
        model = build_model(arrays, years, settings)
        keep = [
            "log_risk",
            "log_adjustment",
            "state_effect",
            *(n for n in PARAMETERS if n in model.named_vars),
        ]
        reached = {node.name for node in ancestors([*model.potentials, *model.deterministics])}
        _compiled_models[key] = _Compiled(compile_model(model, keep), frozenset(reached & set(arrays)))
    return _compiled_models[key]


def _labelled(raw: xr.Dataset, data: StateData) -> xr.Dataset:
    cell = ("chain", "draw", "state", "year")
    log_risk, log_adjustment = raw["log_risk"].to_numpy(), raw["log_adjustment"].to_numpy()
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
