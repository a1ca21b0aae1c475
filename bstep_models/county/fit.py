"""Fits Stage II and splits each draw's state totals over the counties."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bstep_models.arrays import Array, map_in_threads
from bstep_models.country import Country
from bstep_models.county.fast import draw_fast
from bstep_models.county.local import PRIOR_DRAWS, add_evidence
from bstep_models.county.mcmc import draw_mcmc
from bstep_models.county.model import county_model
from bstep_models.county.observations import Observation
from bstep_models.county.settings import CountySettings
from bstep_models.diagnostics import Diagnostics
from bstep_models.state.totals import StateTotals


@dataclass(frozen=True)
class CountyFit:
    risk: Array  # county x year x draw
    parameters: dict[str, Array]
    prior_parameters: dict[str, Array]
    diagnostics: Diagnostics | None
    scale_ess: float | None
    influence: pd.DataFrame  # of each study and proxy on each county that it covers


def fit_counties(
    country: Country,
    totals: StateTotals,
    settings: CountySettings,
    seed: int,
    evidence: Sequence[Observation] = (),
    threads: int = 1,
) -> CountyFit:
    """One draw for each of `totals`'. The result does not depend on `threads`."""
    model = county_model(country, totals, settings)
    rng, draws = np.random.default_rng(seed), totals.risk.shape[-1]
    if settings.engine == "pymc":
        latent = draw_mcmc(model, draws, settings.sampler, seed, threads)
    else:
        latent = draw_fast(model, draws, rng, threads)
    local = add_evidence(model, latent, evidence, settings.least_shared_error, seed)
    return CountyFit(
        risk=scale_to_states(country, latent.log_risk, totals.passed_risk, threads),
        parameters=model.named_parameters(latent.fixed, latent.deviates) | local.parameters,
        prior_parameters=model.prior_parameters(PRIOR_DRAWS, rng) | local.prior_parameters,
        diagnostics=latent.diagnostics,
        scale_ess=min(filter(None, [latent.scale_ess, *local.sample_sizes]), default=None),
        influence=local.influence,
    )


def last_years_shares(
    country: Country, settings: CountySettings, draws: int, seed: int, evidence: Sequence[Observation] = ()
) -> Array:
    """County x draw: each county's share of its state's cases, which needs no totals."""
    model = county_model(country, None, settings)
    latent = draw_fast(model, draws, np.random.default_rng(seed))
    add_evidence(model, latent, evidence, settings.least_shared_error, seed)
    cases = country.population[:, -1:] * np.exp(latent.log_risk[:, -1], dtype=float)
    return cases / country.sum_by_state(cases)[country.state_index]


def scale_to_states(country: Country, log_risk: Array, state_risk: Array, threads: int = 1) -> Array:
    """The population-weighted softmax of every draw, as risk. Overwrites `log_risk` to save memory."""

    def scale(state: int) -> None:
        counties = country.state_slices[state]
        block = log_risk[counties]
        block -= block.max(axis=0)
        np.exp(block, out=block)
        shares = country.population[counties] / country.state_population[state]
        block *= state_risk[state] / np.einsum("ct,ctd->td", shares.astype(np.float32), block)

    map_in_threads(scale, range(len(country.states)), threads)
    return log_risk


def coherence_error(country: Country, risk: Array, totals: StateTotals) -> Array:
    """State x year: the largest relative gap, over draws, between the counties' sum and the state's total."""
    sums = [np.einsum("ct,ctd->td", country.population[c], risk[c]) for c in country.state_slices]
    return np.abs(np.stack(sums) / totals.passed_cases - 1).max(axis=-1)
