"""Surveys as Poisson counts, in the form that the tuned model reads."""

from typing import NamedTuple

import numpy as np

from bstep_models.arrays import Array, in_one_layout, walk_basis, walk_start
from bstep_models.state.data import StateData
from bstep_models.state.fixed import FixedEffects


class Counts(NamedTuple):
    """Each count stands at its period's end year. The fixed effects are measured from their prior means."""

    cases: Array  # state x year, 0 where there is no count
    cases_or_one: Array
    error: Array  # the sd of a count's log, or 0 where there is none
    log_rate: Array  # less what the prior means predict
    design: Array  # fixed effect x cell
    prior_sd: Array
    interpolate: Array  # state x year x year: the walk's mean, given it in the counted years
    gap_factor: Array  # and the Cholesky factor of its covariance in the others
    start: int  # the position of the year that walks run out from


def count_inputs(data: StateData, fixed: FixedEffects) -> Counts:
    shape = (len(data.states), len(data.years))
    cells = (data.survey_states, np.searchsorted(data.years, data.surveys["end_year"].to_numpy(int)))
    observed, cases, population = np.zeros(shape), np.zeros(shape), np.ones(shape)
    observed[cells] = 1
    cases[cells] = data.surveys["cases"].to_numpy(float).round()
    population[cells] = data.surveys["population"].to_numpy(float)

    basis = walk_basis(data.years)
    walk = basis @ basis.T + 1e4  # the constant leaves the walk's level to the counts
    interpolate, gap_factor = np.zeros((*shape, shape[1])), np.zeros((*shape, shape[1]))
    for state, known in enumerate(observed.astype(bool)):
        gaps = ~known
        interpolate[state][:, known] = np.linalg.solve(walk[np.ix_(known, known)], walk[known]).T
        remaining = (walk - interpolate[state] @ walk)[np.ix_(gaps, gaps)]
        gap_factor[state][np.ix_(gaps, gaps)] = np.linalg.cholesky(remaining)

    at_least_one = np.maximum(cases, 1)
    arrays = {
        "cases": cases,
        "cases_or_one": at_least_one,
        "error": observed / np.sqrt(at_least_one),
        "log_rate": np.log(at_least_one / population) - fixed.reported_design @ fixed.prior_mean,
        "design": fixed.reported_design.reshape(observed.size, -1).T,
        "prior_sd": fixed.prior_sd,
        "interpolate": _one_if_alike(interpolate),
        "gap_factor": _one_if_alike(gap_factor),
    }
    return Counts(start=walk_start(data.years), **in_one_layout(arrays))


def draw_state_effects(start: Array, state_sd: Array, walk_sd: Array, rng: np.random.Generator) -> Array:
    """Given each state's effect plus its walk, in the year that walks run out from."""
    weight = state_sd / np.hypot(state_sd, walk_sd)
    return weight * rng.normal(weight * start, walk_sd)


def _one_if_alike(by_state: Array) -> Array:
    """States usually have the same periods, and one matrix for all makes sampling much quicker."""
    return by_state[:1] if (by_state == by_state[0]).all() else by_state
