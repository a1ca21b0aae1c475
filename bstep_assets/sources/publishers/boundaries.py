"""County maps: shapefiles, GeoPackages and GeoJSON."""

import json
import tempfile
import warnings
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from bstep_assets.errors import InputError
from bstep_assets.files.archives import GET_AGAIN, Member
from bstep_assets.files.counties import MERGED
from bstep_assets.files.encodings import decode
from bstep_assets.files.hints import FileHint
from bstep_assets.files.place_codes import KNOWN_STATES, code, county_code
from bstep_assets.files.states import STATE_CODES
from bstep_assets.files.table import Declined, Part
from bstep_assets.files.years import year_in_names
from bstep_assets.schemas import columns
from bstep_assets.schemas.schema import Column
from bstep_assets.sources.declaration import Source, download

SHAPEFILE_START = b"\x00\x00\x27\x0a"
NEEDED_SIDECARS = (".dbf", ".shx", ".prj", ".cpg")
METADATA = (".xml", ".shp.xml", ".shp.iso.xml", ".shp.ea.iso.xml")
SIDECARS = (*NEEDED_SIDECARS, ".sbn", ".sbx", ".qix", ".qmd", *METADATA)
ADDRESS = "https://www2.census.gov/geo/tiger/GENZ2020/shp/cb_2020_us_county_20m.zip"
PARTS = {"STATEFP": 2, "COUNTYFP": 3}
NAD83 = "EPSG:4269"


def is_map(data: bytes) -> bool:
    is_geojson = data[:20].lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"{") and b'"FeatureCollection"' in data
    return data.startswith(SHAPEFILE_START) or data[68:72] == b"GPKG" or is_geojson


def is_sidecar(path: str, shapefile: str) -> bool:
    stem = shapefile.lower().removesuffix(".shp")
    return shapefile.lower().endswith(".shp") and path.lower() in [stem + suffix for suffix in SIDECARS]


def read_map(member: Member, sidecars: list[Member], hint: FileHint) -> Part:
    try:
        shapes = _open(member, sidecars, hint)
        if shapes.crs is not None and not shapes.crs.is_geographic:
            shapes = shapes.to_crs(NAD83)
    except InputError:
        raise
    except Exception as error:  # GDAL, GEOS, PROJ and json each have their own
        cause = f"the map is cut off or damaged ({type(error).__name__})"
        raise InputError(member.label, cause, GET_AGAIN) from None
    # The 2010 and 2020 TIGER files add the census year to every field name.
    fields = pd.DataFrame(shapes).rename(columns=lambda n: n.upper().removesuffix("10").removesuffix("20"))
    fields = fields.loc[:, ~fields.columns.duplicated()]
    fips = _county_codes(fields, member)
    keep = fips.str[:2].isin(STATE_CODES)
    shapes, fields, fips = shapes[keep], fields[keep], fips[keep]
    broken = shapes.is_empty | ~shapes.geom_type.isin(["Polygon", "MultiPolygon"])
    if broken.any():
        cause = f"county {fips[broken].iloc[0]} has no outline, so the map is cut off or damaged"
        raise InputError(member.label, cause, GET_AGAIN, f"row {broken.idxmax() + 1}")
    if abs(shapes.total_bounds).max() > 360:
        cause = "its coordinates are not degrees and it does not name its projection"
        raise InputError(member.label, cause, "Put the map's .prj file beside it.")
    name = next((fields[n] for n in ("NAMELSAD", "NAME", "COUNTY_NAME") if n in fields), fips).fillna(fips)
    rows = _with_mergers(pd.DataFrame({"fips": fips, "county": name, "geometry": shapes.geometry.to_wkb()}))
    rows = rows.assign(vintage=hint.vintage or year_in_names(member.names)).set_axis(rows.index + 1)
    return Part({"raw_boundaries": rows}, kind="a county map")


def _with_mergers(rows: pd.DataFrame) -> pd.DataFrame:
    """A city that has since joined its county has no figures of its own."""
    import shapely

    for old, new in MERGED.items():
        both = rows["fips"].isin([old, new])
        if rows["fips"][both].nunique() == 2:
            joined = shapely.union_all(shapely.make_valid(shapely.from_wkb(rows["geometry"][both])))
            rows = rows[rows["fips"] != old].copy()
            rows.loc[rows["fips"] == new, "geometry"] = joined.wkb
    return rows


def _open(member: Member, sidecars: list[Member], hint: FileHint) -> Any:
    import geopandas

    if member.data.startswith(SHAPEFILE_START):
        files = {PurePosixPath(each.paths[-1]).suffix.lower(): each.data for each in sidecars}
        files = {suffix: files[suffix] for suffix in NEEDED_SIDECARS if suffix in files}
        if lacking := [suffix for suffix in (".dbf", ".shx") if suffix not in files]:
            cause = f"the shapefile has no {' or '.join(lacking)} file beside it"
            raise Declined(member.label, cause, "Keep all of its files together, or use the original zip.")
        suffix = ".shp"
    elif member.data[68:72] == b"GPKG":
        files, suffix = {}, ".gpkg"
    else:
        # Parsed here, since GDAL would follow links inside the file.
        features = json.loads(decode(member, hint.encoding)[0])["features"]
        shapes = geopandas.GeoDataFrame.from_features(features)
        return shapes.assign(feature_id=[feature.get("id") for feature in features])
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for each, data in (files | {suffix: member.data}).items():
            Path(folder, "map" + each).write_bytes(data)
        return geopandas.read_file(Path(folder, "map" + suffix), encoding=hint.encoding)


def _county_codes(fields: pd.DataFrame, member: Member) -> pd.Series:
    text = fields.drop(columns="GEOMETRY", errors="ignore").astype(object).map(str)
    fips = pd.Series(None, index=text.index, dtype=object)
    if whole := next((name for name in ("GEOID", "GEO_ID", "FIPS") if name in text), None):
        fips = text[whole].map(county_code)
    elif PARTS.keys() <= set(text):
        state, county = (text[name].map(lambda cell, n=n: code(cell, n) or "") for name, n in PARTS.items())
        fips = state + county
    elif "FEATURE_ID" in text:
        fips = text["FEATURE_ID"].map(county_code)
    known = fips.map(lambda each: isinstance(each, str) and len(each) == 5 and each[:2] in KNOWN_STATES)
    other_areas = {"CBSAFP", "ZCTA5CE", "TRACTCE", "CDSESSN", "LSY"}.intersection(text)
    if other_areas or not known.mean() > 0.5 or not fips[known].str[:2].isin(STATE_CODES).any():
        cause = "it is not a map of US counties with their codes in a GEOID field"
        raise Declined(member.label, cause, "Use a Census county map such as cb_2020_us_county_20m.zip.")
    if not known.all():
        place = f"row {known.idxmin() + 1}"
        raise InputError(member.label, "a shape has no valid county code", GET_AGAIN, place)
    return fips


SOURCE = Source(
    tables={
        "raw_boundaries": columns.raw_table(
            "The county map, one row a county",
            "fips",
            fips=columns.COUNTY,
            county=columns.text("County name"),
            vintage=columns.whole("The map's year; null if unknown", nullable=True),
            geometry=Column(type="blob", description="Outline as WKB, in degrees of longitude and latitude"),
        )
    },
    downloads={"boundaries": download(ADDRESS, "census/boundaries", "raw_boundaries", 2020)},
)
