"""The `bstep` command. Each subcommand imports what it needs when it runs, so that start-up is quick."""

import os
import sys
import warnings

import click

from bstep_assets.cli.allocate import allocate
from bstep_assets.cli.backtest import backtest
from bstep_assets.cli.brief import brief
from bstep_assets.cli.calibrate import calibrate
from bstep_assets.cli.fetch import fetch
from bstep_assets.cli.figures import figures
from bstep_assets.cli.gap import gap
from bstep_assets.cli.inspect import inspect
from bstep_assets.cli.planner import planner
from bstep_assets.cli.region_estimates import regions
from bstep_assets.cli.results import export, releases, rollback
from bstep_assets.cli.runs import demo, run, simulate
from bstep_assets.cli.ui import ui
from bstep_assets.cli.validate import validate
from bstep_assets.errors import BstepError, BstepWarning, storage_message
from bstep_assets.files.questions import Refusal
from bstep_assets.storage.garbage import collect_garbage_seldom


@click.group(
    commands=[
        run,
        demo,
        ui,
        planner,
        inspect,
        fetch,
        simulate,
        allocate,
        gap,
        brief,
        regions,
        validate,
        calibrate,
        backtest,
        export,
        figures,
        releases,
        rollback,
    ]
)
@click.version_option(package_name="bstep")
@click.pass_context
def bstep(context: click.Context) -> None:
    """County estimates of opioid use disorder, with uncertainty, from public US data."""
    # Commands print these themselves, without Python's file names and line numbers.
    context.with_resource(warnings.catch_warnings(action="ignore", category=BstepWarning))


def main() -> None:
    os.environ.setdefault("DAGSTER_DISABLE_TELEMETRY", "1")
    collect_garbage_seldom()
    try:
        bstep()
    except BstepError as error:
        command = (
            f"\n{error.command(['bstep', *sys.argv[1:]])}"
            if isinstance(error, Refusal) and error.questions
            else ""
        )
        sys.exit(f"Error: {error}{command}")
    except OSError as error:
        sys.exit(f"Error: {storage_message(error)}")
