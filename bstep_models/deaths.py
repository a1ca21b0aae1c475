"""County death rates from mostly suppressed counts."""

import numpy as np

from bstep_models.arrays import Array
from bstep_models.censored import fit_two_way
from bstep_models.country import Country
from bstep_models.settings import DeathSettings


def smooth_death_rates(
    country: Country, low: Array, high: Array, state_totals: Array, settings: DeathSettings
) -> Array:
    """County x year deaths per 100,000, NaN where the bounds are.

    A rate is the state's for that year times the county's own factor, which pools its years and
    is shrunk towards 1.
    """
    fit = fit_two_way(country, low, high, settings.prior_deaths, state_totals)
    years_apart = np.abs(country.years[:, None] - country.years)
    weights = 0.5 ** (years_apart / (settings.half_life_years or np.inf))
    factor = (settings.prior_deaths + fit.counts @ weights) / (settings.prior_deaths + fit.baseline @ weights)
    return np.where(np.isnan(low), np.nan, 1e5 * fit.level[country.state_index] * factor)
