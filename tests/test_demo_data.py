import shutil
from importlib import metadata

import numpy as np
import pytest
import shapely

from bstep_assets.demo import nsduh, write_demo_data
from bstep_assets.demo.census import vintage_population
from bstep_assets.demo.truth import invent_truth
from bstep_assets.errors import BstepError
from bstep_assets.sources import SourceOptions, load_folder

STATES = ["15", "21", "35", "39", "54"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    write_demo_data(folder, 3, STATES)
    return folder


@pytest.fixture(scope="module")
def sources(folder):
    return load_folder(folder, SourceOptions())


@pytest.fixture(scope="module")
def truth():
    return invent_truth(3, STATES)


@pytest.fixture(scope="module")
def country():
    return invent_truth()


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def true_values(truth, frame, rows):
    return (
        frame.set_axis(truth.counties.fips)
        .stack()
        .loc[list(zip(rows.fips, rows.year, strict=True))]
        .to_numpy()
    )


@pytest.mark.slow
def test_every_file_is_read_and_labelled_synthetic(folder, sources):
    names = {path.as_posix() for path in contents(folder)} - {"SYNTHETIC.txt"}
    assert set(sources.files.file[sources.files.kind.notna() & (sources.files.rows > 0)]) == names
    assert all(name.split("/")[-1].startswith("synthetic_") for name in names)
    assert sources.synthetic
    assert sources.warnings == []


@pytest.mark.parametrize(
    ("table", "column", "years"),
    [
        ("raw_poverty", "poverty_percent", range(2010, 2025)),
        ("raw_rurality", "rural_percent", [2010, 2020]),
        ("raw_disability", "disability_percent", range(2014, 2023, 2)),
        ("raw_dispensing", "prescriptions_per_100", range(2010, 2025)),
    ],
)
def test_covariates_are_read_as_written(sources, truth, table, column, years):
    rows = sources.tables[table]
    assert set(rows.year) == set(years)
    assert len(rows) >= (0.95 if table == "raw_dispensing" else 1) * len(truth.counties) * len(years)
    np.testing.assert_allclose(rows[column], true_values(truth, getattr(truth, column), rows))


def test_populations_are_read_as_written_with_a_gap_in_2020(sources, truth):
    population = sources.tables["raw_population"]
    series = population.groupby(["vintage", "has_ages"])
    assert set(series.groups) == {(2020, True), (2020, False), (2024, True), (2025, False)}
    for (vintage, _), rows in series:
        written = vintage_population(truth, vintage)
        assert len(rows) == written.size
        np.testing.assert_array_equal(rows.total, true_values(truth, written, rows))
    ages = population[population.vintage == 2024]
    older = ages.total - ages.under_10 - 0.4 * ages.age_10_14
    np.testing.assert_allclose(
        older.astype(float), true_values(truth, truth.population_12_plus, ages), atol=1
    )
    assert (vintage_population(truth, 2020)[2020] != truth.population[2020]).mean() > 0.9


def test_deaths_are_suppressed_under_ten_and_add_up_to_the_states(sources, truth):
    deaths = sources.tables["raw_deaths"]
    counties, states = deaths[deaths.fips.str.len() == 5], deaths[deaths.fips.str.len() == 2]
    counts = true_values(truth, truth.deaths, counties)
    assert ((counties.deaths_min <= counts) & (counts <= counties.deaths_max)).all()
    assert ((counties.deaths_min < counties.deaths_max) == ((counts > 0) & (counts < 10))).all()
    assert (counties.year <= 2018).sum() == (truth.deaths.loc[:, :2018] >= 10).sum().sum()
    read = states.pivot(index="fips", columns="year", values="deaths_min")
    np.testing.assert_array_equal(read, truth.by_state(truth.deaths).loc[:, :2024])
    assert set(sources.tables["raw_death_coverage"].state_fips) == set(STATES)


@pytest.mark.parametrize(
    ("table", "years"),
    [("raw_overdose_deaths", range(2010, 2023)), ("raw_provisional_deaths", range(2020, 2026))],
)
def test_all_drug_deaths_are_read_as_written(sources, truth, table, years):
    rows = sources.tables[table]
    counts = true_values(truth, truth.overdose_deaths, rows)
    hidden = (counts > 0) & (counts < 10)
    assert len(rows) == len(truth.counties) * len(years)
    np.testing.assert_array_equal(rows.deaths_min, np.where(hidden, 1, counts))
    np.testing.assert_array_equal(rows.deaths_max, np.where(hidden, 9, counts))


def test_the_survey_is_read_as_written(sources, truth):
    tables = sources.tables["raw_nsduh"].groupby(["measure", "end_year"])
    assert set(tables.groups) == {(name, end) for end, names in nsduh.PERIODS.items() for name in names}
    for (measure, end), rows in tables:
        written = nsduh.survey_estimates(truth, measure, end).iloc[[0, *range(-len(STATES), 0)]]
        rows = rows.sort_values("state_fips")
        assert list(rows.state_fips) == ["00", *STATES]
        assert set(rows.unit) == {"thousands" if end == 2022 else "proportion"}
        scale = written.people / 1000 * (0.9 if measure == nsduh.HEROIN else 1) if end == 2022 else 1
        for column in ("estimate", "lower", "upper"):
            np.testing.assert_allclose(
                rows[column], written[column] * scale, atol=0.5 if end == 2022 else 5e-5
            )


def test_the_map_keeps_accents_and_shared_borders(sources, truth):
    def neighbours(shapes):
        return set(map(tuple, shapely.STRtree(shapes).query(shapes, "intersects").T))

    boundaries = sources.tables["raw_boundaries"].set_index("fips").loc[truth.counties.fips]
    assert boundaries.county["35013"] == "Doña Ana County"
    assert truth.counties.set_index("fips").short_name["35013"] == "Doña Ana"
    shapes = shapely.from_wkb(boundaries.geometry)
    assert shapely.is_valid(shapes).all()
    assert neighbours(shapes) == neighbours(truth.counties.geometry.to_numpy())


def test_the_whole_country_is_plausible(country):
    assert len(country.counties) == 3142
    assert 0.84 < country.population_12_plus[2019].sum() / country.population[2019].sum() < 0.88
    assert 0.7 < (country.deaths.loc[:, :2020] < 10).to_numpy().mean() < 0.9
    before = nsduh.survey_estimates(country, nsduh.OLD_DISORDER, 2019)
    after = nsduh.survey_estimates(country, nsduh.DISORDER, 2022)
    assert 0.004 < before.estimate["Total U.S."] < 0.009
    assert 2.5 < after.estimate["Total U.S."] / before.estimate["Total U.S."] < 4
    assert (np.log(after.upper / after.lower) / 3.92).iloc[-51:].round(3).between(0.15, 0.20).all()


def test_risk_is_smooth_in_space_and_covariates_follow_it(country):
    risk = np.log(country.risk[2018])
    here, there = country.counties.sindex.query(country.counties.geometry)
    assert np.corrcoef(risk[here[here != there]], risk[there[here != there]])[0, 1] > 0.4
    for name in ("death_rate", "poverty_percent", "disability_percent", "prescriptions_per_100"):
        assert 0.3 < risk.corr(np.log(getattr(country, name)[2018])) < 0.9, name


def test_the_seed_alone_decides_the_bytes(folder, tmp_path):
    write_demo_data(tmp_path, 4, ["10"])
    delaware = contents(tmp_path)
    write_demo_data(tmp_path, 5, ["10"])
    assert sum(content != delaware[path] for path, content in contents(tmp_path).items()) > len(delaware) - 4
    write_demo_data(tmp_path, 3, STATES)
    assert contents(tmp_path) == contents(folder)


def test_writing_again_touches_nothing_but_a_missing_file(tmp_path):
    write_demo_data(tmp_path, states=["10"])
    removed, *others = sorted(tmp_path.rglob("*.csv"))
    removed.unlink()
    (tmp_path / ".DS_Store").touch()
    dates = [path.stat().st_mtime_ns for path in others]
    write_demo_data(tmp_path, states=["10"])
    assert removed.is_file()
    assert [path.stat().st_mtime_ns for path in others] == dates


@pytest.mark.parametrize("name", ["mine.csv", "nsduh/synthetic_of_my_own.csv", "SYNTHETIC.txt"])
@pytest.mark.parametrize("used_before", [False, True])
def test_a_folder_with_other_files_is_refused(folder, tmp_path, name, used_before):
    if used_before:
        shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("precious")
    before = contents(tmp_path)
    with pytest.raises(BstepError, match="files that the demo did not write"):
        write_demo_data(tmp_path, states=["10"])
    assert contents(tmp_path) == before


@pytest.mark.parametrize("arguments", [{"states": ["72"]}, {"states": []}, {"states": "39"}, {"seed": -1}])
def test_bad_arguments_write_nothing(tmp_path, arguments):
    with pytest.raises(BstepError, match="Give a"):
        write_demo_data(tmp_path, **arguments)
    assert contents(tmp_path) == {}


def test_a_missing_extra_says_what_to_install(tmp_path, monkeypatch):
    def absent(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "distribution", absent)
    with pytest.raises(BstepError, match="demo extra"):
        write_demo_data(tmp_path)
