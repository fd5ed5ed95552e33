"""How long the heat-pipe kind takes on a real log of 369 files, and on its example."""

from pathlib import Path

import thermofit
from benchmarks.figures import Figure, duration, real_folder, seconds

_NAMES = [f"Heat Pipe TC-{number:02}" for number in range(1, 11)]
# The files do not say where the thermocouples sit: these are grouped by their temperatures.
MAGNET = {
    "kind": "heatpipe",
    "condenser": _NAMES[:3],
    "adiabatic": _NAMES[3:6],
    "evaporator": _NAMES[6:],
    "units": dict.fromkeys(_NAMES, "degC"),
}


def measure() -> list[Figure]:
    from simulations.heatpipe_study import settings

    example = sorted((Path(__file__).parents[1] / "data" / "raw" / "heat-pipes").glob("*.csv"))
    taken = seconds(lambda: thermofit.analyse(example, settings()), repeats=2)
    figures = [duration("Heat pipes: the example's 37 runs and 10 correlations", taken, 4)]
    if folder := real_folder():
        files = sorted((folder / "heatpipe_magnet").glob("*.csv"))
        taken = seconds(lambda: thermofit.analyse(files, MAGNET))
        figures.append(
            duration("Heat pipes: a real log of 369 files, read and analysed", taken, 10)
        )
    return figures
