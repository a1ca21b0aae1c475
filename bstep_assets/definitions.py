"""The code location that Dagster loads. BSTEP_DATA, BSTEP_OUT and BSTEP_CONFIG say which project."""

from bstep_assets.storage.garbage import collect_garbage_seldom

collect_garbage_seldom()  # before the libraries load, as every run from the UI waits for that

from bstep_assets.automation.jobs import build_definitions  # noqa: E402
from bstep_assets.config.project import Project  # noqa: E402

defs = build_definitions(Project.from_environment())
