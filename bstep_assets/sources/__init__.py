"""Readers that turn publishers' and users' files into the raw tables."""

from bstep_assets.sources.folder import Sources, load_folder
from bstep_assets.sources.options import SourceOptions
from bstep_assets.sources.reading import Reading, read_file
from bstep_assets.sources.schema import RAW_TABLES
from bstep_assets.sources.single import read_outside_rates, read_regions

__all__ = [
    "RAW_TABLES",
    "Reading",
    "SourceOptions",
    "Sources",
    "load_folder",
    "read_file",
    "read_outside_rates",
    "read_regions",
]
