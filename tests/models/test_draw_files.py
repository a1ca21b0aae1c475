"""Files of draws. They are tested beside the models, which CI also runs under ArviZ 1."""

import h5py
import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr

from bstep_assets.storage.draws import load_independent_draws, open_draws, write_draws


@pytest.fixture
def draws():
    risk = np.random.default_rng(0).uniform(0.01, 0.03, (2, 2, 100))
    variables = {
        "risk": (("state", "year", "draw"), risk),
        "population": (("state", "year"), [[10.0, 11.0], [20.0, 21.0]]),
        "basis": (("state", "year"), [["survey", "projected"]] * 2),
        "prior": ("statistic", [0.0, 1.0]),
    }
    return xr.Dataset(variables, {"state": ["01", "02"], "year": [2023, 2024], "statistic": ["mean", "sd"]})


@pytest.mark.slow
def test_arviz_summarises_and_plots_a_file_that_has_constants(draws, tmp_path):
    import arviz

    matplotlib.use("agg")
    stored = arviz.from_netcdf(write_draws(tmp_path / "draws.nc", draws, data="synthetic"))
    assert set(stored.constant_data.data_vars) == {"population", "basis", "prior"}
    assert stored.posterior.attrs["data"] == stored.constant_data.attrs["data"] == "synthetic"
    means = arviz.summary(stored, round_to=6)["mean"].astype(float)
    np.testing.assert_allclose(means, draws["risk"].mean("draw").to_numpy().ravel(), atol=1e-6)
    plt.close("all")
    arviz.plot_trace(stored)
    traces = [line.get_ydata() for axes in plt.gcf().axes for line in axes.lines]
    plt.close("all")
    assert any(np.array_equal(trace, draws["risk"][1, 1]) for trace in traces)


@pytest.mark.parametrize("names", [["risk"], ["risk", "population", "basis", "prior"]])
def test_what_was_written_comes_back_as_one_dataset(draws, tmp_path, names):
    path = write_draws(tmp_path / "draws.nc", draws[names], data="synthetic")
    expected = draws[names].assign_attrs(data="synthetic")
    xr.testing.assert_identical(load_independent_draws(path).drop_vars("draw"), expected)


def test_a_file_with_its_constants_among_the_draws_opens_whole(draws, tmp_path):
    draws.to_netcdf(tmp_path / "old.nc", group="posterior", engine="h5netcdf")
    with open_draws(tmp_path / "old.nc") as opened:
        xr.testing.assert_identical(opened, draws)


def test_the_file_is_let_go_afterwards(draws, tmp_path):
    path = write_draws(tmp_path / "draws.nc", draws)
    with open_draws(path) as opened:
        assert opened["population"].sum() == 62
    # HDF5 refuses to open for writing a file that this process still has open.
    with h5py.File(path, "r+") as file:
        assert set(file) == {"posterior", "constant_data"}
