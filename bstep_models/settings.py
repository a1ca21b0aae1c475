"""Settings that both stages, or neither, use. The defaults are the `default` preset."""

from pydantic import BaseModel, ConfigDict, Field


class Section(BaseModel):
    """A table of settings: read-only, and an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class SamplerSettings(Section):
    chains: int = Field(default=4, ge=2, le=16, description="Markov chains.")
    tune: int = Field(default=400, ge=10, le=20_000, description="Warm-up steps a chain.")
    draws: int = Field(default=1000, ge=10, le=20_000, description="Kept steps a chain.")
    attempts: int = Field(
        default=3, ge=1, le=4, description="Tries to converge, each with twice the steps of the last."
    )


class DeathSettings(Section):
    prior_deaths: float = Field(
        default=5.0, gt=0, description="Deaths' worth of weight on the state's rate, in a county's."
    )
    half_life_years: float | None = Field(
        default=None, gt=0, description="Years over which another year's weight halves. Unset: equal weights."
    )


class OverdoseSettings(Section):
    prior_deaths: float = Field(
        default=50.0, gt=0, description="Deaths' worth of weight on a county's long-run ratio to its state."
    )
    half_life_years: float = Field(
        default=1.0, gt=0, description="Years over which the weight of another year's deaths halves."
    )
