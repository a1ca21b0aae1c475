"""The questions for a table of counties that lacks a column of the user's formats."""

from collections.abc import Callable
from difflib import SequenceMatcher

from bstep_assets.files.county_cells import names_a_county
from bstep_assets.files.header import simplify, top_rows
from bstep_assets.files.ledger import listed
from bstep_assets.files.questions import Choice, Question, one_of
from bstep_assets.files.sheets import Sheet
from bstep_assets.files.table import Declined, NotInFile, NotNeeded
from bstep_assets.files.years import time_in
from bstep_assets.user_tables.column_match import COLUMN_HINTS, VALUES, Fit
from bstep_assets.user_tables.headings import headings_at, is_data, is_figure

MOST_HEADINGS = 20
PURPOSES = [
    Choice("If it holds counts that track the outcome", {"proxy": "NAME"}),
    Choice("If it holds a covariate", {"covariate": "NAME"}),
]


def purposes(figures: list[str], labels: list[str]) -> list[Choice]:
    return [
        *PURPOSES * bool(figures),
        *one_of("If it holds counts to validate against", "count_column", figures),
        *one_of("If it holds rates to validate against", "rate_column", figures),
        *one_of("If it groups counties into regions", "region_column", labels),
    ]


def says_its_kind(fit: Fit) -> bool:
    """By a heading that only this format has, or by a hint."""
    headings = (simplify(column.heading) for column in fit.headings.columns)
    is_named = any(fit.hinted(column) for column in (*VALUES, "region") if column in fit.layout.required)
    lacks_its_name = {"proxy", "covariate"} & set(fit.lacking)
    is_hinted = fit.layout.telltale in fit.given or (is_named and not lacks_its_name)
    return is_hinted or fit.layout.is_told_by(headings, len(fit.lacking))


def nearest(fits: list[Fit]) -> Fit:
    def closeness(fit: Fit) -> tuple[int, ...]:
        is_of_counts = fit.layout.telltale == "proxy" and bool(_columns(fit, is_figure))
        return (
            says_its_kind(fit) and (fit.place in fit.found or fit.layout.telltale != "rate"),
            fit.place in fit.found,
            fit.place == "fips",
            is_of_counts and not says_its_kind(fit),
            -len(fit.lacking),
            len(fit.found),
        )

    return max(fits, key=closeness)


def what_it_lacks(fit: Fit, is_named: bool) -> Declined:
    """`is_named` is for a file that the user said is of one kind."""
    names = [
        name for name, column in zip(fit.headings.names, fit.headings.columns, strict=True) if column.title
    ]
    sought = next(filter(None, map(fit.hinted, fit.lacking)), "").casefold()
    likeness = {name: SequenceMatcher(None, sought, name.casefold()).ratio() for name in names}
    if len(names) > MOST_HEADINGS:
        names.sort(key=likeness.__getitem__, reverse=True)
    titles = [name[:60] for name in names if not is_figure(name)]
    column = min(fit.lacking, key="year".__eq__)  # the figures' headings may give the years
    is_known = is_named or says_its_kind(fit) or column == "fips"
    cause = f"it has no column for {_wanted(fit, column)}"
    in_full = f"the nearest format is {fit.layout.kind}, but {cause} (it has {listed(titles, MOST_HEADINGS)})"
    choices = _choices(fit, column, is_known) if fit.place == "fips" else []
    cause = cause if is_known else "it does not say what it holds"
    advice, place = "Add or rename the column." * (not choices), f"row {fit.headings.row}"
    question = Question(fit.headings.sheet.label, cause, choices, place, advice, in_full)
    if "fips" in fit.lacking and (heading := fit.hinted("fips")):
        return NotInFile.of(question).about("county_column", heading)
    # Beside a sheet that is read, a faint likeness is no news, nor that a hinted column is not here too.
    if (says_its_kind(fit) and not sought) or time_in(fit.headings.sheet.name or ""):
        return Declined.of(question)
    reason = NotNeeded.of(question)
    reason.likeness = max(likeness.values(), default=0)
    return reason


def _wanted(fit: Fit, column: str) -> str:
    if heading := fit.hinted(column):
        return repr(heading)
    return "the county (fips or county)" if column == "fips" else column


def _columns(fit: Fit, fits: Callable[[str], object]) -> list[str]:
    """What a flag may call each column whose cells fit. One name serves a run of years."""
    headings, found = fit.headings, []
    are_years = sum(bool(column.time) for column in headings.columns) > 1
    taken = set(fit.positions.values()) - fit.figure_positions
    for position, (name, column) in enumerate(zip(headings.names, headings.columns, strict=True)):
        if position not in taken and headings.holds(position, fits):
            found.append((column.without_time.heading or "count") if are_years and column.time else name)
    return [name for name in dict.fromkeys(found) if not is_figure(name)]


def _choices(fit: Fit, column: str, is_known: bool) -> list[Choice]:
    labels = _columns(fit, lambda cell: not is_figure(cell) and not time_in(cell))
    figures = _columns(fit, lambda cell: is_figure(cell) and not (len(cell) == 5 and names_a_county(cell)))
    figures = figures or _columns(fit, bool)
    if column == "fips":
        return _county_choices(_columns(fit, names_a_county) or labels)
    if not is_known:
        return purposes(figures, labels)
    if column == "year":
        named = one_of("To name the year column", "year_column", _columns(fit, time_in))
        return [*named, Choice("If it is all for one year or period", {"year": "YEAR"})]
    if column in ("proxy", "covariate"):
        return [Choice(f"To name the {column}", {column: "NAME"})]
    settings = reversed(COLUMN_HINTS.get(column, [])[: 1 + (column == "rate or cases")])
    names = [*labels, *figures] if column == "region" else figures
    return [c for s in settings for c in one_of(f"To name the {s.removesuffix('_column')} column", s, names)]


def _county_choices(names: list[str]) -> list[Choice]:
    """Many towns have a county's name, so a heading that speaks of counties is the likelier."""
    likeliest = sorted(names, key=lambda name: "county" not in name.lower())
    return one_of("To name the county column", "county_column", likeliest)


def ask_for_the_counties(sheet: Sheet) -> Declined | None:
    """For a sheet in which no heading speaks of counties, though its cells may."""
    top = top_rows(sheet)
    for index, cells in enumerate(top[:MOST_HEADINGS]):
        if sum(names_a_county(cell) and not time_in(cell) for cell in cells) > max(2, len(cells) / 2):
            cause, remedy = "its counties are columns, but each must have a row", "Paste it with Transpose."
            return NotNeeded(sheet.label, cause, remedy, f"row {index + 1}")
        if len(cells) > 1 and all(cells) and not is_data(cells):
            headings = headings_at(sheet, top, index, None)
            names = [name for i, name in enumerate(headings.names) if headings.holds(i, names_a_county)]
            shown = listed((name[:60] for name in headings.names if not is_figure(name)), MOST_HEADINGS)
            cause = f"no heading says which column has the counties (it has {shown})"
            choices = _county_choices(names)
            return NotNeeded.of(Question(sheet.label, cause, choices, f"row {index + 1}")) if names else None
    return None
