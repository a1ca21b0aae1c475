"""One row for each key where files overlap, and a warning where they disagree."""

import numpy as np
import pandas as pd

from bstep_assets.errors import BstepError
from bstep_assets.files.ledger import key_in_words
from bstep_assets.files.questions import Question, Refusal, one_of
from bstep_assets.files.table import Declined, Part
from bstep_assets.schemas.columns import ORIGIN
from bstep_assets.sources.registry import RAW_TABLES
from bstep_assets.sources.typed_rows import first_clash, schema_in

MAP_VINTAGE = 2020
# Differences up to these sizes are a publisher's rounding.
TOLERANCES = {"raw_nsduh": 0.000051}
DEATHS, OMITTED = ("deaths_min", "deaths_max"), ("omitted_min", "omitted_max")
BOUNDS = {"raw_deaths": DEATHS, "raw_overdose_deaths": DEATHS}
BOUNDS |= {"raw_death_coverage": OMITTED, "raw_overdose_coverage": OMITTED}


def merge(name: str, parts: list[Part], warnings: list[str]) -> pd.DataFrame:
    """Priority wins, then the narrower count, then the reader's rank, then the path that sorts last."""
    schema, key = RAW_TABLES[name], list(RAW_TABLES[name].key)
    frames = [
        part.tables[name].assign(
            priority=-part.priority, width=0.0, rank=-part.rank, order=-i, label=part.label or part.file
        )
        for i, part in enumerate(parts)
        if name in part.tables
    ]
    if not frames:
        return schema.conform(pd.DataFrame())
    rows = pd.concat(frames, ignore_index=True)
    if name in BOUNDS:
        low, high = BOUNDS[name]
        rows["width"] = (rows[high] - rows[low]).astype(float)
    rows = rows.sort_values([*key, "priority", "width", "rank", "order"])
    beaten = rows.duplicated(key)
    if beaten.any() and BOUNDS.get(name) != OMITTED:
        pairs = rows[beaten].merge(rows[~beaten], on=key, suffixes=("", "_used"))
        warnings += _conflicts(name, pairs[_disagree(name, pairs)])
    return schema.conform(rows[~beaten])


def _disagree(name: str, pairs: pd.DataFrame) -> pd.Series:
    if name in BOUNDS:
        low, high = BOUNDS[name]
        apart = (pairs[low] > pairs[f"{high}_used"]) | (pairs[high] < pairs[f"{low}_used"])
        return apart.fillna(False).astype(bool)
    schema = RAW_TABLES[name]
    differs = pd.Series(False, index=pairs.index)
    for column in schema.columns.keys() - {*schema.key, *ORIGIN}:
        one, other = pairs[column], pairs[f"{column}_used"]
        if schema.columns[column].type == "double":
            unequal = ~np.isclose(one, other, rtol=1e-9, atol=TOLERANCES.get(name, 0))
        else:
            unequal = (one != other).fillna(False).astype(bool)
        differs |= unequal & one.notna() & other.notna()
    return differs & (pairs["unit"] == pairs["unit_used"]).astype(bool) if "unit" in pairs else differs


def _conflicts(name: str, pairs: pd.DataFrame) -> list[str]:
    sentences = []
    for (used, beaten), rows in pairs.groupby(["label_used", "label"]):
        first = rows.iloc[0]
        where = key_in_words(first[RAW_TABLES[name].key])
        sentences.append(
            f"{used} and {beaten} disagree on {len(rows):,} of the rows they share, such as {where} "
            f"(rows {first['source_row_used']} and {first['source_row']}). The first file is used; "
            "to change that, remove it or set priority under [[sources.files]] in the settings."
        )
    return sentences


def refuse_sheets_that_disagree(file: str, parts: list[Part]) -> None:
    """Nothing ranks the sheets of a user's workbook, which may be on different subjects."""
    for name in sorted({name for part in parts[1:] for name in part.tables}):
        key = ["fips"] if name == "raw_regions" else schema_in(parts[0], name).key
        rows = pd.concat(
            [p.tables[name].assign(sheet=p.label) for p in parts if name in p.tables], ignore_index=True
        )
        rows = rows.drop_duplicates(rows.columns.drop(["source_row", "sheet"]))
        if clash := first_clash(rows.drop_duplicates([*key, "sheet"]), key):
            first, second = clash
            other = first["sheet"].removeprefix(f"{file}, ")
            cause = f"{key_in_words(first[key])} has a different value in {other}, row {first['source_row']}"
            names = [part.label.removeprefix(f"{file}, sheet ") for part in parts]
            sheets, place = one_of("To read one sheet", "sheet", names), f"row {second['source_row']}"
            kind = Declined if name == "raw_regions" else Refusal
            raise kind.of(Question(second["sheet"], cause, sheets, place))


def choose_map(parts: list[Part], wanted: int | None, warnings: list[str]) -> list[Part]:
    """The maps of one vintage."""
    vintages = [part.tables["raw_boundaries"]["vintage"].fillna(0).iloc[0] for part in parts]
    if not parts:
        return []
    if wanted and wanted not in vintages:
        present = ", ".join(str(vintage or "unknown") for vintage in sorted(set(vintages)))
        raise BstepError(
            f"sources.map_vintage is {wanted}, but the vintages of the maps are: {present}. "
            "Add that map, or change the setting."
        )
    chosen = wanted or min(vintages, key=lambda vintage: (abs(vintage - MAP_VINTAGE), vintage))
    for part, vintage in zip(parts, vintages, strict=True):
        if vintage != chosen and not wanted:
            warnings.append(
                f"Not used: {part.file}: the {chosen} map is used instead. "
                "To choose another, set map_vintage under [sources] in the settings."
            )
    return [part for part, vintage in zip(parts, vintages, strict=True) if vintage == chosen]
