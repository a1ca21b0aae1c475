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


def test_diagnostics_name_what_has_not_mixed_and_skip_constants():
    values = np.random.default_rng(0).normal(size=(4, 1000, 3))
    values[0, :, 1] += 1
    values[..., 2] = 1
    draws = xr.DataArray(values, {"state": ["01", "02", "03"]}, ("chain", "draw", "state"))
    found = diagnose({"risk": draws})
    assert (found.quantities["quantity"].tolist(), found.failing["quantity"].tolist()) == (
        ["risk[01]", "risk[02]"],
        ["risk[02]"],
    )
    assert diagnose({"risk": draws[..., :1]}).converged
    assert not diagnose({"risk": draws[..., :1]}, divergent_share=0.005).converged
