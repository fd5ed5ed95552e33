"""A year of one-minute records, from the file to ranked laws, each run in its own process."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.figures import Figure, duration, seconds
from simulations import district_heating
from simulations.exchanger_test import AREA, PLATE
from simulations.two_streams import DAY, with_noise, write

_READ = "import sys, pandas; pandas.read_csv(sys.argv[1])"
_ANALYSE = """
import json, sys, thermofit
result = thermofit.analyse([sys.argv[1]], json.loads(sys.argv[2]))
try:  # the kernel's own record of this process's peak, in kB
    peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
except OSError:
    peak = None
local = result.fits["local"].values if "local" in result.fits else {}
print(json.dumps({"peak": peak, "cleanings": len(result.tables["cleanings"]), **local}))
"""


def _year() -> pd.DataFrame:
    """The channel is simulated by the hour, and read each minute with fresh noise."""
    random = np.random.default_rng(0)
    inlets = district_heating.inlets(random, 365.1, 3600.0)
    hourly, _ = district_heating.operate(inlets, cleanings=(70, 150, 220, 300))
    minutes = np.arange(0, 365 * DAY, 60.0)
    frame = pd.DataFrame(
        {name: np.interp(minutes, hourly["time"], hourly[name]) for name in hourly}
    )
    return with_noise(frame, random).round(2)


def _run(script: str, *arguments: object, repeats: int = 2) -> tuple[float, dict]:
    command, printed = [sys.executable, "-c", script, *map(str, arguments)], []
    taken = seconds(lambda: printed.append(subprocess.check_output(command)), repeats)
    return taken, json.loads(printed[-1] or "{}")


def _page_of_two_years(year: pd.DataFrame, folder: Path) -> float:
    """The page's size in megabytes."""
    both = pd.concat([year, year.assign(time=year["time"] + 365 * DAY)])
    log = write(both, folder / "two-years.csv")
    command = ["-m", "thermofit", "fit", str(log), "--kind", "fouling", "--out", str(folder)]
    subprocess.check_output([sys.executable, *command])
    return (folder / "report.html").stat().st_size / 1e6


def measure() -> list[Figure]:
    lumped = json.dumps({"kind": "fouling", "area": f"{AREA} m^2"})
    with tempfile.TemporaryDirectory() as folder:
        frame = _year()
        year = write(frame, Path(folder) / "year.csv")
        tenth = write(frame[::10], Path(folder) / "tenth.csv")
        reading, _ = _run(_READ, year)
        small, _ = _run(_ANALYSE, tenth, lumped)
        large, found = _run(_ANALYSE, year, lumped)
        channel, fitted = _run(
            _ANALYSE, year, json.dumps({"kind": "fouling", "plate": PLATE}), repeats=1
        )
        page = _page_of_two_years(frame, Path(folder))
    truth = district_heating.Scale()
    errors = [100 * (3600 * fitted[name] / getattr(truth, name) - 1) for name in ("A_m", "b")]
    figures = [
        Figure(
            "Fouling, 525,600 rows, against pandas reading them",
            f"{large / reading:.1f}× ({large:.1f} s and {reading:.1f} s)",
            "within 10×",
            large < 10 * reading,
        ),
        Figure(
            "Fouling, ten times the rows", f"{large / small:.1f}×", "within 12×", large < 12 * small
        ),
        duration("Fouling, the channel model on that year", channel, 60),
        Figure("Fouling, that year's A_m and b", f"{errors[0]:+.1f} % and {errors[1]:+.1f} %"),
        Figure("Fouling, that year's cleanings found", f"{found['cleanings']} of 4"),
        Figure("The report on 1,051,200 rows", f"{page:.2f} MB", "under 5 MB", page < 5),
    ]
    if found["peak"]:
        megabytes = found["peak"] / 1024
        figures.append(
            Figure("Fouling, peak memory", f"{megabytes:.0f} MB", "under 1 GB", megabytes < 1000)
        )
    return figures
