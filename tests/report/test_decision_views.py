"""The atlas's shares, pushes, regions, breaks and checks."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from bstep_assets import open_release
from bstep_assets.assets.groupings import with_shares
from bstep_assets.releases.number_text import chance
from tests.report.samples import MARKUP, rounded, three_figures, with_every_table

pytestmark = pytest.mark.browser


def test_one_definition_holds_in_every_view_and_changes_carry_their_warning(small, read):
    atlas = read(small)
    page = atlas.page
    page.select_option("#state", "54")
    page.fill("#year", "2022")
    page.select_option("#measure", "risk")
    state = small.tables["state_estimates"].query("fips == '54' and year == 2022").iloc[0]
    assert page.input_value("#definition") == "reported"
    for definition, column, note in (
        ("reported", "reported_risk", "not a rise"),
        ("earlier", "risk", "assumption"),
    ):
        page.select_option("#definition", definition)
        atlas.open("map")
        sentence = atlas.text("#sentence")
        assert f"{rounded(str(state[column]), 2, 100)}%" in sentence
        assert note in atlas.text("#trend-note")
        atlas.open("states")
        assert atlas.text("#state-sentence") == sentence

    priors = small.tables["adjustment_sensitivity"].query("from_year == 2019 and to_year == 2024")
    assert "2019 to 2024 spans a break" in atlas.text("#change-warning")
    assert sorted((row[1].split()[0], row[2]) for row in atlas.rows("#change")) == sorted(
        (rounded(str(row.risk_ratio), 2), chance(row.prob_rise)) for row in priors.itertuples()
    )
    page.select_option("#change-from", "2021")
    page.select_option("#change-to", "2023")
    assert atlas.text("#change-warning") == "2021 and 2023 share one definition."


def test_a_county_has_its_pushes_and_a_tall_state_fits_the_window(small, read):
    atlas = read(small)
    atlas.page.select_option("#state", "10")
    legend = atlas.page.locator("#legend").bounding_box()
    assert legend["y"] + legend["height"] <= 900
    atlas.find("10005")
    shown = {row[0]: int(row[1].rstrip("%").replace("\N{MINUS SIGN}", "-")) for row in atlas.rows("#pushes")}
    pushes = (
        small.tables["county_inputs"].query("fips == '10005' and year == 2024").set_index("covariate")["push"]
    )
    county = small.tables["county_estimates"].query("fips == '10005' and year == 2024").iloc[0]
    assert shown["Poverty"] == round(100 * (pushes["poverty"] - 1))
    assert shown["Overall"] == round(100 * (county["ratio_to_state"] - 1))
    assert shown["Neighbours, local evidence and the rest"] == pytest.approx(
        100 * (county["ratio_to_state"] / pushes.prod() - 1), abs=1.5
    )


def test_a_county_is_set_against_its_state_in_graded_words(small, read):
    said = {
        "10001": (0.96, "very likely higher than in Delaware as a whole: the chance is at least 95%"),
        "10003": (0.054, "It is likely lower than in Delaware as a whole: the chance is at least 80%"),
        "10005": (0.7, "could be higher or lower"),
    }
    counties = small.tables["county_estimates"]
    chances = counties["fips"].map({fips: chance for fips, (chance, _) in said.items()})
    atlas = read(small.with_tables(county_estimates=counties.assign(prob_above_state=chances)))
    for fips, (_, words) in said.items():
        atlas.find(fips)
        assert words in atlas.text("#sentence")


def test_the_study_based_estimate_leads_and_pending_deaths_are_named(small, read):
    counties = small.tables["county_estimates"]
    flags = (counties["fips"] == "10001").map(
        {True: "death_investigations: many pending (1.3%)", False: "none"}
    )
    atlas = read(small.with_tables(county_estimates=counties.assign(input_flags=flags)))
    atlas.find("10001")
    row = counties.query("fips == '10001' and year == 2024").iloc[0]
    for name, column in {
        "Cases by the survey": "reported_cases",
        "Study-based cases": "linked_cases",
    }.items():
        shown = (three_figures(str(row[column + end])) for end in ("", "_lower", "_upper"))
        assert atlas.facts()[name] == "{} ({} to {})".format(*shown)
    assert "still pending investigation" in atlas.text("#sentence")
    assert "may be too low, in Kent County" in atlas.text("#map-about")
    assert atlas.text("#map-title").startswith("Study-based risk")
    assert f"study-based estimate, {rounded(str(row['linked_risk']), 1, 100)}%" in atlas.text("#sentence")
    assert atlas.text("#trend-title") == "Trend of risk by the survey"
    survey = counties.query("fips == '10001'").sort_values("year")["reported_risk"]
    assert atlas.hovered_values("#trend")[0] == [float(rounded(str(risk), 2, 100)) for risk in survey]
    atlas.page.select_option("#measure", "risk")
    assert "the survey would have found" in atlas.text("#sentence")
    atlas.open("table")
    atlas.page.select_option("#state", "10")
    assert [row[0] for row in atlas.rows("#county-table") if "†" in row[0]] == ["Kent County, DE †"]
    scores = small.tables["linked_scores"].query("method == 'survey'").sort_values(["study", "start_year"])
    assert [row[5] for row in atlas.rows("#linked-scores")] == [rounded(str(r), 2) for r in scores["ratio"]]


def test_a_study_based_count_under_the_surveys_is_explained(small, read):
    counties = small.tables["county_estimates"]
    cases = counties["reported_cases"] * np.where(counties["state"] == "DE", 0.5, 2)
    atlas = read(small.with_tables(county_estimates=counties.assign(linked_cases=cases)))
    for fips, is_lower in {"10001": True, "35001": False}.items():
        atlas.open("map")
        atlas.find(fips)
        assert ("is the lower count here because" in atlas.text("#profile")) == is_lower
        atlas.open("table")
        atlas.page.select_option("#state", fips[:2])
        assert ("is the lower count here because" in atlas.text("#view-table")) == is_lower


def test_an_address_keeps_the_measure_that_it_names_or_implies(small, read):
    atlas = read(small)
    for address, measure in {
        "measure=cases": "cases",
        "county=35013&year=2022": "linked",
        "definition=earlier": "risk",
        "measure=linked_cases": "linked_cases",
        "measure=linked&definition=earlier": "linked",
    }.items():
        atlas.page.goto(f"{atlas.address}#{address}")
        expect(atlas.page.locator("#measure")).to_have_value(measure)
    atlas.page.fill("#year", "2019")
    atlas.page.wait_for_url(lambda url: "year=2019" in url and "measure=linked" in url)


def test_regions_are_mapped_listed_and_downloaded_with_names_as_text(small, small_out, read):
    release = open_release(small_out)
    members = pd.DataFrame(
        {"fips": ["10001", "10003", "10005", "54003"], "region": [MARKUP, MARKUP, "=1+1", "=1+1"]}
    )
    people = small.tables["state_estimates"].set_index(["fips", "year"])["population"]
    estimates = with_shares(release.regions(members), members, people).assign(grouping=MARKUP)
    atlas = read(
        small.with_tables(
            grouped_estimates=estimates, grouped_counties=members.assign(grouping=MARKUP, weight=1.0)
        )
    )
    atlas.page.select_option("#grouping", MARKUP)
    atlas.page.select_option("#measure", "share")
    assert "in more than one state, or in no region" in atlas.text("#map-about")
    assert atlas.page.locator("#regions path").count() == 2
    atlas.find("10003")
    assert atlas.text("#profile-name") == MARKUP
    share = (
        small.tables["county_estimates"].query("fips in ('10001', '10003') and year == 2024")["share"].sum()
    )
    assert atlas.facts()["Share of the state's cases"].startswith(f"{rounded(str(share), 2, 100)}% (")
    atlas.open("table")
    assert atlas.page.locator("#injected").count() == 0
    name, rows = atlas.download("#download")
    assert name.startswith("synthetic_region_estimates")
    assert {row["region"]: row["share"] for row in rows} == {MARKUP: rounded(str(share), 4), "'=1+1": ""}


def test_checks_set_rivals_beside_the_model_and_label_borrowed_scores(small, read):
    own = with_every_table(small).tables["validation_scores"].iloc[[0, 1, 1]]
    scores = own.assign(
        dataset=MARKUP, method=["bstep", "flat", "deaths"], left_out=True, misplaced_share=[0.11, 0.16, 0.1]
    )
    source = {"name": MARKUP, "kind": "study", "weight": 0.5}
    weights = source | {"counties": 1, "median_move": 0.25, "conflicts": 1}
    moves = source | {
        "rank": 1,
        "fips": "10001",
        "county": "Kent",
        "state": "DE",
        "move": 1.25,
        "conflict_z": 3.5,
    }
    atlas = read(
        small.with_tables(
            calibration_scores=scores,
            rival_scores=pd.DataFrame(),
            evidence_weights=pd.DataFrame(
                [weights | dict.fromkeys(["loading", "loading_lower", "loading_upper"])]
            ),
            evidence_moves=pd.DataFrame([moves | {"conflicts": True}]),
        )
    )
    assert atlas.rows("#budget") == [[MARKUP, "11.0%", "16.0%", "10.0%"]]
    assert [row[1] for row in atlas.rows("#calibration")] == ["bstep", "Population", "Overdose deaths"]
    checks = atlas.page.text_content("#view-checks")
    assert "Of the 1 tables, a split by overdose deaths alone did better in 1." in checks
    assert checks.count("not of this run") == 2
    assert "no claim about the world" in checks
    fit = small.tables["survey_fit"]
    assert atlas.rows("#survey-fit")[-1][4:6] == [
        str(fit[f"{name}_inside"].sum()) for name in ("fitted", "national")
    ]
    assert atlas.rows("#evidence-moves-1") == [["Kent, DE", "+25%", "0.50", "3.5", "Yes"]]
    assert "measured on outside county tables" in atlas.page.text_content("#data-move")
    assert atlas.page.locator("#injected").count() == 0
