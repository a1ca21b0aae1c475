"""A page in a headless Chromium that makes no requests of its own."""

import os
import shutil
from contextlib import contextmanager

import pytest

# The first has none of the browser's own windows, which take time to draw although nobody sees them.
PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser")
QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_chromium():
    named = os.environ.get("BSTEP_CHROMIUM")
    found = next(filter(None, map(shutil.which, [named] if named else PROGRAMS)), None)
    if not found:
        pytest.skip("there is no Chromium: put chromium on PATH, or set BSTEP_CHROMIUM to its program")
    return found


@contextmanager
def browser_page(width=1280, height=900):
    """Yields a Playwright page. Only one can be open at a time."""
    program = find_chromium()
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET_FLAGS)
        try:
            yield browser.new_page(viewport={"width": width, "height": height})
        finally:
            browser.close()
