"""Dagster assets, releases and the command line of bstep."""
