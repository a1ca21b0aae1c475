"""Bringing one file up to date without ever putting a good copy at risk."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path

from bstep_assets.downloads.content import count_rows
from bstep_assets.downloads.downloader import Downloader
from bstep_assets.downloads.plan import Download, Route, Scope
from bstep_assets.downloads.store import Record, Store
from bstep_assets.downloads.transfer import AbsentError, DownloadError
from bstep_assets.storage.files import checksum


class Status(StrEnum):
    DOWNLOADED = "downloaded"
    UPDATED = "updated"
    UNCHANGED = "unchanged"
    KEPT = "kept"
    NOT_OUT_YET = "not out yet"
    FAILED = "failed"


@dataclass(frozen=True)
class Refresher:
    store: Store
    downloader: Downloader
    map_files: tuple[str, ...]

    def refresh(self, download: Download, progress: Callable[[str], None]) -> tuple[Status, str, Route]:
        """Try each address until one gives a good file. The route is that one, or else the first."""
        # The readers take a vintage from the name, so the partial file has the final one.
        arrived = self.store.partial / Path(download.file).name
        errors: list[DownloadError] = []
        for route in download.routes:
            if errors:
                progress(f"{errors[-1]}; trying {route.shown_address}")
            try:
                return *self._from_route(download, route, arrived, progress), route
            except DownloadError as error:
                errors.append(error)
            except OSError as error:
                return Status.FAILED, f"it cannot be saved ({error.strerror or error})", route
            finally:
                arrived.unlink(missing_ok=True)
        was_seen = download.file in self.store.records or (self.store.folder / download.file).exists()
        is_awaited = download.ahead and not was_seen and all(isinstance(each, AbsentError) for each in errors)
        causes = [f"{route.shown_address}: {e}" for route, e in zip(download.routes, errors, strict=True)]
        detail = "; then ".join([str(errors[0]), *causes[1:]])
        return Status.NOT_OUT_YET if is_awaited else Status.FAILED, detail, download.routes[0]

    def _from_route(
        self, download: Download, route: Route, arrived: Path, progress: Callable[[str], None]
    ) -> tuple[Status, str]:
        store = self.store
        local = store.folder / download.file
        held, known = checksum(local) if local.is_file() else None, store.records.get(download.file)
        current = known if known and known.sha256 == held else None
        if current and download.sha256 == held:
            return Status.UNCHANGED, f"sha256 {held}"
        ask_if_changed = current and current.address == route.shown_address and download.sha256 is None
        conditions = self.downloader.get(
            route, current.conditions if current and ask_if_changed else {}, arrived, progress
        )
        if conditions is None:
            return Status.UNCHANGED, f"sha256 {held}"

        sha256 = checksum(arrived)
        if download.sha256 not in (None, sha256):
            raise DownloadError(f"its sha256 is {sha256}, but the catalogue pins {download.sha256}")
        rows = current.rows if current and sha256 == held else self._count_rows(arrived, download)
        record = Record(address=route.shown_address, sha256=sha256, rows=rows, conditions=conditions)
        detail = f"sha256 {sha256}"
        if sha256 == held:
            store.remember(download.file, record)
            return Status.UNCHANGED, detail
        if held is None:
            store.install(download.file, arrived, record)
            return Status.DOWNLOADED, detail

        if known is None or held not in (known.sha256, known.replaced_sha256):
            if download.sha256 is None and self._is_usable(local, download):
                return Status.KEPT, "your copy differs from the download; move it away to take the download"
            detail += f"; the earlier file is now {store.set_aside(download.file, held)}"
        elif rows < known.rows and download.sha256 is None:
            raise DownloadError(
                f"it has {rows:,} usable rows and the copy here has {known.rows:,}; "
                "move that away to accept it"
            )
        store.install(download.file, arrived, record.model_copy(update={"replaced_sha256": held}))
        return Status.UPDATED, detail

    def _count_rows(self, path: Path, download: Download) -> int:
        # A mirror may hold a few states' files, with a map to match.
        maps = [self.store.records[file].rows for file in self.map_files if file in self.store.records]
        return count_rows(path, download, max(maps, default=None))

    def _is_usable(self, path: Path, download: Download) -> bool:
        """Someone else's file may hold whichever counties they chose."""
        try:
            return self._count_rows(path, replace(download, scope=Scope.ANY)) > 0
        except DownloadError:
            return False
