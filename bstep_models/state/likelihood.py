"""Surveys as fixed-shape arrays, so that one compiled model serves any of the same states and years."""

import numpy as np
from scipy.linalg import solve_triangular

from bstep_models.arrays import Array, walk_basis, walk_start
from bstep_models.state.adjustment import adjusted_years
from bstep_models.state.data import StateData


def interval_inputs(data: StateData, shared_error_sd: float) -> dict[str, Array]:
    """The log likelihood is -(|r|^2 - |shared @ r|^2) / 2, where for each state
    r = whiten @ ((log_rate - periods @ log reported risk) x inverse_sd).

    Periods correlate by the share of their years that they have in common: 0.5 for NSDUH's
    neighbours. An error common to all states has the same correlation; it is integrated out.
    """
    covered, slot_of_row = np.unique(data.survey_years, axis=0, return_inverse=True)
    # Spare slots let the hold-out fit, a period short, use the same compiled model.
    covered = np.pad(covered, [(0, -len(covered) % 4), (0, 0)])
    (slots, years), states = covered.shape, len(data.states)
    spans = np.maximum(covered.sum(axis=1, keepdims=True), 1)
    year_loadings = covered / np.sqrt(spans)

    log_rate, inverse_sd = np.zeros((2, states, slots))
    log_rate[data.survey_states, slot_of_row] = np.log(data.surveys["rate"].to_numpy(float))
    inverse_sd[data.survey_states, slot_of_row] = 1 / data.surveys["log_sd"].to_numpy(float)
    whiten = np.zeros((states, slots, slots))
    for state, present in enumerate(inverse_sd > 0):
        # The jitter keeps a period that is the union of others from making this singular.
        correlation = year_loadings[present] @ year_loadings[present].T + 1e-9 * np.eye(present.sum())
        whiten[state][np.ix_(present, present)] = np.linalg.inv(np.linalg.cholesky(correlation))

    loadings = shared_error_sd * (whiten * inverse_sd[:, None] @ year_loadings).reshape(-1, years)
    factor = np.linalg.cholesky(np.eye(years) + loadings.T @ loadings)
    return {
        "periods": covered / spans,
        "log_rate": log_rate,
        "inverse_sd": inverse_sd,
        "whiten": _one_if_alike(whiten),
        "shared": solve_triangular(factor, loadings.T, lower=True),
    }


def _one_if_alike(by_state: Array) -> Array:
    """States usually have the same periods, and one matrix for all makes sampling much quicker."""
    return by_state[0] if (by_state == by_state[0]).all() else by_state


def national_inputs(data: StateData, is_step: bool) -> dict[str, Array]:
    """The national walk, in a form on which NUTS takes half the steps.

    It is centred on the surveyed years, so that the intercept is their level. Its steps are
    rotated, which leaves their prior alone, until the surveys inform each separately. A free step
    is measured net of `national_gap`, the walk's own rise across the change of definition.
    """
    periods = np.unique(data.survey_years / data.survey_years.sum(axis=1, keepdims=True), axis=0)
    basis = np.delete(walk_basis(data.years), walk_start(data.years), axis=1)
    stepped = periods @ adjusted_years(data) * is_step
    explained = np.linalg.lstsq(np.column_stack([np.ones(len(periods)), stepped]), periods @ basis)[0]
    basis, gap = basis - explained[0], explained[1]
    rotation = np.linalg.svd(periods @ basis - np.outer(stepped, gap))[2].T
    return {"national_basis": basis @ rotation, "national_gap": gap @ rotation}


def poisson_inputs(data: StateData) -> dict[str, Array]:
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
        "observed": observed,
        "cases": cases,
        "pivot": pivot,
        "log_rate": np.log(pivot / population),
        "carry": _one_if_alike(carry),
        "bridge": _one_if_alike(bridge),
    }
