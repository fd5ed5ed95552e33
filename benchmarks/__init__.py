"""Measurements of speed and of interval coverage. Run them with ``python -m benchmarks``."""
