"""What the benchmarks share: their arguments, a finished run's inputs, and measuring a process."""

import argparse
import os
import resource
import subprocess
import sys
import time
from pathlib import Path

from bstep_assets.draws import load_independent_draws
from bstep_assets.project import Project
from bstep_models.state.totals import StateTotals


def parser(description: str | None, validation: bool = False) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description)
    arguments.add_argument("--data", type=Path, required=True, help="the folder of source files")
    arguments.add_argument(
        "--out", type=Path, required=True, help="the output folder of a run on those files"
    )
    if validation:
        arguments.add_argument("--validation", type=Path, required=True, help="the folder of outside tables")
    return arguments


def project(arguments: argparse.Namespace) -> Project:
    return Project(
        arguments.data.absolute(), arguments.out.absolute(), overrides={"operations": {"offline": True}}
    )


def published_totals(finished: Project) -> StateTotals:
    return StateTotals.from_dataset(load_independent_draws(finished.out / "latest" / "state_totals.nc"))


def peak_gigabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def measure_command(*arguments: object, **environment: str) -> dict[str, float]:
    """The wall time and peak memory of one bstep command."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "bstep_assets", *map(str, arguments)]
    process = subprocess.Popen(command, env=os.environ | environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    return {"seconds": time.perf_counter() - started, "peak_gb": peak_gigabytes(usage)}
