"""Turning a reader's frames into typed rows that know their origin and are unique on their key."""

from dataclasses import replace
from typing import Any

import pandas as pd

from bstep_assets.errors import InputError
from bstep_assets.files.archives import Member
from bstep_assets.files.hints import FileHint
from bstep_assets.files.ledger import key_in_words
from bstep_assets.files.table import Part
from bstep_assets.schemas.schema import TableSchema
from bstep_assets.sources.registry import RAW_TABLES


def schema_in(part: Part, table: str) -> TableSchema:
    return part.schemas.get(table) or RAW_TABLES[table]


def typed_part(part: Part, member: Member, hint: FileHint, label: str) -> Part:
    tables = {}
    for name, rows in part.tables.items():
        schema = schema_in(part, name)
        rows = schema.conform(rows.assign(source_file=member.paths[0], source_row=rows.index))
        if rows.duplicated(schema.key).any():
            rows = rows.drop_duplicates(rows.columns.drop("source_row")).sort_values(
                "source_row", kind="stable"
            )
        if clash := first_clash(rows, schema.key):
            cause = f"{key_in_words(clash[0][schema.key])} has a different value in row {clash[0].source_row}"
            raise InputError(label, cause, "Keep one of the two rows.", f"row {clash[1].source_row}")
        tables[name] = rows.sort_values(schema.key, ignore_index=True)
    origin: dict[str, Any] = {"file": member.paths[0], "name": member.names[0], "label": label}
    return replace(part, tables=tables, priority=hint.priority or 0, **origin)


def first_clash(rows: pd.DataFrame, key: list[str]) -> tuple[pd.Series, pd.Series] | None:
    """Two of these rows that have one key."""
    clashes = rows[rows.duplicated(key, keep=False)].sort_values(key, kind="stable")
    return (clashes.iloc[0], clashes.iloc[1]) if len(clashes) else None
