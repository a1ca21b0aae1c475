"""Releases: complete, immutable folders of results."""
