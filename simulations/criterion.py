"""Simulated tables of dimensionless groups that follow a known power law."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

TRUTH = {"C": 0.023, "Re": 0.8, "Pr": 0.4}


def tube_points(seed: int, rows: int = 40, noise: float = 0.05) -> dict[str, np.ndarray]:
    """The Dittus–Boelter equation, with errors proportional to Nu."""
    rng = np.random.default_rng(seed)
    reynolds, prandtl = 10 ** rng.uniform(4, 5.3, rows), 10 ** rng.uniform(-0.15, 1.5, rows)
    nusselt = TRUTH["C"] * reynolds ** TRUTH["Re"] * prandtl ** TRUTH["Pr"]
    return {"Re": reynolds, "Pr": prandtl, "Nu": nusselt * rng.lognormal(0, noise, rows)}


def many_groups(
    seed: int, rows: int, exponents: Iterable[float], noise: float = 0.05
) -> dict[str, np.ndarray]:
    """Groups g1, g2, ... that are correlated by 0.5, and Nu = 2·Π g^exponent."""
    rng, powers = np.random.default_rng(seed), np.array(list(exponents))
    logs = 0.5 * (rng.normal(size=(rows, powers.size)) + rng.normal(size=(rows, 1)))
    groups = {f"g{place + 1}": np.exp(column) for place, column in enumerate(logs.T)}
    return groups | {"Nu": 2 * np.exp(logs @ powers + noise * rng.normal(size=rows))}


def write_columns(path: Path, columns: Mapping[str, Iterable], digits: int = 12) -> Path:
    def cell(value: object) -> str:
        return f"{value:.{digits}g}" if isinstance(value, float) else str(value)

    rows = (",".join(map(cell, row)) for row in zip(*columns.values(), strict=True))
    path.write_text("\n".join([",".join(columns), *rows, ""]), encoding="utf-8", newline="\n")
    return path
