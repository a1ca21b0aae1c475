"""Several rows for one area and period: the same row twice, parts to add up, or a choice to make."""

import re
from collections.abc import Sequence
from typing import NoReturn

import pandas as pd

from bstep_assets.files.header import simplify
from bstep_assets.files.ledger import REPEAT, key_in_words, listed
from bstep_assets.files.questions import Choice
from bstep_assets.files.table import Table
from bstep_assets.user_tables import sums
from bstep_assets.user_tables.periods import parts_of_years
from bstep_assets.user_tables.row_choices import (
    descriptions,
    heading_and_values,
    is_label,
    rows_to_keep,
    split_by,
    telling_apart,
)

A_SUBJECT = re.compile(
    r"\w*(measure|indicator|drug|substance|outcome|intent|metric|valuetype|agegroup)(name|type|category|id)?"
    r"|sex|gender|race"
)


def one_row_each(
    table: Table, rows: pd.DataFrame, key: list[str], counts: Sequence[str] = ()
) -> pd.DataFrame:
    """One of a reader's rows for each key. Its columns of `counts` are added up if the user asks."""
    rows = distinct_rows(table, rows, key, counts)
    groups = rows.groupby(key, dropna=False, sort=False).ngroup()
    sums.remark_on_part_years(table, rows, groups, parts_of_years(table).reindex(rows.index))
    if groups.duplicated().any():
        return sums.added_up(table, rows, groups, key, counts)
    remark_on_mixed_subjects(table, rows[key])
    return rows


def distinct_rows(
    table: Table,
    rows: pd.DataFrame,
    key: list[str],
    counts: Sequence[str],
    overlap: str = "They must not overlap.",
    shown_key: list[str] | None = None,
) -> pd.DataFrame:
    """Without rows that repeat. Others with one key are refused, unless they may be added up."""
    parts = parts_of_years(table).reindex(rows.index)
    groups = rows.groupby(key, dropna=False, sort=False).ngroup()
    labels, is_summed = descriptions(table).loc[rows.index], bool(counts and table.hint.sum)
    if groups.duplicated().any():
        sums.refuse_rolling_totals(table, groups, parts, labels)
        # Equal counts for two quarters are two counts, so all that describes a count must repeat with it.
        is_repeat = (pd.concat([rows, labels], axis=1) if counts else rows).duplicated()
        # Rows to be added may be alike, unless each quarter or month otherwise has one row.
        if not is_summed or (
            parts.notna().any() and not split_by(groups[~is_repeat], parts).duplicated().any()
        ):
            for record in rows.index[is_repeat]:
                table.ledger.explain(record, REPEAT)
            if counts and is_repeat.any() and not is_summed:
                cause = f"rows that repeat another are counted once {table.counted(is_repeat)}"
                table.doubt(cause, [Choice("If each is an event", {"sum": True})])
            rows, groups, parts, labels = (each[~is_repeat] for each in (rows, groups, parts, labels))
    if groups.duplicated().any():
        if not is_summed:
            _refuse_clash(table, rows[shown_key or key], groups, parts, labels, can_sum=bool(counts))
        sums.check_they_are_parts(table, groups, parts, labels, overlap)
    return rows


def _refuse_clash(
    table: Table, keys: pd.DataFrame, groups: pd.Series, parts: pd.Series, labels: pd.DataFrame, can_sum: bool
) -> NoReturn:
    second = groups.duplicated().idxmax()
    first = groups.eq(groups[second]).idxmax()
    what = key_in_words(keys.loc[first])
    again = f"{what} is also in {table.ledger.place_of(first)}"
    add_up = [Choice("To add them up", {"sum": True})] * can_sum
    if titles := telling_apart(labels, groups):
        by = " and by ".join(heading_and_values(labels[title]) for title in titles)
        # Quarters are for adding up; a choice is needed only among rows of the same quarter.
        kinds = telling_apart(labels, split_by(groups, parts))
        keep = rows_to_keep(labels[(kinds or titles)[0]])
        table.ask(
            f"{again}, and such rows differ by {by}", keep + add_up if kinds else add_up or keep, second
        )
    if titles := [title for title in labels if labels.at[first, title] != labels.at[second, title]]:
        keep = rows_to_keep(labels[titles[0]])
        table.ask(f"{again}, and the two differ under {listed(titles)}", add_up + keep, second)
    cause = f"{what} has a different value in {table.ledger.place_of(first)}"
    table.ask(cause, add_up, second, "Keep one of the two rows.")


def remark_on_mixed_subjects(table: Table, rows: pd.DataFrame) -> None:
    """Two indicators never clash if they are given for different years or counties."""
    names, labels = rows.filter(["proxy", "covariate", "study"]), descriptions(table).loc[rows.index]
    series = names.iloc[:, 0] if len(names.columns) else pd.Series(0, rows.index)
    for title in filter(lambda title: A_SUBJECT.fullmatch(simplify(title)), labels):
        cells = labels[title][labels[title] != ""]
        if is_label(cells) and (cells.groupby(series).nunique() > 1).any():
            table.doubt(
                f"its rows are read as one series, but differ by {heading_and_values(cells)}",
                rows_to_keep(cells),
            )
            return
