"""Time and memory of the commands that take longest, in seconds and in units of this machine's speed."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import pandas as pd

from benchmarks import common
from bstep_assets.decisions.release import open_release

IMPORTS = "import dagster, pymc, nutpie, geopandas"
REPLICATES = 20
MOST_GB = 3


def import_seconds() -> list[float]:
    """How long new processes take to import the four largest libraries."""
    command = [sys.executable, "-W", "ignore", "-c", IMPORTS]
    return timeit.repeat(lambda: subprocess.run(command, check=True), number=1, repeat=3)


class Stopwatch:
    """A shared machine's speed drifts, so a command's unit is the median of the imports on either side."""

    def __init__(self) -> None:
        self.rows: list[dict[str, object]] = []
        self._imports = import_seconds()

    def measure(self, label: str, *command: object, most: int | None = None, **environment: str) -> None:
        """`most` is the command's target, in units."""
        measured = common.measure_command(*command, **environment)
        before, self._imports = self._imports, import_seconds()
        unit = statistics.median(before + self._imports)
        units = measured["seconds"] / unit
        verdict = (
            "" if most is None else "met" if units <= most and measured["peak_gb"] <= MOST_GB else "missed"
        )
        self.rows.append(
            {"command": label, "units": units, "target": most, "verdict": verdict, "unit": unit, **measured}
        )


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--brief", action="store_true", help="only what has a target, and each once")
    arguments = parser.parse_args()
    if arguments.out.exists():
        raise SystemExit("Give an --out that does not exist yet.")
    watch = Stopwatch()
    with tempfile.TemporaryDirectory() as scratch:

        def measure(label: str, out: Path, *command: object, most: int | None = None) -> None:
            where = ["--data", arguments.data, "--out", out, "--offline"]
            watch.measure(label, *command, *where, most=most, BSTEP_CACHE=str(Path(scratch, "cache")))

        measure("cold: new folder, empty cache", Path(scratch, "cold"), "run", most=17)
        measure("warm: new folder", arguments.out, "run", most=14)
        measure("nothing changed", arguments.out, "run", most=6)
        measure("past shares of every year, the files already read", arguments.out, "backtest", most=12)
        study = ("simulate", "--scenario", "paper", "--replicates", REPLICATES)
        measure(f"{REPLICATES} paper replicates, warm: new folder", arguments.out / "study", *study, most=24)
        if not arguments.brief:
            for again in ("second", "third"):
                measure("warm: new folder", Path(scratch, again), "run", most=14)
            measure("every model refitted, the files already read", arguments.out, "run", "--seed", 1)
            shutil.rmtree(Path(scratch, "cache"))
            measure(
                f"{REPLICATES} paper replicates, cold: new folder", Path(scratch, "study"), *study, most=24
            )
            counties = open_release(arguments.out).table()[["fips"]].drop_duplicates()
            regions = Path(scratch, "all.csv")
            counties.assign(region=[f"r{n % 300}" for n in range(len(counties))]).to_csv(regions, index=False)
            watch.measure("regions, every county", "regions", regions, "--out", arguments.out, "--csv")
    print(f"A unit is the seconds of `{IMPORTS}`. A target also allows {MOST_GB} GB at most.\n")
    print(pd.DataFrame(watch.rows).round(2).to_markdown(index=False))


if __name__ == "__main__":
    main()
