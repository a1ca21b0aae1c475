"""The Python interface to a release."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from bstep_assets.decisions.areas import PathLike, Regions, draws_of, members_of
from bstep_assets.decisions.budgets import Budget, Money
from bstep_assets.decisions.current_formula import Current
from bstep_assets.decisions.one_state import one_state
from bstep_assets.decisions.patients import Patients
from bstep_assets.decisions.region_draws import summarised
from bstep_assets.decisions.state_and_years import projection_warnings
from bstep_assets.decisions.state_tables import state_allocation, state_gap, with_money
from bstep_assets.errors import BstepError, BstepWarning, InputError
from bstep_assets.releases.break_warnings import break_warning, definition_breaks, under_each_prior
from bstep_assets.releases.exports import save_layer, save_workbook
from bstep_assets.releases.limits import dictionary_with_limits, limits
from bstep_assets.releases.linked import why_no_linked, with_linked_columns
from bstep_assets.releases.stored import StoredRelease, require_one_of, tables_of
from bstep_assets.schemas.column_order import labelled
from bstep_models.region_sums import summarise_change

if TYPE_CHECKING:
    import geopandas

WORKBOOK_TABLES = ("county_estimates", "state_estimates", "national_estimates", "county_ranks")
MEDIANS_WARNING = "This release passed on medians, so the intervals leave out state uncertainty."


def open_release(path: PathLike) -> "Release":
    """Opens a release's folder, or the latest release of an output folder."""
    for folder in (Path(path), Path(path) / "latest"):
        if (folder / "manifest.json").is_file():
            return Release(folder.resolve())
    raise InputError(path, "there is no release here", "Give the --out folder of a finished `bstep run`.")


class Release(StoredRelease):
    """One release. It stays the same one if `latest` moves on."""

    def regions(self, regions: Regions) -> pd.DataFrame:
        """Estimates for groups of counties: a file or frame of (fips, region), or {fips: region}."""
        members = members_of(self, regions)
        with self.draws("state_totals") as states:
            table = summarised(draws_of(self, members), states)
        reason = why_no_linked(self.manifest, tables_of(self))
        notes = [*self._region_warnings(members), *filter(None, [reason])]
        return self._labelled(labelled(table, synthetic=self.manifest["synthetic"]), notes)

    def change(self, regions: Regions, from_year: int, to_year: int) -> pd.DataFrame:
        """Each region's change between two years, in itself and against its state. Warns across a break."""
        tables, years = tables_of(self), [from_year, to_year]
        for year in years:
            require_one_of("year", year, tables["national_estimates"]["year"].tolist())
        if from_year >= to_year:
            raise BstepError(
                f"A change runs from an earlier year to a later one, not {from_year} to {to_year}."
            )
        members, states = members_of(self, regions), tables["state_estimates"]
        across = break_warning(definition_breaks(self.manifest, tables), from_year, to_year)
        table = summarise_change(draws_of(self, members, years), from_year, to_year, bool(across))
        unaffected = "The change against the state (relative_ratio) does not rest on it."
        notes = (
            [" ".join(filter(None, [across, unaffected, under_each_prior(tables, *years)]))] if across else []
        )
        notes += projection_warnings(states[states["fips"].isin(members["fips"].str[:2])], years)
        notes += self._region_warnings(members)
        return self._labelled(table.assign(warning=" ".join(notes) or "none"), notes)

    def allocate(
        self,
        state: str,
        year: int | None = None,
        amount: Money | None = None,
        total: Sequence[float] | None = None,
        regions: Regions | None = None,
        *,
        floor: Money | None = None,
        average_years: int = 1,
        patients: Patients | None = None,
        current: Current | None = None,
        blend: float | None = None,
        hold_harmless: float | None = None,
    ) -> pd.DataFrame:
        """Each county's or region's share of its state's cases; see docs/allocating.md.

        `amount` is money to divide, and `total` the state's own (cases, lower, upper) to split.
        `current` is today's formula: a file or frame of (fips, amount or share), or {fips: amount}.
        """
        budget = Budget.of(amount, floor, blend, hold_harmless, current is not None)
        asked = one_state(self, state, year, regions, patients, average_years, current)
        table, notes = state_allocation(asked, total)
        return self._labelled(with_money(table, budget), notes)

    def gap(
        self,
        patients: Patients,
        state: str,
        year: int | None = None,
        total: Sequence[float] | None = None,
        regions: Regions | None = None,
        *,
        total_of_listed: bool = False,
    ) -> pd.DataFrame:
        """Each county's or region's share in treatment and untreated people; see docs/treatment-gap.md.

        `patients` is a file or frame of (fips, year, patients), or {fips: patients} in `year`.
        """
        asked = one_state(self, state, year, regions, patients)
        return self._labelled(*state_gap(asked, total, total_of_listed))

    def geodataframe(self, year: int | None = None) -> "geopandas.GeoDataFrame":
        """County estimates with their shapes, for one year or all."""
        import geopandas

        estimates = with_linked_columns(self.table())
        if year is not None:
            require_one_of("year", year, estimates["year"].unique().tolist())
            estimates = estimates[estimates["year"] == year]
        return geopandas.read_parquet(self.path / "boundaries.parquet")[["fips", "geometry"]].merge(estimates)

    def to_geopackage(self, path: PathLike, year: int | None = None) -> None:
        layer = "synthetic_" * self.manifest["synthetic"] + "county_estimates"
        save_layer(self.geodataframe(year), Path(path), layer)

    def to_workbook(self, path: PathLike, year: int | None = None) -> None:
        sheets = {name: self.table(name) for name in WORKBOOK_TABLES}
        sheets |= {name: with_linked_columns(sheets[name]) for name in sheets if name.endswith("_estimates")}
        if year is not None:
            require_one_of("year", year, sheets["national_estimates"]["year"].tolist())
            sheets = {name: table[table["year"] == year] for name, table in sheets.items()}
        found = limits(self.manifest, tables_of(self))
        notes = [
            f"bstep release {self.manifest['release']}: model estimates, not county surveys.",
            *self.manifest["warnings"],
        ]
        dictionary = dictionary_with_limits(list(sheets), found)
        present = [column in sheets[table] for table, column in dictionary[["table", "column"]].to_numpy()]
        sheets |= {
            "data_dictionary": dictionary[present],
            "limits": pd.DataFrame(found)[["headline", "detail", "source"]],
            "notes": pd.DataFrame({"note": notes}),
        }
        save_workbook(Path(path), sheets)

    def _region_warnings(self, members: pd.DataFrame) -> list[str]:
        passed_medians = self.manifest["settings"]["pass_on"] == "medians"
        return [*members.attrs.get("warnings", []), *[MEDIANS_WARNING] * passed_medians]

    def _labelled(self, table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
        table = table.assign(synthetic=self.manifest["synthetic"])
        table.attrs["warnings"] = notes
        for note in notes:
            warnings.warn(note, BstepWarning, stacklevel=3)
        return table
