"""Stage II's priors measured on outside tables, and the scores that the default priors had."""

from pathlib import Path

import pandas as pd
import tomlkit

from bstep_assets.assets.inputs import COUNTRY_TABLES, is_synthetic, load_country
from bstep_assets.assets.outside_tables import OUTSIDE_TABLES, outside_files, outside_tables
from bstep_assets.config.loading import merged, written_settings
from bstep_assets.config.settings import Settings
from bstep_assets.pipeline.steps import Build, Product, step
from bstep_assets.storage.files import checksum, replacing
from bstep_models.calibration.calibrate import calibrate

DEFAULT_SCORES = Path(__file__).with_name("default_calibration.csv")
DEFAULT_RIVALS = Path(__file__).with_name("default_rivals.csv")
# The scores say nothing of a run that differs from the defaults in any of these.
SCORED_SETTINGS = (
    "outcome.source",
    "overdose_deaths",
    *(f"covariates.{name}" for name in ("county", "transform", "prescribing")),
    *(
        f"county.{name}"
        for name in ("coefficients", "structured_scale", "unstructured_scale", "size_exponent")
    ),
)


@step(
    "validation",
    (*COUNTRY_TABLES, *OUTSIDE_TABLES, "state_overdose_ratios", "data_origin"),
    settings=("calibration", "outcome.source", "county", "covariates", "sources"),
    outside_state=lambda build: [
        {name: checksum(path) for name, path in outside_files(build).items()},
        written_settings(build.project.config),
    ],
)
def calibration(build: Build) -> Product:
    if not build.settings.calibration.tables and build.table("raw_outside_rates").empty:
        return Product(table=build.empty_table())
    warnings: list[str] = []
    deaths = build.table("state_overdose_ratios").set_index("state_fips")["log_ratio"]
    if build.settings.outcome.source == "own":  # its study-based estimate does not use them
        deaths = deaths[:0]
    found = calibrate(load_country(build), outside_tables(build, warnings), build.settings.county, deaths)
    measured = {"covariates": {"county": build.settings.covariates.county}, "county": found.settings}
    measured |= {"linked": found.linked} if found.linked else {}
    origin = (
        "SYNTHETIC DATA. " * is_synthetic(build)
        + f"The priors under [county]{' and [linked]' * bool(found.linked)} were measured by bstep calibrate."
    )
    path = build.file("calibration", ".toml")
    with replacing(path) as scratch:
        scratch.write_text(
            f"# {origin}\n\n{tomlkit.dumps(merged(written_settings(build.project.config), measured))}",
            "utf-8",
        )
    metadata = {
        "settings_file": str(path),
        "by_source": found.by_source.round(2).to_string(),
        "between_states": found.between_states.round(2).to_string() if found.linked else "",
        "warnings": [*warnings, *found.warnings],
        "synthetic": is_synthetic(build),
    }
    return Product(table=found.scores, files=(path,), metadata=metadata)


@step("validation", ("covariate_plan",), resources=(DEFAULT_SCORES,), settings=SCORED_SETTINGS)
def calibration_scores(build: Build) -> Product:
    return _if_default(build, DEFAULT_SCORES)


@step("validation", ("covariate_plan",), resources=(DEFAULT_RIVALS,), settings=SCORED_SETTINGS)
def rival_scores(build: Build) -> Product:
    return _if_default(build, DEFAULT_RIVALS)


def _if_default(build: Build, scores: Path) -> Product:
    is_default = all(build.settings.value_at(name) == Settings().value_at(name) for name in SCORED_SETTINGS)
    has_overdoses = "overdose_deaths" in set(build.table("covariate_plan").query("not is_own")["covariate"])
    return Product(table=pd.read_csv(scores) if is_default and has_overdoses else build.empty_table())
