"""Surveys as Poisson counts, in arrays whose shapes depend only on the states and years."""

import numpy as np

from bstep_models.arrays import Array, walk_basis
from bstep_models.state.data import StateData
from bstep_models.state.fixed import FixedEffects


def count_inputs(data: StateData, fixed: FixedEffects) -> dict[str, Array]:
    """Counts at each period's end year, and the random walk's bridge over the years between them."""
    shape = (len(data.states), len(data.years))
    cells = (data.survey_states, np.searchsorted(data.years, data.surveys["end_year"].to_numpy(int)))
    observed, cases, population = np.zeros(shape), np.zeros(shape), np.ones(shape)
    observed[cells] = 1
    cases[cells] = data.surveys["cases"].to_numpy(float).round()
    population[cells] = data.surveys["population"].to_numpy(float)

    basis = walk_basis(data.years)
    walk = basis @ basis.T + 1e4  # the constant leaves the walk's level to the counts
    carry, bridge = np.zeros((*shape, shape[1])), np.zeros((*shape, shape[1]))
    for state, known in enumerate(observed.astype(bool)):
        gaps = ~known
        carry[state][:, known] = np.linalg.solve(walk[np.ix_(known, known)], walk[known]).T
        remaining = (walk - carry[state] @ walk)[np.ix_(gaps, gaps)]
        bridge[state][np.ix_(gaps, gaps)] = np.linalg.cholesky(remaining)

    pivot = np.maximum(cases, 1)
    return {
        "design": fixed.reported_design.reshape(observed.size, -1).T,
        "prior_sd": fixed.prior_sd,
        "observed": observed,
        "cases": cases,
        "pivot": pivot,
        "log_rate": np.log(pivot / population),
        "carry": _one_if_alike(carry),
        "bridge": _one_if_alike(bridge),
    }


def _one_if_alike(by_state: Array) -> Array:
    """States usually have the same periods, and one matrix for all makes sampling much quicker."""
    return by_state[0] if (by_state == by_state[0]).all() else by_state
