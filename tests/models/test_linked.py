"""The linked model against a closed form and known truth, and the figures that it is given."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.linked_truth import score_replicate
from bstep_models.country import Country
from bstep_models.linked import fit as fitting
from bstep_models.linked import priors
from bstep_models.linked.ages import share_of_cases, share_of_people
from bstep_models.linked.data import LinkedData
from bstep_models.linked.deaths import long_run_ratios
from bstep_models.linked.figures import area_ratio, pool_areas
from bstep_models.linked.fit import LinkedSampler
from bstep_models.linked.scores import left_out_estimates, with_rivals
from bstep_models.linked.settings import LinkedSettings
from tests.models.test_engines_agree import assert_alike

STATES, YEARS = np.array(["01", "02", "04", "05", "06"]), np.arange(2010, 2026)
SETTINGS = LinkedSettings()


def figures_of(*rows):
    table = pd.DataFrame(rows, columns=["study", "method", "state_fips", "start_year", "risk"])
    return table.assign(
        end_year=table["start_year"],
        counts_as=table["study"],
        area=table["state_fips"],
        sampling_sd=0.05,
        area_ratio=1.0,
        area_sd=0.0,
    )


DATA = LinkedData(
    STATES,
    YEARS,
    np.full((5, 16), 1e6),
    np.array([0.4, -0.2, 0.0, -0.9, np.nan]),
    figures_of(
        ("a", "m", "01", 2018, 0.040),
        ("a", "m", "01", 2019, 0.044),
        ("b", "m", "02", 2018, 0.025),
        ("b", "m", "02", 2019, 0.024),
    ),
)


def fit_without(state, data=DATA, draws=4000, **settings):
    ignored = (data.figures["state_fips"] == state).to_numpy()
    return LinkedSampler(data, LinkedSettings(**settings)).fit(1, ignored, draws=draws)


def with_variants(*rows):
    """The nation's figures, from studies that count as one source."""
    variants = figures_of(*((study, "x", "00", year, risk) for study, year, risk in rows))
    return pd.concat([DATA.figures, variants.assign(counts_as="one")], ignore_index=True)


def kriged(data, used, rng):
    """Mean and sd of log risk, from the joint Normal for given scales, averaged over the scales."""
    state, year = (each.ravel() for each in np.indices(data.population.shape))
    deaths, same_state = np.nan_to_num(data.deaths)[state], state[:, None] == state
    away = data.years[year] - 2018
    walk = np.minimum(abs(away[:, None]), abs(away)) * (away[:, None] * away > 0)
    figures, cell = data.figures[used], data.covered[used].reshape(used.sum(), -1).argmax(axis=1)
    same_study = figures["study"].to_numpy()[:, None] == figures["study"].to_numpy()
    mean = priors.LEVEL_MEAN + SETTINGS.deaths_mean * deaths
    unknown = np.isnan(data.deaths)[state] * 0.36**2 * (SETTINGS.deaths_mean**2 + SETTINGS.deaths_sd**2)
    found = []
    for z in rng.normal(size=(1000, 3)):
        state_sd, method_sd, study_sd = np.array([SETTINGS.state_scale, 0.2, 0.15]) * np.exp(
            z * [0.2, 0.4, 0.4]
        )
        prior = 4 + SETTINGS.deaths_sd**2 * np.outer(deaths, deaths) + 0.05**2 * walk
        prior = prior + same_state * (state_sd**2 + unknown + 0.04**2 * walk)
        seen = prior[np.ix_(cell, cell)] + 0.2**2 + method_sd**2 + study_sd**2 * same_study
        seen += np.eye(len(cell)) * (0.05**2 + 0.04**2)
        gain, gap = prior[:, cell] @ np.linalg.inv(seen), np.log(figures["risk"].to_numpy()) - mean[cell]
        likelihood = np.exp(-gap @ np.linalg.solve(seen, gap) / 2) / np.sqrt(np.linalg.det(seen))
        found.append((likelihood, mean + gain @ gap, np.diag(prior - gain @ prior[cell])))
    weights, means, variances = map(np.array, zip(*found, strict=True))
    overall = np.average(means, axis=0, weights=weights)
    return overall, np.sqrt(np.average(variances + (means - overall) ** 2, axis=0, weights=weights))


@pytest.mark.parametrize("left_out", ["", "02"])
def test_the_posterior_is_the_closed_forms(left_out):
    ignored = (DATA.figures["state_fips"] == left_out).to_numpy()
    fit = fit_without(left_out)
    mean, sd = kriged(DATA, ~ignored, np.random.default_rng(0))
    logs = np.log(fit.risk).reshape(len(mean), -1)
    assert fit.engine == "fast"
    assert np.abs((logs.mean(axis=1) - mean) / sd).max() < 0.12
    np.testing.assert_allclose(logs.std(axis=1), sd, rtol=0.08)


def test_intervals_widen_away_from_the_studies_states_and_years():
    sd = pd.DataFrame(np.log(fit_without("").risk).std(axis=-1), STATES, YEARS)
    assert sd.loc[["01", "02"], 2018].max() < sd.loc["04", 2018] < sd.loc[["05", "06"], 2018].min()
    assert (sd[2018] < sd[[2010, 2025]].min(axis=1)).all()
    assert sd.loc["01", 2018] > 0.2  # far more than its sampling error: its method may be biased


@pytest.mark.slow
def test_intervals_cover_truth_when_studies_share_the_biases_that_the_model_expects():
    """test_real_linked.py has the real design, with one bias for all studies."""
    sampler = LinkedSampler(DATA, SETTINGS)
    coverage = np.mean([score_replicate(sampler, seed, method_sd=0.2)["coverage"] for seed in range(50)])
    assert 0.9 <= coverage <= 0.98


def test_the_shared_bias_adds_its_variance_however_many_studies_there_are():
    many = figures_of(*((f"s{n}", f"m{n % 2}", "01", 2018, 0.04) for n in range(20)))
    fits = (fit_without("", replace(DATA, figures=many), shared_bias_sd=sd) for sd in (0, 0.3))
    without, with_bias = (np.log(fit.risk[0, 8]).var() for fit in fits)
    assert with_bias - without == pytest.approx(0.3**2, rel=0.1)


def test_variants_of_one_source_weigh_less_than_as_many_studies_and_their_gap_is_no_trend():
    figures = with_variants(("low", 2016, 0.004), ("high", 2017, 0.008), ("middle", 2018, 0.006))
    one, three = (
        np.log(fit_without("", replace(DATA, figures=each)).risk.mean(axis=0)).mean(axis=1)
        for each in (figures, figures.assign(counts_as=figures["study"]))
    )
    assert one[8] > three[8] + 0.03
    assert abs(one[7] - one[6]) < 0.02


def test_the_fast_engines_draws_are_many_and_distinct():
    fast = fit_without("")
    assert fast.effective["effective_draws"] >= 8000 and len(np.unique(fast.risk[0, 0])) == 4000


@pytest.mark.slow
@pytest.mark.parametrize("has_unknown_deaths", [False, True])
@pytest.mark.xdist_group("pymc")
def test_the_engines_agree(has_unknown_deaths, monkeypatch):
    """With national figures and a user's study of part of a state over three years, and then without it."""
    figures = with_variants(("low", 2015, 0.024), ("low", 2019, 0.016), ("high", 2019, 0.03))
    own = figures_of(("own", "own", "06", 2020, 0.09)).assign(end_year=2022, area_ratio=1.4, area_sd=0.15)
    deaths = np.array(
        [0.4, np.nan, np.nan, -0.9, np.nan] if has_unknown_deaths else [0.4, -0.2, 0, -0.9, 0.6]
    )
    data = replace(DATA, deaths=deaths, figures=pd.concat([figures, own], ignore_index=True))
    # PyMC is asked for in one case, and takes over for lack of effective draws in the other.
    engine = "fast" if has_unknown_deaths else "pymc"
    exact = LinkedSampler(data, LinkedSettings(engine=engine, sampler={"tune": 500, "draws": 4000}))
    for ignored in (False, (data.figures["study"] == "own").to_numpy()):
        found = LinkedSampler(data, SETTINGS).fit(1, ignored, draws=16_000)
        with monkeypatch.context() as patch:
            patch.setitem(fitting.FEWEST_EFFECTIVE, "effective_draws", np.inf)
            expected = exact.fit(1, ignored, draws=16_000)
        assert (expected.engine, found.engine, expected.risk.shape) == ("pymc", "fast", found.risk.shape)
        assert expected.diagnostics.converged
        assert_alike(np.log(found.risk), np.log(expected.risk))
        for name in ("level", "deaths_coefficient"):
            assert_alike(found.parameters[name], expected.parameters[name])


def test_the_basis_says_where_a_study_stands():
    with_nation = replace(DATA, figures=pd.concat([DATA.figures, figures_of(("n", "x", "00", 2015, 0.02))]))
    basis = pd.DataFrame(with_nation.basis, STATES, YEARS)
    assert basis.loc["01", [2015, 2018]].tolist() == ["study in other years", "study"]
    assert set(basis.loc["04"]) == {"no study"}
    assert with_nation.weights[-1].sum() == pytest.approx(1)


def test_the_rivals_leave_the_state_out():
    survey = np.full((5, 16, 10), 0.01) * np.array([1, 0.5, 1, 1, 1])[:, None, None]
    table = with_rivals(DATA, left_out_estimates(DATA, {"01": 4 * survey}), survey)
    first = table.query("state_fips == '01' and start_year == 2018").set_index("method")["risk"]
    other = (0.025 * 0.024) ** 0.5
    assert first.to_dict() == pytest.approx(
        {"linked": 0.04, "survey": 0.01, "scaled survey": 0.01 * other / 0.005, "one rate": other}
    )


def test_a_studys_areas_are_added_up():
    people = pd.DataFrame({"fips": ["01001", "01003", "01005"], "year": 2019, "population": [100, 300, 600]})
    rows = figures_of(
        ("a", "m", "01", 2019, 0.08), ("a", "m", "01", 2019, 0.04), ("b", "m", "01", 2019, 0.03)
    )
    pooled = pool_areas(rows.assign(counties=["01001", "01003", "01001 01003 01005"]), people)
    assert pooled[["area", "risk"]].to_numpy().tolist() == [
        ["01001 01003", pytest.approx(0.05)],
        ["01", 0.03],
    ]


def test_an_areas_ratio_to_its_state():
    risk, people = np.array([[[0.04, 0.04]], [[0.01, 0.01]]]), np.array([[100], [300]])
    assert area_ratio(risk, people, np.array([True, False])) == pytest.approx((0.04 / 0.0175, 0))


def test_ages():
    assert [share_of_cases(18, 64), share_of_cases(11, 120)] == pytest.approx([0.9, 1])
    assert [share_of_people(18, 64), share_of_people(0, 120)] == pytest.approx([0.612, 1])


def test_long_run_deaths_use_counts_then_modelled_rates_and_need_most_of_the_nation():
    people = pd.DataFrame(
        [
            (fips, year, size)
            for fips, size in [("01001", 5e6), ("02001", 5e6), ("04001", 1e6)]
            for year in (2018, 2019)
        ],
        columns=["fips", "year", "population"],
    )
    country, nan = Country.from_frames(people), np.nan
    counts = np.array([[1500, nan], [500, nan], [nan, nan]])
    modelled = np.array([[99, 60], [99, 20], [nan, nan]])
    found = long_run_ratios(country, counts, counts, modelled)
    np.testing.assert_allclose(found, [np.log(1.5), np.log(0.5), nan])
    counts[1] = nan
    assert np.isnan(long_run_ratios(country, counts, counts, modelled * nan)).all()
