"""Small plots for the Dagster UI and for validation."""

import base64
import io
from typing import TYPE_CHECKING

import pandas as pd

from bstep_models.backtest.scores import mean_scores

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BLUE, ORANGE = "#0072b2", "#d55e00"
SPLIT_STYLES = {
    "bstep": ("bstep", BLUE, "o"),
    "bstep_left_out": ("bstep, source left out", "#56b4e9", "s"),
    "smoothed_deaths": ("Smoothed deaths", "#009e73", "D"),
    "deaths_3_years": ("Three years' deaths", "#e69f00", "^"),
    "deaths_1_year": ("One year's deaths", ORANGE, "v"),
    "population": ("Population", "#666666", "x"),
}


def as_markdown(figure: "Figure") -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=80)
    return f"![plot](data:image/png;base64,{base64.b64encode(image.getvalue()).decode()})"


def new_figure(title: str, synthetic: bool, width: float = 6.5, height: float = 3.4) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(f"SYNTHETIC DATA: {title}" if synthetic else title)
    return figure


def trend_plot(national: pd.DataFrame, synthetic: bool) -> "Figure":
    figure = new_figure("National risk, with 95% intervals", synthetic)
    axes = figure.subplots()
    for column, colour, label in (
        ("risk", BLUE, "earlier definition"),
        ("reported_risk", ORANGE, "as reported"),
    ):
        lower, upper = 100 * national[f"{column}_lower"], 100 * national[f"{column}_upper"]
        axes.fill_between(national["year"], lower, upper, color=colour, alpha=0.2, linewidth=0)
        axes.plot(national["year"], 100 * national[column], color=colour, label=label)
    axes.set(ylabel="percent", ylim=(0, None))
    axes.legend(frameon=False)
    return figure


def spread_plot(counties: pd.DataFrame, synthetic: bool) -> "Figure":
    year = counties["year"].max()
    figure = new_figure(f"County risk relative to the state, {year}", synthetic)
    axes = figure.subplots()
    axes.hist(counties.loc[counties["year"] == year, "relative_risk"], bins=50, color=BLUE)
    axes.set(xlabel="median ratio", ylabel="counties")
    return figure


def agreement_plot(pairs: dict[str, pd.DataFrame], synthetic: bool) -> "Figure":
    columns = min(len(pairs), 3)
    rows = -(-len(pairs) // columns)
    figure = new_figure("Counties relative to their state", synthetic, max(5.5, 4 * columns), 4 * rows)
    for position, (name, table) in enumerate(pairs.items(), start=1):
        axes = figure.add_subplot(rows, columns, position)
        axes.scatter(table["predicted"], table["observed"], s=6, alpha=0.35, color=BLUE, linewidths=0)
        axes.axline((0, 0), slope=1, color=ORANGE, linewidth=1, label="agreement")
        axes.axvline(0, color="grey", linewidth=1, linestyle=":", label="flat baseline")
        axes.set_title(name, parse_math=False)
        axes.set(xlabel="bstep, log ratio", ylabel="outside figure, log ratio")
        axes.legend(frameon=False, loc="upper left")
    return figure


def backtest_plot(scores: pd.DataFrame, synthetic: bool) -> "Figure":
    """The lines are of the tables that are scored at every lead, so that a slope is no change of tables."""
    leads = scores.groupby("dataset")["lead"].transform("nunique") if "lead" in scores else pd.Series([0])
    figure = new_figure("Splitting a state on old data", synthetic, 11 if leads.any() else 6.5, 4)
    *by_lead, moves = figure.subplots(1, 3 if leads.any() else 1, squeeze=False)[0]
    labels = {"skill": ("Skill", 1), "misplaced_share": ("Budget misplaced (%)", 100)}
    for axes, (score, (label, scale)) in zip(by_lead, labels.items(), strict=False):
        means = mean_scores(scores[leads == leads.max()])
        for method, rows in means.groupby("method"):
            _, colour, marker = SPLIT_STYLES[str(method)]
            axes.plot(rows["lead"], scale * rows[score], color=colour, marker=marker)
        tables = means["tables"].max()
        axes.set(xlabel="Years since the last input", ylabel=label, xticks=means["lead"].unique())
        axes.set_title(f"Mean of {tables} tables" if tables > 1 else "One table", fontsize=10)
    for method, share in scores.groupby("method", sort=False)["changes_hands"].mean().items():
        name, colour, marker = SPLIT_STYLES[str(method)]
        moves.bar_label(moves.barh(name, 100 * share, color=colour), fmt="%.1f", padding=3)
        moves.plot([], [], color=colour, marker=marker, label=name)
    moves.set(xlabel="Changes hands each year (%)")
    moves.margins(x=0.15)
    moves.invert_yaxis()
    if by_lead:
        figure.legend(loc="outside lower center", ncols=len(SPLIT_STYLES), frameon=False, fontsize=9)
    return figure
