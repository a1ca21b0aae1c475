"""Sums county chlamydia counts to states, splits them again, and scores the split against the counties."""

import shutil
from pathlib import Path

import pandas as pd

from benchmarks import common
from bstep_assets.cli.jobs import run_job
from bstep_assets.project import Project
from bstep_assets.releases.reading import open_release
from bstep_assets.sources import read_outside_rates
from bstep_assets.validation import validate


def split_chlamydia(sources: Path, validation: Path, work: Path) -> pd.DataFrame:
    data, counts = work / "chlamydia_data", pd.read_csv(validation / "chlamydia.csv", dtype={"fips": str})
    shutil.copytree(sources / "census", data / "census", dirs_exist_ok=True, copy_function=shutil.copyfile)
    counts = counts.dropna(subset="population")  # Connecticut has none after 2019
    states = counts.groupby([counts["fips"].str[:2].rename("state"), "year"])[["cases", "population"]].sum()
    states.to_csv(data / "state_counts.csv")
    project = Project(
        data, work / "chlamydia_out", Path(__file__).with_suffix(".toml"), {"operations": {"offline": True}}
    )
    run_job(project, "refresh")
    return validate(
        open_release(project.out).table(), read_outside_rates(validation / "chlamydia.csv")
    ).scores


if __name__ == "__main__":
    arguments = common.parser(__doc__, validation=True).parse_args()
    print(split_chlamydia(arguments.data, arguments.validation, arguments.out).round(3).T.to_markdown())
