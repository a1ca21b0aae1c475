"""Serving the page so that patients' files stay private."""

import os
import shutil
import signal
import socket
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import uvicorn
from filelock import FileLock, Timeout
from shiny import App
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bstep_assets.config.settings import PlannerSettings
from bstep_assets.files.archives import MEGABYTE
from bstep_assets.planner.layout import page
from bstep_assets.planner.tab import run_tab

FOLDER_PREFIX, LOCK = "bstep-planner-", "in-use.lock"
LOOPBACK_NAMES = ("127.0.0.1", "localhost")
ONLY_ITSELF = "default-src 'self' data: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'none'"
HEADERS = {"Content-Security-Policy": ONLY_ITSELF, "Cache-Control": "no-store"}


def serve(out: Path, settings: PlannerSettings, listener: socket.socket) -> None:
    # Uvicorn stops by itself on the first two and then raises them again, which must not skip the clean-up.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: sys.exit())
    with private_temporary_folder():
        app = Guard(App(page(settings), partial(run_tab, out)), settings)
        config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=5)
        uvicorn.Server(config).run([listener])


@contextmanager
def private_temporary_folder() -> Iterator[None]:
    """Shiny puts uploads in the temporary folder, so the process gets one that only this user can read."""
    for lock in Path(tempfile.gettempdir()).glob(f"{FOLDER_PREFIX}*/{LOCK}"):
        # The system frees the lock of a planner that was killed.
        with suppress(Timeout, OSError):
            if lock.parent.lstat().st_uid == os.getuid() and not lock.parent.is_symlink():
                with FileLock(lock, timeout=0):
                    shutil.rmtree(lock.parent)
    with (
        tempfile.TemporaryDirectory(prefix=FOLDER_PREFIX, ignore_cleanup_errors=True) as folder,
        FileLock(Path(folder, LOCK)),
    ):
        tempfile.tempdir = folder
        yield


@dataclass(frozen=True)
class Guard:
    """Shiny checks no Host or Origin and limits no upload, so requests are judged before it sees them."""

    app: ASGIApp
    settings: PlannerSettings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        if scope["type"] == "lifespan" or not (refusal := self._refusal(Headers(scope=scope))):
            await self.app(scope, receive, with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await refusal(scope, receive, send)

    def _refusal(self, headers: Headers) -> PlainTextResponse | None:
        host, named = headers.get("host", "").lower(), self.settings.hosts
        origin = headers.get("origin", f"//{host}").lower().partition("//")[2]
        is_known = host in named or host.partition(":")[0] in (*LOOPBACK_NAMES, *named)
        if not is_known or origin not in (host, *named):
            return PlainTextResponse("This address is not among the settings' planner.hosts.", 403)
        if "transfer-encoding" in headers:
            return PlainTextResponse("An upload must state its size.", 411)
        if int(headers.get("content-length", 0)) > self.settings.max_upload_mb * MEGABYTE:
            return PlainTextResponse(f"Over the limit of {self.settings.max_upload_mb} MB", 413)
        return None
