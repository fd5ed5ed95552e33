"""Cubic splines of positive properties against temperature, cached in memory and on disk."""

import contextlib
import hashlib
import os
import tempfile
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from thermofit.arrays import Array

LAYOUT = 1  # raise it when the way that tables are built changes
NODES = 200
TOLERANCE = 1e-8
REFINEMENTS = 5

_in_memory: dict[str, "Table"] = {}


@dataclass(frozen=True, eq=False)
class Table:
    """Splines of the logarithms of properties. ``pieces`` is (property, power, interval)."""

    names: tuple[str, ...]
    nodes: Array
    pieces: Array

    @property
    def limits(self) -> tuple[float, float]:
        return float(self.nodes[0]), float(self.nodes[-1])

    def at(self, temperature: ArrayLike, *names: str, margin: float = 0.0) -> list[Array]:
        """The named properties; NaN for NaN, and further than ``margin`` outside the table."""
        given = np.asarray(temperature, dtype=float)
        low, high = self.limits
        inside = np.where((given >= low - margin) & (given <= high + margin), given, np.nan)
        interval = np.searchsorted(self.nodes[1:-1], inside)
        step = inside - self.nodes[interval]
        values = []
        for name in names:
            a, b, c, d = self.pieces[self.names.index(name)].take(interval, axis=1)
            values.append(np.exp(((a * step + b) * step + c) * step + d))
        return values


def through_points(nodes: Array, values: Mapping[str, Array], monotone: bool = False) -> Table:
    """A table through given points. ``monotone`` never overshoots, which suits sparse ones."""
    from scipy.interpolate import CubicSpline, PchipInterpolator

    logarithms = np.log(np.column_stack(list(values.values())))
    spline = (PchipInterpolator if monotone else CubicSpline)(nodes, logarithms)
    return Table(tuple(values), nodes, np.ascontiguousarray(spline.c.transpose(2, 0, 1)))


def tabulate(exact: Callable[[Array], Mapping[str, Array]], low: float, high: float) -> Table:
    """A table of ``exact``, with nodes added wherever the spline strays between two of them.

    Temperatures at which ``exact`` has no positive, finite answer are left out.
    """
    nodes, values = _answered(exact, np.linspace(low, high, NODES))
    for _ in range(REFINEMENTS):
        table = through_points(nodes, values)
        middles, wanted = _answered(exact, (nodes[1:] + nodes[:-1]) / 2)
        error = np.array(table.at(middles, *wanted)) / np.array(list(wanted.values())) - 1
        strays = np.abs(error).max(axis=0) > TOLERANCE
        if not strays.any():
            break
        nodes, order = np.unique(np.r_[nodes, middles[strays]], return_index=True)
        values = {name: np.r_[values[name], wanted[name][strays]][order] for name in values}
    return through_points(nodes, values)


def _answered(
    exact: Callable[[Array], Mapping[str, Array]], nodes: Array
) -> tuple[Array, dict[str, Array]]:
    values = exact(nodes)
    good = np.all([np.isfinite(column) & (column > 0) for column in values.values()], axis=0)
    return nodes[good], {name: column[good] for name, column in values.items()}


def cached_table(key: str, build: Callable[[], Table]) -> Table:
    """The table called ``key``, built only if neither memory nor the cache folder holds it."""
    if key not in _in_memory:
        digest = hashlib.sha256(f"{_builders()} {key}".encode()).hexdigest()[:32]
        path = cache_folder() / f"{digest}.npz"
        table = _read(path)
        if table is None:
            table = build()
            _write(path, table)
        _in_memory[key] = table
    return _in_memory[key]


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    chosen = os.environ.get("THERMOFIT_CACHE")
    return (Path(chosen) if chosen else user_cache_path("thermofit")) / "properties"


@cache
def _builders() -> str:
    return f"{LAYOUT} {version('CoolProp')} {version('scipy')}"


def _read(path: Path) -> Table | None:
    try:
        with path.open("rb") as file, np.load(file) as stored:
            return Table(tuple(stored["names"].tolist()), stored["nodes"], stored["pieces"])
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None  # absent or damaged, so it is built again


def _write(path: Path, table: Table) -> None:
    """Rename a finished file into place, so that no other process reads half of it."""
    with contextlib.suppress(OSError):  # without a cache, the next run is only slower
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / path.name
            np.savez(draft, names=table.names, nodes=table.nodes, pieces=table.pieces)
            draft.replace(path)
