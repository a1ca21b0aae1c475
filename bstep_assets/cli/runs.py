"""bstep run, demo and simulate"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from bstep_assets.cli import options
from bstep_assets.errors import InputError

if TYPE_CHECKING:
    from bstep_assets.config.project import Project

HEADLINES = {
    "new": "Published release {release}",
    "unchanged": "Nothing changed: the release is still {release}",
    "withdrawn": "These inputs give release {release}, which was rolled back, so `latest` stays where it is",
}


@click.command()
@options.data
@options.out
@options.config
@options.preset
@options.seed
@options.offline
@click.option("--force", is_flag=True, help="Read every file and fit every model again, reusing nothing.")
def run(
    data: Path,
    out: Path,
    config: Path | None,
    preset: str | None,
    seed: int | None,
    offline: bool,
    force: bool,
) -> None:
    """Fetch, refit what changed, check, and publish a release."""
    project = options.make_project(
        data, out, config, preset=preset, seed=seed, operations={"offline": offline}
    )
    _refresh(project, force)


@click.command()
@options.out
@options.config
@options.seed
def demo(out: Path, config: Path | None, seed: int | None) -> None:
    """Run the same job on synthetic files, with no network."""
    from bstep_assets.demo import write_demo_data
    from bstep_assets.releases.shelf import Shelf

    project = options.make_project(
        out / "synthetic_data", out, config, seed=seed, operations={"offline": True}
    )
    shelf = Shelf(project.out)
    if not all(shelf.manifest(name)["synthetic"] for name in shelf.names()):
        raise InputError(out, "it holds releases of real data", "Give the demo a folder of its own.")
    click.echo(f"Writing synthetic input files to {project.data}", err=True)
    write_demo_data(project.data, tutorial_folder=project.out)
    _refresh(project)
    click.echo("  Next: docs/tutorial.md, with the synthetic regions, patients and formula in this folder.")


def _refresh(project: "Project", force: bool = False) -> None:
    from bstep_assets.cli.jobs import run_job
    from bstep_assets.cli.summary import national_lines, warning_lines
    from bstep_assets.decisions.release import open_release
    from bstep_assets.pipeline.dagster_internals import metadata_of
    from bstep_assets.pipeline.progress import showing_progress
    from bstep_assets.releases.stored import tables_of

    with showing_progress():
        result = run_job(project, "refresh", resources={"warehouse": {"config": {"force": force}}})
    published = metadata_of(result, "release")
    release = open_release(project.out)
    nation, counties = release.table("national_estimates"), release.table()["fips"].nunique()
    click.echo(f"\n{HEADLINES[published['status']].format(**published)}. See {project.out / 'latest'}")
    click.echo(f"  {counties:,} counties, {nation['year'].min()}-{nation['year'].max()}")
    click.echo("\n".join(national_lines(release.manifest, tables_of(release))))
    notes = release.manifest.get("notes", [])  # after a rollback, the release may be from before notes
    for line in warning_lines(release.manifest["warnings"], notes, project.out / "latest" / "report.html"):
        click.echo(line)


@click.command()
@options.data
@options.out
@options.config
@options.preset
@click.option("--replicates", type=int, help="How many a scenario.  [default: 100]")
@click.option(
    "--scenario", type=click.Choice(["paper", "survey", "misspecified", "falling"]), help="[default: all]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--redo", is_flag=True, help="Run finished replicates again.")
@options.always_offline
def simulate(
    data: Path,
    out: Path,
    config: Path | None,
    preset: str | None,
    replicates: int | None,
    scenario: str | None,
    scheduler: str | None,
    redo: bool,
) -> None:
    """Measure errors and coverage on synthetic truth. Finished replicates are kept; nothing is downloaded."""
    simulation = {"replicates": replicates, "scheduler": scheduler}
    project = options.make_project(
        data, out, config, preset=preset, simulation=simulation, operations={"offline": True}
    )
    from bstep_assets.assets.simulation import partition_key
    from bstep_assets.cli.jobs import run_job
    from bstep_assets.pipeline.dagster_internals import RANGE_END_TAG, RANGE_START_TAG, metadata_of
    from bstep_assets.pipeline.progress import showing_progress
    from bstep_models.simulation.scenarios import SCENARIOS

    first, last = (scenario, scenario) if scenario else (SCENARIOS[0], SCENARIOS[-1])
    backfill = {
        RANGE_START_TAG: partition_key(first, 0),
        RANGE_END_TAG: partition_key(last, project.settings.simulation.replicates - 1),
    }
    with showing_progress():
        run_job(project, "prepare_simulation")
        run_job(project, "simulate", dict(backfill), ops={"simulation_replicate": {"config": {"redo": redo}}})
        summary = metadata_of(run_job(project, "summarise_simulation"), "simulation_metrics")
    click.echo(f"\nErrors against synthetic truth, under the {project.settings.preset} preset.")
    click.echo(f"See {project.out / 'simulation_metrics.csv'}")
    click.echo(summary["preview"])
    for name in SCENARIOS:
        if summary[f"missing_{name}"] != "none":
            click.echo(f"  Not run for {name}: replicates {summary[f'missing_{name}']}")
