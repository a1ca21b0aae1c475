"""How well the split within states agrees with an outside county table."""

import numpy as np
import pandas as pd

from bstep_models.arrays import Array

BOOTSTRAP_SAMPLES = 1000
# Errors cluster by state, but too few states cannot be resampled; counties are, then.
FEWEST_STATES_TO_RESAMPLE = 10


def pair_with_outside(estimates: pd.DataFrame, outside: pd.DataFrame) -> pd.DataFrame:
    """Log ratios to the state-year's mean over the covered counties: `observed`, `predicted` and its bounds.

    A rate of 0 has no log, and a state's only covered county has no ratio: both are left out.
    """
    pairs = estimates.merge(outside.loc[outside["rate"] > 0, ["fips", "year", "rate"]], on=["fips", "year"])
    pairs["state_fips"] = pairs["fips"].str[:2]
    pairs = pairs[pairs.groupby(["state_fips", "year"])["fips"].transform("size") > 1]
    state_year = [pairs["state_fips"], pairs["year"]]
    weight = pairs["population"] / pairs["population"].groupby(state_year).transform("sum")

    def log_ratio(column: str) -> pd.Series:
        return np.log(pairs[column] / (pairs[column] * weight).groupby(state_year).transform("sum"))

    predicted = log_ratio("risk_median")
    return pairs[["fips", "state_fips", "year"]].assign(
        observed=log_ratio("rate"),
        predicted=predicted,
        predicted_lower=predicted + np.log(pairs["relative_risk_lower"] / pairs["relative_risk"]),
        predicted_upper=predicted + np.log(pairs["relative_risk_upper"] / pairs["relative_risk"]),
    )


def score_pairs(pairs: pd.DataFrame) -> pd.DataFrame:
    """A row for bstep and one for the flat baseline, with 95% cluster-bootstrap intervals."""
    unit = "state" if pairs["state_fips"].nunique() >= FEWEST_STATES_TO_RESAMPLE else "county"
    flat = pairs.assign(predicted=0.0, predicted_lower=np.nan, predicted_upper=np.nan)
    rows = []
    for method, table in (("bstep", pairs), ("flat", flat)):
        sums = _terms(table).groupby(table["state_fips" if unit == "state" else "fips"]).sum().to_numpy()
        even = np.full(len(sums), 1 / len(sums))
        resampled = np.random.default_rng(0).multinomial(len(sums), even, BOOTSTRAP_SAMPLES) @ sums
        row = {"method": method, "county_years": len(table), "resampled_by": unit}
        for (name, value), samples in zip(
            _scores(sums.sum(axis=0)).items(), _scores(resampled.T).values(), strict=True
        ):
            lower, upper = np.quantile(samples, [0.025, 0.975])
            row |= {name: float(value), f"{name}_lower": lower, f"{name}_upper": upper}
        rows.append(row)
    return pd.DataFrame(rows)


def _terms(pairs: pd.DataFrame) -> pd.DataFrame:
    both = pairs[["observed", "predicted"]]
    centred = both - both.groupby([pairs["state_fips"], pairs["year"]]).transform("mean")
    return pd.DataFrame(
        {
            "rows": 1.0,
            "cross": centred["observed"] * centred["predicted"],
            "observed_spread": centred["observed"] ** 2,
            "predicted_spread": centred["predicted"] ** 2,
            "error": (pairs["observed"] - pairs["predicted"]) ** 2,
            "flat_error": pairs["observed"] ** 2,
            "covered": pairs["observed"].between(pairs["predicted_lower"], pairs["predicted_upper"]) * 1.0,
            "with_interval": pairs["predicted_lower"].notna() * 1.0,
        }
    )


def _scores(sums: Array) -> dict[str, Array]:
    rows, cross, observed_spread, predicted_spread, error, flat_error, covered, with_interval = sums
    with np.errstate(invalid="ignore", divide="ignore"):  # the baseline has no r and no coverage
        return {
            "r": cross / np.sqrt(observed_spread * predicted_spread),
            "skill": 1 - error / flat_error,
            "rmse": np.sqrt(error / rows),
            "coverage": covered / with_interval,
        }
