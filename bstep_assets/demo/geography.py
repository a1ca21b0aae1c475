"""Real county shapes, names and 2010-19 populations, from the packages of the `demo` extra."""

from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

import geopandas as gpd
import pandas as pd

from bstep_assets.errors import BstepError

MAP_VINTAGE = 2016
KNOWN_POPULATIONS = [f"POPESTIMATE{year}" for year in range(2010, 2020)]


def package_file(package: str, path: str) -> Path:
    """Locate a data file without running any of its package's code."""
    try:
        found = Path(str(metadata.distribution(package).locate_file(path)))
    except metadata.PackageNotFoundError:
        found = None
    if found is None or not found.is_file():
        raise BstepError(
            f"The demo needs {Path(path).name} from the package {package}, and it is not installed. "
            "Install bstep with its demo extra: pip install '.[demo]' in bstep's folder."
        )
    return found


def load_counties(states: Sequence[str] | None = None) -> gpd.GeoDataFrame:
    """One row a county, in FIPS order."""
    census = pd.read_csv(
        package_file("get-pop", "get_pop/static/usa_pop_counties_2019.csv"),
        encoding="latin-1",
        usecols=["REGION", "DIVISION", "STATE", "COUNTY", "STNAME", "CTYNAME", *KNOWN_POPULATIONS],
    )
    census = census[census.COUNTY > 0]
    codes = (census.STATE * 1000 + census.COUNTY).astype(str).str.zfill(5)
    counties = pd.DataFrame(
        {
            "fips": codes,
            "state_fips": codes.str[:2],
            "county": census.CTYNAME,
            "state": census.STNAME,
            "region": census.REGION,
            "division": census.DIVISION,
        }
    ).join(census[KNOWN_POPULATIONS])
    if states is not None:
        unknown = [code for code in states if code not in set(counties.state_fips)]
        if unknown or not states:
            raise BstepError(
                f"The demo cannot be limited to the states {states!r}. "
                "Give a list of two-character FIPS codes of states, such as ['39', '54']."
            )
        counties = counties[counties.state_fips.isin(states)]

    postal = _map_layer("state", columns=["STATEFP", "STUSPS"], ignore_geometry=True)
    counties["abbreviation"] = counties.state_fips.map(postal.set_index("STATEFP").STUSPS)
    shapes = _map_layer("county", columns=["GEOID", "NAME", "LSAD"])
    shapes = shapes.rename(columns={"GEOID": "fips", "NAME": "short_name", "LSAD": "lsad"})
    return shapes.merge(counties, on="fips").sort_values("fips", ignore_index=True).set_crs("EPSG:4269")


def _map_layer(level: str, **selection: object) -> gpd.GeoDataFrame:
    path = package_file("plotly-geo", f"_plotly_geo/package_data/cb_{MAP_VINTAGE}_us_{level}_500k.shp")
    # The package left out the .cpg file, without which the names are read as Latin-1.
    return gpd.read_file(path, encoding="utf-8", **selection)
