"""Time and memory of `bstep run`: with an empty compile cache, a filled one, and nothing changed."""

import tempfile
from pathlib import Path

import pandas as pd

from benchmarks import common
from bstep_assets.releases.reading import open_release


def main() -> None:
    arguments = common.parser(__doc__).parse_args()
    if arguments.out.exists():
        raise SystemExit("Give an --out that does not exist yet.")
    with tempfile.TemporaryDirectory() as scratch:

        def run(out: Path) -> dict[str, float]:
            cache = str(Path(scratch, "cache"))
            return common.measure_command(
                "run", "--data", arguments.data, "--out", out, "--offline", BSTEP_CACHE=cache
            )

        rows = {
            "cold": run(Path(scratch, "out")),
            "warm": run(arguments.out),
            "nothing changed": run(arguments.out),
        }
        counties = open_release(arguments.out).table()[["fips"]].drop_duplicates()
        counties.assign(region=[f"r{n % 300}" for n in range(len(counties))]).to_csv(
            Path(scratch, "all.csv"), index=False
        )
        rows["regions, every county"] = common.measure_command(
            "regions", Path(scratch, "all.csv"), "--out", arguments.out, "--csv"
        )
    print(pd.DataFrame(rows).T.round(2).to_markdown())


if __name__ == "__main__":
    main()
