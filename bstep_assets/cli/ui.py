"""bstep ui"""

import json
import os
import signal
import socket
import subprocess
import sysconfig
import tempfile
import threading
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import click

from bstep_assets.cli import options
from bstep_assets.errors import BstepError

LOOPBACK = "127.0.0.1"
STOPPED = "One of Dagster's processes stopped, so the schedule and sensors are off. Start `bstep ui` again."
SECONDS_TO_STOP = 30


@click.command()
@click.option(
    "--data", type=options.FOLDER, help="The folder of input files.  [default: a demo's own, or data]"
)
@click.option("--out", type=options.FOLDER, default="out", show_default=True, help="The folder of releases.")
@click.option("--port", type=click.IntRange(1, 65535), default=3000, show_default=True)
@options.config
@options.offline
def ui(data: Path | None, out: Path, port: int, config: Path | None, offline: bool) -> None:
    """Start Dagster's web interface and its daemon on this machine, until interrupted."""
    from bstep_assets.automation.home import dagster_home, open_instance
    from bstep_assets.automation.jobs import build_definitions
    from bstep_assets.pipeline.webhook import notify

    if data is None and (out / "synthetic_data").is_dir():
        data, offline = out / "synthetic_data", True
    project = options.make_project(data or Path("data"), out, config, operations={"offline": offline})
    build_definitions(project)  # Dagster would report a bad setting only inside the UI
    listening(port).close()
    with open_instance(project):  # so that Dagster's processes do not all create its databases at once
        home = dagster_home(project)

    report = _serve_report(project.out)
    environment = (
        os.environ | project.as_environment() | {"DAGSTER_HOME": str(home), "BSTEP_REPORT_URL": report}
    )
    click.echo(f"Dagster: http://{LOOPBACK}:{port}\nLatest report: {report}\nStop with Ctrl-C.")
    if _run_dagster(home, port, environment):
        notify(project.settings.operations.webhook, "ui", "", STOPPED)
        raise BstepError(STOPPED)


def _run_dagster(home: Path, port: int, environment: dict[str, str]) -> bool:
    """Whether one of its processes stopped without being asked."""
    import psutil

    asked = threading.Event()
    # Setting a handler also keeps the processes from inheriting a background job's deafness to SIGINT.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: asked.set())
    with tempfile.TemporaryDirectory(prefix="bstep-") as private:
        code = Path(private, "code")
        server, *clients = _commands(code, port)
        services = [subprocess.Popen(server, env=environment, cwd=home)]
        while not code.exists() and services[0].poll() is None and not asked.wait(0.1):
            pass
        services += [subprocess.Popen(each, env=environment, cwd=home) for each in clients if code.exists()]
        family: set[psutil.Process] = set()
        # The family is noted all along, since a process that dies can no longer name its children.
        while all(service.poll() is None for service in services) and not asked.wait(1):
            family = {each for each in family if each.is_running()} | set(psutil.Process().children(True))
        has_died = not asked.wait(1)
        family |= set(psutil.Process().children(recursive=True))
        for ending in (signal.SIGTERM, signal.SIGKILL):
            for process in family:
                with suppress(psutil.NoSuchProcess):
                    process.send_signal(ending)
            family = set(psutil.wait_procs(family, SECONDS_TO_STOP)[1])
    return has_died


def _commands(code: Path, port: int) -> list[list[str]]:
    """The webserver and the daemon share one server of our code, so that Reload definitions reaches both."""
    programs, quiet = Path(sysconfig.get_path("scripts")), ["--log-level", "warning"]
    module = ["--module-name", "bstep_assets.definitions", "--location-name", "bstep"]
    workspace = code.with_name("workspace.yaml")
    workspace.write_text(
        json.dumps({"load_from": [{"grpc_server": {"socket": str(code), "location_name": "bstep"}}]})
    )
    location = ["--workspace", str(workspace), *quiet]
    return [
        [str(programs / "dagster"), "code-server", "start", "--socket", str(code), *module, *quiet],
        [str(programs / "dagster-webserver"), "--host", LOOPBACK, "--port", str(port), *location],
        [str(programs / "dagster-daemon"), "run", *location],
    ]


def listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise BstepError(
            f"Port {port} cannot be used ({os.strerror(error.errno or 0)}). Choose another with --port."
        ) from None


def _serve_report(out: Path) -> str:
    """Serves the latest report, and nothing else, from a free port. Returns its address."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            report = out / "latest" / "report.html"
            if self.path != "/report.html" or not report.exists():
                self.send_error(HTTPStatus.NOT_FOUND, "No report has been published here")
                return
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.end_headers()
            self.wfile.write(report.read_bytes())

        def log_message(self, format: str, *args: object) -> None:
            """Requests are not logged."""

    server = ThreadingHTTPServer((LOOPBACK, 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return f"http://{LOOPBACK}:{server.server_port}/report.html"
