"""Whether a download is what the catalogue promised, judged by the readers that will load it."""

from pathlib import Path

from bstep_assets.errors import InputError
from bstep_assets.sources import read_file
from bstep_assets.sources.download.faults import AbsentError, DownloadError
from bstep_assets.sources.download.plan import Download

PAGE_MARKS = (b"<!doctype html", b"<html", b"<head", b"<body")


def count_rows(path: Path, download: Download) -> int:
    """The rows that the file gives to the expected table. Raises DownloadError if it is another file."""
    try:
        reading = read_file(path)
    except InputError as error:
        with path.open("rb") as file:
            opening = file.read(4096).lower()
        if not opening:
            raise DownloadError("it is empty") from error
        if any(mark in opening for mark in PAGE_MARKS):
            raise AbsentError("the server sent a web page in place of the file") from error
        place = f"{error.place}: " if error.place else ""
        raise DownloadError(f"it cannot be read as {download.table} ({place}{error.cause})") from error
    rows = reading.tables.get(download.table)
    if rows is None or rows.empty:
        raise DownloadError(f"it holds {reading.kind}, which gives nothing to {download.table}")
    # A site may answer for a year that it lacks with the latest file that it has.
    years = rows.filter(["year", "end_year"]).stack().dropna()
    if download.year and len(years) and download.year not in set(years):
        raise DownloadError(f"its last year is {years.max()}, not {download.year}")
    return len(rows)
