"""Dagster resources: the project, with its settings open to the Launchpad, and the warehouse."""

import logging
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import dagster as dg
import duckdb
from pydantic import BaseModel

from bstep_assets.errors import BstepError, storage_message
from bstep_assets.pipeline.warehouse import Warehouse, open_warehouse
from bstep_assets.project import Project
from bstep_assets.settings import Settings

PACKAGE_LOGGERS = ("bstep_assets", "bstep_models")
STORAGE_ERRORS = (
    OSError,
    duckdb.IOException,
    duckdb.TransactionException,
    duckdb.FatalException,
    sqlite3.Error,
)


@contextmanager
def plain_failures() -> Iterator[None]:
    """Turns faults that a user can mend into a Dagster failure that is only their message."""
    try:
        yield
    except BstepError as error:
        raise dg.Failure(str(error), allow_retries=False) from None
    except STORAGE_ERRORS as error:
        raise dg.Failure(storage_message(error), allow_retries=False) from None


def resources(project: Project) -> dict[str, dg.ResourceDefinition]:
    @dg.resource(
        config_schema=_launchpad_type(Settings), description="Changes to the settings file, for one run."
    )
    def settings(context: dg.InitResourceContext) -> Project:
        for name in PACKAGE_LOGGERS:
            logging.getLogger(name).setLevel(logging.INFO)
        with plain_failures():
            changed = project.with_overrides(context.resource_config)
            _ = changed.settings  # an impossible value should stop the run before it starts
        return changed

    @dg.resource(description="The DuckDB warehouse. A run holds it throughout; others wait their turn.")
    def warehouse() -> Iterator[Warehouse]:
        with plain_failures(), open_warehouse(project.work) as opened:
            yield opened

    return {"settings": settings, "warehouse": warehouse}


def _launchpad_type(annotation: Any) -> Any:
    """Every field is optional and has no default here, so that what is left out follows the preset."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return type(arguments[0])
    if origin in (Union, UnionType):
        return dg.Noneable(_launchpad_type(next(kind for kind in arguments if kind is not NoneType)))
    if origin in (list, tuple):
        return dg.Array(_launchpad_type(arguments[0]))
    if issubclass(annotation, BaseModel):
        fields = {}
        for name, field in annotation.model_fields.items():
            choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
            about = (field.description or "") + (
                f" One of: {', '.join(map(str, choices))}." if choices else ""
            )
            fields[name] = dg.Field(_launchpad_type(field.annotation), is_required=False, description=about)
        return dg.Shape(fields)
    return annotation
