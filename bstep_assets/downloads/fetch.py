"""Download everything in the catalogue, and say how to get the rest."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from bstep_assets.downloads.awaited_files import note_awaited
from bstep_assets.downloads.downloader import Downloader, open_client
from bstep_assets.downloads.options import FetchOptions
from bstep_assets.downloads.plan import load_catalogue, plan_downloads
from bstep_assets.downloads.refresh import Refresher, Status
from bstep_assets.downloads.store import open_store
from bstep_assets.errors import InputError
from bstep_assets.sources.declaration import Recipe

MAP = "raw_boundaries"


@dataclass(frozen=True)
class FetchReport:
    table: pd.DataFrame  # file, address, status, detail
    instructions: str

    @property
    def failed(self) -> int:
        return int((self.table.status == Status.FAILED).sum())


def fetch_sources(folder: Path, options: FetchOptions, progress: Callable[[str], None]) -> FetchReport:
    """Bring the folder up to date. A download that fails is a row of the report, not an error."""
    check_not_demo(folder, options)
    catalogue = load_catalogue(options.catalogue)
    # The map comes first, as it says how many counties the other files should have.
    downloads = sorted(plan_downloads(catalogue, options.mirror), key=lambda each: each.table != MAP)
    map_files = tuple(each.file for each in downloads if each.table == MAP)
    rows, statuses = [], {}
    try:
        with open_client(options) as client, open_store(folder, progress) as store:
            refresher = Refresher(store, Downloader(client, options), map_files)
            for number, download in enumerate(downloads, start=1):
                say = _prefixed(progress, f"[{number}/{len(downloads)}] {download.file}")
                status, detail, route = refresher.refresh(download, say)
                say(f"{status} ({detail})" if status in (Status.FAILED, Status.KEPT) else status)
                rows.append((download.file, route.shown_address, status.value, detail))
                statuses[download] = status
            note_awaited(store, statuses)
    except OSError as error:
        cause = f"downloads cannot be saved there ({error.strerror or error})"
        raise InputError(folder, cause, "Choose a folder that you can write to.") from error
    table = pd.DataFrame(rows, columns=["file", "address", "status", "detail"])
    return FetchReport(table, _instructions(folder, table, catalogue.by_hand.values()))


def check_not_demo(folder: Path, options: FetchOptions) -> None:
    if options.mirror is None and (folder / "SYNTHETIC.txt").exists():
        remedy = "The publishers' files must not mix with it: use another folder."
        raise InputError(folder, "it holds synthetic data", remedy)


def _prefixed(progress: Callable[[str], None], prefix: str) -> Callable[[str], None]:
    return lambda message: progress(f"{prefix}: {message}")


def _instructions(folder: Path, table: pd.DataFrame, recipes: Iterable[Recipe]) -> str:
    sections = []
    for recipe in recipes:
        steps = [f"  {number}. {step}" for number, step in enumerate(recipe.steps, start=1)]
        sections.append(
            "\n".join([recipe.title, f"  {recipe.why}", *steps, f"  Save in {folder / recipe.folder}"])
        )
    failed = table[table.status == Status.FAILED]
    if len(failed):
        lines = [
            "Failed downloads",
            "  Fetch again later, or open each address in a browser and save the file.",
        ]
        for file, address, _, detail in failed.itertuples(index=False):
            lines += [f"  - {address}", f"    Cause: {detail}"]
            kept = " (the copy already there is untouched)" if (folder / file).is_file() else ""
            lines.append(f"    Save as {folder / file}{kept}")
        sections.append("\n".join(lines))
    return "\n\n".join(sections)
