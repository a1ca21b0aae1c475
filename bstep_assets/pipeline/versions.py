"""Code versions: a fingerprint of a module and of every bstep module that it imports."""

import re
from functools import cache
from importlib.metadata import version
from pathlib import Path

from bstep_assets.files import digest, file_checksum

ROOT = Path(__file__).parents[2]
LIBRARIES = (
    "arviz",
    "dagster",
    "duckdb",
    "geopandas",
    "libpysal",
    "numpy",
    "nutpie",
    "pandas",
    "pymc",
    "scipy",
)
_IMPORT = re.compile(r"^\s*from (bstep_\w+(?:\.\w+)*) import", re.MULTILINE)


@cache
def package_versions() -> dict[str, str]:
    return {name: version(name) for name in ("bstep", *LIBRARIES)}


@cache
def code_version(module: str, resources: tuple[Path, ...] = ()) -> str:
    reached, waiting = set(), [_source_file(module)]
    while waiting:
        path = waiting.pop()
        if path not in reached:
            reached.add(path)
            waiting += _imported_by(path)
    return digest(sorted(map(_checksum, [*reached, *resources])), package_versions())


_checksum = cache(file_checksum)


@cache
def _imported_by(path: Path) -> list[Path]:
    return [_source_file(module) for module in _IMPORT.findall(path.read_text(encoding="utf-8"))]


def _source_file(module: str) -> Path:
    path = ROOT.joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
