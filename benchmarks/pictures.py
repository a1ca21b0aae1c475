"""Retakes the manual's pictures of the atlas, the brief and the planner. Needs Chromium and pdftoppm."""

import argparse
import subprocess
import tempfile
from pathlib import Path

from bstep_assets import Release, open_release
from bstep_assets.brief.content import brief_content
from bstep_assets.brief.document import write_brief
from tests.browser import browser_page
from tests.planner.driver import Tab, planner

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def atlas_picture(release: Release, county: str, path: Path) -> None:
    with browser_page(1360, 900) as page:
        page.goto(f"{(release.path / 'report.html').as_uri()}#state={county[:2]}&county={county}")
        page.wait_for_selector("body[data-drawn=map]")
        box = page.locator("#atlas").bounding_box()
        clip = {"x": 0, "y": 0, "width": 1360, "height": box["y"] + box["height"] + 10}
        page.screenshot(path=path, full_page=True, clip=clip)


def brief_picture(release: Release, state: str, path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_brief(brief_content(release, state), pdf := Path(folder, "brief.pdf"))
        subprocess.run(["pdftoppm", "-png", "-singlefile", "-r", "90", pdf, path.with_suffix("")], check=True)


def planner_picture(demo: Path, path: Path) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        planner(demo, Path(folder)) as served,
        browser_page(1360) as page,
    ):
        tab = Tab(page, served.address)
        page.click("#load_demo")
        tab.choose(amount="2,500,000", hold_harmless=0.9)
        tab.sees("90% of its share today")
        page.get_by_label("Gains and losses").check()
        tab.sees("Who gains and who loses")
        page.screenshot(path=path, full_page=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="the output folder of a run")
    parser.add_argument("--demo", type=Path, required=True, help="that of `bstep demo`, for the planner")
    parser.add_argument("--county", default="21195", help="the county to choose; the brief is of its state")
    parser.add_argument("--to", type=Path, default=IMAGES, help="the folder for the pictures")
    arguments = parser.parse_args()
    release = open_release(arguments.out)
    atlas_picture(release, arguments.county, arguments.to / "atlas-map.png")
    brief_picture(release, arguments.county[:2], arguments.to / "brief.png")
    planner_picture(arguments.demo, arguments.to / "planner.png")


if __name__ == "__main__":
    main()
