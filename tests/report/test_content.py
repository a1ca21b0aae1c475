import subprocess
import sys

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bstep_assets.releases.labels import Subject
from bstep_assets.releases.limits import limits
from bstep_assets.releases.number_text import fixed, risk_decimals, year_spans
from bstep_assets.report.cautions import cautions
from bstep_assets.report.checks import budget_scores, rivals_wins
from bstep_assets.report.model import covariate_panels, described_parameters, what_the_data_move
from tests.report.samples import rounded


def cautions_of(run):
    subject = Subject.of(run.manifest, run.tables)
    return [
        " ".join(caution) for caution in cautions(run.tables, subject, limits(run.manifest, run.tables), 4)
    ]


@settings(derandomize=True, database=None, deadline=None)
@given(st.decimals(0, 10_000, places=3), st.integers(0, 2))
def test_rounding_is_a_spreadsheets(value, decimals):
    assert fixed(float(value), decimals) == rounded(value, decimals)


def test_halves_signs_and_gaps():
    assert [fixed(value, 2) for value in (0.285, 0.125, -0.001, None)] == [
        "0.29",
        "0.13",
        "0.00",
        "\N{EN DASH}",
    ]


@pytest.mark.parametrize(("risk", "decimals"), [(0.1, 4), (0.004, 4), (0.0004, 5), (0.000004, 7)])
def test_a_rare_outcome_gets_more_decimals(risk, decimals):
    assert risk_decimals(pd.Series([risk])) == decimals


def test_year_spans():
    assert year_spans([2025, 2010, 2011, 2020]) == "2010\N{EN DASH}2011, 2020 and 2025"
    assert year_spans([]) == ""


def test_the_page_is_the_same_whatever_the_order_of_rows(small):
    names = ("county_estimates", "county_ranks", "state_estimates", "national_estimates", "parameters")
    shuffled = small.with_tables(
        **{name: small.tables[name].sample(frac=1, random_state=0) for name in names}
    )
    assert len({small.html(), shuffled.html()}) == 1


def test_importing_the_page_loads_no_drawing_library():
    heavy = {"geopandas", "plotly", "matplotlib"}
    code = f"import sys, bstep_assets.report.page; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_cautions_follow_the_run(small):
    states, counties = small.tables["state_estimates"], small.tables["county_estimates"]
    projected = (states["year"] <= 2011) | ((states["year"] == 2019) & (states["fips"] == "10"))
    run = small.with_tables(
        county_estimates=counties.assign(evidence="none"),
        state_estimates=states.assign(basis=projected.map({True: "projected", False: "surveyed"})),
        national_estimates=small.tables["national_estimates"].query("year <= 2022").assign(basis="surveyed"),
    )
    modelled, survey, adjusted, years = cautions_of(run)
    assert "no county survey behind them" in modelled
    assert years.startswith("Projected years: 2010\N{EN DASH}2011; 2019 in some states.")
    nation = run.tables["national_estimates"].query("year == 2022").iloc[0]
    figures = [rounded(str(nation[name]), 2, 100) for name in ("reported_risk", "risk")]
    assert "{}% as reported; by assumption, {}% on the pre-2020 definition".format(*figures) in adjusted
    assert adjusted.startswith("The survey's definition changed in 2020, 2021 and 2024.")
    assert "undercounts" in survey

    studied = counties.assign(evidence=(counties["state"] == "DE").map({True: "a study", False: "none"}))
    assert "also inform 3 of" in cautions_of(run.with_tables(county_estimates=studied))[0]


def test_the_table_of_the_disorder_itself_leads_the_checks(small):
    assert budget_scores(small.tables).index[0] == "New York's study of the disorder itself"


def test_the_rivals_are_set_against_the_scores_that_leave_a_source_out(small):
    scores, stored = budget_scores(small.tables), small.tables["rival_scores"]
    assert list(scores) == ["bstep", "smoothed_deaths", "deaths_3_years", "deaths_1_year", "flat"]
    assert sorted(scores["bstep"]) == sorted(stored.query("method == 'bstep_left_out'")["misplaced_share"])
    wins = (scores["smoothed_deaths"] < scores["bstep"]).sum()
    assert rivals_wins(scores).endswith(f"7 tables, a split by smoothed deaths did better in {wins}.")


def county_parameters(coefficient, scale, prior_scale=(0.1, 0.2, 0.4)):
    columns = [prefix + part for prefix in ("", "prior_") for part in ("lower", "median", "upper")]
    rows = pd.DataFrame([[*coefficient, -1, 0, 1], [*scale, *prior_scale]], columns=columns)
    return described_parameters(rows.assign(stage="county", parameter=["coefficient[mine]", "walk_sd"]))


def test_what_the_data_move_is_computed():
    little = " ".join(what_the_data_move(county_parameters((-0.7, 0.1, 0.9), (0.025, 0.05, 0.1))))
    assert "add little" in little
    assert "coefficient keeps 80%" in little
    assert "scale keeps 100%" in little  # smaller, but no better known
    assert "from 0.000 to 0.100" in little
    assert "pull 1 of the 2 outside" in little
    much = " ".join(what_the_data_move(county_parameters((0, 0.1, 0.2), (0.2,) * 3, (0.2,) * 3)))
    assert "narrow most" in much
    assert "scales are fixed" in much


def test_death_rates_leave_no_trace(small):
    trends = small.tables["covariate_trends"].query("covariate == 'poverty'").assign(covariate="deaths")
    doubled = trends.assign(
        **{name: 2 * trends[name] for name in ("lower_quartile", "median", "upper_quartile")}
    )
    [panel] = covariate_panels(trends)
    assert panel["rows"][0]["median"] == 100
    assert covariate_panels(doubled) == [panel]
