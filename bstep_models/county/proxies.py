"""How far proxies can be trusted.

proxy's log ratio = loading x (log risk + slant + shared error) + state level + own noise

The slant and the shared error are common to a county's proxies. The slant follows the covariates.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from bstep_models.arrays import Array

LOADING_MEAN, LOADING_SD = 1.0, 0.5
# Beforehand, a proxy has this chance of having nothing to do with risk: a loading near 0.
UNRELATED_CHANCE, UNRELATED_SD = 0.3, 0.1
NOISE_MEDIAN, NOISE_SPREAD = 0.3, 0.7
REGIONAL_SHARE = 0.75  # of the shared error's variance, as of the counties' own residuals
EXCESS_MEDIAN, EXCESS_SPREAD = 0.1, 1.0


class Trust(NamedTuple):
    """Any last axis is draws."""

    loading: Array  # by proxy
    noise_sd: Array
    shared_sd: Array


@dataclass(frozen=True)
class ProxyPrior:
    """For proxies that are linked by the states that they cover."""

    names: list[str]
    least_shared_sd: float

    @property
    def size(self) -> int:
        return 2 * len(self.names) + 1

    def trust(self, deviates: Array) -> Trust:
        """From independent standard normals. Agreement cannot take the shared error under its floor."""
        count = len(self.names)
        return Trust(
            LOADING_MEAN + LOADING_SD * deviates[:count],
            NOISE_MEDIAN * np.exp(NOISE_SPREAD * deviates[count:-1]),
            np.hypot(self.least_shared_sd, EXCESS_MEDIAN * np.exp(EXCESS_SPREAD * deviates[-1])),
        )

    def allowance_for_unrelated(self, deviates: Array) -> Array:
        """The log of the whole prior over that of standard normals, which takes every proxy as related."""
        loading, norm = self.trust(deviates).loading, scipy.stats.norm
        odds = norm.logpdf(loading, 0, UNRELATED_SD) - norm.logpdf(loading, LOADING_MEAN, LOADING_SD)
        return np.logaddexp(np.log1p(-UNRELATED_CHANCE), np.log(UNRELATED_CHANCE) + odds).sum(axis=0)

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        deviates, shape = rng.standard_normal((self.size, count)), (len(self.names), count)
        unrelated = (rng.normal(0, UNRELATED_SD, shape) - LOADING_MEAN) / LOADING_SD
        np.copyto(deviates[: len(self.names)], unrelated, where=rng.random(shape) < UNRELATED_CHANCE)
        return deviates

    def named_parameters(self, deviates: Array) -> dict[str, Array]:
        trust = self.trust(deviates)
        named: dict[str, Array] = {}
        for name, loading, noise_sd in zip(self.names, trust.loading, trust.noise_sd, strict=True):
            named |= {f"loading[{name}]": loading, f"noise_sd[{name}]": noise_sd}
            named[f"shared_error_sd[{name}]"] = trust.shared_sd
        return named


def shared_error_covariance(field: Array) -> Array:
    """Among a state's counties at scale 1, from the spatial field's. Access to care is largely regional."""
    centring = np.eye(len(field)) - 1 / len(field)
    regional = centring @ field @ centring
    regional /= max(np.diag(regional).mean(), 1e-12)
    return REGIONAL_SHARE * regional + (1 - REGIONAL_SHARE) * np.eye(len(field))
