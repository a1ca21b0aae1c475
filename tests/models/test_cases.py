import numpy as np
import pytest
from scipy import special, stats

from bstep_models.county.cases import binomial, draw_cases, multinomial
from tests.models.maps import grid_country, totals_around


class GivenDeviates:
    def __init__(self, deviates):
        self.deviates, self.binomial = deviates, np.random.default_rng(0).binomial

    def standard_normal(self, size, dtype):
        return self.deviates


@pytest.mark.parametrize("chance", np.float32([1e-5, 0.01, 0.2, 0.5, 0.9, 0.999]))
@pytest.mark.parametrize("variance", [5.1, 10, 20, 300, 1e4])
def test_a_binomial_is_the_exact_quantile_on_both_sides_of_every_step(chance, variance):
    trials = int(variance / chance / (1 - chance)) + 1
    exact = stats.binom(trials, float(chance))
    steps = special.ndtri(exact.cdf(np.arange(exact.ppf(1e-7), exact.ppf(1 - 1e-7))))
    deviates = np.concatenate([steps - 1e-5, steps + 1e-5, np.linspace(-5, 5, 2000)]).astype(np.float32)
    same = np.ones(len(deviates), np.int32)
    drawn = binomial(trials * same, np.full(len(same), chance), GivenDeviates(deviates))
    np.testing.assert_array_equal(drawn, exact.ppf(special.ndtr(deviates.astype(float))))


def test_each_part_is_binomial_whether_its_share_is_none_tiny_or_large():
    shares, draws = np.array([0, 0.0002, 0.002, 0.01, 0.0878, 0.3, 0.6]), 50_000
    weights = np.tile(shares[:, None], draws).astype(np.float32)
    parts = multinomial(np.full(draws, 2000, np.int32), weights, np.random.default_rng(0))
    for counts, share in zip(parts, shares, strict=True):
        found = np.bincount(counts, minlength=2001).cumsum() / draws
        gap = np.abs(found - stats.binom.cdf(np.arange(2001), 2000, share)).max()
        assert gap < stats.kstwo.ppf(0.999, draws)


def test_cases_have_the_multinomial_mean_and_covariance():
    country = grid_country([4])
    totals = totals_around(country, draws=20_000, sd=0)
    risk = totals.risk[country.state_index]
    cases, shares = (
        draw_cases(country, risk, totals, 0)[:, 0],
        country.population[:, 0] / country.state_population[0, 0],
    )
    total = cases[:, 0].sum()
    np.testing.assert_allclose(cases.mean(axis=1), total * shares, rtol=0.003)
    np.testing.assert_allclose(np.cov(cases), total * (np.diag(shares) - np.outer(shares, shares)), rtol=0.1)
