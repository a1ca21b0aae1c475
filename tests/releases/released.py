"""Run as a script under a released version's code: fills a folder as that version's user would have."""

import inspect
import json
import sys
from importlib import import_module
from pathlib import Path
from unittest import mock

from click.testing import CliRunner

import bstep_assets
from bstep_assets.cli import bstep
from bstep_assets.definitions import defs

DISTRICTS = "fips,region\n35013,South\n35035,South\n35001,Central\n"
QUICK = "[state.sampler]\nchains = 2\n[operations]\ncores = 1"
TABLE_COMMANDS = (
    "regions districts.csv --csv",
    "regions districts.csv --change 2019 2024 --csv",
    "allocate --state NM --amount 1000000 --csv",
)


def public_names():
    """What docs/python.md promises to keep, as this version has it."""
    repository = defs.get_repository_def()
    automation = [*repository.get_all_jobs(), *repository.schedule_defs, *repository.sensor_defs]
    methods = inspect.getmembers(bstep_assets.Release, inspect.isfunction)
    return {
        "imports": bstep_assets.__all__,
        "assets": [key.to_user_string() for key in repository.assets_defs_by_key],
        "automation": [definition.name for definition in automation],
        "flags": [
            f"{name} {flag}"
            for name, command in bstep.commands.items()
            for parameter in command.params
            for flag in parameter.opts
            if flag.startswith("-")
        ],
        "arguments": [
            f"{name} {position} {argument}"
            for name, method in methods
            if not name.startswith("_")
            for position, argument in enumerate(inspect.signature(method).parameters)
        ],
    }


def printed_columns(out):
    """The header of each table that this version's commands print. The working folder has districts.csv."""
    headers = {}
    for command in TABLE_COMMANDS:
        if command.split()[0] in bstep.commands:
            result = CliRunner().invoke(bstep, [*command.split(), "--out", str(out)], catch_exceptions=False)
            assert result.exit_code == 0, result.output
            headers[command] = result.stdout.splitlines()[0].split(",")
    return headers


def main(folder, states):
    from bstep_assets.demo import write_demo_data
    from bstep_models.simulation.replicate import run_replicate

    assert Path(bstep_assets.__file__).is_relative_to(folder), "today's code was imported"
    loading = "configuring" if (folder / "bstep_assets" / "configuring.py").exists() else "config.loading"
    load_settings = import_module(f"bstep_assets.{loading}").load_settings
    write_demo_data(folder / "data", states=states)
    (folder / "quick.toml").write_text(QUICK)
    where = ["--data", str(folder / "data"), "--out", str(folder / "out"), "--offline"]
    where += ["--config", str(folder / "quick.toml")]
    # A worker process would compile the model a second time.
    with mock.patch(
        "bstep_assets.assets.simulation.run_locally",
        lambda study, keys, _: ((key, run_replicate(study, *key)) for key in keys),
    ):
        for command in (["simulate", "--scenario", "survey", "--replicates", "1"], ["run"]):
            bstep([*command, *where], standalone_mode=False)
    presets = [load_settings(None, {"preset": name}).model_dump(mode="json") for name in ("default", "paper")]
    (folder / "districts.csv").write_text(DISTRICTS)
    promised = {"names": public_names(), "presets": presets, "printed": printed_columns(folder / "out")}
    (folder / "released.json").write_text(json.dumps(promised))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
