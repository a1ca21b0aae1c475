"""Runs and stores the simulation study's replicates."""
