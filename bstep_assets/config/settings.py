"""The one settings object, and the presets that it starts from."""

import re
from typing import Any, Literal, Self
from zoneinfo import available_timezones

from pydantic import Field, field_validator, model_validator

from bstep_assets.downloads.options import FetchOptions
from bstep_assets.files.hints import SourceOptions
from bstep_assets.sources.registry import COUNTY_COVARIATES, STATE_COVARIATES
from bstep_models.county.settings import CountySettings
from bstep_models.linked.settings import LinkedSettings
from bstep_models.settings import DeathSettings, OverdoseSettings, Section
from bstep_models.state.settings import StateSettings

MAX_DRAWS = 10_000
MAX_REPLICATES = 5_000
PAPER_COVARIATES = ["deaths", "rurality", "poverty", "disability", "prescribing"]


class OutcomeSettings(Section):
    name: str = Field(default="opioid use disorder", description="What the report calls the outcome.")
    source: Literal["nsduh", "own"] = Field(
        default="nsduh", description="NSDUH, under any outcome table of your own; or your table alone."
    )
    ages: Literal["12+", "all"] = Field(default="12+", description="The population at risk.")
    baseline_year: int = Field(default=2016, description="End of the survey that bounds the adjustment.")
    change_year: int = Field(default=2020, description="First year of the new case definition.")


class CovariateSettings(Section):
    county: list[Literal[COUNTY_COVARIATES]] = Field(  # type: ignore[valid-type]
        default=["overdose_deaths", "rurality", "poverty", "disability", "prescribing"],
        description="Published covariates for Stage II. Your own are always used.",
    )
    transform: Literal["rank", "log"] = Field(
        default="rank",
        description="Normal scores of ranks; or logs of deaths and prescribing, the rest as is.",
    )
    prescribing: Literal["pooled", "summed"] = Field(
        default="pooled", description="Averaged over years and near neighbours; or summed from 2011."
    )
    fewest_counties: int = Field(
        default=10, ge=2, description="A covariate of your own is left out unless this many counties have it."
    )
    state: list[Literal[STATE_COVARIATES]] = Field(  # type: ignore[valid-type]
        default=["pain_reliever_misuse", "heroin_use"], description="NSDUH covariates for Stage I."
    )
    state_standardising: Literal["within_year", "overall"] = Field(
        default="within_year", description="Standardising within a year removes breaks in the series."
    )
    state_period_at: Literal["middle", "end"] = Field(
        default="middle", description="Where in its period a state covariate is placed."
    )


class CalibrationSettings(Section):
    tables: str | None = Field(
        default=None, description="A folder of outside tables, also for a backtest. Unset: the data folder."
    )
    skip: list[str] = Field(default=[], description="Names of tables to leave out.")


class BacktestSettings(Section):
    first_year: int = Field(default=2015, ge=2001, le=2100, description="The first year with past shares.")


class CheckSettings(Section):
    max_relative_risk: float = Field(
        default=10.0, gt=1, description="Most times its state's risk that a county may be, or fewest."
    )
    max_interval_ratio: float = Field(
        default=100.0, gt=1, description="Largest ratio of the two ends of a relative risk's interval."
    )
    max_covariate_z: float = Field(
        default=10.0, gt=0, description="Largest standardised covariate, up or down."
    )
    max_count_share: float = Field(
        default=1.0, gt=0, description="Largest count in your own files, as a share of the population."
    )
    max_island_share: float = Field(
        default=0.2, ge=0, le=1, description="Largest share of counties with no neighbour on the map."
    )


class SimulationSettings(Section):
    replicates: int = Field(default=100, ge=1, le=MAX_REPLICATES, description="Replicates a scenario.")
    workers: int | None = Field(default=None, ge=1, le=256, description="Processes. Unset: one a core.")
    scheduler: str | None = Field(default=None, description="A Dask scheduler's address, to use a cluster.")


class OperationSettings(Section):
    offline: bool = Field(default=False, description="Do not download before a run.")
    cores: int | None = Field(default=None, ge=1, description="Cores to use. Unset: all, up to 8.")
    cron: str = Field(default="0 6 15 8 *", description="When the yearly refresh runs.")
    timezone: str = Field(default="America/New_York", description="The time zone of `cron`.")
    settle_seconds: int = Field(
        default=120, ge=1, description="How long dropped files must stay unchanged before a run starts."
    )
    retry_weeks: int = Field(
        default=20, ge=0, le=52, description="For how many weeks missing files are tried again."
    )
    webhook: str | None = Field(default=None, description="An address that is sent a notice of each failure.")

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, zone: str) -> str:
        if zone not in available_timezones():
            raise ValueError("not a time zone name such as America/Chicago")
        return zone


class PlannerSettings(Section):
    hosts: list[str] = Field(default=[], description="The host names of proxies in front of the planner.")
    max_upload_mb: int = Field(default=20, ge=1, le=250, description="The largest file that it accepts.")

    @field_validator("hosts")
    @classmethod
    def _bare_names(cls, hosts: list[str]) -> list[str]:
        if not all(re.fullmatch(r"[\w.-]+(:\d+)?", host) for host in hosts):
            raise ValueError("give each as a name such as planner.example.org, with no https:// or path")
        return [host.lower() for host in hosts]


class Settings(Section):
    preset: Literal["default", "paper"] = Field(default="default", description="The starting values.")
    seed: int = Field(default=0, ge=0, lt=2**31, description="The same seed gives the same tables.")
    draws: int = Field(default=1000, ge=100, le=MAX_DRAWS, description="Draws behind every estimate.")
    first_year: int = Field(default=2010, ge=2000, le=2100, description="The first year estimated.")
    last_year: int | None = Field(default=None, ge=2001, le=2100, description="Unset: it follows the data.")
    pass_on: Literal["draws", "medians"] = Field(
        default="draws", description="What Stage II gets of Stage I."
    )
    outcome: OutcomeSettings = OutcomeSettings()
    covariates: CovariateSettings = CovariateSettings()
    deaths: DeathSettings = DeathSettings()
    overdose_deaths: OverdoseSettings = OverdoseSettings()
    state: StateSettings = StateSettings()
    county: CountySettings = CountySettings()
    linked: LinkedSettings = LinkedSettings()
    calibration: CalibrationSettings = CalibrationSettings()
    backtest: BacktestSettings = BacktestSettings()
    checks: CheckSettings = CheckSettings()
    simulation: SimulationSettings = SimulationSettings()
    operations: OperationSettings = OperationSettings()
    planner: PlannerSettings = PlannerSettings()
    sources: SourceOptions = SourceOptions()
    fetch: FetchOptions = FetchOptions()

    @model_validator(mode="before")
    @classmethod
    def _keep_deaths_if_tuned(cls, given: Any) -> Any:
        """Settings written for `deaths` would do nothing if `overdose_deaths` took its place."""
        if not isinstance(given, dict) or not isinstance(covariates := given.get("covariates", {}), dict):
            return given
        priors = given["county"].get("coefficients") if isinstance(given.get("county"), dict) else None
        names = (
            [prior.get("covariate") for prior in priors if isinstance(prior, dict)]
            if isinstance(priors, list)
            else None
        )
        is_tuned = bool(given.get("deaths")) if names is None else "overdose_deaths" not in names
        if is_tuned and "county" not in covariates and not given.get("overdose_deaths"):
            return given | {"covariates": covariates | {"county": PAPER_COVARIATES}}
        return given

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.last_year is not None and self.last_year <= self.first_year:
            raise ValueError("last_year must be after first_year")
        if self.outcome.baseline_year >= self.outcome.change_year:
            raise ValueError("outcome.baseline_year must be before outcome.change_year")
        return self

    def value_at(self, path: str) -> Any:
        """The plain value of a dotted name such as "state.adjustment"."""
        value = self.model_dump(mode="json")
        for key in path.split("."):
            value = value[key]
        return value

    def for_manifest(self) -> dict[str, Any]:
        """What shapes the results. The rest is left out, as addresses in it may hold secrets."""
        others = {"operations", "fetch", "simulation", "calibration", "backtest", "planner"}
        return self.model_dump(mode="json", exclude=others)


PRESETS: dict[str, dict[str, Any]] = {
    "default": {},
    "paper": {
        "pass_on": "medians",
        "covariates": {
            "county": PAPER_COVARIATES,
            "prescribing": "summed",
            "transform": "log",
            "state_standardising": "overall",
            "state_period_at": "end",
        },
        "state": {
            "likelihood": "poisson",
            "adjustment": "independent",
            "national_walk": False,
            "intercept_mean": 0.0,
            "intercept_sd": 10**0.5,
            "coefficient_sd": 10**0.5,
            "state_effect_sd": 10**0.5,
            "walk_prior": "gamma",
        },
        "county": {
            "conditioning": "state_years",
            "anchor_state_effects": True,
            "intercept_mean": 0.0,
            "intercept_sd": 1.0,
            "coefficients": [],
            "other_coefficient_sd": 1.0,
            "structured_scale": 0.25,
            "unstructured_scale": 0.2,
            "size_exponent": 0.0,
            "scale_spread": 1.0,
        },
        "linked": {"enabled": False},
        # The paper's vague priors give a few real counties intervals that span a factor of hundreds.
        "checks": {"max_interval_ratio": 10_000.0},
    },
}
