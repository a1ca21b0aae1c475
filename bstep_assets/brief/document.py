"""Lays the brief out: the findings, any pages on treatment and money, the context, then the tables."""

import warnings
from pathlib import Path

import matplotlib
from reportlab.lib.units import inch
from reportlab.platypus import Flowable, PageBreak

from bstep_assets.brief import charts, words
from bstep_assets.brief.budget import budget_page, every_amount
from bstep_assets.brief.content import Brief
from bstep_assets.brief.fonts import families_for
from bstep_assets.brief.maps import need_map
from bstep_assets.brief.tables import budget_table, share_table
from bstep_assets.brief.treatment import treatment_page
from bstep_assets.brief.typesetting import HEIGHT, WIDTH, height_of, paragraph, picture, write_pages
from bstep_assets.figures.panels import MUTED, STYLE
from bstep_assets.releases.labels import capitalised
from bstep_assets.storage.files import replacing

CHART_STYLE = (
    STYLE
    | {"font.size": 7.5}
    | dict.fromkeys(["xtick.color", "ytick.color", "axes.labelcolor", "text.color"], MUTED)
)
TREND_HEIGHT = 2.1  # inches
# A table this short goes on the first page, in place of a chart of the same numbers.
MOST_ROWS_IN_FRONT = 12
FEWEST_BARS, ABOVE_AND_BELOW_BARS = 8, 0.9


def write_brief(brief: Brief, path: Path) -> None:
    title = f"{capitalised(brief.subject.outcome)} in {brief.place}"
    style = CHART_STYLE | {"font.family": families_for(brief.areas["name"])}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        # The brief's own warnings name what no font can print.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        treatment = treatment_page(brief, brief.treatment) if brief.treatment else []
        money = budget_page(brief, brief.budget) if brief.budget else []
        story = [*_findings(brief, title), *treatment, *money, *_context(brief)]
        if len(brief.areas) > MOST_ROWS_IN_FRONT:
            story += [PageBreak(), *_table(brief)]
        story += every_amount(brief) if brief.budget else []
    footer = (
        f"{brief.state['state_name']}, {brief.year}. Model estimates, not county surveys. bstep release "
        f"{brief.manifest['release']}."
    )
    with replacing(path) as scratch:
        write_pages(scratch, story, f"{title}, {brief.year}", footer, brief.subject.synthetic)


def _findings(brief: Brief, title: str) -> list[Flowable]:
    is_divided = len(brief.areas) > 1
    about = (
        f"How cases divide among its {len(brief.areas)} {brief.units}" if is_divided else "Estimated cases"
    )
    above = [
        paragraph(title, "title"),
        paragraph(f"{about}, {brief.year}", "subtitle"),
        *(paragraph(detail, "point", headline) for headline, detail in words.key_points(brief)),
        *(paragraph(warning, "note", "Note.") for warning in brief.warnings),
    ]
    if not is_divided:
        return [*above, _risk_map(brief, 3), *_trend(brief, 3), PageBreak()]
    shown = need_map(brief)
    above += [paragraph(shown.heading, "heading"), paragraph(shown.key, "note")]
    if len(brief.areas) <= MOST_ROWS_IN_FRONT:
        table = _table(brief)
        return [
            *above,
            _risk_map(brief, charts.map_height(brief, [*above, *table])),
            *table,
            PageBreak(),
        ]
    room = (HEIGHT - height_of(above)) / inch - ABOVE_AND_BELOW_BARS
    height = charts.map_height(brief, above, ABOVE_AND_BELOW_BARS + FEWEST_BARS * charts.BAR_HEIGHT)
    # A wide state leaves room for more bars.
    bars = min(len(brief.areas), max(FEWEST_BARS, int((room - height) / charts.BAR_HEIGHT)))
    return [
        *above,
        _risk_map(brief, height),
        paragraph(f"The {bars} largest shares", "heading"),
        picture(charts.largest_shares(brief, WIDTH / inch, bars)),
        PageBreak(),
    ]


def _risk_map(brief: Brief, height: float) -> Flowable:
    return picture(charts.ratio_map(brief, need_map(brief), height))


def _trend(brief: Brief, height: float) -> list[Flowable]:
    return [
        paragraph(f"The trend in {brief.place}", "heading"),
        paragraph(words.trend_note(brief), "note"),
        picture(charts.state_trend(brief, WIDTH / inch, height)),
    ]


def _context(brief: Brief) -> list[Flowable]:
    is_divided = len(brief.areas) > 1
    parts = _trend(brief, TREND_HEIGHT) if is_divided else []
    parts += [paragraph("Since the last release", "heading"), paragraph(" ".join(brief.changes))]
    if is_divided and len(brief.budget_scores):
        parts += [
            paragraph("Is this better than a simpler split?", "heading"),
            paragraph(words.budget_note(brief.budget_scores)),
            budget_table(brief.budget_scores),
        ]
    parts.append(paragraph("Limits", "heading"))
    parts += [paragraph(limit.detail, headline=limit.headline) for limit in brief.limits]
    if sources := " ".join(limit.source for limit in brief.limits if limit.source):
        parts.append(paragraph(f"Sources. {sources}", "note"))
    return [*parts, paragraph(words.citation(brief), "note")]


def _table(brief: Brief) -> list[Flowable]:
    return [
        paragraph(f"Every {brief.unit}, {brief.year}", "heading"),
        paragraph(words.table_note(brief), "note"),
        share_table(brief),
    ]
