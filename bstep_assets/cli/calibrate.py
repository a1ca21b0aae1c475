"""bstep calibrate"""

from pathlib import Path
from typing import Any

import click

from bstep_assets.cli import options
from bstep_assets.cli.tables import save_table, show_table, telling_if_replaced

SHOWN = ["dataset", "method", "r", "skill", "trend_r", "coverage", "misplaced_share", "linked_state_r"]


@click.command()
@options.outside_tables
def calibrate(data: Path, out: Path, **given: Any) -> None:
    """Measure the priors on the outside tables in TABLES, a folder, and write a settings file.

    Without TABLES, those in the data folder are used. Nothing is downloaded or published.
    """
    from bstep_assets.assets.outside_tables import no_tables
    from bstep_assets.cli.jobs import run_job
    from bstep_assets.pipeline.dagster_internals import metadata_of
    from bstep_assets.pipeline.progress import showing_progress
    from bstep_assets.pipeline.warehouse import open_warehouse
    from bstep_assets.schemas.column_order import labelled
    from bstep_assets.storage.files import replacing

    project = options.offline_project(data=data, out=out, **given)
    with showing_progress():
        found = metadata_of(run_job(project, "calibrate"), "calibration")
    if "settings_file" not in found:
        raise no_tables(data)
    settings_file, scores_file = out / "calibrated.toml", out / "calibration_scores.csv"
    with (
        open_warehouse(project.work) as warehouse,
        telling_if_replaced(settings_file),
        replacing(settings_file) as scratch,
    ):
        scores = warehouse.table("calibration")
        scratch.write_bytes(Path(found["settings_file"]).read_bytes())
    save_table(labelled(scores, synthetic=found["synthetic"]), scores_file)

    click.echo("\nScores, each with its own source left out:")
    show_table(scores[SHOWN], found["synthetic"])
    click.echo(
        f"\nCoefficients by source. One that stands apart may measure something else:\n{found['by_source']}"
    )
    between = found["between_states"] or "Left as it is: measuring it needs two sources of ten states each."
    click.echo(
        f"\nThe coefficient of overdose deaths between states, for the study-based estimate:\n{between}"
    )
    for warning in found["warnings"]:
        click.echo(f"Warning: {warning}", err=True)
    click.echo(f"\nSaved {scores_file}. To use the priors, run with --config {settings_file}")
