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
) -> pd.DataFrame:
    """A row for each table, lead and method. `left_out` has one more split for each source."""
    own = {name: splits.merge(left_out.get(source_of(name), splits[["as_of", "fips"]])) for name in tables}
    moved = {name: cache(partial(changes_hands, own[name])) for name in tables}
    rows = []
    for lead in LEADS:
        ratios = {name: _log_ratios(own[name], population, tables[name], lead) for name in tables}
        ratios = {name: areas for name, areas in ratios.items() if len(areas)}
        money_lost, skill_lost = (_losses(ratios, loss) for loss in (_money_lost, _skill_lost))
        for name, areas in ratios.items():
            for_money = _methods(_best_power(money_lost, without=name))
            for method, column in _methods(_best_power(skill_lost, without=name)).items():
                # Every method is scored on the same areas, or not at all.
                if column in areas and areas[column].notna().all():
                    row = {"dataset": name, "lead": lead, "method": method, **_scores(areas, column)}
                    if (paid_by := for_money[method]) != column:
                        row |= {k: v for k, v in _scores(areas, paid_by).items() if k.startswith("misplaced")}
                    row |= {"power": POWERS.get(column), "budget_power": POWERS.get(paid_by)}
                    rows.append(row | {"changes_hands": moved[name](paid_by)})
    return pd.DataFrame(rows or _without_tables(splits))


def _losses(ratios: Mapping[str, pd.DataFrame], loss: Callable[[pd.DataFrame], pd.Series]) -> pd.DataFrame:
    """Source x power, from the tables of single counties."""
    losses = {name: loss(areas) for name, areas in ratios.items() if (areas["counties"] == 1).all()}
    return pd.DataFrame(losses).T.dropna().groupby(source_of).mean()


def _best_power(losses: pd.DataFrame, without: str) -> str:
    """That with the least mean loss over the sources of other tables."""
    others = losses.drop(index=source_of(without), errors="ignore")
    return str(others.mean().idxmin()) if len(others) else USUAL_POWER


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


def lacking_a_rival(scores: pd.DataFrame) -> list[str]:
    """The tables on which a split by deaths is scored at fewer leads than ours."""
    rivals = scores[scores["method"] != LEFT_OUT].groupby("dataset")["method"].value_counts().unstack()
    rivals = rivals.reindex(columns=[OURS, SMOOTHED, *RAW_DEATHS])
    return list(rivals.index[rivals.nunique(axis=1, dropna=False) > 1])


def mean_scores(scores: pd.DataFrame) -> pd.DataFrame:
    """By lead and method, over the tables that have every method which any table has at that lead."""
    methods = scores.groupby(["lead", "dataset"])["method"].transform("size")
    whole = scores[methods == methods.groupby(scores["lead"]).transform("max")]
    means = {name: (name, "mean") for name in ("skill", "misplaced_share", "coverage")}
    return (
        whole.groupby(["lead", "method"], sort=False).agg(tables=("dataset", "size"), **means).reset_index()
    )
