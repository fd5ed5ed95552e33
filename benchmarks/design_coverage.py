"""How often the 95 % intervals of the design tools and of the named models hold the truth."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure, coverage
from tests.design import evaporator_case, plate_case
from tests.design.tables import analysed, derived
from thermofit.design import run_tool

Interval = tuple[float | None, float | None] | None


def measure() -> list[Figure]:
    cases: dict[str, tuple[Callable[[Path, int], tuple[Interval, float]], int]] = {
        "design plate: duty with an allowance, from a clean test": (_clean_plate, 150),
        "design plate: duty after 20 days, from a plant log": (_fouled_plate, 100),
        "design evaporator: length": (_evaporator, 150),
        "kla: kLa over 2–6 mg/L": (_kla, 200),
        "quadratic: place of the optimum": (_optimum, 200),
    }
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        for what, (case, trials) in cases.items():
            held = sum(_holds(*case(Path(folder), seed)) for seed in range(trials))
            figures.append(coverage(what, held, trials))
    return figures


def _holds(interval: Interval, truth: float) -> bool:
    low, high = interval or (None, None)
    return low is not None and high is not None and low <= truth <= high


def _clean_plate(folder: Path, seed: int) -> tuple[Interval, float]:
    given = plate_case.STREAMS | {"fouling_resistance": "1e-4 m^2*K/W"}
    answer = run_tool("plate", given, [plate_case.clean_test(folder, seed)])
    return answer.values["duty"].ci95, plate_case.true_duty(plate_case.POINT, 1e-4)


def _fouled_plate(folder: Path, seed: int) -> tuple[Interval, float]:
    given = plate_case.STREAMS | {"service_time": "20 d"}
    answer = run_tool("plate", given, [plate_case.plant_log(folder, seed)])
    return answer.values["duty"].ci95, plate_case.true_history(20)[-1]


def _evaporator(folder: Path, seed: int) -> tuple[Interval, float]:
    trials = evaporator_case.fitted_trials(folder, seed)
    answer = run_tool("evaporator", evaporator_case.task(10_000 + seed), [trials])
    return answer.values["length"].ci95, evaporator_case.TRUE_LENGTH


def _kla(folder: Path, seed: int) -> tuple[Interval, float]:
    time = np.arange(0, 300, 5.0)
    level = 8.9 - 8.4 * np.exp(-0.007 * time) + np.random.default_rng(seed).normal(0, 0.05, 60)
    table = {"time [s]": time, "oxygen [mg/L]": level}
    result = analysed(folder, table, model="kla", fixed={"saturation": 8.9}, window=[2, 6])
    return result.fits["formula"].parameters["kLa"].ci95, 0.007


def _optimum(folder: Path, seed: int) -> tuple[Interval, float]:
    x = np.linspace(60, 100, 9)
    y = 4 - 0.002 * (x - 88) ** 2 + np.random.default_rng(seed).normal(0, 0.1, 9)
    row = derived(analysed(folder, {"x": x, "y": y}, model="quadratic")).get("optimum:x")
    return row and (row["ci95_low"], row["ci95_high"]), 88.0
