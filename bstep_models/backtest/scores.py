"""Scores of past splits against the outside tables of later years."""

from collections.abc import Callable, Mapping
from functools import cache, partial

import numpy as np
import pandas as pd

from bstep_models.backtest.splits import (
    LEFT_OUT,
    OURS,
    POWERS,
    RAW_DEATHS,
    SMOOTHED,
    changes_hands,
)
from bstep_models.calibration.sources import source_of
from bstep_models.scoring import STATE_PERIOD, error_scores, match_areas

LEADS = range(5)
NO_TABLE = "no table"
# For when no other source can set it. On the public tables, skill is best at 0.6 and money at 0.9.
USUAL_POWER = "power 0.70"


def score_backtest(
    splits: pd.DataFrame,
    population: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    left_out: Mapping[str, pd.DataFrame],
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each table, lead and method, and warnings. `left_out` has one more split for each source."""
    own = {name: splits.merge(left_out.get(source_of(name), splits[["as_of", "fips"]])) for name in tables}
    moved = {name: cache(partial(changes_hands, own[name])) for name in tables}
    rows, unscored = [], {name: list(LEADS) for name in tables}
    for lead in LEADS:
        ratios = {name: _log_ratios(own[name], population, tables[name], lead) for name in tables}
        ratios = {name: areas for name, areas in ratios.items() if len(areas)}
        for name, areas in ratios.items():
            unscored[name].remove(lead)
            others = {other: each for other, each in ratios.items() if source_of(other) != source_of(name)}
            for_money = _methods(best_power(others, _money_lost))
            for method, column in _methods(best_power(others, _skill_lost)).items():
                # Every method is scored on the same areas, or not at all.
                if column in areas and areas[column].notna().all():
                    row = {"dataset": name, "lead": lead, "method": method, **_scores(areas, column)}
                    if (paid_by := for_money[method]) != column:
                        row |= {k: v for k, v in _scores(areas, paid_by).items() if k.startswith("misplaced")}
                    row |= {"power": POWERS.get(column), "budget_power": POWERS.get(paid_by)}
                    rows.append(row | {"changes_hands": moved[name](paid_by)})
    scores = pd.DataFrame(rows or _without_tables(splits))
    return scores, _warnings(scores, unscored, sorted(set(splits["as_of"])))


def best_power(ratios: Mapping[str, pd.DataFrame], loss: Callable[[pd.DataFrame], pd.Series]) -> str:
    """That with the least mean loss over the sources of tables of single counties."""
    losses = {name: loss(areas) for name, areas in ratios.items() if (areas["counties"] == 1).all()}
    known = pd.DataFrame(losses).T.dropna()
    return str(known.groupby(source_of).mean().mean().idxmin()) if len(known) else USUAL_POWER


def _skill_lost(areas: pd.DataFrame) -> pd.Series:
    errors = areas[list(POWERS)].sub(areas["observed"], axis=0)
    return errors.pow(2).mean() / areas["observed"].pow(2).mean()


def _money_lost(areas: pd.DataFrame) -> pd.Series:
    """It favours a higher power than skill does, as it weighs large counties, whose deaths are surer."""
    gaps = areas[list(POWERS)].apply(np.exp).sub(np.exp(areas["observed"]), axis=0).abs()
    return areas["population"] @ gaps / areas["population"].sum()


def _methods(power: str) -> dict[str, str]:
    """The column of each."""
    raw = {name: name for name in RAW_DEATHS}
    return {OURS: OURS, LEFT_OUT: LEFT_OUT, SMOOTHED: power, **raw, "population": "flat"}


def _log_ratios(
    splits: pd.DataFrame, population: pd.DataFrame, table: pd.DataFrame, lead: int
) -> pd.DataFrame:
    """For each area and period, the table's and every split's log ratio to the state's covered areas."""
    columns = list(splits.columns.drop(["as_of", "fips", "people"]))
    cells = splits[splits["fips"].isin(table["fips"])].assign(year=splits["as_of"] + lead)
    areas = match_areas(cells.merge(population[["fips", "year", "population"]]), table, columns)
    areas, columns = areas.rename(columns={"rate": "observed"}), [*columns, "observed"]
    weighted = areas[columns].mul(areas["population"], axis=0).assign(population=areas["population"])
    sums = weighted.groupby([areas[key] for key in STATE_PERIOD]).transform("sum")
    for name in columns:
        level = sums[name.removesuffix("_lower").removesuffix("_upper")] / sums["population"]
        areas[name] = np.log(areas[name] / level)
    return areas


def _scores(areas: pd.DataFrame, column: str) -> dict[str, float]:
    is_county = areas["counties"] == 1  # counties' bounds do not add up to a group's
    split = areas.reindex(columns=[column, f"{column}_lower", f"{column}_upper"])
    split.columns = pd.Index(["predicted", "predicted_lower", "predicted_upper"])
    split.loc[~is_county, ["predicted_lower", "predicted_upper"]] = np.nan
    pairs = areas.join(split)
    return {"county_years": len(pairs), **error_scores(pairs)}


def _without_tables(splits: pd.DataFrame) -> list[dict[str, object]]:
    return [
        {
            "dataset": NO_TABLE,
            "method": method,
            "budget_power": POWERS.get(column),
            "changes_hands": changes_hands(splits, column),
        }
        for method, column in _methods(USUAL_POWER).items()
        if column in splits and splits[column].notna().any()
    ]


def _warnings(scores: pd.DataFrame, unscored: Mapping[str, list[int]], years: list[int]) -> list[str]:
    warnings = [
        f"{name} is not scored {_any_of(leads)} years ahead, as it has no two areas of one "
        f"state that long after a year with shares ({years[0]} to {years[-1]})."
        for name, leads in unscored.items()
        if leads
    ]
    rivals = scores[scores["method"] != LEFT_OUT].groupby("dataset")["method"].value_counts().unstack()
    rivals = rivals.reindex(columns=[OURS, SMOOTHED, *RAW_DEATHS])
    if lacking := list(rivals.index[rivals.nunique(axis=1, dropna=False) > 1]):
        warnings.append(
            "Some splits by deaths are left out, as the data folder has no deaths for some of their years or "
            f"states. This affects: {', '.join(lacking)}."
        )
    return warnings


def _any_of(leads: list[int]) -> str:
    is_run = len(leads) > 2 and leads[-1] - leads[0] < len(leads)
    return f"{leads[0]} to {leads[-1]}" if is_run else " or ".join(map(str, leads))


def mean_scores(scores: pd.DataFrame) -> pd.DataFrame:
    """By lead and method, over the tables that have every method which any table has at that lead."""
    methods = scores.groupby(["lead", "dataset"])["method"].transform("size")
    whole = scores[methods == methods.groupby(scores["lead"]).transform("max")]
    means = {name: (name, "mean") for name in ("skill", "misplaced_share", "coverage")}
    return (
        whole.groupby(["lead", "method"], sort=False).agg(tables=("dataset", "size"), **means).reset_index()
    )
