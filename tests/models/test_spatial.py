import numpy as np
import pytest

from bstep_models.county.spatial import SpatialField
from tests.models.maps import grid_country

# A path of four, a triangle, and an island.
EDGES = np.array([(0, 1), (1, 2), (2, 3), (4, 5), (5, 6), (4, 6)])


def dense_covariance(size, edges, components):
    adjacency = np.zeros((size, size))
    adjacency[tuple(edges.T)] = adjacency[tuple(edges.T[::-1])] = 1
    laplacian, covariance = np.diag(adjacency.sum(axis=1)) - adjacency, np.eye(size)
    for members in components:
        block = np.linalg.pinv(laplacian[np.ix_(members, members)], rcond=1e-10, hermitian=True)
        covariance[np.ix_(members, members)] = block / np.exp(np.log(np.diag(block)).mean())
    return covariance


def test_covariance_is_the_scaled_pseudo_inverse_of_each_component():
    expected = dense_covariance(8, EDGES, [range(4), range(4, 7)])
    np.testing.assert_allclose(SpatialField(8, EDGES).covariance_times(np.eye(8)), expected, atol=1e-10)


def test_draws_have_that_covariance_and_sum_to_zero_in_each_component():
    draws = SpatialField(8, EDGES).draw(40_000, np.random.default_rng(0))
    np.testing.assert_allclose(np.cov(draws), dense_covariance(8, EDGES, [range(4), range(4, 7)]), atol=0.04)
    np.testing.assert_allclose([draws[:4].sum(axis=0), draws[4:7].sum(axis=0)], 0, atol=1e-9)


def test_a_large_component_is_scaled_well_from_a_sample_of_its_counties():
    country = grid_country([900], width=29)
    variances = np.diag(SpatialField(900, country.edges).covariance_times(np.eye(900)))
    assert np.exp(np.log(variances[:-1]).mean()) == pytest.approx(1, abs=0.02)


def test_a_map_of_islands_has_independent_effects():
    field = SpatialField(3, np.empty((0, 2), int))
    np.testing.assert_array_equal(field.covariance_times(np.eye(3)), np.eye(3))
    assert field.draw(5000, np.random.default_rng(0)).std() == pytest.approx(1, abs=0.03)
