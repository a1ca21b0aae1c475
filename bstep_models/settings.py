"""What can be set about the models. The defaults are the `default` preset."""

from typing import Literal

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


class StateSettings(Section):
    likelihood: Literal["interval", "poisson"] = Field(
        default="interval", description="Survey error: the published intervals, or Poisson counts."
    )
    shared_error_sd: float = Field(
        default=0.035, ge=0, description="Log-scale survey error common to all states in a period."
    )
    least_state_sd: float = Field(
        default=0.15,
        ge=0,
        description="Floor under the state effects' sd, for surveys that are already shrunk.",
    )
    least_walk_sd: float = Field(default=0.03, ge=0, description="The same floor for the state walks' sd.")
    adjustment: Literal["shared", "independent", "step", "none"] = Field(
        default="shared", description="How the change of case definition is modelled."
    )
    national_walk: bool = Field(default=True, description="Add a random walk common to all states.")
    intercept_mean: float = Field(default=-5.0, description="Prior mean of the log-risk intercept.")
    intercept_sd: float = Field(default=3.0, gt=0, description="Prior sd of the intercept.")
    coefficient_sd: float = Field(default=1.0, gt=0, description="Prior sd of each coefficient.")
    state_effect_sd: float | None = Field(
        default=None, gt=0, description="Fixed sd of the state effects. Unset: learned, HalfNormal(0.5)."
    )
    walk_prior: Literal["half_normal", "gamma"] = Field(
        default="half_normal",
        description="State walk: sd ~ HalfNormal(0.1), or precision ~ Gamma(shape 1, scale 100).",
    )
    sampler: SamplerSettings = SamplerSettings()


class CoefficientPrior(Section):
    covariate: str = Field(description="The covariate's name.")
    mean: float = Field(default=0.0, description="Prior mean: log risk per standard deviation.")
    sd: float = Field(default=0.05, gt=0, description="Prior sd.")


# Chosen by benchmarks/choose_prior.py.
DEFAULT_COEFFICIENTS = [
    CoefficientPrior(covariate="deaths", mean=0.25),
    CoefficientPrior(covariate="rurality", mean=-0.05),
    CoefficientPrior(covariate="poverty", mean=0.05),
    CoefficientPrior(covariate="disability", mean=0.10),
    CoefficientPrior(covariate="prescribing", mean=0.15),
]


class CountySettings(Section):
    engine: Literal["fast", "pymc"] = Field(
        default="fast", description="Nested Laplace, or the same model sampled by NUTS (slow)."
    )
    conditioning: Literal["state_means", "state_years"] = Field(
        default="state_means", description="One observation a state, or one a state and year."
    )
    anchor_state_effects: bool = Field(default=False, description="Centre state effects on Stage I's.")
    intercept_mean: float = Field(default=-5.0, description="Prior mean of the log-risk intercept.")
    intercept_sd: float = Field(default=3.0, gt=0, description="Prior sd of the intercept.")
    coefficients: list[CoefficientPrior] = Field(
        default=DEFAULT_COEFFICIENTS, description="Priors by covariate. A list given here replaces this one."
    )
    other_coefficient_sd: float = Field(
        default=0.1, gt=0, description="Prior sd, around 0, for covariates not in `coefficients`."
    )
    state_scale: float = Field(default=0.5, gt=0, description="Prior median sd of state effects.")
    structured_scale: float = Field(default=0.25, gt=0, description="The same for the spatial field.")
    unstructured_scale: float = Field(default=0.20, gt=0, description="The same for county effects.")
    walk_scale: float = Field(default=0.04, gt=0, description="The same for a county's yearly step.")
    scale_spread: float = Field(default=0.1, ge=0, le=2, description="Log-scale prior sd of those four.")
    sampler: SamplerSettings = SamplerSettings()


class DeathSettings(Section):
    prior_deaths: float = Field(
        default=5.0, gt=0, description="Deaths' worth of pull on a county's rate towards its state's."
    )
    half_life_years: float | None = Field(
        default=None, gt=0, description="Years over which another year's weight halves. Unset: equal weights."
    )
