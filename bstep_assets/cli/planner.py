"""bstep planner"""

from importlib.util import find_spec
from pathlib import Path

import click

from bstep_assets.cli import options
from bstep_assets.cli.ui import LOOPBACK, listening
from bstep_assets.errors import BstepError


@click.command()
@options.out
@click.option("--port", type=click.IntRange(1, 65535), default=8000, show_default=True)
@options.config
def planner(out: Path, port: int, config: Path | None) -> None:
    """Serve a page that leads from a patients file to a budget, until interrupted."""
    if not find_spec("shiny"):
        raise BstepError(
            "The planner is not installed. In bstep's folder, run `make planner` or `pip install -c "
            'constraints.txt ".[planner]"`.'
        )
    from bstep_assets.config.loading import load_settings
    from bstep_assets.decisions.release import open_release
    from bstep_assets.planner.server import serve

    settings, release = load_settings(config).planner, open_release(out)
    with listening(port) as listener:
        click.echo(f"Planner: http://{LOOPBACK}:{port}\nIt opens {release.path}. Stop with Ctrl-C.")
        serve(out.absolute(), settings, listener)
