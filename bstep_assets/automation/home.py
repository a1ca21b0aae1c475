"""The lasting Dagster home that the command line and the UI share."""

import os
import socket
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import dagster as dg

from bstep_assets.files import exclusive, replacing
from bstep_assets.project import Project

OWNER_TAG = "bstep/process"

INSTANCE_SETTINGS = """\
telemetry:
  enabled: false
nux:
  enabled: false
python_logs:
  managed_python_loggers: [bstep_assets, bstep_models]
  python_log_level: INFO
run_monitoring:
  enabled: true
"""


def dagster_home(project: Project) -> Path:
    """DAGSTER_HOME if it is set, as for a team's Postgres. An existing dagster.yaml is left alone."""
    home = Path(os.environ.get("DAGSTER_HOME") or project.out / "dagster").absolute()
    if not (home / "dagster.yaml").exists():
        with replacing(home / "dagster.yaml") as scratch:
            scratch.write_text(INSTANCE_SETTINGS)
    return home


def open_instance(project: Project) -> dg.DagsterInstance:
    home = dagster_home(project)
    _reuse_sqlite_engines()
    # Two processes that create Dagster's databases at once trip over each other.
    with exclusive(home / "setup.lock"):
        instance = dg.DagsterInstance.from_config(str(home))
        _fail_abandoned_runs(instance)
    return instance


@cache
def _reuse_sqlite_engines() -> None:
    """Dagster makes a new engine, and compiles its SQL again, for each of a run's thousand events.

    Its engines hold no connections, so one for each file can be kept. This saves some 5 s a run.
    """
    with suppress(ImportError, AttributeError):  # a Dagster that is laid out otherwise is merely slower
        event_log: Any = import_module("dagster._core.storage.event_log.sqlite.sqlite_event_log")
        create, engines = event_log.create_engine, {}

        def reused(url: str, **options: Any) -> Any:
            if url not in engines:
                engines[url] = create(url, **options)
            return engines[url]

        event_log.create_engine = reused


def owner_tags() -> dict[str, str]:
    return {OWNER_TAG: f"{socket.gethostname()}:{os.getpid()}"}


def _fail_abandoned_runs(instance: dg.DagsterInstance) -> None:
    """A killed command cannot mark its own run, which the UI would show as running for ever."""
    for run in instance.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED])):
        host, _, process = run.tags.get(OWNER_TAG, "").rpartition(":")
        if host == socket.gethostname() and not _is_alive(int(process)):
            instance.report_run_failed(run, "The process was killed.")


def _is_alive(process: int) -> bool:
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True
