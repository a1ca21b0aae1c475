"""The brief's map and charts. Sizes are in inches, as they are printed."""

import re
import textwrap

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox
from reportlab.lib.units import inch
from reportlab.platypus import Flowable

from bstep_assets.brief.content import Brief
from bstep_assets.brief.maps import RATIO_EDGES, UNKNOWN, RatioMap
from bstep_assets.brief.typesetting import HEIGHT, WIDTH, height_of
from bstep_assets.figures.maps import shape_path
from bstep_assets.figures.panels import INK, MUTED, shade_projected
from bstep_assets.figures.previews import BLUE, ORANGE
from bstep_assets.releases.break_warnings import spanned

MOST_LABELS, LONGEST_NAME = 10, 30
BAR_HEIGHT, KEY_HEIGHT, SMALLEST_MAP, LARGEST_MAP = 0.165, 0.6, 2.2, 5.0


def short_name(name: str) -> str:
    name = re.sub(r" (County|Parish|Municipality|Census Area|(City and )?Borough)$", "", name)
    return name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "\N{HORIZONTAL ELLIPSIS}"


def map_height(brief: Brief, beside: list[Flowable], kept_free: float = 0.1) -> float:
    """What is left of the page, unless the state's shape fills the width with less."""
    west, south, east, north = brief.counties.total_bounds
    filling = WIDTH / inch * (north - south) / (east - west) + KEY_HEIGHT
    room = (HEIGHT - height_of(beside)) / inch - kept_free
    return max(SMALLEST_MAP, min(room, filling, LARGEST_MAP))


def ratio_map(brief: Brief, shown: RatioMap, height: float) -> Figure:
    ratios = shown.ratios.clip(upper=100)  # an area that gets nothing today goes in the top class
    width, named = WIDTH / inch, ratios.dropna().index[:MOST_LABELS]
    figure = Figure(figsize=(width, height), layout="constrained")
    axes, shapes = figure.subplots(), brief.counties.dissolve("region").geometry
    scale = BoundaryNorm(RATIO_EDGES, len(shown.colours), extend="both")
    fills = PathCollection(
        [shape_path(shape) for shape in shapes],
        array=np.ma.masked_invalid(ratios.reindex(shapes.index).round(2)),
        cmap=ListedColormap(shown.colours).with_extremes(bad=UNKNOWN),
        norm=scale,
    )
    fills.set(edgecolor=MUTED, linewidth=0.25 if len(shapes) > 30 else 0.6)
    axes.add_collection(fills, autolim=False)
    outline = [shape_path(shapes.union_all())]
    axes.add_collection(
        PathCollection(outline, facecolors="none", edgecolors=INK, linewidths=0.7), autolim=False
    )
    west, south, east, north = shapes.total_bounds
    margin = 0.01 * max(east - west, north - south)
    axes.set(xlim=(west - margin, east + margin), ylim=(south - margin, north + margin), aspect="equal")
    axes.set_axis_off()
    if len(shapes) > 1:
        bar = figure.colorbar(
            fills,
            location="bottom",
            shrink=3.8 / width,
            aspect=36,
            pad=0.03,
            extendrect=True,
            extendfrac="auto",
            format="%g",
        )
        bar.outline.set_visible(False)
        bar.ax.tick_params(length=0)
        bar.set_label(f"\N{LEFTWARDS ARROW} {shown.low}          {shown.high} \N{RIGHTWARDS ARROW}")
    figure.draw_without_rendering()
    _label(
        axes,
        [(short_name(brief.areas.loc[area, "name"]), shapes[area]) for area in named if area in shapes.index],
    )
    return figure


def _label(axes: Axes, named: list[tuple[str, shapely.Geometry]]) -> None:
    """In order, leaving out a name that would cover an earlier one."""
    taken: list[Bbox] = []
    for name, shape in named:
        largest = max(shapely.get_parts(shape), key=lambda part: part.area)
        x, y = shapely.maximum_inscribed_circle(largest).coords[0]
        halo = [withStroke(linewidth=2, foreground="white")]
        text = axes.text(
            x, y, textwrap.fill(name, 16), ha="center", va="center", size=7, color=INK, path_effects=halo
        )
        text.set_in_layout(False)
        if (box := text.get_window_extent()).count_overlaps(taken):
            text.remove()
        else:
            taken.append(box.padded(1))


def largest_shares(brief: Brief, width: float, bars: int) -> Figure:
    areas = brief.areas.head(bars)
    figure = Figure(figsize=(width, 0.45 + BAR_HEIGHT * len(areas)), layout="constrained")
    axes, rows = figure.subplots(), np.arange(len(areas))
    axes.hlines(
        rows, areas["share_lower"], areas["share_upper"], BLUE, alpha=0.3, linewidth=5, label="95% range"
    )
    axes.plot(areas["share"], rows, "o", color=BLUE, markersize=5, label="Share of cases")
    axes.plot(areas["population_share"], rows, "|", color=ORANGE, ms=9, mew=1.6, label="Share of people")
    axes.set_yticks(rows, [short_name(name) for name in areas["name"]], color=INK)
    axes.set(xlim=(0, None), ylim=(len(areas) - 0.4, -0.6))
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(lambda value, _: f"{100 * value:g}%")
    _plain(axes, "x")
    return figure


def state_trend(brief: Brief, width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    axes, rows, years = figure.subplots(), brief.trend, brief.trend["year"]
    breaks = sorted({found.first_year for found in spanned(brief.subject.breaks, years.min(), years.max())})
    for _, era in rows.groupby(np.searchsorted(breaks, years, side="right")):
        # Each stretch reaches a little way past its years, so that a single year shows too.
        x = [era["year"].min() - 0.3, *era["year"], era["year"].max() + 0.3]
        risk, lower, upper = (
            np.pad(era[f"reported_risk{end}"], 1, "edge") for end in ("", "_lower", "_upper")
        )
        axes.plot(x, risk, color=BLUE, label="Estimate")
        axes.fill_between(x, lower, upper, color=BLUE, alpha=0.2, linewidth=0, label="95% range")
    if len(brief.surveys):
        axes.plot(brief.surveys["year"], brief.surveys["rate"], "o", color=INK, markersize=3, label="Survey")
    for year in breaks:
        axes.axvline(year - 0.5, color=INK, linewidth=0.8, linestyle=":", label="Definition changes")
    shade_projected(axes, rows)
    axes.set(xlim=(years.min() - 0.5, years.max() + 0.5), ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(9, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(lambda value, _: f"{100 * value:g}%")
    _plain(axes, "y")
    return figure


def _plain(axes: Axes, grid: str) -> None:
    """A light grid, no box, and the key on the right."""
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    axes.grid(axis="x" if grid == "x" else "y", color="#dfe3e8", linewidth=0.6)
    axes.set_axisbelow(True)
    handles, labels = axes.get_legend_handles_labels()
    keys = dict(zip(labels, handles, strict=True))
    axes.legend(keys.values(), keys, loc="center left", bbox_to_anchor=(1.01, 0.5), frameon=False)
