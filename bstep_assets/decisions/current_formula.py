"""Today's formula on a release's map, and its shares beside those of cases."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from bstep_assets.decisions.areas import PathLike
from bstep_assets.decisions.given_rows import given_rows
from bstep_assets.errors import InputError
from bstep_assets.files.hints import SourceOptions
from bstep_assets.releases.number_text import some_of
from bstep_assets.releases.stored import StoredRelease, tables_of
from bstep_assets.sources.named_files import read_named
from bstep_assets.user_tables.geography import WHOLE, Geography
from bstep_models.arrays import Array
from bstep_models.grades import chance_of_more, grades
from bstep_models.summaries import quantiles

Current: TypeAlias = PathLike | pd.DataFrame | Mapping[str, float | str]


@dataclass(frozen=True)
class Formula:
    source: str
    # A row for each payee and county: payee (its codes as given), amount, source_row, fips, and weight,
    # which is the part of the county's people that the payee has.
    pieces: pd.DataFrame
    counties: pd.DataFrame  # by fips, of the states that it pays: county and population
    warnings: list[str]

    def amounts(self, members: pd.DataFrame, may_split_groups: bool = False) -> tuple[pd.Series, list[str]]:
        """By region of `members`, and the warnings. A payee that spans regions is shared by population."""
        areas = members.assign(weight=members.get("weight", 1.0), region=members["region"].astype(str))
        of_area, of_payee = (
            rows.fillna({"weight": 1.0})
            .pivot_table("weight", name, "fips", "sum", fill_value=0)
            .reindex(columns=self.counties.index, fill_value=0)
            .astype(float)
            for rows, name in ((areas, "region"), (self.pieces, "payee"))
        )
        people = of_payee * self.counties["population"]
        parts = people.div(people.sum(axis=1), axis=0) @ of_area.T
        # A payee that is one of the areas gets it all, even where both hold parts of counties.
        for payee in parts.index[parts.max(axis=1) < WHOLE]:
            if (is_same := (of_area - of_payee.loc[payee]).abs().max(axis=1) < 1 - WHOLE).any():
                parts.loc[payee] = is_same / is_same.sum()
        payees = self.pieces.drop_duplicates("payee").set_index("payee").loc[parts.index]
        split = payees[parts.max(axis=1) < WHOLE].sort_values("source_row")
        if len(groups := split[split.index.str.contains("+", regex=False)]) and not may_split_groups:
            cause = "it pays several counties together, so what each of them gets now is not known"
            remedy = "Give --regions a file in which those counties are in one region."
            raise InputError(self.source, cause, remedy, f"row {groups['source_row'].iloc[0]}")
        rows = some_of([f"row {row}" for row in split["source_row"]], 5)
        shared = f"{self.source}: money for a place that spans areas is shared by population ({rows})."
        return payees["amount"].astype(float) @ parts, self.warnings + [shared] * bool(len(split))


def current_formula(
    release: StoredRelease,
    current: Current,
    estimates: pd.DataFrame,
    state: str | None = None,
    regions: Mapping[str, Sequence[str]] | None = None,
) -> Formula:
    """`estimates` are one year's rows of the counties that it may pay."""
    options = SourceOptions().with_hint(state=state)
    given = given_rows(
        current, "current", "amount", lambda path: read_named("current", path, options, regions)[0]
    )
    source, geography = (
        given.attrs["file"],
        Geography(estimates["fips"], tables_of(release).get("town_links")),
    )
    rows = given.assign(payee=given["fips"], fips=given["fips"].str.split("+")).explode("fips")
    pieces = geography.members(
        geography.known_rows(rows, source, given.attrs["leave_out"]), source, ["payee"]
    )
    pieces = pieces[pieces["fips"].isin(geography.counties)]
    paid = set(pieces.loc[pieces["amount"] > 0, "fips"].str[:2])
    if not paid:
        cause = f"it gives no money to any county of {state or 'the release'}"
        raise InputError(source, cause, "Check its counties, and which column holds the money.")
    counties = estimates[estimates["fips"].str[:2].isin(paid)].set_index("fips")[["county", "population"]]
    notes = [*given.attrs["warnings"], *geography.notes]
    if len(absent := counties[~counties.index.isin(pieces["fips"])]):
        notes.append(
            f"{source}: these counties have no row, so they are taken to get nothing now: "
            f"{some_of(absent['county'], 300 if state else 30)}."
        )
    return Formula(source, pieces[pieces["fips"].isin(counties.index)], counties, notes)


def beside_need(current: Array, shares: Array) -> dict[str, Any]:
    """Columns for an allocation, from each area's current share and the draws of its share of cases."""
    least, _, most = quantiles(shares)
    chance = chance_of_more(current[:, None], shares)
    return {
        "current_share": current,
        "current_ratio": current / shares.mean(axis=-1),
        "current_ratio_lower": current / most,
        "current_ratio_upper": current / least,
        "current_grade": grades(chance),
        "current_amount": np.nan,
    }
