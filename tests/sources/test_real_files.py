"""The real public files, against figures that their publishers state."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from bstep_assets.downloads.fetch import fetch_sources
from bstep_assets.downloads.options import FetchOptions
from bstep_assets.downloads.plan import load_catalogue, plan_downloads
from bstep_assets.files.counties import county_named
from bstep_assets.sources import SourceOptions, load_folder, read_outside_rates
from tests.mirror import Mirror
from tests.samples import zipped

BY_HAND = ("cdc/deaths/", "cdc/dispensing/", "cdc/overdose/wonder/")
pytestmark = pytest.mark.real_data


@pytest.fixture(scope="module")
def sources(real_data, real_out, tmp_path_factory):
    """What the run on these files read is not read again."""
    parsed = shutil.copytree(real_out / "work" / "parsed", tmp_path_factory.mktemp("real") / "parsed")
    return load_folder(real_data / "sources", SourceOptions(), parsed)


def test_everything_is_recognised(sources):
    assert sources.files["kind"].notna().all()
    assert ["no footer" in warning for warning in sources.warnings] == [True] * 3
    assert len(sources.tables["raw_boundaries"]) == 3143


def test_national_survey_figures(sources):
    nation = (
        sources.tables["raw_nsduh"].query("state_fips == '00'").set_index(["measure", "end_year"])["estimate"]
    )
    assert nation["pain_reliever_use_disorder", 2018] == 1686
    assert nation["opioid_use_disorder", 2022] == 5850
    assert nation["opioid_use_disorder", 2024] == 0.0173


def test_population(sources):
    ages = sources.tables["raw_population"].query("has_ages")
    millions = ages.groupby(["vintage", "year"])[["total", "under_10", "age_10_14"]].sum() / 1e6
    assert [round(millions["total"][vintage, 2020], 1) for vintage in (2020, 2024)] == [329.5, 331.6]
    assert round(millions.eval("total - under_10 - 0.4 * age_10_14")[2024, 2023], 1) == 289.5


def test_deaths_and_dispensing(sources):
    deaths = sources.tables["raw_deaths"]
    by_state = deaths[deaths["fips"].str.len() == 2].groupby("year")["deaths_min"].sum()
    assert (by_state[2010], by_state[2016], by_state.index.max()) == (22_057, 43_491, 2018)
    medians = sources.tables["raw_dispensing"].groupby("year")["prescriptions_per_100"].median().round()
    assert (medians[2018], medians[2019]) == (58, 35)


def test_provisional_counts_agree_with_final_ones(sources):
    final = sources.tables["raw_overdose_deaths"]
    assert set(final["year"]) == set(range(2010, 2023))
    both = final.query("year == 2022 and deaths_min > 9").merge(
        sources.tables["raw_provisional_deaths"], on=["fips", "year"]
    )
    assert len(both) > 1000
    assert (both["deaths_max_x"] == both["deaths_max_y"]).mean() > 0.99


def test_fetching_gives_what_the_folder_holds_without_its_hand_made_files(real_data, sources, tmp_path):
    """Where the copies of a survey period are several files, the mirror serves them as one zip."""
    files = sources.files[~sources.files["file"].str.startswith(BY_HAND)]
    with Mirror() as mirror:
        for download in plan_downloads(load_catalogue(), mirror.url):
            if download.table == "raw_nsduh":
                names = files.query("file.str.startswith('nsduh') and last_year == @download.year")["file"]
            else:
                rows = sources.tables[download.table]
                same = files["file"].str.contains(Path(download.file).stem, regex=False)
                names = files["file"][same] if download.year else rows["source_file"].unique()
            if contents := {Path(n).name: (real_data / "sources" / n).read_bytes() for n in names}:
                served = zipped(**contents) if len(contents) > 1 else contents.popitem()[1]
                mirror.files[download.routes[0].address.raw_path.decode()] = served
        report = fetch_sources(tmp_path, FetchOptions(mirror=mirror.url), str)
    assert set(report.table["status"]) == {"downloaded", "not out yet"}
    fetched = load_folder(tmp_path, SourceOptions())
    assert fetched.warnings == []
    for name, rows in sources.tables.items():
        expected = rows[~rows["source_file"].str.startswith(BY_HAND)].drop(columns="source_file")
        pd.testing.assert_frame_equal(fetched.tables[name].drop(columns="source_file"), expected, obj=name)


def test_the_real_maps_names_find_their_counties(sources):
    rows = sources.tables["raw_boundaries"]
    assert [county_named(row.county, row.fips[:2]) for row in rows.itertuples()] == list(rows["fips"])


def test_other_layouts_are_read_or_explained(real_data):
    found = load_folder(real_data / "other_layouts", SourceOptions())
    assert found.files["kind"].notna().sum() == 6
    for name in found.files.query("rows_used == 0")["file"]:
        (warning,) = [each for each in found.warnings if name in each]
        assert "not recognised" not in warning
    people = found.tables["raw_population"].groupby(["vintage", "year"])["total"].sum()
    assert (people[2019, 2019], people[2023, 2023]) == (11_689_100, 1_770_071)  # Ohio, West Virginia


def test_validation_files(real_data):
    assert len(read_outside_rates(real_data / "validation" / "nc_misuse_abundance.csv")) == 600
    assert read_outside_rates(real_data / "validation" / "nsduh_substate_oud.csv")["area"].nunique() == 123
