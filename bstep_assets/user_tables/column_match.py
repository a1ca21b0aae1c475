"""Where the columns of a user's format are among a sheet's headings."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from bstep_assets.files.county_cells import names_a_county
from bstep_assets.files.header import best_names, simplify
from bstep_assets.files.hints import FileHint
from bstep_assets.files.table import Layout
from bstep_assets.user_tables.headings import Column, Headings, columns_called

# For each column of a user's county table, the hints that may name it.
COLUMN_HINTS = {
    "fips": ["county_column"],
    "state": ["state_column"],
    "year": ["year_column"],
    "region": ["region_column"],
    "rate": ["rate_column"],
    "count": ["count_column", "value_column"],
    "cases": ["count_column"],
    "rate or cases": ["rate_column", "count_column"],
    "value": ["value_column", "rate_column", "count_column"],
    "amount": ["current_column"],
}
VALUES = ("count", "value", "rate or cases", "amount")  # a format needs at most one of these
MAIN_FIGURES = (*VALUES, "cases", "rate")
FIGURES = (*MAIN_FIGURES, "lower", "upper", "population", "state_rate")


@dataclass
class Fit:
    """A format's columns, by their positions among some headings."""

    headings: Headings
    layout: Layout
    positions: dict[str, int] = field(default_factory=dict)
    by_time: dict[str, dict[str, int]] = field(default_factory=dict)  # figures, where years are columns
    is_within_years: bool = False  # those columns are bare quarters or months, so the year is elsewhere
    given: dict[str, str] = field(default_factory=dict)  # by a hint, a heading or the sheet's name
    rivals: dict[str, list[int]] = field(default_factory=dict)  # columns that fit equally well
    guessed: set[str] = field(default_factory=set)  # columns that have none of the format's own headings
    remarks: list[str] = field(default_factory=list)

    @property
    def hint(self) -> FileHint:
        return self.headings.sheet.hint

    @property
    def place(self) -> str:
        return next(iter(self.layout.required))

    @property
    def found(self) -> set[str]:
        has_years = self.by_time and not self.is_within_years
        return {*self.positions, *self.given, *(["year"] if has_years else [])}.union(*self.by_time.values())

    @property
    def figure_positions(self) -> set[int]:
        plain = {position for column, position in self.positions.items() if column in FIGURES}
        return plain.union(*(figures.values() for figures in self.by_time.values()))

    @property
    def place_positions(self) -> list[int]:
        return [self.positions[each] for each in (self.place, "name") if each in self.positions]

    @property
    def lacking(self) -> list[str]:
        wanted = [*self.layout.required, *filter(self.hinted, self.layout.optional)]
        return [column for column in wanted if column not in self.found]

    def hinted(self, column: str) -> str | None:
        settings = COLUMN_HINTS.get(column, ()) if self.place == "fips" else ()
        if column in self.layout.optional:
            settings = settings[:1]
        return next(filter(None, (getattr(self.hint, setting) for setting in settings)), None)

    def take(self, column: str, positions: list[int]) -> None:
        if positions:
            self.positions[column] = positions[0]
        if positions[1:]:
            self.rivals[column] = positions

    def matching(self, column: str, columns: Sequence[Column]) -> list[int]:
        """Those of `columns` that have the hinted heading, or else the best of the format's."""
        if heading := self.hinted(column):
            return columns_called(heading, columns)
        spec = self.layout.required.get(column) or self.layout.optional[column]
        for labels in ([c.heading for c in columns], [c.labels[-1] if c.labels else "" for c in columns]):
            names = list(map(simplify, labels))
            if best := best_names(spec, names):
                return [i for i, name in enumerate(names) if name in best]
        return []

    def borne_out(self, heading: re.Pattern[str], is_right: Callable[[str], object]) -> list[int]:
        """The free columns with such a heading, at least half of whose first cells are of the right kind."""
        found = []
        for position, column in enumerate(self.headings.columns):
            is_free = position not in self.positions.values()
            if is_free and heading.fullmatch(simplify(column.heading)) and not names_a_county(column.heading):
                found += [position] * self.headings.holds(position, is_right)
        return found
