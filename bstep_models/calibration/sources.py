"""Outside tables, grouped into independent sources, each fitted by itself."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bstep_models.country import Country
from bstep_models.errors import BstepError
from bstep_models.scoring import STATE_PERIOD, centred, match_areas, state_mean
from bstep_models.summaries import long_table

ROWS_A_COEFFICIENT = 5
FEWEST_GROUPS, MOST_GROUPS = 3, 5


@dataclass(frozen=True)
class TableFit:
    dataset: str
    source: str
    rows: pd.DataFrame  # as given
    coefficients: pd.Series  # by covariate; one that does not vary in this table is absent
    residuals: pd.Series  # by county and year; a table of groups has none
    state_levels: pd.DataFrame  # observed_level, the log of the rate, by state and period


def source_of(dataset: str) -> str:
    """Tables whose names start with the same word are one source."""
    return re.split(r"[\W_]", dataset.strip().lower())[0] or dataset


def fit_tables(country: Country, tables: Mapping[str, pd.DataFrame]) -> tuple[list[TableFit], list[str]]:
    """The fits, and warnings. Too few sources are cut into groups of states, which then stand for sources."""
    cells = long_table("fips", country.counties, country.years, {"population": country.population})
    cells[covariate_columns(country)] = country.covariates.reshape(len(cells), -1)
    parts = [(name, source_of(name), rows) for name, rows in sorted(tables.items())]
    warnings = []
    if len({source for _, source, _ in parts}) < FEWEST_GROUPS:
        parts = _by_groups_of_states(parts)
        warnings.append("There are few sources, so groups of their states stand in for independent ones.")
    fits = []
    for name, source, rows in parts:
        if fit := _fit(country, match_areas(cells, rows, covariate_columns(country)), name, source, rows):
            fits.append(fit)
        else:
            warnings.append(f"{name} was left out: too few of its rows are of estimated counties and years.")
    if len({fit.source for fit in fits}) < FEWEST_GROUPS:
        raise BstepError(
            f"Calibrating needs {FEWEST_GROUPS} independent sources, or one with as many states. These "
            f"could be used: {', '.join(sorted({fit.source for fit in fits})) or 'none'}. Add tables, or "
            "give a single state's figures as local evidence (docs/your-own-data.md)."
        )
    return fits, warnings


def covariate_columns(country: Country) -> list[str]:
    """Users name covariates, so a name could be that of any other column."""
    return [f"z:{name}" for name in country.covariate_names]


def _by_groups_of_states(parts: list[tuple[str, str, pd.DataFrame]]) -> list[tuple[str, str, pd.DataFrame]]:
    states = sorted({code[:2] for _, _, rows in parts for code in rows["fips"]})
    group_of = {state: 1 + position % MOST_GROUPS for position, state in enumerate(states)}
    return [
        (f"{name}, group {group}", f"{source}, group {group}", members)
        for name, source, rows in parts
        for group, members in rows.groupby(rows["fips"].str[:2].map(group_of).to_numpy())
    ]


def _fit(
    country: Country, areas: pd.DataFrame, name: str, source: str, rows: pd.DataFrame
) -> TableFit | None:
    """Least squares within states and periods, so that no state's level counts."""
    level = state_mean(areas, areas["rate"])
    areas = areas.assign(observed=np.log(areas["rate"] / level), observed_level=np.log(level))
    design = centred(areas, covariate_columns(country)).set_axis(country.covariate_names, axis=1)
    design, observed = design.loc[:, design.std() > 1e-9], centred(areas, ["observed"])["observed"]
    if len(areas) - areas.groupby(STATE_PERIOD).ngroups < ROWS_A_COEFFICIENT * max(design.shape[1], 1):
        return None
    coefficients = pd.Series(np.linalg.lstsq(design, observed)[0], design.columns, dtype=float)
    residuals = areas.assign(residual=observed - design @ coefficients)
    residuals = (
        residuals[residuals["area"].isin(country.counties)].groupby(["area", "year"])["residual"].mean()
    )
    return TableFit(name, source, rows, coefficients, residuals, areas[[*STATE_PERIOD, "observed_level"]])
