import numpy as np
import pytest
from scipy import stats
from scipy.special import softmax

from bstep_models.censored import expected_count, fit_two_way, log_likelihood
from bstep_models.deaths import smooth_death_rates
from bstep_models.settings import DeathSettings
from tests.models.maps import grid_country


@pytest.mark.parametrize(("low", "high"), [(0, 9), (1, 9), (20, 29)])
def test_ranges_match_sums_over_the_poisson_mass(low, high):
    means, counts = np.array([1e-3, 0.5, 4, 25, 200]), np.arange(low, high + 1)[:, None]
    log_mass, bounds = stats.poisson.logpmf(counts, means), (np.full(5, float(low)), np.full(5, float(high)))
    np.testing.assert_allclose(
        expected_count(*bounds, means), (softmax(log_mass, axis=0) * counts).sum(axis=0), rtol=1e-6
    )
    np.testing.assert_allclose(log_likelihood(*bounds, means), np.logaddexp.reduce(log_mass), atol=1e-9)


def test_shown_missing_and_hopeless_cells():
    low, high, means = np.array([7, np.nan, 0]), np.array([7, np.nan, 9]), np.array([5.0, 5.0, 5000.0])
    expected = [stats.poisson.logpmf(7, 5), 0, stats.poisson.logpmf(9, 5000)]
    np.testing.assert_allclose(log_likelihood(low, high, means), expected)
    assert expected_count(low[2:], high[2:], means[2:]) == 9


@pytest.fixture(scope="module")
def suppressed():
    country, rng = grid_country([150, 150], range(2010, 2021)), np.random.default_rng(0)
    rate = (
        np.array([10, 25])[country.state_index, None] * rng.gamma(6, 1 / 6, (300, 1)) * np.linspace(1, 2, 11)
    )
    deaths = rng.poisson(rate * country.population / 1e5).astype(float)
    return country, rate, deaths, np.where(deaths < 10, 0, deaths), np.where(deaths < 10, 9, deaths)


def test_suppressed_counts_are_not_read_as_zeros(suppressed):
    country, rate, _, low, high = suppressed
    assert (low < high).mean() > 0.6
    unknown = np.full((2, 11), np.nan)
    censored, as_zeros = (
        smooth_death_rates(country, low, top, unknown, DeathSettings()) for top in (high, low)
    )
    hidden = (low < high).all(axis=1)
    assert censored[hidden].mean() == pytest.approx(rate[hidden].mean(), rel=0.1)
    assert as_zeros[hidden].mean() < 0.5 * rate[hidden].mean()
    assert np.log(censored / rate).std() < np.log(as_zeros / rate).std() / 2


def test_state_totals_bound_the_hidden_counts(suppressed):
    country, _, deaths, low, high = suppressed
    totals = country.sum_by_state(deaths)
    counts = fit_two_way(country, low, high, 5, totals).counts
    np.testing.assert_allclose(country.sum_by_state(counts), totals, rtol=0.005)
    assert ((low <= counts) & (counts <= high)).all()


def test_a_state_without_data_gets_no_rates_and_changes_no_others(suppressed):
    country, _, _, low, high = suppressed
    covered, unknown = np.where(country.state_index[:, None] == 1, 1, np.nan), np.full((2, 11), np.nan)
    rates = smooth_death_rates(country, low * covered, high * covered, unknown, DeathSettings())
    assert np.isnan(rates[:150]).all()
    np.testing.assert_allclose(
        rates[150:], smooth_death_rates(country, low, high, unknown, DeathSettings())[150:], rtol=0.01
    )


def test_a_half_life_lets_a_countys_factor_follow_its_own_trend(suppressed):
    country, _, deaths, *_ = suppressed
    largest, deaths, unknown = country.population[:, 0].argmax(), deaths.copy(), np.full((2, 11), np.nan)
    deaths[largest, -3:] *= 4
    pooled, local = (
        smooth_death_rates(country, deaths, deaths, unknown, DeathSettings(half_life_years=half_life))[
            largest
        ]
        for half_life in (None, 1)
    )
    assert local[-1] / local[0] > 2 * pooled[-1] / pooled[0]
