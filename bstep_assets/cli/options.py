"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from bstep_assets.config.project import Project

FOLDER = click.Path(file_okay=False, path_type=Path)
FILE = click.Path(exists=True, dir_okay=False, path_type=Path)

data = click.option("--data", required=True, type=FOLDER, help="The folder of input files.")
out = click.option("--out", required=True, type=FOLDER, help="The folder of releases and working files.")
config = click.option("--config", type=FILE, help="A TOML file of settings.")
preset = click.option("--preset", type=click.Choice(["default", "paper"]), help="The settings to start from.")
seed = click.option("--seed", type=int, help="The same seed gives the same tables.")
offline = click.option("--offline", is_flag=True, help="Download nothing; the data folder is only read.")
always_offline = click.option("--offline", is_flag=True, hidden=True, expose_value=False)


def outside_tables(command: Callable[..., None]) -> Callable[..., None]:
    """What a command needs to score on outside tables. It passes them on to `offline_project`."""
    tables = click.argument(
        "tables", required=False, type=click.Path(exists=True, file_okay=False, path_type=Path)
    )
    skip = click.option(
        "--skip", multiple=True, metavar="NAME", help="Leave out this table, as one on another outcome."
    )
    return tables(data(out(config(skip(always_offline(command))))))


def offline_project(
    tables: Path | None, data: Path, out: Path, config: Path | None, skip: tuple[str, ...], **overrides: Any
) -> "Project":
    chosen = {"tables": tables and str(tables.absolute()), "skip": list(skip) or None}
    return make_project(data, out, config, calibration=chosen, operations={"offline": True}, **overrides)


def make_project(data: Path, out: Path, config: Path | None, **overrides: Any) -> "Project":
    """Flags that were not given leave the settings file's values alone."""
    from bstep_assets.config.project import Project
    from bstep_assets.errors import InputError

    if out.resolve().is_relative_to(data.resolve()):
        raise InputError(
            out, "results would be read back as inputs", "Choose an --out outside the data folder."
        )
    project = Project(data.absolute(), out.absolute(), config and config.absolute(), _given(overrides))
    _ = project.settings  # a bad setting is reported before anything is written
    return project


def _given(values: dict[str, Any]) -> dict[str, Any]:
    kept = {name: _given(value) if isinstance(value, dict) else value for name, value in values.items()}
    return {
        name: value
        for name, value in kept.items()
        if value is not None and value is not False and value != {}
    }
