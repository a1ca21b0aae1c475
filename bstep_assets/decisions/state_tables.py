"""The tables of `Release.allocate` and `Release.gap`, each with its warnings."""

import pandas as pd

from bstep_assets.decisions.budgets import OWN_TOTAL, Budget, allocation, graded, linked_cases
from bstep_assets.decisions.current_formula import beside_need
from bstep_assets.decisions.gap_warnings import PAYS_LESS
from bstep_assets.decisions.one_state import OneState
from bstep_assets.decisions.treatment_gap import Total, by_untreated, county_gaps, gap_table
from bstep_assets.errors import BstepError
from bstep_assets.releases.linked import why_no_linked
from bstep_assets.releases.stored import tables_of

ON_OWN_TOTAL = (
    "The cases rest on your total, not on the survey. Their intervals hold its uncertainty and that of the "
    "shares."
)


def state_allocation(state: OneState, total: Total) -> tuple[pd.DataFrame, list[str]]:
    """As it is when no amount is given, with its columns of money empty."""
    release, notes = state.release, [ON_OWN_TOTAL] * (total is not None)
    draws = state.draws
    table = state.with_places(allocation(draws, total)).assign(
        from_year=state.years[0],
        year=state.years[-1],
        synthetic=release.manifest["synthetic"],
        **linked_cases(draws),
        **graded(draws),
    )
    if reason := why_no_linked(release.manifest, tables_of(release)):
        notes.append(f"linked_cases is empty; shares do not need it. {reason}")
    if state.patients:
        years = [county_gaps(state, year, total) for year in state.years]
        table = table.assign(**by_untreated(years, state.members))
        notes += [PAYS_LESS, *dict.fromkeys(note for gaps in years for note in gaps.warnings)]
    return with_current(table, state), state.warnings + notes


def with_current(table: pd.DataFrame, state: OneState) -> pd.DataFrame:
    if state.current is None:
        return table
    return table.assign(**beside_need(state.current[state.draws.names].to_numpy(), state.draws.shares))


def with_money(table: pd.DataFrame, budget: Budget | None) -> pd.DataFrame:
    """It is quick, since the rules use no draws."""
    if budget is None:
        return table
    current = table["current_share"].to_numpy() if "current_share" in table else None
    followed = {"amount": "share", "amount_by_untreated": "untreated_share"}
    money = {
        name: budget.split(table[by].to_numpy(), current) for name, by in followed.items() if by in table
    }
    if current is not None:
        money["current_amount"] = Budget(budget.amount, 0).split(current)
    return table.assign(**money)


def state_gap(state: OneState, total: Total, total_of_listed: bool) -> tuple[pd.DataFrame, list[str]]:
    if total_of_listed and total is None:
        raise BstepError("--total-of-listed says what --total covers. Give the total too.")
    gaps = county_gaps(state, state.years[-1], total, total_of_listed)
    table = state.with_places(gap_table(gaps, state.members))
    table = table.assign(
        year=state.years[-1], cases_rest_on="linked estimate" if total is None else OWN_TOTAL
    )
    return table, gaps.warnings + state.warnings
