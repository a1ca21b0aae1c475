"""How long the planner takes to answer in a browser, for Texas, the state with the most counties."""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.pipeline import import_seconds
from bstep_assets import open_release
from tests.browser import browser_page
from tests.planner.driver import Tab, planner

STATE, YEAR = "TX", 2022
TARGETS = {"patients": 1.0, "amount": 0.15}


def made_up_patients(out: Path, seed: int) -> str:
    counties = open_release(out).table().query(f"state == '{STATE}' and year == {YEAR}")
    rng = np.random.default_rng(seed)
    patients = rng.poisson(0.2 * counties["linked_cases"] * rng.lognormal(0, 0.4, len(counties)))
    return counties[["fips", "year"]].assign(patients=patients).to_csv(index=False)


def seconds_until_redrawn(tab: Tab, act: Callable[[], None]) -> float:
    tab.page.evaluate("document.querySelector('.areas').dataset.old = ''")
    started = time.perf_counter()
    act()
    tab.page.wait_for_function("document.querySelector('.areas:not([data-old])')")
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="the output folder of a run")
    out, imports = parser.parse_args().out, import_seconds()
    files = [made_up_patients(out, seed) for seed in range(3)]
    with (
        tempfile.TemporaryDirectory() as folder,
        planner(out, Path(folder)) as served,
        browser_page() as page,
    ):
        tab = Tab(page, served.address)
        tab.choose(STATE, amount=1_000_000)
        tab.sees("The money follows")
        acts = {
            "patients": [partial(tab.upload, "patients", file) for file in files],
            "amount": [partial(tab.choose, amount=millions * 1_000_000) for millions in range(2, 7)],
        }
        seconds = {name: [seconds_until_redrawn(tab, act) for act in each] for name, each in acts.items()}
    unit = statistics.median(imports + import_seconds())
    print(f"A unit is {unit:.1f} s. The patients are SYNTHETIC.")
    for name, times in seconds.items():
        middle, longest = statistics.median(times) / unit, max(times) / unit
        print(f"New {name}: {middle:.2f} units, and at most {longest:.2f}. The target is {TARGETS[name]}.")


if __name__ == "__main__":
    main()
