"""Readers that turn publishers' and users' files into the raw tables."""

from bstep_assets.sources.options import SourceOptions
from bstep_assets.sources.schema import RAW_TABLES

__all__ = ["RAW_TABLES", "SourceOptions"]
