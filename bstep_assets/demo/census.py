"""Synthetic files in the Census Bureau's layouts."""

import tempfile
from datetime import date
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from bstep_assets.demo.containers import NOTICE, STAMP, csv_bytes, table_rows, workbook_bytes, zip_bytes
from bstep_assets.demo.truth import Truth

SIMPLIFY_DEGREES = 0.02


def vintage_population(truth: Truth, vintage: int) -> pd.DataFrame:
    """July estimates as that vintage has them: up to 2020, not yet corrected by the census."""
    if vintage > 2020:
        return truth.population.loc[:, 2020:vintage]
    carried = truth.population.loc[:, :2020].copy()
    carried[2020] = (carried[2020] / truth.census_gap).round().astype(int)
    return carried.loc[:, :vintage]


def ages(truth: Truth, vintage: int) -> bytes:
    july = vintage_population(truth, vintage)
    # YEAR counts the dates in order, and April's (census, estimates base) are among them.
    years = [2020, *july] if vintage > 2020 else [2010, 2010, *july, *([2020] if vintage == 2020 else [])]
    blocks = []
    for code, year in enumerate(years, start=1):
        april = year in years[code:]
        total = (july[year] * (0.998 if april else 1)).round().astype(int)
        running = truth.age_shares.cumsum(axis=1).mul(total, axis=0).round().astype(int)
        bands = running - running.shift(axis=1, fill_value=0)
        blocks.append(_codes(truth).assign(YEAR=code, POPESTIMATE=total).join(bands.add_suffix("_TOT")))
    return csv_bytes(table_rows(pd.concat(blocks).sort_index(kind="stable")), "latin-1")


def totals(truth: Truth, vintage: int) -> bytes:
    july = vintage_population(truth, vintage)
    counts = july.add_prefix("POPESTIMATE")
    counts.insert(0, f"ESTIMATESBASE{july.columns[0]}", (0.998 * july.iloc[:, 0]).round().astype(int))
    counties = _codes(truth).join(counts)
    counties.insert(1, "REGION", truth.counties.region)
    counties.insert(2, "DIVISION", truth.counties.division)
    states = counties.drop_duplicates("STATE").assign(SUMLEV="040", COUNTY="000", CTYNAME=counties.STNAME)
    states[counts.columns] = truth.by_state(counts).to_numpy()
    return csv_bytes(table_rows(pd.concat([states, counties]).sort_values(["STATE", "COUNTY"])), "latin-1")


def poverty(truth: Truth, year: int) -> bytes:
    counties = truth.counties
    counts = pd.DataFrame({"people": truth.population[year]})
    counts["poor"] = counts.people * truth.poverty_percent[year] / 100
    named = counts.assign(code=counties.fips, postal=counties.abbreviation, area=counties.county)
    states = named.drop_duplicates("postal").assign(code=counties.state_fips + "000", area=counties.state)
    states[counts.columns] = truth.by_state(counts).to_numpy()
    nation = pd.DataFrame([{**counts.sum(), "code": "00000", "postal": "US", "area": "United States"}])
    areas = pd.concat([nation, states, named]).sort_values("code", ignore_index=True)
    table = pd.DataFrame(
        {
            "State FIPS Code": areas.code.str[:2],
            "County FIPS Code": areas.code.str[2:],
            "Postal Code": areas.postal,
            "Name": areas.area,
            "Poverty Estimate, All Ages": areas.poor.round(),
            "Poverty Percent, All Ages": (100 * areas.poor / areas.people).round(1),
        }
    )
    heading = [
        ["Table with column headers in rows 3 and 4"],
        [f"{year} Poverty and Median Household Income Estimates - Counties, States, and National\n{NOTICE}"],
        ["Geographic Information", "", "", "", "All Ages"],
    ]
    return workbook_bytes({f"est{year % 100}ALL": [*heading, *table_rows(table)]})


def rurality(truth: Truth, year: int) -> bytes:
    people, rural = truth.population[year], truth.rural_percent[year]
    in_country = (people * rural / 100).round()
    names, urban_tag, rural_tag = ["STATENAME", "COUNTYNAME"], "URBAN", "RURAL"
    whole = 100.0
    if year >= 2020:
        # This workbook stores fractions and only displays them as percentages.
        names, urban_tag, rural_tag = ["STATE_NAME", "COUNTY_NAME"], "URB", "RUR"
        whole, rural = 1.0, rural / 100
    table = _codes(truth)[["STATE", "COUNTY"]].assign(
        **{
            names[0]: truth.counties.state,
            names[1]: truth.counties.short_name,
            "POP_COU": people,
            f"POP_{urban_tag}": people - in_country,
            f"POPPCT_{urban_tag}": (whole - rural).round(4),
            f"POP_{rural_tag}": in_country,
            f"POPPCT_{rural_tag}": rural.round(4),
        }
    )
    return workbook_bytes({"Synthetic": table_rows(table)})


def boundaries(truth: Truth, vintage: int) -> bytes:
    counties = truth.counties
    names = {"state_fips": "STATEFP", "fips": "GEOID", "short_name": "NAME", "county": "NAMELSAD"}
    names |= {"abbreviation": "STUSPS", "state": "STATE_NAME", "lsad": "LSAD"}
    table = counties[list(names)].rename(columns=names)
    table.insert(1, "COUNTYFP", counties.fips.str[2:])
    shapes = shapely.coverage_simplify(np.asarray(counties.geometry), SIMPLIFY_DEGREES)
    with tempfile.TemporaryDirectory() as scratch:
        gpd.GeoDataFrame(table, geometry=shapes, crs=counties.crs).to_file(
            Path(scratch, f"synthetic_cb_{vintage}_us_county_20m.shp"),
            encoding="UTF-8",
            layer_options={"DBF_DATE_LAST_UPDATE": date(*STAMP[:3]).isoformat()},
        )
        return zip_bytes({part.name: part.read_bytes() for part in sorted(Path(scratch).iterdir())})


def _codes(truth: Truth) -> pd.DataFrame:
    counties = truth.counties
    return pd.DataFrame(
        {
            "SUMLEV": "050",
            "STATE": counties.state_fips,
            "COUNTY": counties.fips.str[2:],
            "STNAME": counties.state,
            "CTYNAME": counties.county,
        }
    )
