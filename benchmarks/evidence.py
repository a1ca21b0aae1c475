"""What local evidence adds: simulated proxies, and real direct estimates for half of North Carolina."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import common
from bstep_assets.pipeline.compiling import claim_compile_folder
from bstep_assets.project import Project
from bstep_assets.simulation.inputs import load_study
from bstep_models.county.evidence import direct_observations, proxy_observations
from bstep_models.county.fit import fit_counties
from bstep_models.scoring import pair_with_outside, score_pairs
from bstep_models.simulation.metrics import average_replicates, errors
from bstep_models.simulation.replicate import replicate_rng, simulate_and_fit_states
from bstep_models.simulation.truth import proxy_counts
from bstep_models.summaries import long_table, quantiles, with_interval

NORTH_CAROLINA = "37"
PROXIES = {"noise sd 0.2": (1.0, 0.2), "pure noise, sd 0.4": (0.0, 0.4)}


def skill_with_half_of_north_carolina(project: Project, validation: Path, splits: int) -> pd.DataFrame:
    """A row for each random half: skill on the other half, without and with the evidence."""
    (study, _), totals = load_study(project), common.published_totals(project)
    country, rng = study.country, np.random.default_rng(0)
    outside = pd.read_csv(validation / "nc_misuse_abundance.csv", dtype={"fips": str})
    state = int(np.searchsorted(country.states, NORTH_CAROLINA))
    counties = country.state_slices[state]

    def estimates(given: pd.DataFrame) -> pd.DataFrame:
        evidence = direct_observations(country, given)
        risk = fit_counties(country, totals, study.county, 0, evidence, project.cores).risk[counties]
        columns = {"population": country.population[counties], "risk_median": quantiles(risk)[1]}
        columns |= with_interval("relative_risk", risk / totals.risk[state], "median")
        return long_table("fips", country.counties[counties], country.years, columns)

    direct = outside.assign(
        estimate_id=outside.index,
        study="study",
        start_year=outside["year"],
        end_year=outside["year"],
        state_rate=np.nan,
    )
    without, rows = estimates(direct[:0]), []
    for _ in range(splits):
        is_given = outside["fips"].isin(rng.choice(country.counties[counties], 50, replace=False))
        tables = {"without": without, "with": estimates(direct[is_given])}
        rows.append(
            {n: score_pairs(pair_with_outside(t, outside[~is_given]))["skill"][0] for n, t in tables.items()}
        )
    return pd.DataFrame(rows)


def simulated_proxies(project: Project, replicates: int) -> pd.DataFrame:
    """Errors in North Carolina's counties in the `paper` scenario, when that state has a proxy."""
    study, rows = load_study(project)[0], []
    country = study.country
    chosen = country.state_of_county == NORTH_CAROLINA
    for replicate in range(replicates):
        rng = replicate_rng("paper", replicate)
        truth, totals, _ = simulate_and_fit_states(study, "paper", rng)
        evidence, scores = {"none": []}, {}
        for name, shape in PROXIES.items():
            table = proxy_counts(country, truth, *shape, rng)
            evidence[name] = proxy_observations(country, table[table["fips"].str.startswith(NORTH_CAROLINA)])
        for name, given in evidence.items():
            risk = fit_counties(country, totals, study.county, replicate, given, project.cores).risk
            scores[name] = errors(quantiles(risk[chosen]), truth[chosen])
        rows += [
            {"proxy": name, **score, "mre_change": score["mre"] / scores["none"]["mre"] - 1}
            for name, score in scores.items()
        ]
    return average_replicates(pd.DataFrame(rows), ["proxy"], ("mre", "mre_change", "coverage"))


if __name__ == "__main__":
    claim_compile_folder()
    parser = common.parser(__doc__, validation=True)
    parser.add_argument("--replicates", type=int, default=10)
    arguments = parser.parse_args()
    skill = skill_with_half_of_north_carolina(common.project(arguments), arguments.validation, splits=10)
    print(
        skill.mean().round(3).to_markdown(),
        f"\nhigher in {(skill['with'] > skill['without']).sum()} of 10 splits\n",
    )
    print(
        simulated_proxies(common.project(arguments), arguments.replicates).round(3).to_markdown(index=False)
    )
