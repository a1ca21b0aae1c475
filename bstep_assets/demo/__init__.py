"""Synthetic input files in the publishers' formats."""

from bstep_assets.demo.folder import write_demo_data

__all__ = ["write_demo_data"]
