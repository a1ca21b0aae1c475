"""The Python interface to a release."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd
import xarray as xr

from bstep_assets.draws import open_draws
from bstep_assets.errors import BstepError, InputError
from bstep_assets.files import replacing
from bstep_assets.releases.regions import region_draws, region_members
from bstep_assets.releases.shelf import read_manifest
from bstep_assets.releases.spreadsheets import write_workbook
from bstep_assets.schema import data_dictionary
from bstep_models.regions import summarise_change, summarise_regions
from bstep_models.summaries import national_mean

if TYPE_CHECKING:
    import geopandas

PathLike = str | os.PathLike[str]
Regions: TypeAlias = PathLike | pd.DataFrame | Mapping[str, str]

DRAW_FILES = ("county_posterior", "state_totals", "state_posterior")
WORKBOOK_TABLES = ("county_estimates", "state_estimates", "national_estimates", "county_ranks")


def open_release(path: PathLike) -> "Release":
    """Opens a release's folder, or the latest release of an output folder."""
    for folder in (Path(path), Path(path) / "latest"):
        if (folder / "manifest.json").is_file():
            return Release(folder.resolve())
    raise InputError(path, "there is no release here", "Give the --out folder of a finished `bstep run`.")


class Release:
    """One release. It stays the same one if `latest` moves on."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.manifest: dict[str, Any] = read_manifest(path)

    def __repr__(self) -> str:
        return f"<bstep release {self.manifest['release']}{' (synthetic)' * self.manifest['synthetic']}>"

    def table(self, name: str = "county_estimates") -> pd.DataFrame:
        """Any of `manifest["tables"]`."""
        _require_one_of("table", name, self.manifest["tables"])
        return pd.read_parquet(self.path / f"{name}.parquet")

    def draws(self, name: str = "county_posterior") -> xr.Dataset:
        """Values are read from disk as they are used, so select before you compute."""
        _require_one_of("set of draws", name, DRAW_FILES)
        return open_draws(self.path / f"{name}.nc")

    def regions(self, regions: Regions) -> pd.DataFrame:
        """Estimates for groups of counties: a file or frame of (fips, region), or {fips: region}."""
        with self.draws("state_totals") as states:
            nation = national_mean(
                states["passed_risk"].isel(chain=0).to_numpy(), states["population"].to_numpy()
            )
        return self._labelled(summarise_regions(self._region_draws(regions), nation))

    def change(self, regions: Regions, from_year: int, to_year: int) -> pd.DataFrame:
        """Each region's change in risk between two years, with the probability of a rise."""
        years = self.table("national_estimates")["year"].tolist()
        for year in (from_year, to_year):
            _require_one_of("year", year, years)
        if from_year >= to_year:
            raise BstepError(
                f"A change runs from an earlier year to a later one, not {from_year} to {to_year}."
            )
        return self._labelled(summarise_change(self._region_draws(regions), from_year, to_year))

    def geodataframe(self, year: int | None = None) -> "geopandas.GeoDataFrame":
        """County estimates with their shapes, for one year or all."""
        import geopandas

        estimates = self.table()
        if year is not None:
            _require_one_of("year", year, estimates["year"].unique().tolist())
            estimates = estimates[estimates["year"] == year]
        return geopandas.read_parquet(self.path / "boundaries.parquet")[["fips", "geometry"]].merge(estimates)

    def to_geopackage(self, path: PathLike, year: int | None = None) -> None:
        shapes = self.geodataframe(year)
        with replacing(Path(path)) as scratch:
            layer = "synthetic_" * self.manifest["synthetic"] + "county_estimates"
            shapes.to_file(scratch, layer=layer, driver="GPKG", promote_to_multi=True)

    def to_workbook(self, path: PathLike, year: int | None = None) -> None:
        sheets = {name: self.table(name) for name in WORKBOOK_TABLES}
        if year is not None:
            _require_one_of("year", year, sheets["national_estimates"]["year"].tolist())
            sheets = {name: table[table["year"] == year] for name, table in sheets.items()}
        notes = [
            f"bstep release {self.manifest['release']}: model estimates, not county surveys.",
            *self.manifest["warnings"],
        ]
        sheets |= {
            "data_dictionary": data_dictionary(list(WORKBOOK_TABLES)),
            "notes": pd.DataFrame({"note": notes}),
        }
        with replacing(Path(path)) as scratch:
            write_workbook(scratch, sheets)

    def _region_draws(self, regions: Regions) -> Any:
        with self.draws() as counties, self.draws("state_totals") as states:
            return region_draws(region_members(regions, counties["fips"].to_numpy()), counties, states)

    def _labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(synthetic=self.manifest["synthetic"])


def _require_one_of(what: str, value: Any, choices: Any) -> None:
    if value not in choices:
        raise BstepError(f"This release has no {what} {value!r}. It has: {', '.join(map(str, choices))}.")
