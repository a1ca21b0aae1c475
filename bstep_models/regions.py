"""Estimates for groups of counties. Draws are summed first and summarised after."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from bstep_models.arrays import Array
from bstep_models.summaries import long_table, risk_columns, share_above, weakest_basis, with_interval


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


def sum_to_regions(
    region_of_county: Array,
    years: Array,
    population: Array,
    risk: Array,
    cases: Array,
    adjustment: Array,
    basis: Array,
) -> RegionDraws:
    """All but `years` have one entry per member county; `adjustment` and `basis` are its state's."""
    names, region = np.unique(region_of_county, return_inverse=True)
    membership = sparse.csr_array((np.ones(len(region)), (region, np.arange(len(region)))))
    people = membership @ population

    def mean_of(draws: Array) -> Array:
        sums = [(membership * population[:, year]) @ draws[:, year] for year in range(len(years))]
        return np.stack(sums, axis=1) / people[..., None]

    return RegionDraws(
        names=names,
        years=years,
        counties=np.bincount(region),
        population=people.astype(np.int64),
        risk=mean_of(risk),
        reported_risk=mean_of(risk / adjustment),
        cases=np.stack([membership @ cases[:, year] for year in range(len(years))], axis=1),
        basis=np.stack([weakest_basis(basis[region == position]) for position in range(len(names))]),
    )


def summarise_regions(draws: RegionDraws, national_risk: Array) -> pd.DataFrame:
    columns = {"counties": np.repeat(draws.counties, len(draws.years))}
    columns |= risk_columns(draws.risk, draws.cases, draws.reported_risk, draws.population)
    columns |= {"prob_above_nation": share_above(draws.risk, national_risk), "basis": draws.basis}
    return long_table("region", draws.names, draws.years, columns)


def summarise_change(draws: RegionDraws, from_year: int, to_year: int) -> pd.DataFrame:
    """Both years come from the same draw, so what they share cancels."""
    before, after = (draws.risk[:, int(np.searchsorted(draws.years, year))] for year in (from_year, to_year))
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
        }
    )
