"""Simulated data with known constants. Nothing here imports thermofit."""
