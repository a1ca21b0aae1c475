"""Checks a grouping of counties, and gathers its members' draws."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bstep_assets.errors import InputError
from bstep_assets.sources import SourceOptions, read_regions
from bstep_models.arrays import Array
from bstep_models.regions import RegionDraws, sum_to_regions

MOST_NAMED = 30


def read_region_file(path: Path, options: SourceOptions | None = None) -> pd.DataFrame:
    members = read_regions(path, options)
    members.attrs["file"] = str(path)
    return members


def region_members(regions: Any, counties: Array) -> pd.DataFrame:
    if isinstance(regions, str | os.PathLike):
        members = read_region_file(Path(regions))
    elif isinstance(regions, Mapping):
        members = pd.DataFrame(regions.items(), columns=["fips", "region"])
    else:
        members = regions
    source = members.attrs.get("file", "regions")
    if not {"fips", "region"} <= set(members.columns):
        raise InputError(source, "the columns fips and region are needed", "Rename or add them.")
    rows = members.get("source_row", np.arange(1, len(members) + 1))
    members = members.assign(fips=members["fips"].astype(str).str.zfill(5), source_row=rows)
    if members.empty:
        raise InputError(source, "no counties are listed", "Add a row for each county.")

    faults = {
        "counties that are not in this release": ~members["fips"].isin(counties),
        "counties listed more than once": members.duplicated("fips", keep=False),
        "counties with no region": members["region"].isna(),
    }
    found = [f"{fault}: {_named(members[rows])}" for fault, rows in faults.items() if rows.any()]
    if found:
        remedy = "List each county once, by its code in county_estimates; use a file for each grouping."
        raise InputError(source, "; ".join(found), remedy)
    return members.sort_values("fips")


def region_draws(members: pd.DataFrame, counties: xr.Dataset, states: xr.Dataset) -> RegionDraws:
    codes = members["fips"].to_numpy(str)
    own = counties[["risk", "cases", "population"]].isel(chain=0).sel(fips=codes)
    parent = states[["adjustment", "basis"]].isel(chain=0).load().sel(state=codes.astype("U2"))
    arrays = [own[name].to_numpy() for name in own] + [parent[name].to_numpy() for name in parent]
    risk, cases, population, adjustment, basis = arrays
    names = members["region"].astype(str).to_numpy(object)
    return sum_to_regions(names, counties["year"].to_numpy(), population, risk, cases, adjustment, basis)


def _named(rows: pd.DataFrame) -> str:
    named = ", ".join(f"{row.fips} (row {row.source_row})" for row in rows.head(MOST_NAMED).itertuples())
    return named + (f" and {len(rows) - MOST_NAMED} more" if len(rows) > MOST_NAMED else "")
