"""The checks against other data, boiled down for the atlas and the brief."""

from typing import Any

import pandas as pd

from bstep_assets.releases.number_text import listed, year_spans
from bstep_assets.releases.stored import Tables, optional
from bstep_assets.report.estimates import records

SPLITS = {
    "bstep": "by these estimates",
    "smoothed_deaths": "by smoothed deaths",
    "deaths_3_years": "by three years' deaths",
    "deaths_1_year": "by one year's deaths",
    "flat": "by population",
    "deaths": "by overdose deaths alone",  # the only such rival in a release without rival_scores
}
LINKED_RIVALS = {
    "linked": "Study-based",
    "survey": "Survey",
    "scaled survey": "Survey times a constant",
    "one rate": "One rate everywhere",
}
OF_THE_DISORDER = {"ny_prevalence": "New York's study of the disorder itself"}
MOVES_SHOWN = 10


def calibration_scores(tables: Tables, name: str = "calibration_scores") -> pd.DataFrame:
    """The one table of the disorder itself comes first, and is named as such."""
    if (scores := optional(tables, name)).empty:
        return scores
    ordered = scores.sort_values("dataset", key=lambda names: ~names.isin(OF_THE_DISORDER), kind="stable")
    return ordered.replace({"dataset": OF_THE_DISORDER})


def budget_scores(tables: Tables) -> pd.DataFrame:
    """Outside table x way of splitting: the share of a budget that lands in the wrong county."""
    if len(scores := calibration_scores(tables, "rival_scores")):
        fair = scores[scores["method"] != "bstep"]
        fair = fair.replace({"method": {"bstep_left_out": "bstep", "population": "flat"}})
    elif len(scores := calibration_scores(tables)):
        fair = scores[scores["left_out"].astype(bool) | (scores["method"] != "bstep")]
    else:
        return pd.DataFrame()
    shares = fair.groupby(["dataset", "method"])["misplaced_share"].first().unstack()
    shares = shares.loc[fair["dataset"].unique()]
    return shares[[method for method in SPLITS if method in shares]].astype(float).dropna()


def rivals_wins(scores: pd.DataFrame) -> str:
    """How often each simpler split did better, which an average can hide."""
    wins = {SPLITS[rival]: (scores[rival] < scores["bstep"]).sum() for rival in scores if rival != "bstep"}
    better = [f"a split {split} did better in {count}" for split, count in wins.items() if count]
    verdict = listed(better) if better else "no simpler split did better in any"
    if "smoothed_deaths" not in scores:
        return f"Of the {len(scores)} tables, {verdict}."
    return (
        "Each split used overdose deaths and other data that were two years old, as a budget must. Smoothed "
        "deaths pool a county's years and are drawn towards its state's rate. "
        f"Of the {len(scores)} tables, {verdict}."
    )


def left_out_studies(tables: Tables) -> list[dict[str, Any]]:
    """Each state study's figure, with every rival's estimate over it."""
    if (scores := optional(tables, "linked_scores")).empty:
        return []
    figure = ["study", "state_fips", "start_year", "end_year"]
    ratios = scores.pivot(index=figure, columns="method", values="ratio").reindex(columns=list(LINKED_RIVALS))
    return records(scores[scores["method"] == "linked"].join(ratios, on=figure).sort_values(figure))


def survey_fit_by_period(fit: pd.DataFrame) -> list[dict[str, Any]]:
    """The model beside the national rate, in each survey period and then in all of them."""
    if fit.empty:
        return []
    periods = [
        (year_spans(range(start, end + 1)), rows)
        for (start, end), rows in fit.groupby(["start_year", "end_year"])
    ]
    return [
        {
            "period": period,
            "surveys": len(rows),
            "covered": int(rows["covered"].sum()),
            "with_interval": int(rows["fitted_inside"].count()),
            **{f"{name}_error": rows[f"{name}_error"].abs().median() for name in ("fitted", "national")},
            **{f"{name}_inside": int(rows[f"{name}_inside"].sum()) for name in ("fitted", "national")},
        }
        for period, rows in [*periods, ("All", fit)]
    ]


def notable_moves(moves: pd.DataFrame) -> dict[tuple[str, str], list[dict[str, Any]]]:
    """For each study or proxy: the counties that it moved most, then those where it conflicts most."""
    if moves.empty:
        return {}
    notable = {}
    for (name, kind), rows in moves.sort_values("rank").groupby(["name", "kind"]):
        conflicts = rows[rows["conflicts"].astype(bool)].sort_values("conflict_z", key=lambda z: -z.abs())
        shown = pd.concat([rows.head(MOVES_SHOWN), conflicts.head(MOVES_SHOWN)]).drop_duplicates("fips")
        notable[name, kind] = records(shown)
    return notable
