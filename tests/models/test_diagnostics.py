import numpy as np
import xarray as xr

from bstep_models.diagnostics import diagnose


def test_rhat_and_ess_are_those_of_arviz_with_ties_skew_and_unequal_chains():
    import arviz

    rng = np.random.default_rng(0)
    noise = rng.standard_normal((4, 400))
    shapes = [
        noise,
        np.minimum(noise, 0.5).round(1),
        np.exp(noise.cumsum(axis=1) / 9),
        noise * [[1], [1], [1], [3]],
    ]
    draws = xr.DataArray(np.stack(shapes), dims=("shape", "chain", "draw"), name="x")
    found = diagnose({"x": draws})
    np.testing.assert_allclose(found.quantities["rhat"], arviz.rhat(draws.to_dataset())["x"])
    np.testing.assert_allclose(found.quantities["ess_bulk"], arviz.ess(draws.to_dataset())["x"])
    assert found.failing["quantity"].tolist() == ["x[2]", "x[3]"]


def test_a_draw_that_is_not_a_number_fails():
    draws = np.random.default_rng(0).standard_normal((4, 400))
    draws[0, 0] = np.nan
    assert not diagnose({"x": xr.DataArray(draws, dims=("chain", "draw"))}).converged
