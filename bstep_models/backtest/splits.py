"""Every way of splitting a state, as it could have been made at the end of each past year.

`past` has a row for each `as_of` year and county. A split is a column of need per head, in any unit.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from bstep_models.arrays import to_grid
from bstep_models.calibration.calibrate import left_out_priors, prior_estimates
from bstep_models.calibration.scales import UnitField
from bstep_models.calibration.sources import FEWEST_GROUPS, covariate_columns, fit_tables, source_of
from bstep_models.country import Country
from bstep_models.county.settings import CountySettings
from bstep_models.errors import BstepError

KEY = ["as_of", "fips"]
OURS, LEFT_OUT, SMOOTHED = "bstep", "bstep_left_out", "smoothed_deaths"
RAW_DEATHS = {"deaths_3_years": 3, "deaths_1_year": 1}
POWERS = {f"power {power:.2f}": float(power) for power in np.linspace(0, 1.5, 31).round(2)}
# A rate of 0 has no logarithm.
FEWEST_DEATHS = 0.5


def raw_deaths(counts: pd.DataFrame) -> pd.DataFrame:
    """By county, deaths a year in its newest years with a count. A suppressed one is taken at its middle."""
    newest = counts.assign(deaths=(counts["deaths_min"] + counts["deaths_max"]) / 2).sort_values("year")
    columns = {}
    for name, years in RAW_DEATHS.items():
        deaths = newest.groupby("fips").tail(years).groupby("fips")["deaths"]
        columns[name] = deaths.sum().clip(lower=FEWEST_DEATHS) / deaths.size()
    return pd.DataFrame(columns, dtype=float)


def splits_of(past: pd.DataFrame) -> pd.DataFrame:
    """A county with no count of deaths gets its state's rate. A split with nothing to go on is empty."""
    people, states = past["population"], [past["as_of"], past["fips"].str[:2]]
    columns = {OURS + end: past[f"share{end}"] / people for end in ("", "_lower", "_upper")}
    for name in RAW_DEATHS:
        counted = people * past[name].notna()
        deaths, among = (each.groupby(states).transform("sum") for each in (past[name], counted))
        columns[name] = (past[name] / people).fillna(deaths / among)
    columns |= {name: np.exp(power * past["log_death_ratio"]) for name, power in POWERS.items()}
    return past[KEY].assign(**columns, flat=1.0, people=people)


def left_out_splits(
    past: pd.DataFrame, country: Country, tables: Mapping[str, pd.DataFrame], settings: CountySettings
) -> dict[str, pd.DataFrame]:
    """By source: the split under priors that were measured without it. None if the sources are too few."""
    if len({source_of(name) for name in tables}) < FEWEST_GROUPS:
        return {}
    fits = []
    with suppress(BstepError):  # too few of the tables are large enough
        fits = fit_tables(country, tables)[0]
    field, splits = UnitField.of(country), {}
    as_known = _as_known(past, country)
    for source, priors in left_out_priors(country, field, fits, settings).items():
        found = prior_estimates(as_known, field, priors).rename(columns={"year": "as_of"})
        ends = {f"relative_risk{end}": LEFT_OUT + end for end in ("", "_lower", "_upper")}
        splits[source] = found[[*KEY, *ends]].rename(columns=ends)
    return splits


def _as_known(past: pd.DataFrame, country: Country) -> Country:
    """A country whose every year holds what was known at the end of that year."""
    years = np.arange(past["as_of"].min(), past["as_of"].max() + 1)
    grids = [
        to_grid(past.reindex(columns=[*KEY, name]), name, fips=country.counties, as_of=years)
        for name in ("population", *covariate_columns(country))
    ]
    # A covariate that was not yet published moves no county.
    return replace(
        country, years=years, population=grids[0], covariates=np.nan_to_num(np.dstack(grids))[..., 1:]
    )


def changes_hands(splits: pd.DataFrame, name: str) -> float:
    """The mean share of a state's budget that moves between its counties from one year to the next."""
    need, people = (splits.pivot(index="fips", columns="as_of", values=each) for each in (name, "people"))
    need, states = need * people, need.index.str[:2]
    shares = need / need.groupby(states).transform("sum")
    the_year_before = shares.rename(columns=lambda year: year + 1)
    moved = (shares - the_year_before).abs().groupby(states).sum(min_count=1) / 2
    weights = people.groupby(states).sum() * moved.notna()
    return float((moved * weights).sum().sum() / (weights.sum().sum() or np.nan))
