"""Chooses Stage II's transform, death smoothing and prior means by cross-validation over states.

A candidate's loss is its squared error over the flat baseline's, averaged within each source of
outside figures (North Carolina, Medicare) and then between them.
"""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks import common
from bstep_assets.cli.jobs import run_job
from bstep_assets.simulation.inputs import load_study
from bstep_assets.sources import read_outside_rates
from bstep_models.arrays import Array, to_grid
from bstep_models.country import Country
from bstep_models.county.fast import linearise
from bstep_models.county.model import CountyModel, county_model

SOURCES = (("nc_misuse_abundance", "nc_buprenorphine", "nc_treatment"), ("medicare_drug_abuse",))
VARIANTS = {
    "log, state_scale 0.25": {"covariates": {"transform": "log"}, "county": {"state_scale": 0.25}},
    "rank, state_scale 0.25": {"county": {"state_scale": 0.25}},
    "rank, prior_deaths 15": {"deaths": {"prior_deaths": 15}},
    "rank, half_life_years 3": {"deaths": {"half_life_years": 3}},
    "rank": {},  # last, so that the output folder is left on the default settings
}
MEANS = {
    "deaths": (0.10, 0.15, 0.20, 0.25),
    "disability": (0.0, 0.05, 0.10),
    "poverty": (0.0, 0.05, 0.10),
    "prescribing": (0.05, 0.10, 0.15),
    "rurality": (-0.05, 0.0, 0.05),
}
FIRST_GUESS = (0.15, 0.05, 0.05, 0.05, 0.0)


def mean_fields(model: CountyModel) -> tuple[Array, Array]:
    """The posterior mean field is linear in the prior means: its value at 0, and its slopes."""
    linear, best = linearise(model, np.random.default_rng(0), threads=1)
    fields = []
    for means in np.vstack([np.zeros(len(MEANS)), np.eye(len(MEANS))]):
        linear.prior = linear.prior._replace(fixed=np.append(model.fixed_mean[0], means)[:, None])
        fields.append(linear.mean(model.scales(best)))
    return fields[0], np.stack(fields[1:], axis=-1) - fields[0][..., None]


def errors_by_state(country: Country, rates: Array, log_risk: Array) -> Array:
    covered = rates > 0
    weights = country.population * covered

    def log_ratio(values: Array) -> Array:
        means = country.sum_by_state(np.nan_to_num(values) * weights) / np.maximum(
            country.sum_by_state(weights), 1
        )
        return np.log(values[covered] / means[country.state_index][covered])

    squared = (log_ratio(rates) - log_ratio(np.exp(log_risk))) ** 2
    return np.bincount(country.state_index[np.nonzero(covered)[0]], squared, len(country.states))


def loss(errors: Array, flat: Array) -> Array:
    """Of each candidate, from candidate x dataset errors summed over the training states."""
    ratios = pd.DataFrame(errors[:, flat > 0] / flat[flat > 0])
    source = np.repeat(np.arange(len(SOURCES)), [len(names) for names in SOURCES])[flat > 0]
    return ratios.T.groupby(source).mean().mean().to_numpy()


def main() -> None:
    arguments = common.parser(__doc__, validation=True).parse_args()
    project = common.project(arguments)
    totals, datasets = common.published_totals(project), [name for names in SOURCES for name in names]
    grid, errors = list(itertools.product(*MEANS.values())), {}
    for variant, settings in VARIANTS.items():
        run_job(project.with_overrides(settings), "prepare_simulation")
        study, _ = load_study(project.with_overrides(settings))
        country = study.country
        tables = [read_outside_rates(arguments.validation / f"{name}.csv") for name in datasets]
        rates = [to_grid(table, "rate", fips=country.counties, year=country.years) for table in tables]
        model = county_model(country, totals, study.county)
        base, slopes = mean_fields(replace(model, fixed_mean=np.append(model.fixed_mean[0], FIRST_GUESS)))
        errors[variant] = np.array(
            [[errors_by_state(country, r, base + slopes @ m) for r in rates] for m in grid]
        )
    flat = np.array([errors_by_state(country, table, np.zeros(table.shape)) for table in rates])

    rows = {
        "log, first guess": 1
        - errors["log, state_scale 0.25"][grid.index(FIRST_GUESS)].sum(axis=1) / flat.sum(axis=1)
    }
    for variant, found in errors.items():
        held_out = np.zeros(flat.shape)
        for state in np.flatnonzero(flat.any(axis=0)):
            training = np.arange(flat.shape[1]) != state
            choice = loss(found[..., training].sum(axis=-1), flat[:, training].sum(axis=-1)).argmin()
            held_out[:, state] = found[choice, :, state]
        choice = loss(found.sum(axis=-1), flat.sum(axis=-1)).argmin()
        rows[f"{variant}: state held out"] = 1 - held_out.sum(axis=1) / flat.sum(axis=1)
        rows[f"{variant}: all states, {grid[choice]}"] = 1 - found[choice].sum(axis=1) / flat.sum(axis=1)
    print(f"Skill. Prior means are for {', '.join(MEANS)}.")
    print(pd.DataFrame.from_dict(rows, orient="index", columns=datasets).round(3).to_markdown())


if __name__ == "__main__":
    main()
