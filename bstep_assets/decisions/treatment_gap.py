"""Each area's share in treatment and its untreated people, and the money that would follow them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bstep_assets.decisions.areas import draws_of, kilometres_between
from bstep_assets.decisions.budgets import check_total
from bstep_assets.decisions.gap_warnings import count_warnings, level_warnings
from bstep_assets.decisions.one_state import OneState
from bstep_assets.decisions.patients import Counts
from bstep_assets.errors import BstepError, InputError
from bstep_assets.releases.linked import why_no_linked
from bstep_assets.releases.number_text import some_of
from bstep_assets.releases.stored import tables_of
from bstep_assets.user_tables.patient_periods import YEAR
from bstep_models.allocation import total_draws, untreated_shares
from bstep_models.arrays import Array
from bstep_models.gap import MOST_RAISED, Gap, estimate_gap
from bstep_models.grades import grades
from bstep_models.region_sums import ROUNDING, RegionDraws
from bstep_models.summaries import with_interval

COUNTED, SUPPRESSED, PART_ESTIMATED, NO_ROW = "counted", "suppressed", "partly estimated", "no row"
INCOMPLETE, UNKNOWN = "incomplete", "unknown"
LEAST_TO_GRADE = 0.5  # the part of an area's cases that must be in counties with whole counts of its own
Total = Sequence[float] | None


@dataclass(frozen=True)
class CountyGaps:
    """One year. Draws are county x draw, in the order of `counts`."""

    counts: Counts
    need: Array  # the release's cases, which the patients have not corrected
    gap: Gap
    scale: float  # on the untreated people's mean, so that cases add up to a total that the user gave
    warnings: list[str]

    @property
    def with_rows(self) -> pd.DataFrame:
        """The counties whose patients are known, as members of one region. They stand for the state."""
        return pd.DataFrame({"fips": self.counts.counties.index[self.counts.is_known], "region": "all"})

    def weights(self, members: pd.DataFrame) -> pd.DataFrame:
        """Area x county: the part of the county that is in the area."""
        parts = members.assign(region=members["region"].astype(str), weight=members.get("weight", 1.0))
        table = parts.pivot_table("weight", "region", "fips", "sum", fill_value=0)
        return table.reindex(columns=self.counts.counties.index, fill_value=0).astype(float)

    def holds_its_pool(self, weights: pd.DataFrame) -> Array:
        """Area x county: whether the area has all of the county, and of any that were counted with it."""
        outside = weights.to_numpy() < 1 - ROUNDING
        return outside.astype(float) @ (self.gap.pools[:, None] == self.gap.pools) == 0

    @property
    def mean_untreated(self) -> Array:
        return self.scale * (self.gap.cases.mean(axis=1) - self.gap.mean_patients)

    @property
    def treated_share(self) -> Array:
        return self.gap.mean_patients / (self.gap.mean_patients + self.mean_untreated)


def county_gaps(state: OneState, year: int, total: Total, total_of_listed: bool = False) -> CountyGaps:
    """With `total_of_listed`, `total` is that of the counties with a row, and the others scale with them."""
    key = (year, None if total is None else tuple(total), total_of_listed)
    if key not in state.gaps:
        state.gaps[key] = _county_gaps(state, year, total, total_of_listed)
    return state.gaps[key]


def _county_gaps(state: OneState, year: int, total: Total, total_of_listed: bool) -> CountyGaps:
    assert state.patients is not None
    counts, release = state.patients.in_year(year, state.counties["fips"]), state.release
    if not counts.is_known.any():
        cause = f"none of its counts for {year} is known"
        raise InputError(state.patients.source, cause, "Ask for another year, or give the hidden counts.")
    draws, counties = draws_of(release, state.counties, [year]), counts.counties
    in_total = counties["has_row"].to_numpy() | (not total_of_listed)
    need = _need(state, draws, total, in_total)
    gap = estimate_gap(
        need,
        counties["count_min"].to_numpy(),
        counties["count_max"].to_numpy(),
        draws.population[:, 0],
        release.manifest["seed"],
        correct=not state.patients.already_used,
        kilometres=kilometres_between(release, counties.index),
        pools=counties["pool"].to_numpy(str),
    )
    names = state.counties["county"].to_numpy()
    if gap.raised_share > 1 - MOST_RAISED or (total and total[0] <= counts.areas["count_min"].sum()):
        worst = f", above all in {some_of(names[gap.implausible])}" * bool(gap.implausible.any())
        raise InputError(
            state.patients.source,
            f"its patients in {year} outnumber {'your' if total else 'any plausible'} total of cases{worst}",
            "Count people, not visits or prescriptions. --total takes all the state's cases, treated or not.",
        )
    treated, everyone = (each[in_total].sum(axis=0).mean() for each in (gap.patients, gap.cases))
    scale = (total[0] - treated) / (everyone - treated) if total and min(total[0], everyone) > treated else 1
    row = state.trend.set_index("year").loc[year]
    notes = count_warnings(counts, names, gap, state.members) + level_warnings(
        row, counts, gap, total is not None, total_of_listed
    )
    return CountyGaps(counts, need, gap, scale, counts.warnings + notes)


def _need(state: OneState, draws: RegionDraws, total: Total, in_total: Array) -> Array:
    """County x draw, before the patients correct it."""
    if total is not None:
        check_total(total, draws.population.sum())
        cases, lower, upper = total
        shares = draws.shares
        return shares / shares[in_total].sum(axis=0) * total_draws(cases, lower, upper, shares.shape[-1])
    if reason := why_no_linked(state.release.manifest, tables_of(state.release)):
        raise BstepError(
            f"The share in treatment needs a full count of cases. {reason} Or give the state's own with "
            "--total CASES LOWER UPPER."
        )
    return draws.linked_cases[:, 0]


def gap_table(gaps: CountyGaps, members: pd.DataFrame) -> pd.DataFrame:
    """A row for each `region`. One with no known count has cases, but its share is unknown."""
    weights, gap, counties = gaps.weights(members), gaps.gap, gaps.counts.counties
    cases, patients = (weights.to_numpy() @ draws for draws in (gap.cases, gap.patients))
    is_known, basis = gaps.counts.is_known.to_numpy(), _patients_basis(gaps, weights)
    treated, untreated = (weights.to_numpy() @ means for means in (gap.mean_patients, gaps.mean_untreated))
    share, has_counts = patients / cases, weights.to_numpy() @ is_known > 0
    states = gap.patients[is_known].sum(axis=0) / gap.cases[is_known].sum(axis=0)
    is_its_state = (weights.loc[:, is_known] > 1 - ROUNDING).all(axis=1).to_numpy()
    is_graded = has_counts & (is_its_state | (_part_counted(gaps, weights) >= LEAST_TO_GRADE))
    below = np.where(is_its_state | ~is_graded, np.nan, (share < states).mean(axis=-1))
    fewest = (
        counties["count_min"].fillna(0).mask(counties["is_shared_out"] | counties["pool"].duplicated(), 0)
    )
    # The share is a ratio of means, so that a reader's own division gives the same.
    estimates = {
        **with_interval("treated_share", share),
        "treated_share": treated / (treated + untreated),
        **with_interval("untreated", cases - patients),
        "untreated": untreated,
        "prob_below_state": below,
    }
    is_exact = ~_holds(weights, ~is_known | (counties["count_min"] < counties["count_max"]))
    is_exact &= ~_is_shared(gaps, weights)
    return pd.DataFrame(
        {
            "region": weights.index.to_numpy(),
            "patients": pd.array(np.where(is_exact, treated.round(), np.nan), "Int64"),
            **with_interval("linked_cases", cases),
            "linked_cases": treated + untreated,
            **{name: np.where(has_counts, values, np.nan) for name, values in estimates.items()},
            "grade": np.where(is_graded, grades(1 - below), UNKNOWN),
            "patients_basis": basis,
            "patients_at_least": gaps.holds_its_pool(weights) @ fewest.to_numpy(int),
        }
    )


def by_untreated(years: Sequence[CountyGaps], members: pd.DataFrame) -> dict[str, Any]:
    """Columns for an allocation. A county with no count gets money for its estimated share in treatment."""
    weights = years[0].weights(members)
    untreated = np.mean([gaps.gap.cases - gaps.gap.patients for gaps in years], axis=0)
    people = with_interval("untreated", weights.to_numpy() @ untreated)
    people["untreated"] = weights.to_numpy() @ np.mean([gaps.mean_untreated for gaps in years], axis=0)
    parts = [weights.to_numpy() @ untreated_shares(gaps.need, gaps.gap.pooled_share) for gaps in years]
    shares = with_interval("untreated_share", np.mean(parts, axis=0))
    # From the estimates, not draw by draw, so that a reader's own multiplication gives the same.
    estimates = [untreated_shares(gaps.need.mean(axis=1), gaps.treated_share) for gaps in years]
    shares["untreated_share"] = weights.to_numpy() @ np.mean(estimates, axis=0)
    return {
        **people,
        **shares,
        "amount_by_untreated": np.nan,
        "patients_basis": _patients_basis(years[-1], weights),
    }


def _patients_basis(gaps: CountyGaps, weights: pd.DataFrame) -> Array:
    counties, is_known = gaps.counts.counties, gaps.counts.is_known
    bases = {
        NO_ROW: ~_holds(weights, counties["has_row"]),
        INCOMPLETE: ~_holds(weights, ~counties["is_incomplete"]),
        UNKNOWN: ~_holds(weights, is_known),
        PART_ESTIMATED: _holds(weights, ~is_known | counties["is_incomplete"]) | _is_shared(gaps, weights),
        SUPPRESSED: _holds(weights, counties["count_min"] < counties["count_max"]),
    }
    whole = COUNTED if gaps.counts.unit == YEAR else f"average {gaps.counts.unit}"
    return np.select(list(bases.values()), list(bases), whole)


def _holds(weights: pd.DataFrame, counties: pd.Series) -> Array:
    return (weights.loc[:, counties] > 0).any(axis=1).to_numpy()


def _is_shared(gaps: CountyGaps, weights: pd.DataFrame) -> Array:
    """By area: whether some of its patients were counted together with others from outside it."""
    is_own = gaps.holds_its_pool(weights) & ~gaps.counts.counties["is_shared_out"].to_numpy()
    return ((weights.to_numpy() > 0) & ~is_own).any(axis=1)


def _part_counted(gaps: CountyGaps, weights: pd.DataFrame) -> Array:
    """By area, the part of its cases that are in counties with whole counts, unpooled or pooled within it."""
    counts, cases = gaps.counts, weights.to_numpy() * gaps.gap.cases.mean(axis=1)
    is_whole = (counts.is_known & ~counts.counties["is_incomplete"]).to_numpy()
    is_own = gaps.holds_its_pool(weights) | ~counts.is_pooled.to_numpy()
    return (cases * is_whole * is_own).sum(axis=1) / cases.sum(axis=1)
