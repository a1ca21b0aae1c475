"""Why Stage I's scales have floors: coverage of true state risk when the surveys are already shrunk.

SAMHSA publishes posterior means and intervals. Here noisy direct estimates are shrunk to the
nation in the same way, at sizes that give the published spread (0.17) and error (0.17).
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks import common
from bstep_assets.pipeline.compiling import claim_compile_folder
from bstep_assets.simulation.inputs import load_study
from bstep_models.arrays import walk_basis
from bstep_models.settings import StateSettings
from bstep_models.simulation.metrics import average_replicates, errors
from bstep_models.simulation.truth import noisy_surveys, with_ratios
from bstep_models.state.data import StateData
from bstep_models.state.fit import fit_states

STATE_SD, WALK_SD, DIRECT_SD = 0.22, 0.04, 0.24
REPLICATES = 5


def shrunk_surveys(design: StateData, risk: np.ndarray, rng: np.random.Generator) -> StateData:
    direct = noisy_surveys(
        replace(design, surveys=design.surveys.assign(log_sd=DIRECT_SD)), risk, False, rng
    ).surveys
    variance = np.log(risk).var(axis=0).mean()
    weight, log_rate = variance / (variance + DIRECT_SD**2), np.log(direct["rate"])
    nation = log_rate.groupby(direct["end_year"]).transform("mean")
    shrunk = direct.assign(rate=np.exp(nation + weight * (log_rate - nation)), log_sd=DIRECT_SD * weight**0.5)
    return replace(design, surveys=with_ratios(shrunk, design.baseline_year, design.change_year))


def main() -> None:
    claim_compile_folder()
    project, rows = common.project(common.parser(__doc__).parse_args()), []
    design = load_study(project)[0].design
    for replicate in range(REPLICATES):
        rng, shape = np.random.default_rng(replicate), (len(design.states), len(design.years))
        walks = rng.normal(0, WALK_SD, shape) @ walk_basis(design.years).T
        risk = np.exp(-4.9 + rng.normal(0, STATE_SD, (shape[0], 1)) + walks)
        data = shrunk_surveys(design, risk, rng)
        for name, floors in {"none": {"least_state_sd": 0, "least_walk_sd": 0}, "default": {}}.items():
            fit = fit_states(
                data, StateSettings(**floors), replicate, project.cores, used_years=design.years[-1:]
            )
            bounds = (
                fit.posterior["reported_risk"].quantile([0.025, 0.5, 0.975], ("chain", "draw")).to_numpy()
            )
            rows.append(
                {"floors": name, **errors([bound[data.surveyed] for bound in bounds], risk[data.surveyed])}
            )
    print(
        average_replicates(pd.DataFrame(rows), ["floors"], ("mre", "coverage"))
        .round(3)
        .to_markdown(index=False)
    )


if __name__ == "__main__":
    main()
