"""Whether the suggested runs narrow the errors more than as many random ones, and as promised."""

import numpy as np

from benchmarks.figures import Figure
from benchmarks.tables import analyse_columns

EXPONENTS = np.array([0.8, 0.4])
ALLOWED = {"Re": [5e3, 2e5], "Pr": [0.7, 30]}
NOISE = 0.05
RUNS = 3


def error_ratio(trials: int) -> tuple[float, float]:
    """The exponents' RMS error after the suggested runs: over that after random runs, and over
    the error that the report expects.
    """
    settings = {"kind": "criterion", "next_runs": {"runs": RUNS, "ranges": ALLOWED}}
    low, high = np.log(list(ALLOWED.values())).T
    suggested, random, promised = [], [], []
    for seed in range(trials):
        rng = np.random.default_rng(seed)
        logs = np.log([2e4, 3]) + rng.uniform(-0.5, 0.5, (10, 2))
        measured = _measure(logs, rng)
        columns = dict(zip(("Re", "Pr", "Nu"), np.exp([*logs.T, measured]), strict=True))
        tables = analyse_columns(columns, settings).tables
        planned = np.log([[run["Re"], run["Pr"]] for run in tables["next_runs"]])
        for errors, new in ((suggested, planned), (random, rng.uniform(low, high, (RUNS, 2)))):
            design = np.column_stack([np.ones(10 + RUNS), np.vstack([logs, new])])
            solved = np.linalg.lstsq(design, np.append(measured, _measure(new, rng)))[0]
            errors.append(solved[1:] - EXPONENTS)
        promised.append([row["expected_stderr"] for row in tables["next_runs_gain"][1:]])
    ours, theirs, expected = (np.sqrt(np.mean(np.square(e))) for e in (suggested, random, promised))
    return ours / theirs, ours / expected


def _measure(logs: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return np.log(0.023) + logs @ EXPONENTS + NOISE * rng.normal(size=len(logs))


def measure() -> list[Figure]:
    against_random, against_promise = error_ratio(400)
    return [
        Figure(
            "Error of the exponents after 3 suggested runs, over that after 3 random ones",
            f"{against_random:.2f}",
            "under 1",
            against_random < 1,
        ),
        Figure(
            "The same error, over the one that the report expects",
            f"{against_promise:.2f}",
            "0.9–1.1",
            0.9 < against_promise < 1.1,
        ),
    ]
