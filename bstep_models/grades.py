"""Graded words for the chance that an area is above its state, and how often each grade was right."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bstep_models.arrays import Array

# The least chance that earns each word, the surest first.
THRESHOLDS = {"very likely": 0.95, "likely": 0.80}
UNCLEAR, SAME = "unclear", "same"
SIDES = ("higher", "lower")


def sureness(chance_above: Array) -> Array:
    """A word of THRESHOLDS, or "unclear", for the likelier side."""
    chance = _of_likelier_side(chance_above)
    return np.select([chance >= least for least in THRESHOLDS.values()], list(THRESHOLDS), UNCLEAR)


def grades(chance_above: Array) -> Array:
    """Such as "likely lower". An area that is its whole state has no chance, and is the "same"."""
    words = sureness(chance_above)
    sided = np.char.add(words, np.where(chance_above > 0.5, " higher", " lower"))
    return np.select([np.isnan(chance_above), words == UNCLEAR], [SAME, UNCLEAR], sided)


def chance_of_more(draws: Array, levels: Array) -> Array:
    """By area. A state's only area has all of everything, and so has no chance."""
    return (draws > levels).mean(axis=-1) if len(draws) > 1 else np.array([np.nan])


def score_grades(estimates: pd.DataFrame, pairs: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each outside table and grade, from `Validation.pairs`. Only single county-years have a grade.

    `right` is the share on the likelier side of their state, and `expected` the share that our chances
    promise. `rival_right` is the share on whichever side most of the table's counties are.
    """
    chances = estimates[["fips", "year", "prob_above_state"]].rename(columns={"fips": "area"})
    rows = pd.concat([paired.assign(dataset=name) for name, paired in pairs.items()])
    rows = rows[rows["year"] == rows["end_year"]].merge(chances)
    chance, is_above = rows["prob_above_state"].to_numpy(float), rows["observed"] > 0
    scored = rows.assign(
        grade=pd.Categorical(sureness(chance), [*THRESHOLDS, UNCLEAR]),
        right=is_above == (chance > 0.5),
        expected=_of_likelier_side(chance),
        rival_right=is_above == (is_above.groupby(rows["dataset"]).transform("mean") > 0.5),
    )
    means = {name: (name, "mean") for name in ("right", "expected", "rival_right")}
    by_grade = scored.groupby(["dataset", "grade"], observed=True)
    return by_grade.agg(county_years=("right", "size"), **means).reset_index().astype({"grade": str})


def _of_likelier_side(chance_above: Array) -> Array:
    # Rounded so that 50 draws in 1,000 reach 95% however the chance was stored.
    return np.maximum(chance_above, 1 - chance_above).round(6)
