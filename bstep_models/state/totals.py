"""What Stage I hands to Stage II."""

from dataclasses import dataclass, fields

import numpy as np
import xarray as xr

from bstep_models.arrays import Array

_DIMENSIONS = ("state", "year", "draw")


@dataclass(frozen=True)
class StateTotals:
    """Draws are on the last axis. `passed_risk` is what counties add up to: `risk`, or its median."""

    risk: Array
    passed_risk: Array
    adjustment: Array
    population: Array
    basis: Array
    effect_mean: Array
    effect_sd: Array

    @property
    def passed_cases(self) -> Array:
        return self.passed_risk * self.population[..., None]

    def to_dataset(self, states: Array, years: Array) -> xr.Dataset:
        arrays = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays["cases"] = self.passed_cases
        variables = {name: (_DIMENSIONS[: values.ndim], values) for name, values in arrays.items()}
        return xr.Dataset(variables, {"state": states, "year": years})

    @classmethod
    def from_dataset(cls, dataset: xr.Dataset) -> "StateTotals":
        return cls(**{field.name: dataset[field.name].to_numpy() for field in fields(cls)})


def state_totals(
    posterior: xr.Dataset, population: Array, basis: Array, draws: int, medians_only: bool = False
) -> StateTotals:
    """Thins the chains evenly to `draws`, repeating draws if the chains hold fewer."""
    kept = np.linspace(0, posterior.sizes["chain"] * posterior.sizes["draw"], draws, endpoint=False)

    def thinned(name: str) -> Array:
        values = posterior[name].transpose("state", "year", "chain", "draw").to_numpy()
        return np.ascontiguousarray(values.reshape(*population.shape, -1)[..., kept.astype(int)], np.float32)

    risk = thinned("risk")
    medians = np.repeat(np.median(risk, axis=-1, keepdims=True), draws, axis=-1)
    return StateTotals(
        risk=risk,
        passed_risk=medians if medians_only else risk,
        adjustment=thinned("adjustment"),
        population=population,
        basis=basis,
        effect_mean=posterior["state_effect"].median(("chain", "draw")).to_numpy(),
        effect_sd=posterior["state_effect"].std(("chain", "draw")).to_numpy(),
    )
