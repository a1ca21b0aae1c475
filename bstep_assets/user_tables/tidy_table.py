"""From a sheet whose headings fit a user's format to the table that its reader takes."""

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from bstep_assets.errors import InputError
from bstep_assets.files.data_rows import NUMBER, check_height, no_rows
from bstep_assets.files.header import simplify
from bstep_assets.files.hints import how_to_give, how_to_hint
from bstep_assets.files.ledger import ALL_YEARS, listed
from bstep_assets.files.questions import Question, one_of
from bstep_assets.files.suppression import FOOTNOTE_MARKS, censored
from bstep_assets.files.table import Declined, Table
from bstep_assets.files.years import YEAR, time_in
from bstep_assets.user_tables.column_match import COLUMN_HINTS, FIGURES, MAIN_FIGURES, Fit
from bstep_assets.user_tables.grid import PART_OF_YEAR, filled_down, one_record_a_time, unmerged
from bstep_assets.user_tables.row_choices import chosen, comparable
from bstep_assets.user_tables.row_kinds import data_rows

EVERY_YEAR = re.compile(r"(?i)(grand )?totals?|all( years)?|overall")
# Simplified headings that suggest an optional column.
LOOKS_LIKE = {
    "state_rate": r".*state(wide)?.*(rate|prevalence|percent|pct).*|(rate|prevalence).*state.*",
    "lower": r".*(lower|lcl|lci|cilow|lowci|lowconf).*",
    "upper": r".*(upper|ucl|uci|cihigh|highci|highconf).*",
    "end_year": r"(end|last|final|to)(year|yr)|(year|yr)(end|to)",
    "year": r"(\w{0,12}(year|yr)|year\w{0,4}|(time)?period|date)",
    "population": r"(total)?pop(ulation)?(\d*|size|estimate|total)|denominator",
}


def tidy_table(fit: Fit, max_rows: int) -> Table:
    sheet, columns, names = fit.headings.sheet, list(fit.headings.columns), fit.headings.names
    _refuse_rivals(fit)
    check_height(sheet, max_rows)
    grid, ledger = data_rows(fit)
    if grid.empty:
        raise no_rows(sheet, fit.layout)
    grid, filled = filled_down(unmerged(grid, fit), fit, ledger)
    positions, unread = dict(fit.positions), set(grid) - set(fit.positions.values()) - fit.figure_positions
    beside = {names[i]: i for i in sorted(unread)}
    if fit.by_time:
        grid, added = one_record_a_time(grid, fit, ledger)
        for name, column in added.items():
            (beside if name == PART_OF_YEAR else positions)[name] = len(columns)
            columns.append(column)
    cells = pd.DataFrame({**{column: grid[i] for column, i in positions.items()}, **fit.given})
    headings = {column: columns[i].title or column for column, i in positions.items()}
    table = Table(
        sheet,
        cells,
        {column: column for column in fit.given} | headings,
        [simplify(column.heading) for column in fit.headings.columns],
        ledger=ledger,
        beside=pd.DataFrame({name: grid[i] for name, i in beside.items()}, grid.index),
    )
    if filled:
        table.remark(
            f"blank cells under {listed(names[i] for i in filled)} are read as repeating the one above."
        )
    for sentence in [*fit.remarks, *_unused_columns(table, fit), *_unused_hints(table)]:
        table.remark(sentence)
    table = chosen(table, grid, columns)
    if hidden := sheet.hidden_rows.intersection(map(ledger.row_of, table.cells.index)):
        table.remark(
            f"rows that are hidden or filtered out in Excel are read like the others ({len(hidden):,}, the "
            f"first being row {min(hidden)}). To leave them out, delete them or give --where."
        )
    if "year" in table:
        table = table.leave_out(_is_for_all_years(table), ALL_YEARS)
    return _with_marks_read(table)


def _refuse_rivals(fit: Fit) -> None:
    for column, positions in fit.rivals.items():
        titles = list(dict.fromkeys(fit.headings.columns[i].title for i in positions))
        label, place = fit.headings.sheet.label, f"row {fit.headings.row}"
        if len(titles) == 1:
            raise InputError(label, f"two columns are called {titles[0]!r}", "Remove or rename one.", place)
        cause = f"several columns could be the {column} ({listed(titles)})"
        if column in COLUMN_HINTS and fit.place == "fips":
            choices = one_of("To name one", COLUMN_HINTS[column][0], titles)
            raise Declined.of(Question(label, cause, choices, place))
        raise InputError(label, cause, "Remove or rename all but one.", place)


def _is_for_all_years(table: Table) -> pd.Series:
    """Total stands in place of the year or, as in WONDER's exports, among the notes of a row with none."""
    years = table.cells["year"]
    notes = table.beside.filter(regex="(?i)^notes$").reindex(years.index)
    labels = years.mask(years == "", notes.iloc[:, 0]) if len(notes.columns) else years
    return labels.isin([label for label in labels.unique() if EVERY_YEAR.fullmatch(label)])


def _unused_columns(table: Table, fit: Fit) -> Iterator[str]:
    for column, pattern in LOOKS_LIKE.items():
        is_absent = column in fit.layout.optional and column not in table
        is_wanted = "rate" in table or column not in ("lower", "upper")
        alike = [name for name in table.beside if re.fullmatch(pattern, simplify(name))]
        alike += table.others_with(YEAR.fullmatch) if column == "end_year" and is_absent else []
        if is_absent and is_wanted and alike:
            is_hint = column == "year" and fit.place == "fips"
            way = how_to_give("year_column") if is_hint else f"rename it to {column}"
            yield f"its column {alike[0]!r} is not used. If it is the {column}, {way}."
    for name in table.beside:
        if "suppress" in name.lower() and table.beside[name].nunique() > 1:
            way = how_to_give("suppressed", "MARK")
            yield f"its column {name!r} is not used. If a number such as 0 stands in for hidden ones, {way}."


def _unused_hints(table: Table) -> Iterator[str]:
    """What a file says of itself beats a hint."""
    hint = table.hint
    if hint.year and "year" in table:
        times = filter(None, map(time_in, table.cells["year"].unique()))
        if not any(time.start <= hint.year <= time.end for time in times):
            yield f"it gives its own years, so it is not taken to be for {hint.year}."
    for column, name in (("proxy", hint.proxy), ("covariate", hint.covariate)):
        if name and column in table and name.casefold() not in set(table.cells[column].str.casefold()):
            yield f"it has a {column} column of its own, so the name {name!r} is not used."


def _marked(cells: pd.Series, marks: list[str] | None) -> list[str]:
    return [cell for cell in cells.unique() for mark in marks or () if comparable(cell) == comparable(mark)]


def _with_marks_read(table: Table) -> Table:
    """The user's marks become `suppressed` or 0, and numbers lose their footnote marks."""
    marks, zeros, changed = table.hint.suppressed, table.hint.zero, {}
    for column in table.cells.columns.intersection(FIGURES):
        cells = table.cells[column]
        hidden = {c: "suppressed" for c in _marked(cells, marks) if not censored(c, 0)}
        hidden |= dict.fromkeys(_marked(cells, zeros) if column in MAIN_FIGURES else (), "0")
        bare = {c: c.rstrip(FOOTNOTE_MARKS) for c in cells.unique() if c not in hidden}
        noted = {c: number for c, number in bare.items() if number != c and NUMBER.fullmatch(number)}
        if noted:
            where = table.ledger.place_of(cells.isin(list(noted)).idxmax())
            table.remark(
                f"numbers with a footnote mark are read as they stand, as in {where}. "
                f"If such a cell hides a count, {how_to_hint('suppressed')}."
            )
        changed[column] = cells.map(lambda cell, new=hidden | noted: new.get(cell, cell))
    return replace(table, cells=table.cells.assign(**changed))
