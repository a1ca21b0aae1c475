"""NUTS by nutpie, repeated with more effort until it converges."""

import ctypes
import logging
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from bstep_models.arrays import Array
from bstep_models.diagnostics import Diagnostics, diagnose
from bstep_models.settings import SamplerSettings

log = logging.getLogger(__name__)

TARGET_ACCEPT_BY_ATTEMPT = (0.85, 0.95, 0.98, 0.99)


def compile_model(model: Any, keep: list[str]) -> Any:
    import nutpie

    with warnings.catch_warnings():
        # Notes on missed optimisations, which a user can do nothing about.
        warnings.filterwarnings("ignore", "Loop fusion failed|.*is faster on contiguous arrays")
        return nutpie.compile_pymc_model(model, var_names=keep)


def from_density(density: Callable[[Array], tuple[float, Array]], size: int) -> Any:
    """A model that is only a log density with its gradient. Its one variable is `point`."""
    from nutpie.compiled_pyfunc import from_pyfunc  # not public, and used only here

    def for_one_chain() -> Callable[[Array], tuple[float, Array]]:
        # Chains run in Rust's threads. Unless such a thread holds on to its Python state, Python makes and
        # discards one at every call of the density, which takes a third of a small fit's time.
        # Nothing tells us when the thread ends, so its few kilobytes of state stay until Python does.
        ctypes.pythonapi.PyGILState_Ensure()
        return density

    return from_pyfunc(
        size,
        make_logp_fn=for_one_chain,
        make_expand_fn=lambda *_: lambda point: {"point": np.array(point)},
        expanded_dtypes=[np.dtype("float64")],
        expanded_shapes=[(size,)],
        expanded_names=["point"],
        make_initial_point_fn=lambda seed: np.random.default_rng(seed).uniform(-1, 1, size),
    )


def sample_once(
    compiled: Any, settings: SamplerSettings, seed: int, cores: int, attempt: int = 0
) -> tuple[xr.Dataset, float]:
    """The posterior, and the share of its transitions that diverged."""
    import nutpie

    # Left to wait by itself, nutpie would answer Ctrl-C with the draws so far, and the run would go on.
    sampler = nutpie.sample(
        compiled,
        chains=settings.chains,
        tune=settings.tune * 2**attempt,
        draws=settings.draws * 2**attempt,
        target_accept=TARGET_ACCEPT_BY_ATTEMPT[attempt],
        seed=seed + attempt,
        cores=cores,
        save_warmup=False,
        progress_bar=False,
        blocking=False,
    )
    try:
        trace = sampler.wait()
    except BaseException:
        sampler.cancel()
        raise
    posterior = xr.Dataset(dict(trace["posterior"].data_vars))
    return posterior, float(trace["sample_stats"]["diverging"].mean())


def sample_until_converged(
    compiled: Any,
    settings: SamplerSettings,
    seed: int,
    cores: int,
    finish: Callable[[xr.Dataset], xr.Dataset],
    watched: Callable[[xr.Dataset], Mapping[str, xr.DataArray]],
) -> tuple[xr.Dataset, Diagnostics]:
    """The last attempt is returned even if it failed: the caller decides what that means."""
    for attempt in range(settings.attempts):
        raw, divergent_share = sample_once(compiled, settings, seed, cores, attempt)
        posterior = finish(raw)
        diagnostics = replace(diagnose(watched(posterior), divergent_share, cores), attempts=attempt + 1)
        if diagnostics.converged:
            break
        log.info("attempt %d of %d did not converge", attempt + 1, settings.attempts)
    return posterior, diagnostics
