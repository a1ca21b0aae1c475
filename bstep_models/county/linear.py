"""Stage II linearised about one field, in observation space: Gaussian algebra on a few hundred rows."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve

from bstep_models.arrays import Array, walk_basis
from bstep_models.county.model import LEVEL_SD, CountyModel, Scales
from bstep_models.errors import BstepError


class Effects(NamedTuple):
    """Log risk without the county walks, by draw."""

    fixed: Array  # intercept and coefficients x draw
    county: Array  # county x draw: state effect + spatial field + county effect


class LinearModel:
    """predicted = offset + jacobian @ log risk, with each prior part's covariance between observations."""

    def __init__(self, model: CountyModel, log_risk: Array) -> None:
        self.model, country = model, model.country
        counties, years = country.population.shape
        self.jacobian = model.observations.jacobian(log_risk.ravel())
        self.offset = model.observations.predict(log_risk.ravel()) - self.jacobian @ log_risk.ravel()

        self.design = np.dstack([np.ones((counties, years)), country.covariates])
        self.by_fixed = self.jacobian @ self.design.reshape(counties * years, -1)
        each_county = sparse.eye_array(counties)
        self.by_county = self.jacobian @ sparse.kron(each_county, np.ones((years, 1)), "csr")
        in_state = (model.state_sd[country.state_index], (np.arange(counties), country.state_index))
        self.state_basis = sparse.csr_array(in_state)
        self.field_response = model.field.covariance_times(self.by_county.T.toarray())

        self.walk_basis = walk_basis(country.years)
        by_step = self.jacobian @ sparse.kron(each_county, self.walk_basis, "csr")
        by_state = self.by_county @ self.state_basis
        # Only the spatial field ties observations in different states together.
        self._field_part = self.by_county @ self.field_response
        self._local_parts = [_gram(part) for part in (by_state, self.by_county, by_step)]
        self._level_part = _gram(LEVEL_SD * model.observations.levels)
        self.prior = Effects(model.fixed_mean[:, None], model.state_mean[country.state_index, None])

    def parts(self, rows: Array) -> Array:
        """The covariances among `rows` at unit scale, in the order of SCALE_NAMES, then the levels'."""
        state, county, walk, level = (
            part.tocsr()[rows][:, rows].toarray() for part in (*self._local_parts, self._level_part)
        )
        return np.stack([state, self._field_part[np.ix_(rows, rows)], county, walk, level])

    def loading_and_variance(self, scales: Scales) -> tuple[Array, Array]:
        """Each observation's loading and error variance."""
        observations = self.model.observations
        loading = np.append(1.0, scales.loading)[observations.proxy]
        noise = np.append(0.0, scales.noise)[observations.proxy]
        return loading, observations.error_variance + noise**2

    def predict(self, effects: Effects) -> Array:
        return self.offset[:, None] + self.by_fixed @ effects.fixed + self.by_county @ effects.county

    def kriging_weights(self, scales: Scales, targets: Array, predicted: Array) -> Array:
        """Weights w that move a field from `predicted` towards `targets` by Cov(field, predicted) @ w."""
        loading, variance = self.loading_and_variance(scales)
        state, structured, county, walk = scales.effects**2
        fixed = self.by_fixed * self.model.fixed_sd
        covariance = structured * self._field_part
        covariance += fixed @ fixed.T
        for part_variance, part in zip((state, county, walk), self._local_parts, strict=True):
            covariance[part.coords] += part_variance * part.data
        covariance *= loading
        covariance *= loading[:, None]
        covariance[self._level_part.coords] += self._level_part.data
        covariance[np.diag_indices(len(variance))] += variance
        factor = cho_factor(covariance.T, overwrite_a=True, check_finite=False)
        return loading[:, None] * cho_solve(factor, targets - loading[:, None] * predicted)

    def corrected(self, effects: Effects, weights: Array, effect_scales: Array) -> Effects:
        state, structured, county, _ = effect_scales**2
        pull = self.by_county.T @ weights
        change = self.field_response @ (structured * weights)
        change += self.state_basis @ (state * (self.state_basis.T @ pull))
        change += county * pull
        change += effects.county
        fixed = effects.fixed + self.model.fixed_sd[:, None] ** 2 * (self.by_fixed.T @ weights)
        return Effects(fixed, change)

    def mean(self, scales: Scales) -> Array:
        """County x year: the posterior mean of log risk, without the walks, under this linearisation."""
        targets = self.model.observations.mean[:, None]
        weights = self.kriging_weights(scales, targets, self.predict(self.prior))
        effects = self.corrected(self.prior, weights, scales.effects)
        return self.design @ effects.fixed[:, 0] + effects.county


def _gram(loadings: sparse.csr_array) -> sparse.coo_array:
    return (loadings @ loadings.T).tocoo()


MAX_STEPS = 40
STEP_TOLERANCE = 0.005
LONGEST_STEP = 1.0


def linearise_at_mode(model: CountyModel, scales: Scales, start: Array) -> LinearModel:
    """Gauss-Newton from `start`.

    The walks stay at 0 in the point of linearisation. With yearly observations the joint mode is
    degenerate: it inflates the coefficients to put each state's weight on one county's walk.
    """
    mode, damping, last_length = start, 1.0, np.inf
    for _ in range(MAX_STEPS):
        linear = LinearModel(model, mode)
        step = linear.mean(scales) - mode
        # A state's level does not change the linearisation, so only movement within states counts.
        levels = model.country.sum_by_state(step) / np.bincount(model.country.state_index)[:, None]
        within = step - levels[model.country.state_index]
        length = np.abs(within).max()
        if length < STEP_TOLERANCE:
            return linear
        damping /= 2 if length > last_length else 1
        mode, last_length = mode + step - within * (1 - damping * min(1, LONGEST_STEP / length)), length
    raise BstepError(
        f"Stage II found no mode in {MAX_STEPS} steps, as its observations contradict each other or the "
        'priors. Check any local evidence, narrow the priors, or set county.engine = "pymc".'
    )
