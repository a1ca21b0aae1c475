"""The studies that the linked model is given, and what a release says with and without them."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from bstep_assets import BstepError, open_release
from bstep_assets.assets.linked_inputs import linked_studies
from bstep_assets.config.loading import load_settings
from bstep_assets.files.states import STATES
from bstep_assets.releases.linked import why_no_linked
from bstep_assets.releases.stored import tables_of
from bstep_assets.sources import RAW_TABLES, read_file
from bstep_models.linked.fit import FEWEST_EFFECTIVE
from tests.commands import bstep, run_arguments
from tests.pipeline.helpers import materialise, rebuilt
from tests.test_docs import blocks

HEADER = "study,method,state,fips,year,ages,cases,rate,lower,upper\n"
LINKED = [f"linked_{name}{end}" for name in ("risk", "cases") for end in ("", "_lower", "_upper")]
COUNTIES = [*(state + "001" for state in STATES["fips"]), "35013", "36005", "36007"]


@pytest.fixture
def studies(tmp_path):
    """Builds the table for a made-up map, whose every county has ten million people."""

    def build(rows="", origin="real", counties=COUNTIES, **settings):
        own = RAW_TABLES["raw_linked_studies"].conform(pd.DataFrame())
        if rows:
            (tmp_path / "studies.csv").write_text(HEADER + rows)
            own = read_file(tmp_path / "studies.csv").tables["raw_linked_studies"]
        people = pd.MultiIndex.from_product([counties, range(2010, 2024)], names=["fips", "year"])
        tables = {
            "population": people.to_frame(index=False).assign(population=8_540_000, all_ages=10_000_000),
            "raw_linked_studies": own,
            "town_links": pd.DataFrame(),
            "data_origin": pd.DataFrame({"origin": [origin]}),
        }
        return linked_studies.build(SimpleNamespace(table=tables.get, settings=load_settings(None, settings)))

    return build


def test_published_figures_become_shares_of_the_people_at_risk(studies):
    table = studies().table.set_index(["study", "start_year"])
    assert table["used"].all() and table["source"].notna().all()
    assert table.loc[("massachusetts", 2015), "risk"] == pytest.approx(275_000 / 8_540_000)
    assert table.loc[("kentucky", 2019), "risk"] == pytest.approx(0.059 * 0.612 / 0.9 / 0.854)
    assert table.loc[("massachusetts", 2020), "sampling_sd"] == pytest.approx(np.log(619 / 534) / 3.92, 1e-3)
    assert table.loc[("new-york", 2019), "counties"] == "36001 36007"
    assert "90% of cases" in table.loc[("new-york", 2019), "note"]


def test_studies_and_methods_can_be_left_out(studies):
    table = studies(linked={"leave_out": ["New York", "death-multiplier"]}).table
    assert set(table.query("used")["study"]) == {"kentucky", "massachusetts"}
    with pytest.raises(BstepError, match=r"no built-in study or method is called ohio.*kentucky"):
        studies(linked={"leave_out": ["Ohio"]})


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("keyes", {"lim-opioid-deaths", "lim-all-drug-deaths"}),
        ("lim-opioid-deaths", {"keyes", "lim-all-drug-deaths"}),
        ("Keyes and Lim", set()),
    ],
)
def test_keyes_and_lim_are_one_source_and_each_can_be_left_out(studies, name, kept):
    national = studies(linked={"leave_out": [name]}).table.query("state_fips == '00'")
    assert set(national["counts_as"]) == {"keyes-and-lim"} and set(national.query("used")["study"]) == kept


def test_a_studys_source_comes_after_the_columns_that_were_released_before_it(small_out):
    assert list(open_release(small_out).table("linked_studies"))[-3:] == ["note", "synthetic", "counts_as"]


def test_a_national_figure_is_not_given_to_part_of_the_nation(studies):
    assert set(studies(counties=["21001", "35001"]).table.query("used")["study"]) == {"kentucky"}


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"origin": "synthetic"}, "no study of linked records can be used"),
        ({"outcome": {"source": "own"}}, "your outcome has no study"),
        ({"preset": "paper"}, "the paper preset"),
    ],
)
def test_real_studies_stay_out_of_other_runs_and_the_run_says_why(studies, given, reason):
    product = studies(**given)
    assert product.table.empty and reason in product.notes[0]


def test_a_users_study_joins_the_built_in_method_of_its_name(studies):
    rows = (
        "Ours,Capture recapture,NM,35013,2021,18-64,,4%,3%,5%\nOld,Other,NM,,2005,all,300000,,250000,350000\n"
    )
    product = studies(rows)
    own = product.table.query("is_own").set_index("study")
    assert own.loc["Ours", ["method", "place"]].tolist() == ["capture-recapture", "1 county of New Mexico"]
    assert not own.loc["Old", "used"] and "row 3: this study is not used" in product.warnings[0]


def test_the_manuals_example_is_read(tmp_path):
    (tmp_path / "studies.csv").write_text(blocks("csv", "linked")[0], encoding="utf-8")
    rows = read_file(tmp_path / "studies.csv").tables["raw_linked_studies"]
    assert rows[["counties", "cases", "upper"]].to_numpy().tolist() == [
        ["35013 35035", 7100, 9000],
        ["", 52000, 61000],
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,m,NM,,2020,12+,,4%,,", "no 95% interval"),
        ("a,m,NM,,2020,12+,,4%,0,5%", "above 0"),
        ("a,m,NM,,2020,12+,500,,600,700", "excludes its estimate"),
        ("a,m,NM,,2020,adults,,4%,3%,5%", "not a range of ages"),
        ("a,m,NM,,2020,18-25,,4%,3%,5%", "too few of the cases"),
        ("a,m,NM,,2020,12+,,55%,50%,60%", "Check the figure, its unit"),
        ("a,m,NM,35013,2020,12+,9000000,,8000000,9900000", "Check the figure, its unit"),
        ("a,m,NM,21001,2020,12+,,4%,3%,5%", "state"),
        ("a,m,NM,35035,2020,12+,,4%,3%,5%", "not on the map"),
        ("a,other,NM,,2020,12+,,4%,3%,5%", "two methods"),
        ("a,m,NM,35013,2019,12+,,4%,3%,5%", "the same people and year"),
        ("Kentucky,capture-recapture,KY,,2019,18-64,,6%,5%,7%", "linked.leave_out"),
    ],
)
def test_a_faulty_study_is_refused_by_file_and_row(studies, row, cause):
    first = "a,m,NM,,2019,12+,,4%,3%,5%\n"
    with pytest.raises(BstepError, match=rf"studies\.csv, row 3: .*{cause}"):
        studies(f"{first}{row}\n")


def test_counties_add_up_to_their_state_in_every_draw(small_out):
    release = open_release(small_out)
    with release.draws() as counties, release.draws("state_totals") as survey:
        own = counties.sel(fips=[fips for fips in counties["fips"].to_numpy() if fips.startswith("35")])
        share = own["risk"] * own["population"] / survey["cases"].sel(state="35")
        people = survey["population"].sel(state="35").load()
        with release.draws("linked_totals") as linked:
            cases = (share * linked["linked_risk"].sel(state="35") * people).load()
            np.testing.assert_allclose(
                cases.sum("fips"), linked["linked_risk"].sel(state="35") * people, 1e-5
            )
    table = release.table().query("state == 'NM'")
    np.testing.assert_allclose(table["linked_cases"], cases.mean(("chain", "draw")).to_numpy().ravel(), 1e-5)
    assert (table["linked_cases_lower"] < table["linked_cases"]).all()
    assert (table["linked_cases"] < table["linked_cases_upper"]).all()

    whole = release.regions(dict.fromkeys(table["fips"], "all"))
    state = release.table("state_estimates").query("state == 'NM'")
    np.testing.assert_allclose(whole[LINKED], state[LINKED], 1e-3)
    assert list(whole)[-8:] == ["synthetic", *LINKED, "linked_basis"]
    basis = state.set_index("year")["linked_basis"]
    assert basis[[2017, 2018]].tolist() == ["study in other years", "study"]
    assert whole["linked_basis"].tolist() == basis.tolist()


def test_the_demo_recovers_its_undercount_from_synthetic_studies_alone(small_out):
    release = open_release(small_out)
    assert release.table("linked_studies")["study"].str.startswith("synthetic").all()
    nation = release.table("national_estimates").set_index("year").loc[2018]
    assert nation["linked_risk_lower"] < 5 * nation["risk"] < nation["linked_risk_upper"]
    scores = release.table("linked_scores").groupby("method")
    assert list(scores.groups) == ["linked", "one rate", "scaled survey", "survey"]
    assert scores["covered"].mean()[["linked", "survey"]].tolist() == [1, 0]
    fit = release.table("convergence").set_index("fit").loc["linked_totals"]
    assert fit["engine"] == "fast" and fit["effective_draws"] > 1500


@pytest.mark.slow
@pytest.mark.xdist_group("pymc")
def test_a_run_says_when_pymc_took_over(project, monkeypatch):
    monkeypatch.setitem(FEWEST_EFFECTIVE, "effective_draws", np.inf)
    assert materialise(replace(project, overrides={"linked": {"sampler": {"chains": 2}}})).success
    release = open_release(project.out)
    assert any("too few effective draws" in warning for warning in release.manifest["warnings"])
    fit = release.table("convergence").set_index("fit").loc["linked_totals"]
    assert fit["engine"] == "pymc" and fit["max_rhat"] <= 1.01


@pytest.mark.slow
def test_without_a_study_the_columns_are_empty_and_no_other_moves(project):
    before = open_release(project.out).table()
    path = project.data / "studies" / "synthetic_linked_studies.csv"
    path.write_text(HEADER + "a,m,NM,,2020,12+,,0.55,0.5,0.6\n")
    refused = materialise(project)
    assert not refused.success and not {"linked_totals", "state_posterior"} & rebuilt(refused)

    path.unlink()
    assert "no study-based estimate" in bstep(*run_arguments(project)).stdout
    release = open_release(project.out)
    assert "add a study" in why_no_linked(release.manifest, tables_of(release))
    for table in (release.table(), release.table("national_estimates"), release.regions({"35001": "one"})):
        assert table.filter(like="linked_").isna().all(axis=None)
    kept = [column for column in before if not column.startswith("linked_")]
    pd.testing.assert_frame_equal(release.table()[kept], before[kept])
