"""bstep backtest"""

from pathlib import Path
from typing import Any

import click

from bstep_assets.cli import options
from bstep_assets.cli.one_state import warn
from bstep_assets.cli.tables import show_table
from bstep_assets.errors import BstepError

USUAL_LEAD = 2


@click.command()
@options.outside_tables
@click.option("--first-year", type=int, help="The first year with past shares.  [default: 2015]")
def backtest(out: Path, first_year: int | None, **given: Any) -> None:
    """Make past years' shares from what was known then, and score them on the tables in TABLES, a folder.

    Without TABLES, those in the data folder are used. Nothing is downloaded or published.
    """
    from bstep_assets.cli.jobs import run_job
    from bstep_assets.pipeline.dagster_internals import RANGE_END_TAG, RANGE_START_TAG, metadata_of
    from bstep_assets.pipeline.progress import showing_progress

    project = options.offline_project(out=out, backtest={"first_year": first_year}, **given)
    with showing_progress():
        if not (years := metadata_of(run_job(project, "prepare_backtest"), "past_years")["years"]):
            first = project.settings.backtest.first_year
            raise BstepError(
                f"The inputs end before {first}, so there is no year to test. Lower --first-year."
            )
        result = run_job(project, "backtest", {RANGE_START_TAG: years[0], RANGE_END_TAG: years[-1]})
    _show(out / "backtest" / "backtest_scores.csv")
    warn(metadata_of(result, "backtest_scores")["warnings"])
    click.echo(
        f"\nSaved the shares of {years[0]} to {years[-1]}, every score and a plot in {out / 'backtest'}"
    )


def _show(path: Path) -> None:
    import pandas as pd

    from bstep_models.backtest.scores import mean_scores

    scores = pd.read_csv(path, dtype={"dataset": str})
    synthetic = bool(scores["synthetic"].iloc[0])
    if scores["lead"].notna().any():
        click.echo("\nMeans over the tables. The lead is the number of years since a split's last input.")
        show_table(mean_scores(scores).round(3), synthetic)
        if len(usual := scores[scores["lead"] == USUAL_LEAD]):
            click.echo(f"\nThe share of a budget that is misplaced {USUAL_LEAD} years ahead:")
            misplaced = usual.pivot_table("misplaced_share", "dataset", "method", sort=False)
            show_table(misplaced.round(3).reset_index(), synthetic)
        click.echo("The method bstep is in sample on any table that helped to set your priors.")
    else:
        click.echo("\nNo outside table could be scored. Give a folder of tables of later years.")
    click.echo("\nThe share of a state's budget that changes hands each year:")
    show_table(scores.groupby("method", sort=False)["changes_hands"].mean().round(3).reset_index(), synthetic)
