"""The backtest's scores, on made-up counties whose answers can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from bstep_models.backtest.scores import lacking_a_rival, score_backtest
from bstep_models.backtest.splits import changes_hands, raw_deaths, splits_of
from bstep_models.scoring import pair_with_outside, scores

FIPS = [f"{state}{county:03}" for state in ("10", "35") for county in range(1, 16)]
YEARS = range(2015, 2021)


@pytest.fixture(scope="module")
def past():
    rng = np.random.default_rng(0)
    rows = pd.MultiIndex.from_product([YEARS, FIPS], names=["as_of", "fips"]).to_frame(index=False)
    rows["population"] = rows["fips"].map(dict(zip(FIPS, rng.integers(2e3, 2e5, len(FIPS)), strict=True)))
    rows["log_death_ratio"] = rng.normal(0, 0.5, len(rows))
    cases = rows["population"] * rng.lognormal(0, 0.3, len(rows))
    share = cases / cases.groupby([rows["as_of"], rows["fips"].str[:2]]).transform("sum")
    deaths = {name: rng.integers(1, 50, len(rows)) * 1.0 for name in ("deaths_1_year", "deaths_3_years")}
    return rows.assign(share=share, share_lower=share / 1.5, share_upper=share * 1.4, **deaths)


def scored(past, **tables):
    people = past.rename(columns={"as_of": "year"})
    found = score_backtest(splits_of(past), people, tables, {})
    return found.set_index(["dataset", "lead", "method"]).sort_index()


def table(past, rate, lead):
    return past.assign(year=past["as_of"] + lead, rate=0.01 * rate)[["fips", "year", "rate"]]


def test_a_split_is_scored_on_the_year_that_its_lead_reaches(past):
    found = scored(past, claims=table(past, past["share"] / past["population"], lead=2))
    ours = found.xs(("claims", "bstep"), level=("dataset", "method"))
    assert ours.loc[2, ["skill", "misplaced_share", "coverage"]].tolist() == pytest.approx([1, 0, 1])
    assert ours["skill"].drop(2).max() < 0
    assert ours["county_years"].tolist() == [120, 120, 120, 90, 60]
    assert found.xs("population", level="method")["skill"].tolist() == pytest.approx([0] * 5)


def test_the_scores_are_those_of_validate(past):
    outside = table(past, np.exp(past["log_death_ratio"]), lead=0)
    rates = {
        f"relative_risk{end}": past[f"share{end}"] / past["population"] for end in ("", "_lower", "_upper")
    }
    estimates = past.assign(year=past["as_of"] + 1, risk_median=rates["relative_risk"], **rates)
    expected = scores(pair_with_outside(estimates.query("year <= 2020"), outside))
    found = scored(past, claims=outside).loc["claims", 1, "bstep"]
    for name in ("skill", "skill_lower", "misplaced_share", "coverage", "county_years"):
        assert found[name] == pytest.approx(expected[name]), name


def test_the_power_is_fitted_without_the_tables_own_source(past):
    tables = {
        name: table(past, np.exp(power * past["log_death_ratio"]), lead=0)
        for name, power in {"claims_a": 0.4, "claims_b": 0.4, "stays": 1.1}.items()
    }
    found = scored(past, **tables).xs((0, "smoothed_deaths"), level=("lead", "method"))
    assert found["power"].tolist() == found["budget_power"].tolist() == [1.1, 1.1, 0.4]
    alone = scored(past, stays=tables["stays"])
    assert alone.loc[("stays", 0, "smoothed_deaths"), "power"] == 0.7


def test_a_rival_with_no_deaths_is_left_out_and_so_are_the_leads_that_a_table_does_not_reach(past):
    outside = table(past, past["share"] / past["population"], lead=0)
    without = past.assign(deaths_1_year=past["deaths_1_year"].mask(past["fips"].str.startswith("10")))
    found = scored(without, claims=outside, early=outside.query("year == 2016"))
    assert "deaths_1_year" not in found.index.get_level_values("method")
    assert found.loc["early"].index.unique("lead").tolist() == [0, 1]
    assert lacking_a_rival(found.reset_index()) == ["claims", "early"]


def test_money_that_changes_hands_is_weighted_by_the_states_people():
    splits = pd.DataFrame(
        {
            "as_of": [2015] * 4 + [2016] * 4 + [2018] * 4,
            "fips": ["10001", "10003", "35001", "35003"] * 3,
            "people": [100, 100, 300, 300] * 3,
            "need": [1, 1, 1, 1, 3, 1, 1, 1, 1, 9, 1, 9],
        }
    )
    # A quarter of the small state's money moves, and 2018 has no year before it.
    assert changes_hands(splits, "need") == pytest.approx(0.25 * 200 / 800)


def test_raw_deaths_take_a_range_at_its_middle_and_never_reach_zero():
    counts = pd.DataFrame(
        [("a", 2019, 90, 90), ("a", 2020, 20, 20), ("a", 2021, 11, 11), ("a", 2022, 1, 9), ("b", 2020, 0, 0)],
        columns=["fips", "year", "deaths_min", "deaths_max"],
    )
    assert raw_deaths(counts).to_dict("list") == {"deaths_3_years": [12, 0.5], "deaths_1_year": [5, 0.5]}
