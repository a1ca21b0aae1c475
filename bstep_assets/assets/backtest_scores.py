"""How the past shares, and simpler splits, did against the outside tables of later years."""

from collections.abc import Iterable

import dagster as dg
import pandas as pd

from bstep_assets.assets.inputs import is_synthetic, load_country
from bstep_assets.assets.outside_tables import OUTSIDE_TABLES, outside_tables
from bstep_assets.assets.past_shares import reader, save_current_years, save_result
from bstep_assets.assets.registry import all_steps
from bstep_assets.config.project import Project
from bstep_assets.figures.previews import as_markdown, backtest_plot
from bstep_assets.pipeline.consistency import require_consistent
from bstep_assets.pipeline.interrupts import heeding_interrupts
from bstep_assets.pipeline.resources import WAREHOUSE_POOL, plain_failures
from bstep_assets.pipeline.steps import Build
from bstep_assets.pipeline.to_dagster import column_metadata, shown, warning_if
from bstep_assets.pipeline.warehouse import Warehouse
from bstep_assets.releases.number_text import listed, year_spans
from bstep_assets.schemas.schema import schema_of
from bstep_assets.storage.files import replacing
from bstep_models.backtest.scores import LEADS, lacking_a_rival, score_backtest
from bstep_models.backtest.splits import RAW_DEATHS, left_out_splits, splits_of
from bstep_models.country import Country

SCHEMA = schema_of("backtest_scores")
HINDSIGHT = (
    "Some hindsight remains. NCHS's modelled death rates were fitted to later years too, populations and "
    "deaths are as since revised, and the priors were measured on tables of all years."
)


@dg.asset(
    group_name="backtest",
    deps=["past_shares", *OUTSIDE_TABLES],
    description=SCHEMA.description,
    metadata=column_metadata(SCHEMA),
    check_specs=[dg.AssetCheckSpec("has_every_year", asset="backtest_scores")],
    pool=WAREHOUSE_POOL,
    kinds={"python"},
)
def backtest_scores(
    project: dg.ResourceParam[Project], warehouse: dg.ResourceParam[Warehouse]
) -> dg.MaterializeResult:
    build, warnings = Build(project, warehouse, reader(*OUTSIDE_TABLES)), list[str]()
    with heeding_interrupts(), plain_failures():
        require_consistent(build, all_steps())
        tables, country = outside_tables(build, warnings), load_country(build)
        past, lacking = save_current_years(build)
        left_out = left_out_splits(past, country, tables, project.settings.county)
        scores = score_backtest(splits_of(past), build.table("population"), tables, left_out)
        save_result(build, "backtest_scores", scores)
        plot = backtest_plot(scores, is_synthetic(build))
        with replacing(project.out / "backtest" / "backtest_scores.png") as scratch:
            plot.savefig(scratch, format="png", dpi=130)
    problem = (
        f"The scores leave out {year_spans(lacking)}, which past_shares lacks for these inputs and settings. "
        "Backfill those years."
    )
    warnings += [*_unscored(scores, tables, past), *_cautions(build, past, country), HINDSIGHT]
    return dg.MaterializeResult(
        metadata=shown({"plot": as_markdown(plot), "warnings": warnings}),
        check_results=[warning_if(problem if lacking else None)],
    )


def _unscored(scores: pd.DataFrame, tables: Iterable[str], past: pd.DataFrame) -> list[str]:
    warnings = [
        f"{name} is not scored {year_spans(leads)} years ahead, as it has no two areas of one state that "
        f"long after a year with shares ({year_spans(set(past['as_of']))})."
        for name in tables
        if (leads := set(LEADS) - set(scores[scores["dataset"] == name].get("lead", ())))
    ]
    if lacking := lacking_a_rival(scores):
        warnings.append(
            "Some splits by deaths are left out, as the data folder has no deaths for some of their years or "
            f"states. This affects: {', '.join(lacking)}."
        )
    return warnings


def _cautions(build: Build, past: pd.DataFrame, country: Country) -> list[str]:
    cautions, is_uncounted = [], past[list(RAW_DEATHS)].isna().any(axis=1)
    if 0 < is_uncounted.mean() < 1:
        cautions.append(
            f"In {year_spans(set(past['as_of'][is_uncounted]))}, some counties had no count of deaths yet. "
            "The splits by raw deaths give them their state's rate, if it has one."
        )
    within = {prior.covariate for prior in build.settings.county.coefficients if prior.within_states}
    if learned := [name for name in country.covariate_names if name not in within]:
        cautions.append(
            f"A release learns the weight of {listed(learned)} partly from the states' totals. Past shares "
            "have no totals and use the prior alone, so they differ from a release's."
        )
    return cautions
