"""Bringing one file up to date without ever putting a good copy at risk."""

from collections.abc import Callable
from enum import StrEnum
from pathlib import Path

from bstep_assets.sources.download.content import count_rows
from bstep_assets.sources.download.downloader import Downloader
from bstep_assets.sources.download.faults import AbsentError, DownloadError
from bstep_assets.sources.download.plan import Download
from bstep_assets.sources.download.store import Record, Store, checksum


class Status(StrEnum):
    DOWNLOADED = "downloaded"
    UPDATED = "updated"
    UNCHANGED = "unchanged"
    KEPT = "kept"
    NOT_OUT_YET = "not out yet"
    FAILED = "failed"


def refresh(
    download: Download, store: Store, downloader: Downloader, progress: Callable[[str], None]
) -> tuple[Status, str]:
    """What became of the file, and the detail."""
    # The readers take a vintage from the name, so the partial file has the final one.
    arrived = store.partial / Path(download.file).name
    try:
        return _refresh(download, store, downloader, arrived, progress)
    except DownloadError as error:
        never_seen = download.file not in store.records and not (store.folder / download.file).exists()
        if isinstance(error, AbsentError) and download.ahead and never_seen:
            return Status.NOT_OUT_YET, str(error)
        return Status.FAILED, str(error)
    except OSError as error:
        return Status.FAILED, f"it cannot be saved ({error.strerror or error})"
    finally:
        arrived.unlink(missing_ok=True)


def _refresh(
    download: Download, store: Store, downloader: Downloader, arrived: Path, progress: Callable[[str], None]
) -> tuple[Status, str]:
    local = store.folder / download.file
    held, known = checksum(local), store.records.get(download.file)
    current = known if known and known.sha256 == held else None
    if current and download.sha256 == held:
        return Status.UNCHANGED, f"sha256 {held}"
    ask_if_changed = current and current.address == download.shown_address and download.sha256 is None
    conditions = downloader.get(
        download, current.conditions if current and ask_if_changed else {}, arrived, progress
    )
    if conditions is None:
        return Status.UNCHANGED, f"sha256 {held}"

    sha256 = str(checksum(arrived))
    if download.sha256 not in (None, sha256):
        raise DownloadError(f"its sha256 is {sha256}, but the catalogue pins {download.sha256}")
    rows = current.rows if current and sha256 == held else count_rows(arrived, download)
    record = Record(address=download.shown_address, sha256=sha256, rows=rows, conditions=conditions)
    detail = f"sha256 {sha256}"
    if sha256 == held:
        store.remember(download.file, record)
        return Status.UNCHANGED, detail
    if held is None:
        store.install(download.file, arrived, record)
        return Status.DOWNLOADED, detail

    if known is None or held not in (known.sha256, known.replaced_sha256):
        if download.sha256 is None and _is_usable(local, download):
            return Status.KEPT, "your copy differs from the download; move it away to take the download"
        detail += f"; the earlier file is now {store.set_aside(download.file, held)}"
    elif rows < known.rows and download.sha256 is None:
        raise DownloadError(
            f"it has {rows:,} usable rows and the copy here has {known.rows:,}; move that away to accept it"
        )
    store.install(download.file, arrived, record.model_copy(update={"replaced_sha256": held}))
    return Status.UPDATED, detail


def _is_usable(path: Path, download: Download) -> bool:
    try:
        return count_rows(path, download) > 0
    except DownloadError:
        return False
