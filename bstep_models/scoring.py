"""How well the split within states agrees with an outside table of counties, or of groups of them."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from bstep_models.arrays import Array

BOOTSTRAP_SAMPLES = 1000
# Errors cluster by state, but too few states cannot be resampled; areas are, then.
FEWEST_STATES_TO_RESAMPLE = 10
AREA = ["area", "year", "end_year"]
STATE_PERIOD = ["state_fips", "year", "end_year"]


def match_areas(cells: pd.DataFrame, outside: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """A row for each area and period of `outside`, with the population-weighted means of `cells`' `columns`.

    Left out are areas that `cells` does not wholly cover or that span states, rates of 0, which have no
    log, and a state's only area, which has no ratio.
    """
    given = _in_full(outside)
    members = given.loc[given.index.repeat(given["end_year"] - given["year"] + 1), [*AREA, "fips"]]
    members["in_year"] = members["year"] + members.groupby(level=0).cumcount()
    known = cells[["fips", "year", "population", *columns]].rename(columns={"year": "in_year"})
    members = members.merge(known, how="left").assign(state_fips=lambda rows: rows["fips"].str[:2])
    members[list(columns)] = members[list(columns)].mul(members["population"], axis=0)

    groups = members.groupby(AREA)
    areas = groups[["population", *columns]].sum(min_count=1).assign(state_fips=groups["state_fips"].first())
    areas = areas[(groups["population"].count() == groups.size()) & (groups["state_fips"].nunique() == 1)]
    areas[list(columns)] = areas[list(columns)].div(areas["population"], axis=0)
    areas = areas.assign(counties=groups["fips"].nunique()).reset_index()
    areas["population"] /= areas["end_year"] - areas["year"] + 1

    figures = given.drop_duplicates(AREA).drop(columns="fips").rename(columns={"population": "among"})
    areas = areas.merge(figures)
    areas["rate"] = areas["rate"].fillna(areas["cases"] / areas["among"].fillna(areas["population"]))
    areas = areas[areas["rate"] > 0].drop(columns=["cases", "among"])
    return areas[areas.groupby(STATE_PERIOD)["area"].transform("size") > 1].reset_index(drop=True)


def count_areas(outside: pd.DataFrame) -> int:
    """How many figures a table gives: a group's members share one."""
    return len(_in_full(outside).drop_duplicates(AREA))


def _in_full(outside: pd.DataFrame) -> pd.DataFrame:
    """Only fips, year and a rate or cases need be given."""
    defaults = {"area": outside["fips"], "end_year": outside["year"]}
    types = {
        "area": str,
        "fips": str,
        "year": int,
        "end_year": int,
        "rate": float,
        "cases": float,
        "population": float,
    }
    given = outside.assign(**{name: outside.get(name, default) for name, default in defaults.items()})
    return given.reindex(columns=list(types)).astype(types).reset_index(drop=True)


def state_mean(areas: pd.DataFrame, values: pd.Series) -> pd.Series:
    """For each row, the population-weighted mean over its state's covered areas in that period."""
    states = [areas[key] for key in STATE_PERIOD]
    people = areas["population"]
    return (values * people).groupby(states).transform("sum") / people.groupby(states).transform("sum")


def centred(areas: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    return areas[list(columns)] - areas.groupby(STATE_PERIOD)[list(columns)].transform("mean")


def pair_with_outside(estimates: pd.DataFrame, outside: pd.DataFrame) -> pd.DataFrame:
    """Log ratios to the state's mean over the covered areas: `observed`, `predicted` and its bounds."""
    bounds = ["relative_risk", "relative_risk_lower", "relative_risk_upper"]
    linked = list(estimates.filter(["linked_risk"]).dropna(axis=1))
    areas = match_areas(estimates, outside, ["risk_median", *bounds, *linked])
    observed_level, predicted_level = (state_mean(areas, areas[column]) for column in ("rate", "risk_median"))
    predicted = np.log(areas["risk_median"] / predicted_level)
    # Counties' bounds do not add up to a group's.
    middle = areas["relative_risk"].where(areas["counties"] == 1)
    return areas[[*AREA, "state_fips", "counties", "population"]].assign(
        observed=np.log(areas["rate"] / observed_level),
        predicted=predicted,
        predicted_lower=predicted + np.log(areas["relative_risk_lower"] / middle),
        predicted_upper=predicted + np.log(areas["relative_risk_upper"] / middle),
        observed_level=np.log(observed_level),
        predicted_level=np.log(predicted_level),
        linked_level=np.log(state_mean(areas, areas["linked_risk"])) if linked else 0.0,
    )


def score_pairs(pairs: pd.DataFrame) -> pd.DataFrame:
    """A row for bstep, and one for the flat baseline, which is a split by population."""
    flat = pairs.assign(
        predicted=0.0, predicted_lower=np.nan, predicted_upper=np.nan, predicted_level=0.0, linked_level=0.0
    )
    return pd.DataFrame([{"method": "bstep", **scores(pairs)}, {"method": "flat", **scores(flat)}])


def scores(pairs: pd.DataFrame) -> dict[str, object]:
    """Each score with its 95% cluster-bootstrap interval."""
    unit = _resampled(pairs)
    changes = _changes(pairs)
    levels, linked = (_against_levels(pairs, name) for name in ("predicted_level", "linked_level"))
    return {
        "county_years": len(pairs),
        "resampled_by": "state" if unit == "state_fips" else "county",
        **_with_bounds(_correlation_terms(centred(pairs, ["observed", "predicted"])), pairs[unit], r=_r),
        **error_scores(pairs),
        **_with_bounds(_correlation_terms(changes), changes[unit], trend_r=_r),
        **_with_bounds(_correlation_terms(levels), levels["state_fips"], state_r=_r),
        **_with_bounds(_correlation_terms(linked), linked["state_fips"], linked_state_r=_r),
    }


def error_scores(pairs: pd.DataFrame) -> dict[str, float]:
    return _with_bounds(
        _error_terms(pairs),
        pairs[_resampled(pairs)],
        skill=lambda sums: 1 - sums["error"] / sums["flat_error"],
        rmse=lambda sums: np.sqrt(sums["error"] / sums["rows"]),
        coverage=lambda sums: sums["covered"] / sums["with_interval"],
        misplaced_share=lambda sums: sums["misplaced"] / sums["people"],
    )


def _resampled(pairs: pd.DataFrame) -> str:
    return "state_fips" if pairs["state_fips"].nunique() >= FEWEST_STATES_TO_RESAMPLE else "area"


def _changes(pairs: pd.DataFrame) -> pd.DataFrame:
    """Each area's change against its state, from the table's first two periods to its last two."""
    years = np.unique(pairs["year"])
    count = min(2, len(years) // 2)
    first, last = (
        pairs[pairs["year"].isin(end)].groupby(["state_fips", "area"])[["observed", "predicted"]].mean()
        for end in (years[:count], years[len(years) - count :])
    )
    return (last - first).dropna().reset_index()


def state_levels(pairs: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Each state's levels against the other states' in the same periods."""
    levels = pairs.groupby(STATE_PERIOD)[columns].first()
    return (levels - levels.groupby(["year", "end_year"]).transform("mean")).groupby("state_fips").mean()


def _against_levels(pairs: pd.DataFrame, predicted: str) -> pd.DataFrame:
    """No rows if the states are too few."""
    levels = state_levels(pairs, ["observed_level", predicted])
    levels = levels.set_axis(["observed", "predicted"], axis=1).reset_index()
    return levels if len(levels) >= FEWEST_STATES_TO_RESAMPLE else levels[:0]


def _correlation_terms(rows: pd.DataFrame) -> pd.DataFrame:
    x, y = rows["observed"], rows["predicted"]
    return pd.DataFrame({"x": x, "y": y, "xx": x * x, "yy": y * y, "xy": x * y}).assign(rows=1.0)


def _r(sums: pd.DataFrame) -> pd.Series:
    xx, yy, xy = (sums[a + b] - sums[a] * sums[b] / sums["rows"] for a, b in ("xx", "yy", "xy"))
    return xy / np.sqrt((xx * yy).where(xx * yy > 1e-20))  # a constant has no correlation


def _error_terms(pairs: pd.DataFrame) -> pd.DataFrame:
    # An area's share of its state's budget is its share of the people times its ratio to the state.
    misplaced = pairs["population"] * (np.exp(pairs["observed"]) - np.exp(pairs["predicted"])).abs() / 2
    return pd.DataFrame(
        {
            "rows": 1.0,
            "error": (pairs["observed"] - pairs["predicted"]) ** 2,
            "flat_error": pairs["observed"] ** 2,
            "covered": pairs["observed"].between(pairs["predicted_lower"], pairs["predicted_upper"]) * 1.0,
            "with_interval": pairs["predicted_lower"].notna() * 1.0,
            "misplaced": misplaced,
            "people": pairs["population"],
        }
    )


def _with_bounds(
    terms: pd.DataFrame, clusters: pd.Series, **formulas: Callable[[pd.DataFrame], pd.Series]
) -> dict[str, float]:
    """Each formula of the terms' sums, and its bounds when the clusters are resampled."""
    sums = terms.groupby(clusters).sum()
    times: Array = np.ones((1, len(sums)))
    if len(sums):
        even = np.full(len(sums), 1 / len(sums))
        times = np.vstack([times, np.random.default_rng(0).multinomial(len(sums), even, BOOTSTRAP_SAMPLES)])
    totals = pd.DataFrame(times @ sums.to_numpy(float), columns=sums.columns)
    found: dict[str, float] = {}
    for name, formula in formulas.items():
        values = formula(totals).replace([np.inf, -np.inf], np.nan)
        lower, upper = values[1:].quantile([0.025, 0.975])
        found |= {name: float(values[0]), f"{name}_lower": lower, f"{name}_upper": upper}
    return found
