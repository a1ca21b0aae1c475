"""One state's areas, years and patients: what an allocation, a gap and a brief all start from."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from bstep_assets.decisions.areas import Regions, draws_of, members_of
from bstep_assets.decisions.budgets import within_state
from bstep_assets.decisions.current_formula import Current, current_formula
from bstep_assets.decisions.patients import PatientCounts, Patients, patient_counts
from bstep_assets.decisions.state_and_years import (
    death_warnings,
    projection_warnings,
    state_code,
    years_ending,
)
from bstep_assets.releases.stored import StoredRelease
from bstep_models.region_sums import RegionDraws


@dataclass(frozen=True)
class OneState:
    release: StoredRelease
    trend: pd.DataFrame  # its rows of state_estimates
    years: list[int]
    counties: pd.DataFrame  # fips, county, and a region that is the county itself
    members: pd.DataFrame  # of the areas that make up the state: `counties`, unless regions were given
    patients: PatientCounts | None
    warnings: list[str]
    current: pd.Series | None = None  # by area, its share under today's formula
    gaps: dict[tuple, Any] = field(default_factory=dict)  # those worked out so far, as each takes seconds

    @cached_property
    def draws(self) -> RegionDraws:
        return draws_of(self.release, self.members, self.years)

    @property
    def row(self) -> pd.Series:
        """The state's estimates in the last of the years."""
        return self.trend[self.trend["year"] == self.years[-1]].iloc[0]

    @property
    def is_by_county(self) -> bool:
        return self.members is self.counties

    def names(self, areas: pd.Series) -> pd.Series:
        return areas.map(self.counties.set_index("fips")["county"]) if self.is_by_county else areas

    def with_places(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table of `region`s, with counties called by their fips and name."""
        if self.is_by_county:
            table = table.assign(county=self.names(table["region"])).rename(columns={"region": "fips"})
        return table.assign(state=self.row["state"])


def one_state(
    release: StoredRelease,
    state: str,
    year: int | None = None,
    regions: Regions | None = None,
    patients: Patients | None = None,
    average_years: int = 1,
    current: Current | None = None,
) -> OneState:
    """With no `year`: the last that the patients cover or, without them, that the state's surveys do."""
    states, estimates = release.table("state_estimates"), release.table()
    fips = state_code(states, state)
    trend = states[states["fips"] == fips].sort_values("year")
    own, name = estimates[estimates["fips"].str.startswith(fips)], trend["state"].iloc[0]
    counties = own.drop_duplicates("fips").sort_values("fips")[["fips", "county"]]
    members = counties = counties.assign(region=counties["fips"])
    notes: list[str] = []
    as_listed: dict[str, list[str]] = {}
    if regions is not None:
        members = members_of(release, regions, name)
        as_listed = members.attrs.pop("as_listed")
        members, notes = within_state(members, counties["fips"].tolist(), name)
    counts = None if patients is None else patient_counts(release, patients, own, year, as_listed)
    if counts and year is None:
        year = int(counts.rows["year"].max())
    years = years_ending(trend, year, average_years)
    notes += projection_warnings(trend, years) + death_warnings(own, years)
    shares = None
    if current is not None:
        formula = current_formula(release, current, own[own["year"] == years[-1]], name, as_listed)
        amounts, more = formula.amounts(members)
        shares, notes = amounts / amounts.sum(), notes + more
    return OneState(release, trend, years, counties, members, counts, notes, shares)
