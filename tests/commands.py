"""Ways for tests to run bstep."""

import contextlib
import io
import os
import signal
import socket
import subprocess
import sys
import time
from dataclasses import dataclass
from unittest import mock

import httpx

from bstep_assets.cli import main

COMMAND = [sys.executable, "-m", "bstep_assets"]


@dataclass
class Outcome:
    status: int
    stdout: str
    stderr: str


def bstep(*arguments, fails=False):
    """Runs a command in this process, which keeps its compiled models from one test to the next."""
    stdout = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)  # some commands print bytes
    stderr, status = io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", ["bstep", *map(str, arguments)]),
        contextlib.redirect_stdout(stdout),
        contextlib.redirect_stderr(stderr),
    ):
        try:
            main()
        except SystemExit as stop:
            status = stop.code or 0
    if isinstance(status, str):
        stderr.write(status)
        status = 1
    printed = stdout.buffer.getvalue().decode()
    assert (status != 0) == fails, printed + stderr.getvalue()
    assert "Stack Trace" not in stderr.getvalue()
    return Outcome(status, printed, stderr.getvalue())


def run_arguments(project):
    return ["run", "--data", str(project.data), "--out", str(project.out), "--offline"]


def wait_for(condition, seconds=240, pause=0.1):
    """The deadline only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(pause)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@contextlib.contextmanager
def serving(command, **popen):
    """Runs a command that serves Dagster's UI on a free port, and yields the address once it answers."""
    port = free_port()
    address = f"http://127.0.0.1:{port}"
    process = subprocess.Popen([*map(str, command), "--port", str(port)], start_new_session=True, **popen)

    def loaded():
        assert process.poll() is None, "the server stopped"
        with contextlib.suppress(httpx.TransportError):
            return httpx.post(f"{address}/graphql", json={"query": "{assetNodes {id}}"}).json()["data"][
                "assetNodes"
            ]

    try:
        wait_for(loaded, pause=1)
        yield address
        process.terminate()
        process.wait(120)
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
