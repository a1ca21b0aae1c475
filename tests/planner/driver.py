"""A planner of the test's own, and a browser tab on it."""

import os
import subprocess
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import httpx

from tests.commands import CLIENT, COMMAND, free_port, wait_for

IS_IDLE = "![...document.querySelectorAll('.working, .shiny-busy, .recalculating')].some(e => e.offsetHeight)"


@dataclass
class Served:
    process: subprocess.Popen
    port: int
    temporary: Path

    @property
    def address(self):
        return f"http://127.0.0.1:{self.port}"

    def holding(self, text):
        """The files in its temporary folder that have this text."""
        found = []
        for folder, _, names in os.walk(self.temporary):
            for name in names:
                with suppress(FileNotFoundError):
                    found += [Path(folder, name)] * (text.encode() in Path(folder, name).read_bytes())
        return found


@contextmanager
def planner(out, temporary, *more, **popen):
    temporary.mkdir(exist_ok=True)
    port = free_port()
    command = [*COMMAND, "planner", "--out", out, "--port", port, *more]
    with subprocess.Popen(map(str, command), env=os.environ | {"TMPDIR": str(temporary)}, **popen) as process:
        served = Served(process, port, temporary)

        def answers():
            assert process.poll() is None, "the planner stopped"
            with suppress(httpx.TransportError):
                return CLIENT.get(served.address)

        try:
            wait_for(answers, pause=0.3)
            yield served
        finally:
            process.terminate()


class Tab:
    def __init__(self, page, address):
        self.page, self.requests, self.errors, self.received = page, [], [], []
        page.set_default_timeout(40_000)
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self.errors.append(error))
        page.on(
            "websocket", lambda socket: socket.on("framereceived", lambda text: self.received.append(text))
        )
        page.goto(address)
        self.sees("Choose a state to begin")

    def sees(self, text, within="main"):
        self.page.locator(within).get_by_text(text).first.wait_for()
        self.page.wait_for_function(IS_IDLE)

    def choose(self, state=None, **typed):
        if state:
            self.page.select_option("#state", state)
        for name, value in typed.items():
            self.page.fill(f"#{name}", str(value))

    def upload(self, kind, content, name=None):
        data = content.encode() if isinstance(content, str) else content
        file = {"name": name or f"{kind}.csv", "mimeType": "text/csv", "buffer": data}
        self.page.set_input_files(f"#{kind}", file)

    def answer(self, kind, *labels):
        panel = self.page.locator(f"#{kind}_panel")
        for label in labels:
            panel.get_by_role("radio", name=label).first.check()
        panel.get_by_role("button", name="Apply").click()

    def download(self, name, folder):
        with self.page.expect_download() as started:
            self.page.click(f"#{name}")
        return self.saved(started.value, folder)

    def saved(self, download, folder):
        download.save_as(path := folder / download.suggested_filename)
        return path

    def column(self, heading):
        headings = self.page.locator(".areas thead th").all_text_contents()
        return self.page.locator(
            f".areas tbody tr > :nth-child({headings.index(heading) + 1})"
        ).all_inner_texts()
