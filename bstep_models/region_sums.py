"""Estimates for groups of counties. Draws are summed first and summarised after."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from bstep_models.allocation import share_draws
from bstep_models.arrays import Array
from bstep_models.linked.data import LinkedTotals, weakest_linked_basis
from bstep_models.summaries import (
    linked_columns,
    long_table,
    risk_columns,
    share_above,
    weakest_basis,
    with_interval,
)

# Draws are stored in single precision, so a whole state's ratio to itself is 1 only to within this.
ROUNDING = 1e-5


@dataclass(frozen=True)
class RegionDraws:
    """Region x year (x draw)."""

    names: Array
    years: Array
    counties: Array
    population: Array
    risk: Array
    reported_risk: Array
    cases: Array
    basis: Array
    ratio_to_state: Array  # cases, over what the region would have at its states' risks
    linked_risk: Array  # NaN where there is no study-based estimate
    linked_basis: Array

    @property
    def linked_cases(self) -> Array:
        return self.linked_risk * self.population[..., None]

    @cached_property
    def shares(self) -> Array:
        """Region x draw: of all the regions' cases, averaged over the years."""
        return share_draws(self.risk, self.population)


def sum_to_regions(
    region_of_county: Array,
    years: Array,
    population: Array,
    risk: Array,
    cases: Array,
    adjustment: Array,
    basis: Array,
    state_risk: Array | float = np.nan,
    weight: Array | float = 1.0,
    linked: LinkedTotals | None = None,
) -> RegionDraws:
    """All but `years` have one entry per member county; `adjustment`, `basis` and `linked` are its state's.

    `weight` is the part of the county's people that live in the region.
    """
    names, region = np.unique(region_of_county, return_inverse=True)
    membership = sparse.csr_array((weight * np.ones(len(region)), (region, np.arange(len(region)))))
    people = membership @ population

    def mean_of(draws: Array) -> Array:
        sums = [(membership * population[:, year]) @ draws[:, year] for year in range(len(years))]
        return np.stack(sums, axis=1) / people[..., None]

    def weakest(choose: Callable[[Array], Array], values: Array) -> Array:
        return np.stack([choose(values[region == position]) for position in range(len(names))])

    own_risk = mean_of(risk)
    linked = linked or LinkedTotals(np.array(np.nan, np.float32), np.full(basis.shape, ""))
    return RegionDraws(
        names=names,
        years=years,
        counties=np.bincount(region),
        population=np.rint(people).astype(np.int64),
        risk=own_risk,
        reported_risk=mean_of(risk / adjustment),
        cases=np.rint(np.stack([membership @ cases[:, year] for year in range(len(years))], axis=1)),
        basis=weakest(weakest_basis, basis),
        ratio_to_state=own_risk / mean_of(np.broadcast_to(state_risk, risk.shape)),
        linked_risk=mean_of(risk * (linked.risk / state_risk)),
        linked_basis=weakest(weakest_linked_basis, linked.basis),
    )


def summarise_regions(draws: RegionDraws, national_risk: Array) -> pd.DataFrame:
    columns = {"counties": np.repeat(draws.counties, len(draws.years))}
    columns |= risk_columns(draws.risk, draws.cases, draws.reported_risk, draws.population)
    columns |= with_interval("ratio_to_state", draws.ratio_to_state)
    columns["prob_above_state"] = (draws.ratio_to_state > 1 + ROUNDING).mean(axis=-1)
    columns |= {"prob_above_nation": share_above(draws.risk, national_risk), "basis": draws.basis}
    columns |= linked_columns(
        draws.risk, draws.cases, draws.linked_risk, draws.population, draws.linked_basis
    )
    return long_table("region", draws.names, draws.years, columns)


def summarise_change(
    draws: RegionDraws, from_year: int, to_year: int, spans_break: bool = False
) -> pd.DataFrame:
    """Both years come from the same draw, so what they share cancels."""
    years = np.searchsorted(draws.years, [from_year, to_year])
    before, after = draws.risk[:, years[0]], draws.risk[:, years[1]]
    reported, relative = (
        values[:, years[1]] / values[:, years[0]] for values in (draws.reported_risk, draws.ratio_to_state)
    )
    is_its_state = (np.abs(relative - 1) < ROUNDING).all(axis=-1)
    as_reported = {
        "reported_risk_from": draws.reported_risk[:, years[0]].mean(axis=-1),
        "reported_risk_to": draws.reported_risk[:, years[1]].mean(axis=-1),
        **with_interval("reported_risk_ratio", reported, "median"),
        "reported_prob_rise": (reported > 1).mean(axis=-1),
    }
    return pd.DataFrame(
        {
            "region": draws.names,
            "from_year": from_year,
            "to_year": to_year,
            "risk_from": before.mean(axis=-1),
            "risk_to": after.mean(axis=-1),
            **with_interval("risk_change", after - before),
            **with_interval("risk_ratio", after / before, "median"),
            "prob_rise": share_above(after, before),
            **(dict.fromkeys(as_reported, np.nan) if spans_break else as_reported),
            **with_interval("relative_ratio", relative, "median"),
            "prob_relative_rise": np.where(is_its_state, np.nan, (relative > 1).mean(axis=-1)),
            "spans_break": spans_break,
        }
    )
