"""Surveys as fixed-shape arrays, so that one compiled model serves any of the same states and years."""

import numpy as np
from scipy.linalg import solve_triangular

from bstep_models.arrays import Array, walk_basis, walk_start
from bstep_models.state.adjustment import adjusted_years
from bstep_models.state.data import StateData


def interval_inputs(data: StateData, shared_error_sd: float, slots: int) -> dict[str, Array]:
    """With r = target - design @ log reported risk, the log likelihood is -(|r|^2 - |shared @ r|^2) / 2.

    Periods correlate by the share of their years that they have in common: 0.5 for NSDUH's
    neighbours. An error common to all states has the same correlation; it is integrated out.
    """
    states, years = len(data.states), len(data.years)
    design, target = np.zeros((states, slots, years)), np.zeros((states, slots))
    common = np.zeros((states, slots, years))
    covered, state_of_row = data.survey_years, data.survey_states
    for state in np.unique(state_of_row):
        rows = state_of_row == state
        count, spans = rows.sum(), covered[rows].sum(axis=1, keepdims=True)
        year_loadings = covered[rows] / np.sqrt(spans)
        log_sd = data.surveys.loc[rows, "log_sd"].to_numpy(float)
        # The jitter keeps a period that is the union of others from making this singular.
        correlation = year_loadings @ year_loadings.T + 1e-9 * np.eye(count)
        whiten = solve_triangular(np.linalg.cholesky(correlation), np.diag(1 / log_sd), lower=True)
        design[state, :count] = whiten @ (covered[rows] / spans)
        target[state, :count] = whiten @ np.log(data.surveys.loc[rows, "rate"].to_numpy(float))
        common[state, :count] = whiten @ year_loadings * shared_error_sd
    loadings = common.reshape(-1, years)
    factor = np.linalg.cholesky(np.eye(years) + loadings.T @ loadings)
    return {"design": design, "target": target, "shared": solve_triangular(factor, loadings.T, lower=True)}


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
        "carry": carry,
        "bridge": bridge,
    }
