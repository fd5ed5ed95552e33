"""How long the exports take, which every publish stage waits for."""

from functools import partial

from benchmarks.figures import Figure, duration, seconds
from tests.design.made_up import made_up_fit, made_up_result
from thermofit.design.exports import render_exports


def measure() -> list[Figure]:
    figures = []
    for count in (100, 1000):
        fits = {
            f"avrami2:{run}": made_up_fit(
                f"f*(1 - exp(-K1*(tau - {run})^n1)) + (1 - f)*(1 - exp(-K2*tau^n2))",
                {"f": 0.6, "n1": 4.0, "K1": 1e-4, "n2": 2.0, "K2": 1e-2},
                {"tau": (run, run + 25.0)},
            )
            for run in range(count)
        }
        taken = seconds(partial(render_exports, [made_up_result("polymer", fits)]))
        figures.append(duration(f"Six exports of {count:,} fits", taken, count / 50))
    return figures
