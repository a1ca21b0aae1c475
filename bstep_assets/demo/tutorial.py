"""The tutorial's regions, patients and formula. They stay out of the data folder, and so of any release."""

import numpy as np
import pandas as pd
import shapely

from bstep_assets.demo.truth import Truth

STATE = "NM"
YEARS = [2022, 2023, 2024]
PATIENTS_PER_SURVEY_CASE = 1.3
ACCESS = {"Northwest": 1.25, "Northeast": 1.0, "Southwest": 0.85, "Southeast": 0.5}
FEWEST_SHOWN = 11
BASE_GRANT, DOLLARS_A_HEAD = 20_000, 1


def tutorial_files(truth: Truth) -> dict[str, bytes]:
    """By file name; none if the demo leaves the tutorial's state out."""
    counties = truth.counties[truth.counties["abbreviation"] == STATE]
    if counties.empty:
        return {}
    east, north = shapely.get_coordinates(shapely.point_on_surface(counties.geometry.to_numpy())).T
    quarter = pd.Series(np.where(north > np.median(north), "North", "South"), counties.index)
    quarter += np.where(east > np.median(east), "east", "west")
    rng = truth.random("patients")
    access = quarter.map(ACCESS) * rng.lognormal(0, 0.2, len(counties))
    cases = (truth.risk * truth.population_12_plus).loc[counties.index, YEARS]
    counts = pd.DataFrame(
        rng.poisson(PATIENTS_PER_SURVEY_CASE * cases.mul(access, axis=0)), counties["county"], YEARS
    )
    patients = counts.astype(str).mask(counts < FEWEST_SHOWN, f"<{FEWEST_SHOWN}")
    people = truth.population_12_plus.loc[counties.index, YEARS[-1]]
    today = BASE_GRANT + DOLLARS_A_HEAD * people
    tables = {
        "synthetic_regions.csv": pd.DataFrame({"county": counties["county"], "region": quarter}),
        "synthetic_patients.csv": patients.reset_index().melt(
            "county", var_name="year", value_name="patients"
        ),
        "synthetic_formula.csv": pd.DataFrame({"county": counties["county"], "amount": today.round(-2)}),
    }
    return {name: table.to_csv(index=False, lineterminator="\n").encode() for name, table in tables.items()}
