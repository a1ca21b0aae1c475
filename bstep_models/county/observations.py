"""Stage II's one form of data: the log of a population-weighted mean risk, averaged over years."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
from scipy import sparse

from bstep_models.arrays import Array
from bstep_models.country import Country
from bstep_models.state.totals import StateTotals


@dataclass(frozen=True)
class Observation:
    """value = loading x (mean over years of the log mean risk of `counties`) + levels + error.

    Counties and years are positions, and the counties are in one state. `value` may hold one number
    per Stage I draw. Only a proxy has a loading other than 1, and noise beyond `sd`.
    """

    counties: Array
    years: Array
    value: float | Array
    sd: float
    relative_to_state: bool = False
    name: str = ""  # of the study or proxy
    is_proxy: bool = False
    parts: tuple[float, ...] = ()  # of each county's people who are in the area, if not all
    levels: Mapping[Hashable, float] = field(default_factory=dict)  # unknown offsets, and their weights


class Observations:
    """Many observations as matrices: predicted = combine @ log(members @ exp(log risk by cell))."""

    def __init__(self, country: Country, rows: Sequence[Observation]) -> None:
        self.rows = rows
        values = np.stack(np.broadcast_arrays(*(np.atleast_1d(row.value) for row in rows)), dtype=float)
        self._values, self.mean, self.value_variance = values, values.mean(axis=1), values.var(axis=1)
        self.error_variance = np.array([row.sd**2 for row in rows])
        self.levels = _weight_matrix([row.levels for row in rows])[0]

        self.combine, terms = _weight_matrix([self._terms(country, row) for row in rows])
        sizes = [len(members) for members, _, _ in terms]
        term = np.repeat(np.arange(len(terms)), sizes)
        county = np.fromiter(chain.from_iterable(members for members, _, _ in terms), int)
        cell = county * len(country.years) + np.repeat([year for _, _, year in terms], sizes)
        parts = chain.from_iterable(parts or [1] * len(members) for members, parts, _ in terms)
        people = country.population.ravel()[cell] * np.fromiter(parts, float)
        shares = people / np.bincount(term, people)[term]
        self.members = sparse.csr_array((shares, (term, cell)), (len(terms), country.population.size))

    def __len__(self) -> int:
        return len(self.rows)

    def values(self, draws: int) -> Array:
        return np.broadcast_to(self._values, (len(self), draws))

    def predict(self, log_risk: Array) -> Array:
        """From cell (x draw) to observation (x draw)."""
        return self.combine @ np.log(self.members @ np.exp(log_risk))

    def jacobian(self, log_risk: Array) -> sparse.csr_array:
        risk = np.exp(log_risk)
        inverse_means = sparse.diags_array(1 / (self.members @ risk))
        return self.combine @ inverse_means @ self.members @ sparse.diags_array(risk)

    @staticmethod
    def _terms(country: Country, row: Observation) -> dict[Hashable, float]:
        share, members = 1 / len(row.years), tuple(row.counties.tolist())
        terms: dict[Hashable, float] = {(members, row.parts, year): share for year in row.years.tolist()}
        if row.relative_to_state:
            state = country.state_slices[country.state_index[row.counties[0]]]
            for year in row.years:
                whole = (tuple(range(state.start, state.stop)), (), year)
                terms[whole] = terms.get(whole, 0.0) - share
        return terms


def _weight_matrix(rows: Sequence[Mapping[Hashable, float]]) -> tuple[sparse.csr_array, list]:
    """A column for each distinct key, and those keys."""
    columns: dict[Hashable, int] = {}
    indices = [columns.setdefault(key, len(columns)) for row in rows for key in row]
    weights = [weight for row in rows for weight in row.values()]
    parts = (np.array(weights, float), np.array(indices, int), np.cumsum([0, *map(len, rows)]))
    return sparse.csr_array(parts, (len(rows), len(columns))), list(columns)


# A Stage I draw is conditioned on as if exact; this only keeps the problem well posed.
STATE_MEAN_SD = 0.02
UNKNOWN_SD = 100.0


def unknown_states(country: Country, log_risk: float) -> list[Observation]:
    """In place of Stage I: an observation of each state that is too vague to move anything."""
    members = (np.arange(state.start, state.stop) for state in country.state_slices)
    return [Observation(counties, np.array([0]), log_risk, UNKNOWN_SD) for counties in members]


def state_observations(country: Country, totals: StateTotals, conditioning: str) -> list[Observation]:
    rows = []
    log_risk = np.log(totals.passed_risk, dtype=float)
    mean_cases = totals.passed_cases.mean(axis=-1)
    for state, members in enumerate(country.state_slices):
        counties = np.arange(members.start, members.stop)
        if conditioning == "state_means":
            years = np.flatnonzero(totals.basis[state] == "surveyed")
            rows.append(Observation(counties, years, log_risk[state, years].mean(axis=0), STATE_MEAN_SD))
        else:
            # A level for each year cancels in the split. Without it, national swings fall on the
            # county walks, which grow to twice the size.
            rows += [
                Observation(
                    counties, np.array([year]), log_risk[state, year], cases**-0.5, levels={year: 1.0}
                )
                for year, cases in enumerate(mean_cases[state])
            ]
    return rows
