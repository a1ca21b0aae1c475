"""Priors from all the outside tables, and their scores with each source left out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bstep_models.arrays import Z_95, Array, walk_basis
from bstep_models.calibration.between_states import fit_between_states, linked_priors
from bstep_models.calibration.scales import UnitField, county_scales
from bstep_models.calibration.sources import TableFit, fit_tables
from bstep_models.country import Country
from bstep_models.county.model import coefficient_priors, size_weights
from bstep_models.county.settings import CountySettings
from bstep_models.errors import BstepError
from bstep_models.scoring import count_areas, pair_with_outside, score_pairs, scores
from bstep_models.summaries import long_table

# A few sources can agree by chance.
LEAST_COEFFICIENT_SD = 0.02
DECIMALS = 3
RIVAL = "overdose_deaths"


@dataclass(frozen=True)
class Calibration:
    settings: dict[str, Any]  # keys of the [county] table
    by_source: pd.DataFrame  # source x covariate
    scores: pd.DataFrame
    warnings: list[str]
    linked: dict[str, float]  # keys of the [linked] table
    between_states: pd.DataFrame  # by source


def calibrate(
    country: Country,
    tables: Mapping[str, pd.DataFrame],
    current: CountySettings,
    state_deaths: pd.Series | None = None,
) -> Calibration:
    """`current` supplies what the tables cannot measure. `state_deaths` has states' long-run log ratios."""
    fits, warnings = fit_tables(country, tables)
    if all(fit.residuals.empty for fit in fits):
        raise BstepError("Calibrating needs a table of single counties, for their spread. Add one.")
    field = UnitField.of(country)
    settings, is_independent = _measure(country, field, fits, current)
    if not is_independent:
        warnings.append(
            "No two sources share enough counties, so the scales include each source's own errors."
        )

    deaths = pd.Series(dtype=float) if state_deaths is None else state_deaths.astype(float)
    between = fit_between_states(fits, deaths)
    rows = []
    for source, chosen in left_out_priors(country, field, fits, current).items():
        estimates = prior_estimates(country, field, chosen)
        if linked := linked_priors(between.drop(source, errors="ignore")):
            of_state = np.exp(linked["deaths_mean"] * deaths.fillna(0))
            estimates["linked_risk"] = estimates["fips"].str[:2].map(of_state) * estimates["risk_median"]
        rows += [_score(country, estimates, fit) for fit in fits if fit.source == source]
    table = pd.concat(rows, ignore_index=True)
    return Calibration(settings, _by_source(fits), table, warnings, linked_priors(between), between)


def left_out_priors(
    country: Country, field: UnitField, fits: Sequence[TableFit], current: CountySettings
) -> dict[str, CountySettings]:
    """For each source, the priors that the other sources give."""
    priors = {}
    for source in sorted({fit.source for fit in fits}):
        measured = _measure(country, field, [fit for fit in fits if fit.source != source], current)[0]
        priors[source] = CountySettings.model_validate(current.model_dump() | measured)
    return priors


def prior_estimates(country: Country, field: UnitField, settings: CountySettings) -> pd.DataFrame:
    """The split that these priors give by themselves, with the columns that scoring reads."""
    mean, sd = coefficient_priors(country, settings)
    covariates = country.covariates - country.state_means(country.covariates)[country.state_index]
    lasting = settings.structured_scale**2 * field.variance + settings.unstructured_scale**2
    lasting *= size_weights(country, settings.size_exponent) ** 2
    drift = settings.walk_scale**2 * walk_basis(country.years).sum(axis=1)
    return _estimates(country, covariates @ mean, np.sqrt(covariates**2 @ sd**2 + lasting[:, None] + drift))


def _estimates(country: Country, log_risk: Array, sd: Array | float) -> pd.DataFrame:
    risk, margin = np.exp(log_risk), np.exp(Z_95 * sd)
    columns = {"population": country.population, "risk_median": risk, "relative_risk": risk}
    columns |= {"relative_risk_lower": risk / margin, "relative_risk_upper": risk * margin}
    return long_table("fips", country.counties, country.years, columns)


def _by_source(fits: Sequence[TableFit]) -> pd.DataFrame:
    coefficients = pd.DataFrame(
        [fit.coefficients for fit in fits], pd.Index([fit.source for fit in fits], name="source")
    )
    return coefficients.groupby("source").mean()


def _measure(
    country: Country, field: UnitField, fits: Sequence[TableFit], current: CountySettings
) -> tuple[dict[str, Any], bool]:
    measured = _by_source(fits).dropna(axis=1, thresh=2)
    priors = {prior.covariate: prior.model_dump() for prior in current.coefficients}
    for name, values in measured.items():
        mean, sd = round(values.mean(), DECIMALS), round(max(values.std(), LEAST_COEFFICIENT_SD), DECIMALS)
        priors[str(name)] = {"covariate": name, "mean": float(mean), "sd": float(sd), "within_states": True}
    settings: dict[str, Any] = {"coefficients": [priors[name] for name in sorted(priors)]}
    if all(fit.residuals.empty for fit in fits):
        return settings, False
    scales, is_independent = county_scales(country, field, fits)
    return settings | {name: round(value, DECIMALS) for name, value in scales.items()}, is_independent


def _score(country: Country, estimates: pd.DataFrame, fit: TableFit) -> pd.DataFrame:
    """The priors give no survey's state levels, so only the study-based estimate's are scored."""
    pairs = pair_with_outside(estimates, fit.rows).assign(predicted_level=0.0)
    rows = score_pairs(pairs).to_dict("records")
    if RIVAL in country.covariate_names:
        by_deaths = _estimates(country, country.covariates[..., country.covariate_names.index(RIVAL)], np.nan)
        rows.append(
            {"method": "deaths", **scores(pair_with_outside(by_deaths, fit.rows).assign(predicted_level=0.0))}
        )
    return pd.DataFrame(rows).assign(
        dataset=fit.dataset,
        source=fit.source,
        left_out=True,
        rows_left_out=count_areas(fit.rows) - len(pairs),
    )
