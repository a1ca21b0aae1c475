"""From the county codes in users' files to those of the map."""

from collections.abc import Iterable, Sequence

import pandas as pd

from bstep_assets.errors import InputError
from bstep_assets.files.counties import CODE_CHANGES, PLANNING_REGIONS
from bstep_assets.files.ledger import MOST_ITEMISED, listed
from bstep_assets.files.questions import Question, Refusal
from bstep_assets.user_tables.places import LEAVE_OUT

WHOLE = 0.999
OWN_MAP = "the 2022 map (cb_2022_us_county_20m.zip, with map_vintage = 2022 under [sources])"


class Geography:
    """A map's counties, and the pieces that tie other codes to them.

    Methods take one file's rows, with `fips` and `source_row`, and add to `notes` what the user should know.
    """

    def __init__(self, counties: Iterable[str], town_links: pd.DataFrame | None = None) -> None:
        """`town_links` gives the people in each overlap of a Connecticut county and planning region."""
        self.counties = frozenset(counties)
        self.states = {fips[:2] for fips in self.counties}
        self.notes: list[str] = []
        changes = CODE_CHANGES
        if town_links is not None and len(town_links):
            newest = town_links[town_links["last_year"] == town_links["last_year"].max()]
            changes = pd.concat([changes, newest.assign(is_merger=False)[changes.columns]])
        # The map may be older or newer than a file, so a change is followed in both directions.
        forward = changes.rename(columns={"old_fips": "code", "new_fips": "fips"})
        back = changes[~changes["is_merger"]].rename(columns={"new_fips": "code", "old_fips": "fips"})
        pieces = pd.concat([forward, back], ignore_index=True)
        for part, whole in (("share", "code"), ("weight", "fips")):  # of the code's people, and the county's
            pieces[part] = pieces["people"] / pieces.groupby(whole)["people"].transform("sum")
        is_needed = ~pieces["code"].isin(self.counties) | (pieces["code"] == pieces["fips"])
        self._pieces = pieces[pieces["fips"].isin(self.counties) & is_needed].drop(columns="people")

    def is_unknown(self, rows: pd.DataFrame) -> pd.Series:
        return ~rows["fips"].isin(self.counties | set(self._pieces["code"]))

    def known_rows(self, rows: pd.DataFrame, file: str, leave_out: bool = False) -> pd.DataFrame:
        """Refuses codes that cannot be placed, in the states on the map."""
        is_stray = self.is_unknown(rows) & rows["fips"].str[:2].isin(self.states)
        strays = rows[is_stray].sort_values("source_row").drop_duplicates("fips")
        if len(strays) and leave_out:
            self.notes.append(f"{file}: left out county codes that are not on the map: {named(strays)}.")
        elif len(strays):
            self.require_links(rows, file)
            cause = f"county {strays['fips'].iloc[0]} is unknown: it is not on the map"
            cause += f", and nor are {named(strays[1:])}" if len(strays) > 1 else ""
            place = f"row {strays['source_row'].iloc[0]}"
            raise Refusal.of(Question(file, cause, [LEAVE_OUT], place, "Correct the code."))
        return rows[~is_stray]

    def require_links(self, rows: pd.DataFrame, file: str) -> None:
        unlinked = rows[self.is_unknown(rows) & rows["fips"].isin(PLANNING_REGIONS)]
        if len(unlinked) and "09" in self.states:
            cause = f"{unlinked['fips'].iloc[0]} is one of Connecticut's planning regions, not a county"
            remedy = f"Run again with the town populations that `bstep fetch` gets, or with {OWN_MAP}."
            raise InputError(file, cause, remedy, f"row {unlinked['source_row'].iloc[0]}")

    def members(self, rows: pd.DataFrame, file: str, group: list[str]) -> pd.DataFrame:
        """Each group's counties, with `weight`, the part of the county's people who are in the group."""
        self.note_recoding(rows, file)
        pieces = self._pieces.assign(weight=self._pieces["weight"].mask(self._pieces["is_merger"], 1.0))
        rows = rows.drop_duplicates([*group, "fips"]).rename(columns={"fips": "code"})
        joined = rows.drop(columns="weight", errors="ignore").merge(
            pieces[["code", "fips", "weight"]], "left"
        )
        joined = joined.fillna({"fips": joined["code"], "weight": 1.0})
        joined["weight"] = (
            joined.groupby([*group, "fips"], dropna=False)["weight"].transform("sum").clip(0, 1)
        )
        return joined.drop_duplicates([*group, "fips"]).drop(columns="code")

    def whole_members(self, rows: pd.DataFrame, file: str, group: list[str]) -> pd.DataFrame:
        """The counties that lie mostly in each group or, if none does, the one that comes nearest."""
        members = self.members(rows, file, group)
        largest = members.groupby(group)["weight"].transform("max")
        if (members["weight"] < WHOLE).any():
            self.notes.append(
                f"{file}: an area that splits counties stands for those that lie mostly inside it."
            )
        return members[members["weight"] >= largest.clip(upper=0.5)].drop(columns="weight")

    def share_out(
        self, rows: pd.DataFrame, file: str, by: list[str], counts: list[str], rates: Sequence[str] = ()
    ) -> pd.DataFrame:
        """Counts are shared, and rates averaged, by population. A county needs every one of its pieces."""
        self.note_recoding(rows, file)
        is_moved = self._is_moved(rows)
        if not is_moved.any():
            return rows
        key, own = [*by, "fips"], rows[~is_moved]
        parts = rows.rename(columns={"fips": "code"}).merge(self._pieces)
        parts[counts] = parts[counts].astype(float).mul(parts["share"], axis=0)
        for rate in rates:
            parts[rate] *= parts["weight"]
        for column in (*counts, *rates, "weight"):
            parts[column] = parts.groupby(key)[column].transform(lambda each: each.sum(skipna=False))
        has_own = pd.MultiIndex.from_frame(parts[key]).isin(pd.MultiIndex.from_frame(own[key]))
        is_used = (parts["weight"] > WHOLE) & (parts["is_merger"] | ~has_own)
        unused = parts[~is_used & (parts["code"] != parts["fips"])].assign(fips=lambda each: each["code"])
        if len(unused):
            self.notes.append(
                f"{file}: not used where they cover only part of a county, or one with a row of its own: "
                f"{named(unused.drop_duplicates('fips'))}."
            )
        return pd.concat([parts.loc[is_used, rows.columns], own]).drop_duplicates(key).sort_values(key)

    def note_recoding(self, rows: pd.DataFrame, file: str) -> None:
        codes = set(rows["fips"][self._is_moved(rows)])
        if any(code.startswith("09") for code in codes):
            self.notes.append(
                f"{file}: Connecticut's planning regions and counties are matched through their towns' "
                f"populations. To fit planning regions directly, use {OWN_MAP}."
            )
        if len(others := self._pieces.query("code in @codes and not code.str.startswith('09')")):
            changes = ", ".join(others["code"] + " to " + others["fips"])
            self.notes.append(f"{file}: county codes are changed to the map's: {changes}.")

    def _is_moved(self, rows: pd.DataFrame) -> pd.Series:
        return rows["fips"].isin(set(self._pieces["code"]) - self.counties)


def named(rows: pd.DataFrame) -> str:
    return listed((f"{row.fips} (row {row.source_row})" for row in rows.itertuples()), MOST_ITEMISED)
