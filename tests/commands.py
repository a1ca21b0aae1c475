"""Ways for tests to run bstep."""

import contextlib
import functools
import io
import os
import signal
import socket
import subprocess
import sys
import time
from dataclasses import dataclass
from unittest import mock

import dagster as dg
import httpx

from bstep_assets.cli import main

COMMAND = [sys.executable, "-m", "bstep_assets"]
# For polling, as making a client takes longer than a request.
CLIENT = httpx.Client(timeout=120, limits=httpx.Limits(max_keepalive_connections=0))


@dataclass
class Outcome:
    status: int
    stdout: str
    stderr: str


def forgetful_instance():
    """Keeps no events. A run's result still holds them, and storing them is most of a small run's time."""
    instance = dg.DagsterInstance.ephemeral()
    storage, nothing = instance.event_log_storage, dg.EventRecordsResult([], "", False)
    storage.store_event = lambda event: None
    storage.get_asset_records = lambda *_, **__: []
    storage.fetch_observations = storage.fetch_materializations = lambda *_, **__: nothing
    return instance


def recording_in(history=None):
    """Jobs that are run within it use this instance, or a forgetful one, and not the output folder's."""
    instance = functools.cache(forgetful_instance)  # a command's jobs share their list of partitions
    return mock.patch(
        "bstep_assets.cli.jobs.open_instance", lambda _: contextlib.nullcontext(history or instance())
    )


def bstep(*arguments, fails=False, recorded=False, history=None):
    """Runs a command in this process, which keeps its compiled models from one test to the next.

    If it is `recorded`, it leaves its history in the output folder. A `history` in memory is quicker.
    """
    stdout = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)  # some commands print bytes
    stderr, status = io.StringIO(), 0
    with (
        contextlib.nullcontext() if recorded else recording_in(history),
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
def started(command, **popen):
    """Runs a command that serves Dagster's UI on a free port. Yields it and its address once it answers."""
    port = free_port()
    address = f"http://127.0.0.1:{port}"
    process = subprocess.Popen(
        [*map(str, command), "--port", str(port)],
        start_new_session=True,
        # A shell's background job ignores SIGINT. `dagster dev` would inherit that, and ignore SIGTERM too.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **popen,
    )

    def loaded():
        assert process.poll() is None, "the server stopped"
        with contextlib.suppress(httpx.TransportError):
            return graphql(address, "{assetNodes {id}}")["assetNodes"]

    try:
        wait_for(loaded, pause=1)
        yield process, address
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextlib.contextmanager
def serving(command, **popen):
    """Yields the address, and afterwards checks that the server stops cleanly when it is asked to."""
    with started(command, **popen) as (process, address):
        yield address
        process.terminate()
        # Dagster gives each of its two services 60 s to stop.
        assert process.wait(240) == 0


def graphql(address, query):
    return CLIENT.post(f"{address}/graphql", json={"query": query}).json()["data"]
