"""Whole-number cases: a multinomial split of each draw's rounded state total.

The nation needs 50 million binomials. Inverting their distribution in whole arrays is as exact as
NumPy's sampler, and twice as quick.
"""

import numpy as np
from scipy.special import bdtr, ndtr

from bstep_models.arrays import Array, map_in_threads
from bstep_models.country import Country
from bstep_models.state.totals import StateTotals

LEAST_SERIES_VARIANCE = 5.0
ROUNDING = 2e-7
# More would spill out of the cache; with fewer, threads would queue for the interpreter.
CELLS_AT_ONCE = 500_000


def draw_cases(country: Country, risk: Array, totals: StateTotals, seed: int, threads: int = 1) -> Array:
    cases = np.empty(risk.shape, np.int32)
    streams = np.random.default_rng(seed).spawn(len(country.states))
    state_cases = np.rint(totals.passed_cases).astype(np.int32)

    def split(state: int) -> None:
        counties = country.state_slices[state]
        people = country.population[counties, :, None].astype(np.float32)
        years_at_once = max(1, CELLS_AT_ONCE // risk[counties, 0].size)
        for start in range(0, len(country.years), years_at_once):
            years = slice(start, start + years_at_once)
            expected = risk[counties, years] * people[:, years]
            cases[counties, years] = multinomial(state_cases[state, years], expected, streams[state])

    map_in_threads(split, range(len(country.states)), threads)
    return cases


def multinomial(total: Array, weights: Array, rng: np.random.Generator) -> Array:
    """Splits `total` over the first axis of `weights`: among pairs of parts, and then within each pair."""
    if len(weights) == 1:
        return total[None].copy()
    pairs = len(weights) // 2
    merged = weights[:-pairs].copy()
    merged[:pairs] += weights[-pairs:]
    counts = multinomial(total, merged, rng)
    chance = weights[-pairs:] / np.maximum(merged[:pairs], np.finfo(merged.dtype).tiny)
    second = binomial(counts[:pairs].ravel(), chance.ravel(), rng).reshape(chance.shape)
    counts[:pairs] -= second
    return np.concatenate([counts, second])


def binomial(trials: Array, chance: Array, rng: np.random.Generator) -> Array:
    """Each draw is the exact quantile at a standard normal deviate, or NumPy's where the variance is small.

    A Cornish-Fisher series settles the quantile, unless a whole number lies within the series' error.
    The distribution function decides those few.
    """
    deviate = rng.standard_normal(len(trials), np.float32)
    mean = trials * chance
    quantile = mean.astype(np.int32)
    # All but the mean's whole part is small enough for single precision.
    fraction, spread, square = (mean - quantile).astype(np.float32), chance * (1 - chance), deviate * deviate
    variance, bend = trials.astype(np.float32) * spread, 2 + square
    small = np.flatnonzero(variance < LEAST_SERIES_VARIANCE)
    variance[small] = 1  # a stand-in costs less than picking out the rest
    sd = np.sqrt(variance)
    series = fraction + (bend + chance * (2 - 2 * square)) / 6
    series += deviate * (sd + (spread * (18 - 2 * bend) - bend) / (72 * sd))
    error = bend * (bend / (80 * variance) + ROUNDING * sd)
    error[small] = 0
    least = np.floor(series - error)
    quantile += least.astype(np.int32)

    unsure = np.flatnonzero(series + error - least >= 1)
    quantile[unsure] = quantile[unsure].clip(0, trials[unsure])
    while len(unsure):
        reached = bdtr(quantile[unsure], trials[unsure], chance[unsure].astype(float))
        unsure = unsure[reached < ndtr(deviate[unsure], dtype=float)]
        quantile[unsure] += 1
    quantile[small] = rng.binomial(trials[small], chance[small])
    return quantile
