"""Stage II's priors and its state observations, which both engines read.

log risk = intercept + covariates + state effect + spatial field + county effect + county walk
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bstep_models.arrays import Array
from bstep_models.country import Country
from bstep_models.county.observations import Observations, state_observations, unknown_states
from bstep_models.county.settings import CountySettings
from bstep_models.county.spatial import SpatialField
from bstep_models.diagnostics import Diagnostics
from bstep_models.state.totals import StateTotals

SCALE_NAMES = ("state_sd", "structured_sd", "unstructured_sd", "walk_sd")
LEVEL_SD = 10.0
TYPICAL_POPULATION = 25_000
# The outside tables have few counties beyond these sizes.
POPULATION_RANGE = (1_000, 1_000_000)


@dataclass(frozen=True)
class CountyModel:
    country: Country  # covariates that hold within states only are centred on each state
    field: SpatialField
    observations: Observations
    fixed_mean: Array  # the intercept, then the coefficients
    fixed_sd: Array
    state_mean: Array
    state_sd: Array  # multiplied by the first scale
    county_sd: Array  # multiplied by the third
    scale_median: Array
    scale_spread: Array

    @property
    def fixed_names(self) -> list[str]:
        return ["intercept", *(f"coefficient[{name}]" for name in self.country.covariate_names)]

    def scales(self, deviates: Any, exp: Callable[[Any], Any] = np.exp) -> Any:
        """The prior of SCALE_NAMES, as a map from independent standard normals. Any last axis is draws."""
        return (self.scale_median * exp(self.scale_spread * deviates.T)).T

    def named_parameters(self, fixed: Array, deviates: Array) -> dict[str, Array]:
        """Draws of the parameters that are published, by name."""
        scales, named = self.scales(deviates), dict(zip(self.fixed_names, fixed, strict=True))
        return named | {name: scales[i] for i, name in enumerate(SCALE_NAMES) if self.scale_spread[i]}

    def prior_parameters(self, draws: int, rng: np.random.Generator) -> dict[str, Array]:
        fixed = rng.normal(self.fixed_mean, self.fixed_sd, (draws, len(self.fixed_mean))).T
        return self.named_parameters(fixed, rng.standard_normal((len(SCALE_NAMES), draws)))


@dataclass(frozen=True)
class LatentDraws:
    """What an engine returns."""

    log_risk: Array  # county x year x draw, before it is scaled to the state totals
    fixed: Array  # by draw, as are the scales' deviates
    deviates: Array
    diagnostics: Diagnostics | None = None  # only Markov chains have them
    scale_ess: float | None = None  # only importance sampling has it


def size_weights(country: Country, exponent: float) -> Array:
    """By county: how much wider its field and its own effect are than a typical county's."""
    return (TYPICAL_POPULATION / country.population.mean(axis=1).clip(*POPULATION_RANGE)) ** exponent


def coefficient_priors(country: Country, settings: CountySettings) -> tuple[Array, Array]:
    """Means and sds, by covariate."""
    priors = {prior.covariate: (prior.mean, prior.sd) for prior in settings.coefficients}
    found = [priors.get(name, (0.0, settings.other_coefficient_sd)) for name in country.covariate_names]
    mean, sd = np.reshape(found, (-1, 2)).T
    return mean, sd


def county_model(country: Country, totals: StateTotals | None, settings: CountySettings) -> CountyModel:
    """Without `totals`, only the split within each state has a meaning."""
    mean, sd = coefficient_priors(country, settings)
    within = [prior.covariate for prior in settings.coefficients if prior.within_states]
    centres = country.state_means(country.covariates) * np.isin(country.covariate_names, within)
    by_size = size_weights(country, settings.size_exponent)
    anchored, states = settings.anchor_state_effects and totals is not None, len(country.states)
    rows = (
        state_observations(country, totals, settings.conditioning)
        if totals
        else unknown_states(country, settings.intercept_mean)
    )
    county_scales = [settings.structured_scale, settings.unstructured_scale, settings.walk_scale]
    return CountyModel(
        country=replace(country, covariates=country.covariates - centres[country.state_index]),
        field=SpatialField(len(country.counties), country.edges, by_size),
        observations=Observations(country, rows),
        fixed_mean=np.append(settings.intercept_mean, mean),
        fixed_sd=np.append(settings.intercept_sd, sd),
        state_mean=totals.effect_mean if totals and anchored else np.zeros(states),
        state_sd=totals.effect_sd if totals and anchored else np.ones(states),
        county_sd=by_size,
        scale_median=np.array([1.0 if anchored else settings.state_scale, *county_scales]),
        scale_spread=settings.scale_spread * np.array([not anchored, 1, 1, 1], float),
    )
