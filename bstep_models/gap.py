"""A state's cases by county, once its patients are known. docs/method.md explains it.

log patients = log need + log share in treatment. Many patients mean both more need and more care, and the two
are told apart by their covariances: need's is that of the draws, and the share's is learned from the file.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy import linalg
from scipy.special import softmax
from threadpoolctl import threadpool_limits

from bstep_models.arrays import Array, named_stream
from bstep_models.censored import expected_count
from bstep_models.share_link import cases_above_patients, under_one

# Prior medians, and sds of the logs, of four scales. All are judgements.
SCALES = {
    "need": (1.0, 0.25),  # the true error of need, over what the draws say
    "county": (0.15, 0.7),  # sd of the log share, from one county to the next
    "region": (0.15, 0.7),  # sd of its part that nearby counties share
    "like_need": (0.5, 0.5),  # its part that follows poverty, rurality and so on, over need's error
}
SLOPE_SD = 0.3  # of the log share on log need: access may be better where need is high, or worse
REGION_KM = 150.0
SAMPLES = 512
# The state's level says nothing of the counties, so it is all but free.
LEVEL_SD = 3.0
# A thousand draws give a noisy covariance of Texas's 254 counties, so it is pulled towards its diagonal.
DIAGONAL_WEIGHT = 0.1
PLAUSIBLE_QUANTILE = 0.975
# A state's draws that are under its patients are replaced. Up to this share of them, the replacements are
# the lowest of the rest, which moves no interval. Beyond it they are any of the rest.
MOST_RAISED = 0.025


@dataclass(frozen=True)
class Gap:
    cases: Array  # county x draw; above `patients`
    patients: Array  # county x draw; drawn where the count is a range, pooled or unknown
    pools: Array  # by county, a number that those counted together have in common
    weight: float  # of a county's count, in its corrected need: 0 is plain division, 1 is one share for all
    implausible: Array  # by county: its patients exceed any plausible number of cases
    raised_share: float  # of the state's draws, which were under its patients

    @property
    def pooled_share(self) -> Array:
        """County x draw: the share in treatment of the county or, if it was counted with others, of all."""
        together = self.pools[:, None] == self.pools
        return together @ self.patients / (together @ self.cases)

    @property
    def mean_patients(self) -> Array:
        """By county. Those counted together are given one share, as nothing tells them apart."""
        together, cases = self.pools[:, None] == self.pools, self.cases.mean(axis=1)
        return together @ self.patients.mean(axis=1) * (cases / (together @ cases))


def estimate_gap(
    need: Array,
    fewest: Array,
    most: Array,
    population: Array,
    seed: int,
    correct: bool = True,
    kilometres: Array | None = None,
    pools: Array | None = None,
) -> Gap:
    """`need` is one state's cases, county x draw. Patients lie in [fewest, most], which are NaN if unknown.

    Counties with the same label in `pools` were counted together, and each has the count of them all.
    `kilometres` is between each two counties. With `correct` false, the counts do not change the need.
    """
    need, known = np.asarray(need, float), ~np.isnan(fewest)
    pools = np.arange(len(need)) if pools is None else np.unique(pools, return_inverse=True)[1]
    labels, firsts = np.unique(pools[known], return_index=True)
    members, heads = 1.0 * (labels[:, None] == pools), np.flatnonzero(known)[firsts]  # area x county
    # A count of people varies by chance about its mean, which matters in the smallest counties.
    chance = named_stream(seed, "cases").normal(size=need.shape)
    cases = need * np.exp(chance / np.sqrt(need.mean(axis=1, keepdims=True) + 1))
    cases *= need.sum(axis=0) / cases.sum(axis=0)

    near = np.eye(len(need)) if kilometres is None else np.exp(-kilometres / REGION_KM)
    counted = _Counted(cases, members, fewest[heads], most[heads], population, near)
    with threadpool_limits(1):  # on matrices this small, threads only wait for each other
        split, patients, weight, share_sd = counted.draw(seed)
    if correct:
        cases[known] *= members.T[known] @ (split * cases[known].sum(axis=0) / (members @ cases))
    rng = named_stream(seed, "counties without a count of their own")
    access = np.exp(share_sd * rng.normal(size=need.shape) - share_sd**2 / 2)
    everyone = _among_members(patients, members, cases * access, rng)

    total, raised_share = _above(need.sum(axis=0), patients.sum(axis=0), named_stream(seed, "totals"))
    cases = cases_above_patients(cases, everyone, total)
    level = patients.sum(axis=0) / cases[known].sum(axis=0)
    everyone[~known] = (cases * under_one(level * access))[~known]
    is_too_many = fewest[heads] > np.quantile(members @ need, PLAUSIBLE_QUANTILE, axis=1)
    return Gap(cases, everyone, pools, weight * correct, is_too_many @ members > 0, raised_share)


def _among_members(patients: Array, members: Array, odds: Array, rng: np.random.Generator) -> Array:
    """From area x draw to county x draw."""
    by_county = members.T @ patients
    for area in np.flatnonzero(members.sum(axis=1) > 1):
        own = members[area] > 0
        by_county[own] = rng.multinomial(patients[area].astype(int), (odds[own] / odds[own].sum(axis=0)).T).T
    return by_county


def _above(total: Array, patients: Array, rng: np.random.Generator) -> tuple[Array, float]:
    """The draws of a state's cases with none at or under its patients, and the share that were."""
    is_too_low = total <= patients
    possible = np.sort(total[total > patients.max()])
    if not len(possible):
        return np.maximum(total, patients + 1), float(is_too_low.mean())
    count, total = is_too_low.sum(), total.copy()
    is_few = is_too_low.mean() <= MOST_RAISED
    total[is_too_low] = np.resize(possible, count) if is_few else rng.choice(possible, count)
    return total, float(is_too_low.mean())


class _Counted:
    """The areas that have a count. Logs of need are of their parts of these areas' total."""

    def __init__(
        self, counties: Array, members: Array, fewest: Array, most: Array, population: Array, near: Array
    ) -> None:
        """`counties` has their cases, and `members` is area x county. The counts are by area."""
        cases, people = members @ counties, members @ population
        logs = np.log(cases / cases.sum(axis=0))
        self.mean, self.errors = logs.mean(axis=1), logs - logs.mean(axis=1, keepdims=True)
        self.fewest, self.most, self.is_shown = fewest, most, fewest == most
        covariance = self.errors @ self.errors.T / logs.shape[1]
        covariance = (1 - DIAGONAL_WEIGHT) * covariance + DIAGONAL_WEIGHT * np.diag(np.diag(covariance))
        self.relative_need = self.mean - np.log(people / people.sum())
        # An area's share in treatment is the mean of its counties', by their cases.
        parts = members * counties.mean(axis=1) / cases.mean(axis=1, keepdims=True)
        self.shapes = np.stack([parts @ parts.T, parts @ near @ parts.T, covariance])
        self.county_variances = np.array([1, 1, np.log(counties / counties.sum(axis=0)).var(axis=1).mean()])

        self.expected = np.exp(self.mean) * (fewest + most).sum() / 2 + 1e-9
        self.typical = fewest.astype(float)
        hidden = ~self.is_shown
        self.typical[hidden] = expected_count(fewest[hidden], most[hidden], self.expected[hidden])
        self.chance = np.diag(1 / (self.typical + 0.5))

    def draw(self, seed: int) -> tuple[Array, Array, float, float]:
        """Draws of each area's part of the cases and of its patients; the counts' weight; the share's sd.

        Scales and slopes are drawn from their prior, and kept in proportion to their likelihood. The random
        numbers do not depend on the counts, so that two files differ by their counts and little by chance.
        """
        rng, (medians, spreads) = named_stream(seed, "counted"), np.transpose(list(SCALES.values()))
        normal = scipy.stats.qmc.MultivariateNormalQMC(np.zeros(len(SCALES) + 1), rng=rng).random(SAMPLES)
        samples = list(zip(medians * np.exp(spreads * normal[:, 1:]), SLOPE_SD * normal[:, 0], strict=True))
        noise, quantiles = rng.normal(size=self.errors.shape), rng.random(self.errors.shape)
        draws, likelihood = self.errors.shape[1], softmax([self._log_likelihood(*each) for each in samples])
        chosen = np.searchsorted(likelihood.cumsum(), (rng.permutation(draws) + 0.5) / draws)
        # Of an area's log patients: need's scale goes with the last of the shapes, and so does `like_need`.
        diagonals = np.diagonal(self.shapes[[-1, 0, 1, 2]], axis1=1, axis2=2)
        variances = diagonals.T @ np.array([scales for scales, _ in samples]).T ** 2
        logs, patients = np.empty(self.errors.shape), self._patients(variances[:, chosen], quantiles)
        weight, share_variance = np.empty(draws), np.empty(draws)
        for sample in np.unique(chosen):
            these, (scales, slope) = chosen == sample, samples[sample]
            need, share = self._covariances(scales)
            errors = scales[0] * self.errors[:, these]
            logs[:, these] = self.mean[:, None] + self._corrected(
                errors, patients[:, these], need, share, slope, noise[:, these]
            )
            weight[these] = np.trace(need) / np.trace(need + share)
            share_variance[these] = scales[1:] ** 2 @ self.county_variances
        return softmax(logs, axis=0), patients, float(weight.mean()), float(np.sqrt(share_variance.mean()))

    def _covariances(self, scales: Array) -> tuple[Array, Array]:
        """Of the error of log need, and of the log share apart from its slope on need."""
        return scales[0] ** 2 * self.shapes[-1], np.tensordot(scales[1:] ** 2, self.shapes, 1)

    def _excess(self, patients: Array, slope: float) -> Array:
        return (np.log(patients.T + 0.5) - np.log(self.expected + 0.5) - slope * self.relative_need).T

    def _log_likelihood(self, scales: Array, slope: float) -> float:
        if not self.is_shown.any():
            return 0.0
        need, share = self._covariances(scales)
        whole = (1 + slope) ** 2 * need + share + self.chance + LEVEL_SD**2
        factor = linalg.cholesky(whole[np.ix_(self.is_shown, self.is_shown)], lower=True)
        scaled = linalg.solve_triangular(factor, self._excess(self.typical, slope)[self.is_shown], lower=True)
        return float(-np.log(np.diag(factor)).sum() - scaled @ scaled / 2)

    def _corrected(
        self, errors: Array, patients: Array, need: Array, share: Array, slope: float, noise: Array
    ) -> Array:
        """Each draw moves by the gain times what it fails to predict, which makes it a posterior draw."""
        predicted = (1 + slope) * errors + linalg.cholesky(share + self.chance, lower=True) @ noise
        whole = (1 + slope) ** 2 * need + share + self.chance + LEVEL_SD**2
        missed = self._excess(patients, slope) - predicted
        return errors + (1 + slope) * need @ linalg.solve(whole, missed, assume_a="pos")

    def _patients(self, variance: Array, quantiles: Array) -> Array:
        """A hidden count is drawn from what was expected of it, cut to its range."""
        patients, hidden = np.tile(self.fewest[:, None].astype(float), quantiles.shape[1]), ~self.is_shown
        size, low, high = (
            1 / np.expm1(variance[hidden]),
            self.fewest[hidden, None],
            self.most[hidden, None],
        )
        counts = scipy.stats.nbinom(size, size / (size + self.expected[hidden, None]))
        below, inside = counts.cdf(low - 1), counts.cdf(high) - counts.cdf(low - 1)
        patients[hidden] = counts.ppf(below + inside * quantiles[hidden]).clip(low, high)
        return patients
