"""Stage II: county draws that add up to the state totals."""

import logging

import numpy as np
import pandas as pd
import xarray as xr

from bstep_assets.assets.convergence import CONVERGENCE, unconverged
from bstep_assets.assets.inputs import COUNTRY_TABLES, load_country
from bstep_assets.config.settings import PAPER_COVARIATES, CovariateSettings
from bstep_assets.pipeline.steps import Build, Product, step
from bstep_assets.storage.compile_folders import claim_compile_folder
from bstep_assets.storage.draws import load_independent_draws, write_draws
from bstep_assets.storage.files import replacing
from bstep_models.country import Country
from bstep_models.county.cases import draw_cases
from bstep_models.county.evidence import direct_observations, proxy_observations
from bstep_models.county.fit import CountyFit, coherence_error, fit_counties
from bstep_models.county.observations import Observation
from bstep_models.county.plausibility import implausible_counties
from bstep_models.state.totals import StateTotals
from bstep_models.summaries import long_table, summarise_parameters

log = logging.getLogger(__name__)

EVIDENCE_TABLES = ("direct_estimates", "proxy_counts")
MAX_COHERENCE_ERROR = 1e-5
MIN_SCALE_ESS = 30
CHECKS = {
    "convergence": (
        "Either scale_ess, the effective size of the sample of scales or proxies' errors, is under "
        f"{MIN_SCALE_ESS}: use fewer proxies in a state, or lower county.scale_spread. "
        f"Or, with the pymc engine: {CONVERGENCE['convergence']}"
    ),
    "relative_risks": (
        "These counties are implausibly far from their state. Check the input that is named, or raise "
        "checks.max_relative_risk."
    ),
    "interval_widths": (
        "These counties' intervals are too wide to mean anything. Check the input that is named and its "
        "prior, or raise checks.max_interval_ratio."
    ),
    "coherence": "These states' counties do not add up to them in every draw. Report this fault in bstep.",
}


@step(
    "stage_two",
    (*COUNTRY_TABLES, "state_totals", *EVIDENCE_TABLES),
    settings=("seed", "county", "checks.max_relative_risk", "checks.max_interval_ratio"),
    checks=CHECKS,
    is_fit=True,
)
def county_posterior(build: Build) -> Product:
    """Draws of every county's risk and whole-number cases in every year, and of Stage II's parameters."""
    country, settings, cores = load_country(build), build.settings.county, build.project.cores
    stored = load_independent_draws(build.file("state_totals"))
    totals = StateTotals.from_dataset(stored)
    evidence = load_evidence(build, country)
    if settings.engine == "pymc":
        claim_compile_folder()
    log.info(
        "drawing %s counties, with %s local observations", f"{len(country.counties):,}", f"{len(evidence):,}"
    )
    fit = fit_counties(country, totals, settings, build.seed("counties"), evidence, cores)
    cases = draw_cases(country, fit.risk, totals, build.seed("cases"), cores)

    gaps = {
        "relative_error": coherence_error(country, fit.risk, totals),
        "whole_cases_gap": np.abs(country.sum_by_state(cases) - np.rint(totals.passed_cases)).max(axis=-1),
    }
    coherence = long_table("state_fips", country.states, country.years, gaps)
    coherent = (coherence["relative_error"] < MAX_COHERENCE_ERROR) & (coherence["whole_cases_gap"] == 0)
    failing = unconverged(fit.diagnostics) | {"coherence": coherence[~coherent]}
    limits = build.settings.checks
    failing["relative_risks"], failing["interval_widths"] = implausible_counties(
        country, fit, totals.passed_risk, limits.max_relative_risk, limits.max_interval_ratio
    )
    metadata = {"engine": settings.engine, "coherence_error": float(coherence["relative_error"].max())}
    if fit.diagnostics:
        metadata |= fit.diagnostics.summary()
    if fit.scale_ess is not None:
        metadata["scale_ess"] = fit.scale_ess
        too_few = pd.DataFrame({"scale_ess": [fit.scale_ess]}).query(f"not scale_ess >= {MIN_SCALE_ESS}")
        failing["convergence"] = pd.concat([failing.get("convergence"), too_few])

    path = write_draws(build.file("county_posterior"), _dataset(country, fit, cases), **stored.attrs)
    with replacing(influence := build.file("county_posterior", ".influence.parquet")) as scratch:
        fit.influence.to_parquet(scratch)
    unused = {prior.covariate for prior in settings.coefficients} - {
        *country.covariate_names,
        *CovariateSettings().county,
        *PAPER_COVARIATES,
    }
    warnings = tuple(
        f"county.coefficients has a prior for {name}, which no input holds." for name in sorted(unused)
    )
    return Product(files=(path, influence), failing_rows=failing, metadata=metadata, warnings=warnings)


def load_evidence(build: Build, country: Country) -> list[Observation]:
    studies, proxies = map(build.table, EVIDENCE_TABLES)
    return [*direct_observations(country, studies), *proxy_observations(country, proxies)]


def _dataset(country: Country, fit: CountyFit, cases: np.ndarray) -> xr.Dataset:
    cell, prior = ("fips", "year", "draw"), summarise_parameters(fit.prior_parameters)
    return xr.Dataset(
        {
            "risk": (cell, fit.risk),
            "cases": (cell, cases),
            "population": (cell[:2], country.population),
            "value": (("parameter", "draw"), np.stack(list(fit.parameters.values()))),
            "prior": (("parameter", "statistic"), prior.to_numpy()),
        },
        {
            "fips": country.counties,
            "year": country.years,
            "parameter": list(fit.parameters),
            "statistic": list(prior),
        },
    )
