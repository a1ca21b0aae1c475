"""A release's draws for the areas that a user asks about."""

import atexit
import os
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from bstep_assets.decisions.region_draws import open_states, region_draws
from bstep_assets.decisions.region_members import region_members
from bstep_assets.releases.stored import StoredRelease, tables_of
from bstep_models.arrays import Array
from bstep_models.region_sums import RegionDraws

PathLike = str | os.PathLike[str]
Regions: TypeAlias = PathLike | pd.DataFrame | Mapping[str, str]


def members_of(release: StoredRelease, regions: Regions, state: str | None = None) -> pd.DataFrame:
    counties, _ = _opened(release)
    return region_members(regions, counties["fips"].to_numpy(), tables_of(release).get("town_links"), state)


def draws_of(release: StoredRelease, members: pd.DataFrame, years: list[int] | None = None) -> RegionDraws:
    return region_draws(members, *_opened(release), years)


def _opened(release: StoredRelease) -> tuple[xr.Dataset, xr.Dataset]:
    """The counties' draws, left on disk, and the states'. Opening takes longer than reading one state."""
    written = [file.stat().st_mtime_ns for file in sorted(release.path.glob("*.nc"))]
    return _open_once(release.path, (release.manifest["fingerprint"], *written))


@lru_cache(maxsize=2)
def _open_once(folder: Path, version: tuple[object, ...]) -> tuple[xr.Dataset, xr.Dataset]:
    """A file closes when the cache lets go of it."""
    with open_states(folder / "state_totals.nc", folder / "linked_totals.nc") as states:
        return StoredRelease(folder).draws(), states.load()


atexit.register(_open_once.cache_clear)  # HDF5 prints an error if a file is open in Python's last moments


def kilometres_between(release: StoredRelease, counties: pd.Index) -> Array:
    """County x county, from centre to centre."""
    import pyproj
    import shapely

    outlines = pd.read_parquet(release.path / "boundaries.parquet").set_index("fips")["geometry"]
    # Not the centroid, which is at sea for a county on both sides of the date line.
    east, north = shapely.get_coordinates(shapely.point_on_surface(shapely.from_wkb(outlines[counties]))).T
    (from_east, to_east), (from_north, to_north) = np.meshgrid(east, east), np.meshgrid(north, north)
    return pyproj.Geod(ellps="GRS80").inv(from_east, from_north, to_east, to_north)[2] / 1000
