"""What each map shows and says, whether the brief or the planner draws it."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from bstep_assets.brief.content import Brief, Treatment

# The atlas's classes and colours for risk relative to the state.
RATIO_EDGES = (0.5, 0.67, 0.8, 0.95, 1.05, 1.25, 1.5, 2)
BLUE_RED = ("#2166ac", "#4393c3", "#92c5de", "#d1e5f0", "#f7f7f7", "#fddbc7", "#f4a582", "#d6604d", "#b2182b")
UNKNOWN = "#b4bac1"


@dataclass(frozen=True)
class RatioMap:
    heading: str
    key: str
    ratios: pd.Series  # in the order in which areas are labelled
    low: str
    high: str
    colours: Sequence[str] = BLUE_RED[::-1]


def need_map(brief: Brief) -> RatioMap:
    return RatioMap(
        "Where risk is above or below the state's",
        f"Each {brief.unit}'s share of cases over its share of people: 2 is twice the state's risk.",
        brief.areas["ratio_to_state"],
        "lower risk than the state",
        "higher risk than the state",
        BLUE_RED,
    )


def treatment_map(brief: Brief, treatment: Treatment) -> RatioMap:
    shares = treatment.areas["treated_share"]
    return RatioMap(
        "Where the share in treatment is above or below the state's",
        f"Each {brief.unit}'s share over the state's: 0.5 is half."
        + " Grey is unknown." * bool(shares.isna().any()),
        shares / treatment.whole["treated_share"],
        "less treated than the state",
        "more treated than the state",
    )


def money_map(brief: Brief) -> RatioMap:
    areas = brief.areas
    return RatioMap(
        "Money for each person at risk",
        f"Each {brief.unit}'s money for each person at risk, over the state's: 2 is twice as much.",
        areas["amount"] / (areas["population_share"] * areas["amount"].sum()),
        "less than the state",
        "more than the state",
    )


def change_map(brief: Brief) -> RatioMap:
    money, today = brief.areas["amount"], brief.areas["current_amount"]
    ratios = (money / today).mask((today == 0) & (money == 0), 1)
    return RatioMap(
        "Who gains and who loses",
        f"Each {brief.unit}'s money over what today's formula would give it: 0.9 is a tenth less.",
        ratios[(money - today).abs().sort_values(ascending=False, kind="stable").index],
        "less than today",
        "more than today",
    )
