"""The posterior of Stage II's scales, with the latent field integrated out."""

import numpy as np
from scipy import optimize, stats
from scipy.linalg import cholesky, solve_triangular
from scipy.special import softmax

from bstep_models.arrays import Array
from bstep_models.county.linear import LinearModel

# Up to this many observations the marginal likelihood is exact. Beyond it, groups of whole
# states are tied by the fixed effects alone. The field's draws always use the full covariance.
EXACT_ROWS = 1000
GROUP_ROWS = 150
PROPOSAL_DEGREES_OF_FREEDOM = 10
ENOUGH_ESS_SHARE = 0.3
MAX_ROUNDS = 4


class ScalePosterior:
    """A density over the standard normal deviates that `CountyModel.scales` takes."""

    def __init__(self, linear: LinearModel) -> None:
        self._linear, self._model = linear, linear.model
        self._predicted = linear.predict(linear.prior)[:, 0]
        self._groups = [(rows, linear.parts(rows)) for rows in _groups(self._model.observations.state)]

    def log_density(self, deviates: Array) -> float:
        scales, observations = self._model.scales(deviates), self._model.observations
        loading, variance = self._linear.loading_and_variance(scales)
        fixed = loading[:, None] * self._linear.by_fixed * self._model.fixed_sd
        columns = np.column_stack([fixed, observations.mean - loading * self._predicted])
        variance = variance + observations.value_variance

        half_log_determinant, products = 0.0, np.eye(columns.shape[1])
        for rows, parts in self._groups:
            covariance = np.tensordot(scales.effects**2, parts[:-1], 1)
            covariance *= np.outer(loading[rows], loading[rows])
            covariance += parts[-1]
            covariance[np.diag_indices(len(rows))] += variance[rows]
            factor = cholesky(covariance.T, lower=True, overwrite_a=True, check_finite=False)
            whitened = solve_triangular(factor, columns[rows], lower=True, check_finite=False)
            half_log_determinant += np.log(np.diag(factor)).sum()
            products += whitened.T @ whitened
        # Woodbury by one small factor: its last pivot is 1 + the residual's quadratic form.
        pivots = np.diag(np.linalg.cholesky(products))
        half_log_determinant += np.log(pivots[:-1]).sum()
        return float(-half_log_determinant - 0.5 * (pivots[-1] ** 2 - 1 + deviates @ deviates))

    def mode(self, start: Array) -> Array:
        found = optimize.minimize(
            lambda deviates: -self.log_density(deviates),
            start,
            method="L-BFGS-B",
            bounds=[(-6, 6)] * len(start),
            options={"eps": 1e-5, "ftol": 1e-6},
        )
        return found.x

    def sample(self, mode: Array, count: int, rng: np.random.Generator) -> tuple[Array, float]:
        """`count` settings (deviate x setting) by adaptive importance resampling, and the weights' ESS."""
        proposals = 512 if len(self._model.observations) <= GROUP_ROWS else 256
        centre, shape = mode, self._laplace_covariance(mode)
        for _ in range(MAX_ROUNDS):
            proposal = stats.multivariate_t(centre, shape, df=PROPOSAL_DEGREES_OF_FREEDOM)
            points = centre + _even_t_points(proposals, len(centre), rng) @ np.linalg.cholesky(shape).T
            weights = softmax([self.log_density(point) for point in points] - proposal.logpdf(points))
            ess = float(1 / (weights**2).sum())
            if ess >= ENOUGH_ESS_SHARE * proposals:
                break
            centre = weights @ points
            shape = 0.8 * np.cov(points.T, aweights=weights, bias=True) + 0.2 * shape
        # Systematic resampling along the total county variance, which sets the intervals' width.
        order = np.argsort((self._model.scales(points.T).effects[1:3] ** 2).sum(axis=0))
        picks = np.searchsorted(np.cumsum(weights[order]), (np.arange(count) + 0.5) / count)
        return points[order[picks]].T, ess

    def _laplace_covariance(self, mode: Array, step: float = 0.02) -> Array:
        shifts = step * np.eye(len(mode))
        centre, single = self.log_density(mode), [self.log_density(mode + shift) for shift in shifts]
        precision = np.empty(shifts.shape)
        for i, j in zip(*np.triu_indices(len(mode)), strict=True):
            double = self.log_density(mode + shifts[i] + shifts[j])
            precision[i, j] = precision[j, i] = (single[i] + single[j] - double - centre) / step**2
        values, vectors = np.linalg.eigh(precision)
        # The prior alone has precision 1; anything much flatter is a fault of the differences.
        return vectors / np.maximum(values, 0.5) @ vectors.T


def _even_t_points(count: int, dimensions: int, rng: np.random.Generator) -> Array:
    """Standard multivariate t points from a Sobol sequence, which is more even than random ones."""
    uniform, freedom = stats.qmc.Sobol(dimensions + 1, rng=rng).random(count), PROPOSAL_DEGREES_OF_FREEDOM
    uniform = uniform.clip(1e-9, 1 - 1e-9)
    return stats.norm.ppf(uniform[:, 1:]) / np.sqrt(stats.chi2.ppf(uniform[:, :1], freedom) / freedom)


def _groups(state_of_row: Array) -> list[Array]:
    if len(state_of_row) <= EXACT_ROWS:
        return [np.arange(len(state_of_row))]
    rows_before_state = np.cumsum(np.bincount(state_of_row)) - np.bincount(state_of_row)
    group = (rows_before_state // GROUP_ROWS)[state_of_row]
    return [np.flatnonzero(group == label) for label in np.unique(group)]
