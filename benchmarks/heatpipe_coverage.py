"""Heat-pipe resistances, dry-out, regime borders and refitted constants against simulated truth."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import thermofit
from benchmarks.figures import Figure, coverage
from simulations import heatpipe_study
from simulations.heatpipe_rig import Rig, simulate, write

LOGS, STUDIES = 100, 60
RIGS = {
    "white noise": Rig(),
    "drifting sink, oscillating pipe": Rig(drift=3, swing=0.15),
    "noisy power, noise with a 5 s memory": Rig(power_noise=0.02, memory=5),
    "two thermal lags": Rig(time_constant=30, slow_share=0.3),
    "no zero-power period": Rig(zero=0),
}
HARD = {
    "noise with a 20 s memory": Rig(memory=20),
    "a second lag of 0.4 of the step": Rig(slow_share=0.2),
}


def measure() -> list[Figure]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        figures = [each for what, rig in RIGS.items() for each in _logs(what, rig, LOGS, folder)]
        figures += [each for what, rig in HARD.items() for each in _logs(what, rig, 40, folder)]
        return figures + _studies(folder)


def _logs(what: str, base: Rig, logs: int, folder: Path) -> list[Figure]:
    close = held = found = expected = right = 0
    for seed in range(logs):
        dryout, failure = (140, 120, None)[seed % 3], ("runaway", "jump", "hot spot")[seed // 3 % 3]
        rig = replace(base, dryout=dryout, failure=failure)
        path = write(simulate(rig, 1000 + seed), folder / "log.csv")
        tables = thermofit.analyse([path], {"kind": "heatpipe"}).tables
        failed = tables["limits"][0]["dryout_power"]
        right += (failed and 20 * round(failed / 20)) == dryout
        expected += len(rig.carried)
        for row in tables["plateaus"]:
            if (power := 20 * round(row["power"] / 20)) in rig.carried:
                truth = rig.resistance(power)
                found += 1
                close += abs(row["resistance"] / truth - 1) <= 0.02
                held += row["resistance_ci95_low"] <= truth <= row["resistance_ci95_high"]
    accuracy = f"{close} of {found} plateaus; {expected - found} more were called unsettled"
    # Offsets that were never measured cannot be taken out; there, only the interval is held to.
    target = ("99 %", close >= 0.99 * found) if base.zero else ("", None)
    return [
        Figure(f"Heat pipe, {what}: resistance within 2 %", accuracy, *target),
        Figure(
            f"Heat pipe, {what}: dry-out at its step", f"{right} of {logs}", "all", right == logs
        ),
        coverage(f"Heat pipe, {what}: resistance interval", held, found),
    ]


def _studies(folder: Path) -> list[Figure]:
    constants: dict[str, list[bool]] = {name: [] for name in heatpipe_study.TRUTH}
    borders = []
    for seed in range(STUDIES):
        files = heatpipe_study.write_study(folder, 1000 + seed)
        result = thermofit.analyse(files, heatpipe_study.settings())
        for name, truths in heatpipe_study.TRUTH.items():
            for symbol, truth in truths.items():
                if ends := result.fits[name].parameters[symbol].ci95:
                    constants[name].append(ends[0] <= truth <= ends[1])
        borders += [
            row["heat_flux_ci95_low"] <= row["published_heat_flux"] <= row["heat_flux_ci95_high"]
            for row in result.tables["regimes"]
        ]
    every = np.concatenate(list(constants.values()))
    each = ", ".join(f"{name} {100 * np.mean(held):.0f} %" for name, held in constants.items())
    return [
        coverage("Heat pipes: refitted constants", int(every.sum()), len(every)),
        Figure("Heat pipes: the same, by correlation", each),
        coverage("Heat pipes: regime borders", sum(borders), len(borders)),
    ]
