"""Analyse simulated columns as a file of them would be, and count the intervals that hold."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import thermofit
from benchmarks.figures import Figure, coverage
from simulations.criterion import write_columns


def analyse_columns(columns: Mapping[str, Iterable], settings: Mapping[str, Any]) -> Any:
    with TemporaryDirectory() as folder:
        path = write_columns(Path(folder) / "simulated.csv", columns)
        return thermofit.analyse([path], dict(settings))


def holds(interval: Any, truth: float) -> bool:
    return interval is not None and bool(interval[0] <= truth <= interval[1])


def held_constants(fit: Any, truth: Mapping[str, float]) -> list[bool]:
    """For each true constant, whether its interval holds it. One that was dropped is a miss."""
    found = fit.parameters
    return [name in found and holds(found[name].ci95, value) for name, value in truth.items()]


def coverages(
    trial: Callable[[int], Mapping[str, Sequence[bool]]], trials: int = 400
) -> list[Figure]:
    """One figure for each name that ``trial`` reports on, over its seeds."""
    outcomes = [trial(seed) for seed in range(trials)]
    pooled = {name: [held for each in outcomes for held in each[name]] for name in outcomes[0]}
    return [coverage(name, sum(held), len(held)) for name, held in pooled.items()]
