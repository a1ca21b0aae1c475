"""Everything that a brief shows, gathered from a release."""

from dataclasses import dataclass, replace
from typing import Any

import geopandas
import pandas as pd
from shapely.affinity import rotate

from bstep_assets.brief.changes import since_last_release
from bstep_assets.brief.fonts import font_warnings
from bstep_assets.decisions.areas import Regions
from bstep_assets.decisions.budgets import Budget, allocation, graded, linked_cases
from bstep_assets.decisions.current_formula import Current
from bstep_assets.decisions.one_state import OneState, one_state
from bstep_assets.decisions.patients import Patients
from bstep_assets.decisions.release import Release
from bstep_assets.decisions.state_tables import with_current, with_money
from bstep_assets.decisions.treatment_gap import Total, county_gaps, gap_table
from bstep_assets.releases.labels import Subject
from bstep_assets.releases.limits import MODELLED, Limit, limits
from bstep_assets.releases.linked import why_no_linked
from bstep_assets.releases.stored import tables_of
from bstep_assets.report.checks import budget_scores
from bstep_assets.report.estimates import survey_points
from bstep_assets.report.projection import degrees_off_north, project
from bstep_models.summaries import risk_columns


@dataclass(frozen=True)
class Treatment:
    areas: pd.DataFrame  # indexed by code or region, the most untreated people first
    whole: pd.Series  # all the counties that have counts
    covers_state: bool
    period: str  # year, or the part of one that the patients are an average of
    has_own_total: bool
    corrects_cases: bool
    warnings: list[str]


@dataclass(frozen=True)
class Brief:
    subject: Subject
    manifest: dict[str, Any]
    year: int
    unit: str  # county or region
    trend: pd.DataFrame  # the state's rows
    surveys: pd.DataFrame
    areas: pd.DataFrame  # indexed by code or region, the largest share first
    counties: geopandas.GeoDataFrame  # each county's shape and area
    changes: list[str]
    budget_scores: pd.DataFrame
    limits: list[Limit]
    warnings: list[str]
    has_linked: bool
    treatment: Treatment | None
    budget: Budget | None = None

    def with_budget(self, budget: Budget | None) -> "Brief":
        # The order of the areas settles who gets an odd cent, so it must be that of `bstep allocate`.
        areas = with_money(self.areas.sort_index(), budget).loc[self.areas.index]
        return replace(self, areas=areas, budget=budget)

    @property
    def state(self) -> pd.Series:
        return self.trend[self.trend["year"] == self.year].iloc[0]

    @property
    def units(self) -> str:
        return {"county": "counties", "region": "regions"}[self.unit]

    @property
    def place(self) -> str:
        """The state's name, as it stands in a sentence."""
        return "the " * (self.state["state"] == "DC") + self.state["state_name"]


def brief_content(
    release: Release,
    state: str,
    year: int | None = None,
    regions: Regions | None = None,
    patients: Patients | None = None,
    total: Total = None,
    budget: Budget | None = None,
    current: Current | None = None,
) -> Brief:
    asked = one_state(release, state, year, regions, patients, current=current)
    return brief_of(release, asked, total).with_budget(budget)


def brief_of(release: Release, asked: OneState, total: Total) -> Brief:
    tables, areas, members = tables_of(release), _areas(asked), asked.members
    subject = Subject.of(release.manifest, tables)
    notes = asked.warnings + font_warnings([*areas["name"], subject.outcome])
    if "weight" in members and (members["weight"] < 1).any():
        notes.append("On the map, a county that is split goes with the region that has most of its people.")
    return Brief(
        subject=subject,
        manifest=release.manifest,
        year=asked.years[-1],
        unit="county" if asked.is_by_county else "region",
        trend=_with_reported_cases(asked.trend),
        surveys=survey_points(tables["state_surveys"], asked.trend, subject.breaks),
        areas=areas,
        counties=_shapes(release, members, asked.row["fips"]),
        changes=since_last_release(release, asked.row, members, areas),
        budget_scores=budget_scores(tables),
        limits=[limit for limit in limits(release.manifest, tables) if len(areas) > 1 or limit != MODELLED],
        warnings=notes,
        has_linked=why_no_linked(release.manifest, tables) is None,
        treatment=_treatment(asked, total) if asked.patients else None,
    )


def _with_reported_cases(trend: pd.DataFrame) -> pd.DataFrame:
    """The first releases gave only the risk."""
    ends = () if "reported_cases" in trend else ("", "_lower", "_upper")
    return trend.assign(
        **{f"reported_cases{end}": trend[f"reported_risk{end}"] * trend["population"] for end in ends}
    )


def _areas(state: OneState) -> pd.DataFrame:
    draws = state.draws
    levels = risk_columns(draws.risk, draws.cases, draws.reported_risk, draws.population)
    areas = allocation(draws, None).assign(**{name: values[:, 0] for name, values in levels.items()})
    areas = areas.assign(**graded(draws), **linked_cases(draws))
    areas["ratio_to_state"] = areas["share"] / areas["population_share"]
    return _ranked(state, with_current(areas, state), "share")


def _treatment(state: OneState, total: Total) -> Treatment:
    gaps = county_gaps(state, state.years[-1], total)
    return Treatment(
        areas=_ranked(state, gap_table(gaps, state.members), "untreated"),
        whole=gap_table(gaps, gaps.with_rows).iloc[0],
        covers_state=len(gaps.with_rows) == len(state.counties),
        period=gaps.counts.unit,
        has_own_total=total is not None,
        corrects_cases=gaps.gap.weight > 0,
        warnings=gaps.warnings,
    )


def _ranked(state: OneState, areas: pd.DataFrame, by: str) -> pd.DataFrame:
    named = areas.assign(name=state.names(areas["region"])).set_index("region")
    return named.sort_values(by, ascending=False, kind="stable")


def _shapes(release: Release, members: pd.DataFrame, fips: str) -> geopandas.GeoDataFrame:
    """With north at the top."""
    boundaries = geopandas.read_parquet(release.path / "boundaries.parquet")
    shapes = project(boundaries[boundaries["fips"].str.startswith(fips)]).make_valid(method="structure")
    turn = degrees_off_north(fips, shapes.union_all())
    by_weight = members.sort_values("weight", kind="stable") if "weight" in members else members
    area = by_weight.drop_duplicates("fips", keep="last").set_index("fips")["region"].astype(str)
    return geopandas.GeoDataFrame(
        {"region": area}, geometry=shapes.map(lambda shape: rotate(shape, -turn, (0, 0)))
    )
