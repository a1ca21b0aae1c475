"""The share in treatment: against New York's study, in North Carolina's money, and on made-up truth."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import common
from benchmarks.gap_truth import score_replicate
from benchmarks.linked import new_york_table
from bstep_assets import BstepWarning, Release, open_release
from bstep_models.arrays import Array

STATES, YEAR = {"North Carolina": "37", "Texas": "48", "Maryland": "24"}, 2023
SLOPES = (-0.4, -0.2, 0.0, 0.2, 0.4)


def counties_of(release: Release, codes: list[str], year: int) -> tuple[Array, Array, Array]:
    """Draws of their linked cases, their people, and their centres in kilometres."""
    shapes = release.geodataframe(year).set_index("fips").loc[codes].to_crs("EPSG:5070")
    with (
        release.draws() as counties,
        release.draws("state_totals") as survey,
        release.draws("linked_totals") as linked,
    ):
        state = {"state": codes[0][:2], "year": year, "chain": 0}
        factor = (linked["linked_risk"].sel(state) / survey["passed_risk"].sel(state)).to_numpy()
        risk = counties["risk"].sel(fips=codes, year=year, chain=0).to_numpy() * factor
    people = shapes["population"].to_numpy(float)
    return risk * people[:, None], people, shapes.centroid.get_coordinates().to_numpy() / 1000


def new_york(release: Release, study: pd.DataFrame) -> dict[str, float]:
    """Root mean squared errors of the log share diagnosed, given the study's total for its 57 counties."""
    rows = []
    for year, own in study.groupby("year"):
        patients, total = own[["fips", "year", "patients"]], own["cases"].sum()
        gap = release.gap(patients, "NY", total=(total,) * 3, total_of_listed=True)
        gap, own = gap.set_index("fips").loc[own["fips"]], own.set_index("fips")
        shares = release.allocate("NY", year).set_index("fips")["share"][own.index]
        estimates = {
            "bstep": gap["linked_cases"],
            "plain_division": shares / shares.sum() * total,
            "one_share": own["patients"] / own["patients"].sum() * total,
        }
        errors = {name: np.log(cases / own["cases"]) ** 2 for name, cases in estimates.items()}
        covered = own["cases"].between(gap["linked_cases_lower"], gap["linked_cases_upper"])
        on_our_total = release.gap(patients, "NY").set_index("fips")["treated_share_upper"]
        rows.append(pd.DataFrame(errors).assign(coverage=covered, bound_over_99=on_our_total >= 0.995))
    means = pd.concat(rows).mean()
    return (means[list(estimates)] ** 0.5).to_dict() | means.drop(list(estimates)).to_dict()


def north_carolina(release: Release, validation: Path) -> pd.DataFrame:
    """By table and year: the counties with a grade, and those whose money moves against their treatment."""
    rows = {}
    for name in ("nc_buprenorphine", "nc_treatment"):
        for year, own in pd.read_csv(validation / f"{name}.csv").groupby("year"):
            patients = own[["fips", "year", "cases"]]
            grade, money = release.gap(patients, "NC")["grade"], release.allocate("NC", patients=patients)
            is_graded, gains = grade.str.contains("likely"), money["untreated_share"] > money["share"]
            as_promised = is_graded & (gains == grade.str.endswith("lower"))
            rows[name, year] = {"graded": is_graded.sum(), "as_promised": as_promised.sum()}
    return pd.DataFrame(rows).T


def doubled(release: Release, validation: Path) -> pd.DataFrame:
    """The factor by which a county's figures change when its patients double, for six of all sizes."""
    table = pd.read_csv(validation / "nc_buprenorphine.csv", dtype={"fips": str})
    patients = table.loc[table["year"] == table["year"].max(), ["fips", "year", "cases"]]

    def figures(given: pd.DataFrame) -> pd.DataFrame:
        return release.allocate("NC", patients=given).set_index("fips")[["untreated", "untreated_share"]]

    before, factors = figures(patients), {}
    for county in patients.sort_values("cases")["fips"][9::18]:
        more = patients.assign(cases=patients["cases"] * np.where(patients["fips"] == county, 2, 1))
        factors[county] = (figures(more) / before).loc[county]
    return pd.DataFrame(factors).T


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--replicates", type=int, default=50)
    arguments = parser.parse_args()
    release = open_release(arguments.out)
    warnings.simplefilter("ignore", BstepWarning)
    print(f"New York:\n{pd.Series(new_york(release, new_york_table(arguments.data.parent))).round(3)}\n")
    print(f"North Carolina:\n{north_carolina(release, arguments.data.parent / 'validation')}\n")
    print(f"With doubled patients:\n{doubled(release, arguments.data.parent / 'validation').round(2)}\n")
    codes = release.table()["fips"].unique()
    for name, state in STATES.items():
        counties = counties_of(release, [fips for fips in codes if fips.startswith(state)], YEAR)
        slopes = np.resize(SLOPES, arguments.replicates)
        for pooled in (0, 1 / 3):
            scores = pd.DataFrame(
                score_replicate(*counties, slope, n, pooled) for n, slope in enumerate(slopes)
            )
            summary = pd.concat([scores.groupby(slopes).mean(), scores.agg(["mean", "sem"])]).round(3)
            print(f"SYNTHETIC truth in {name}, {pooled:.0%} pooled, by the slope of access on need:")
            print(summary.to_string(), end="\n\n")


if __name__ == "__main__":
    main()
