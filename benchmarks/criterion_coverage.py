"""How often the intervals of a criterion equation hold the truth."""

import numpy as np

from benchmarks.figures import Figure
from benchmarks.tables import analyse_columns, coverages, held_constants, holds
from simulations.criterion import TRUTH, many_groups, tube_points

SETTINGS = {"kind": "criterion", "response": "Nu", "groups": ["Re", "Pr"]}


def usual(seed: int) -> dict[str, list[bool]]:
    result = analyse_columns(tube_points(seed), SETTINGS)
    new = {name: values[0] for name, values in tube_points(10**6 + seed, rows=1).items()}
    there = result.predict("criterion", Re=new["Re"], Pr=new["Pr"])
    return {
        "criterion, 40 points: constants": held_constants(result.fits["criterion"], TRUTH),
        "criterion, 40 points: a new measurement": [holds(there.prediction95, new["Nu"])],
    }


def few(seed: int) -> dict[str, list[bool]]:
    fit = analyse_columns(tube_points(seed, rows=6), SETTINGS).fits["criterion"]
    return {"criterion, 6 points": held_constants(fit, TRUTH)}


def additive(seed: int) -> dict[str, list[bool]]:
    columns = tube_points(seed, noise=0)
    columns["Nu"] += np.random.default_rng([seed, 1]).normal(0, 8, 40)
    fit = analyse_columns(columns, SETTINGS | {"error_model": "direct"}).fits["criterion"]
    return {"criterion, equal errors, fitted directly": held_constants(fit, TRUTH)}


def rigs(seed: int) -> dict[str, list[bool]]:
    """Eight rigs, each with its own fluid and its own error of 5 %."""
    rng, rig = np.random.default_rng([seed, 1]), np.repeat(np.arange(8), 8)
    columns, prandtl = tube_points(seed, rows=64, noise=0.02), np.geomspace(0.7, 30, 8)[rig]
    columns["Nu"] *= (prandtl / columns["Pr"]) ** TRUTH["Pr"] * rng.lognormal(0, 0.05, 8)[rig]
    fit = analyse_columns(columns | {"Pr": prandtl, "rig": rig}, SETTINGS).fits["criterion"]
    return {"criterion, 8 rigs with errors of their own": held_constants(fit, TRUTH)}


def selected(seed: int) -> dict[str, list[bool]]:
    columns = many_groups(seed, 80, [0.8, 0.33, 0, 0, -0.14, 0])
    settings = SETTINGS | {"groups": list(columns)[:-1], "select": "bic"}
    fit = analyse_columns(columns, settings).fits["criterion"]
    truth = {"C": 2, "g1": 0.8, "g2": 0.33, "g5": -0.14}
    return {"criterion, after BIC chose among 6 groups": held_constants(fit, truth)}


def measure() -> list[Figure]:
    return [
        figure for trial in (usual, few, additive, rigs, selected) for figure in coverages(trial)
    ]
