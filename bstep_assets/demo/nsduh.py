"""Synthetic state tables in SAMHSA's layout. A period is named by its second year."""

import numpy as np
import pandas as pd

from bstep_assets.demo.containers import NOTICE, Rows, csv_bytes, workbook_bytes
from bstep_assets.demo.truth import YEARS, Truth

MISUSE, HEROIN = "pain_reliever_misuse", "heroin_use"
OLD_DISORDER, DISORDER = "pain_reliever_use_disorder", "opioid_use_disorder"
PERIODS = {
    2013: [MISUSE],
    2014: [MISUSE],
    2015: [HEROIN],
    **{year: [HEROIN, MISUSE, OLD_DISORDER] for year in range(2016, 2020)},
    2022: [HEROIN, MISUSE, DISORDER],
    2023: [DISORDER],
    2024: [HEROIN, MISUSE, DISORDER],
}
TABLE_NUMBERS = {HEROIN: 9, MISUSE: 12, OLD_DISORDER: 21, DISORDER: 27}
REGIONS = {1: "Northeast", 2: "Midwest", 3: "South", 4: "West"}
NEW_QUESTIONNAIRE_YEAR = 2021
DEFINITION_JUMP = 3.0
SURVEYED_SHARE = 0.98  # the survey leaves out people in institutions and the armed forces


def survey_estimates(truth: Truth, measure: str, end_year: int) -> pd.DataFrame:
    """Proportions with 95% bounds, and the people they refer to: the nation, its regions, its states."""
    rng = truth.random(measure)
    people = truth.by_state(truth.population_12_plus)
    risk = truth.by_state(truth.risk * truth.population_12_plus) / people
    if measure in (MISUSE, HEROIN):
        level, power = (0.039, 0.4) if measure == MISUSE else (0.0032, 0.9)
        rate = level * (risk / 0.0068) ** power * np.exp(rng.normal(0, 0.08, (len(risk), 1)))
    else:
        rate = risk * np.where(YEARS >= NEW_QUESTIONNAIRE_YEAR, DEFINITION_JUMP, 1)
    period = [end_year - 1, end_year]
    sd = np.interp(np.log10(people[end_year]), [5.7, 7.5], [0.20, 0.15]) * (0.5 if measure == MISUSE else 1)
    # One error a survey year, so that periods which share a year correlate at 0.5.
    errors = pd.DataFrame(rng.normal(size=risk.shape), index=risk.index, columns=YEARS)
    estimate = rate[period].mean(axis=1) * np.exp(sd * errors[period].sum(axis=1) / np.sqrt(2))

    states = truth.counties.groupby("state_fips")[["state", "region"]].first()
    states["people"] = SURVEYED_SHARE * people[period].mean(axis=1)
    states["cases"] = estimate * states.people
    states["variance"] = (sd * states.cases) ** 2
    sums = states[["people", "cases", "variance"]]
    regions = sums.groupby(states.region).sum().rename(REGIONS)
    areas = pd.concat([sums.sum().to_frame("Total U.S.").T, regions, sums.set_index(states.state)])
    spread = np.exp(1.96 * np.sqrt(areas.variance) / areas.cases)
    share = areas.cases / areas.people
    return pd.DataFrame(
        {"estimate": share, "lower": share / spread, "upper": share * spread, "people": areas.people}
    )


def workbook(truth: Truth, end_year: int, totals: bool = False) -> bytes:
    form = "thousands" if totals else "proportions"
    return workbook_bytes(
        {f"Table {TABLE_NUMBERS[name]}": _table(truth, name, end_year, form) for name in PERIODS[end_year]}
    )


def csv_table(truth: Truth, measure: str, end_year: int) -> bytes:
    return csv_bytes(_table(truth, measure, end_year, "percent signs"))


def _table(truth: Truth, measure: str, end_year: int, form: str) -> Rows:
    estimates = survey_estimates(truth, measure, end_year)
    older = "+" if end_year > NEW_QUESTIONNAIRE_YEAR else " or Older"
    yield [_title(measure, end_year, form)]
    yield [f"NOTE: {NOTICE}"]
    parts = ["Estimate", "95% CI (Lower)", "95% CI (Upper)"]
    yield ["Order", "State", *(f"{age}{older}\n{part}" for age in (12, 18) for part in parts)]
    for order, (area, *bounds, people) in enumerate(estimates.itertuples(), start=1):
        adults = [_cell(share, 0.9 * people, form) for share in bounds]
        everyone = ["--"] * 3 if measure == HEROIN else [_cell(share, people, form) for share in bounds]
        if measure != HEROIN:
            adults = [_cell(1.04 * share, 0.9 * people, form) for share in bounds]
        yield [order, area, *everyone, *adults]


def _cell(share: float, people: float, form: str) -> object:
    if form == "thousands":
        return round(share * people / 1000)
    return f"{share:.2%}" if form == "percent signs" else round(share, 7)


def _title(measure: str, end_year: int, form: str) -> str:
    subject = measure.replace("_", " ").title()
    if measure == MISUSE and end_year <= 2014:
        subject = "Nonmedical Use of Pain Relievers"
    elif measure == MISUSE and end_year >= 2024:
        subject = "Prescription Opioid Misuse"
    unit = "Numbers (in Thousands)" if form == "thousands" else "Percentages"
    years = f"{end_year - 1} and {end_year}"
    if end_year > NEW_QUESTIONNAIRE_YEAR:
        rest = f": Among People Aged 12 or Older; by Age Group and State, Annual Average {unit}, {years}"
    else:
        rest = f", by Age Group and State: {unit}, Annual Averages Based on {years} NSDUHs"
    return f"Table {TABLE_NUMBERS[measure]}. {subject} in the Past Year{rest} (SYNTHETIC)"
