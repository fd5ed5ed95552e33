"""The charts of a heat-pipe report."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from thermofit.arrays import Array
from thermofit.results.page import Axis, Chart, Mark, Series, series
from thermofit.studies.heatpipe.refits import Refit
from thermofit.studies.heatpipe.regimes import Regimes
from thermofit.studies.heatpipe.run import Run
from thermofit.studies.heatpipe.settings import SECTIONS
from thermofit.studies.shared.fit_charts import parity_chart
from thermofit.units import ZERO_CELSIUS

_MOST_NAMED = 6
_SHOWN = {
    "alpha": (Axis("α", "kW/m^2/K", log=True), 1e-3),
    "R": (Axis("R", "K/W", log=True), 1.0),
    "QL": (Axis("Q·L", "W*m", log=True), 1.0),
    "q_max": (Axis("Heat flux", "kW/m^2", log=True), 1e-3),
}


def _colours(runs: Sequence[Run]) -> list[tuple[str, int]]:
    """A label and a colour for each run: its own where they are few, else its fluid's."""
    few = len(runs) <= _MOST_NAMED
    keys = [run.name if few else run.recording.pipe.fluid or "" for run in runs]
    distinct = list(dict.fromkeys(keys))
    return [
        (key if len(runs) > 1 and keys.index(key) == index else "", distinct.index(key))
        for index, key in enumerate(keys)
    ]


def resistance_chart(runs: Sequence[Run]) -> Chart:
    """Of many runs, only the level ones are drawn, and only until they dry out."""
    crowded, every = len(runs) > _MOST_NAMED, len(runs)
    runs = [run for run in runs if not (crowded and run.recording.pipe.tilt)] or runs
    drawn: list[Series] = []
    for run, (label, colour) in zip(runs, _colours(runs), strict=True):
        steps = sorted(run.carried if crowded else run.plateaus, key=lambda step: step.power.value)
        power = np.array([step.power.value for step in steps])
        values = np.array([step.resistance.value for step in steps])
        low, high = np.array([step.resistance.ci95 for step in steps]).T
        drawn.append(
            series("points", power, values, label, colour, low=low.clip(values / 3), high=high)
        )
        if len(runs) > 1:
            drawn.append(series("line", power, values, colour=colour))
    dry = [step for run in runs for step in run.plateaus if step.dry and not crowded]
    if dry:
        places = [step.power.value for step in dry], [step.resistance.value for step in dry]
        drawn.append(series("flagged", *places, "dried out"))
    many, dryout = len(runs) > 1, runs[0].dryout
    return Chart(
        "resistance-power",
        "Resistance",
        Axis("Power", "W", log=many),
        Axis("Resistance", "K/W", log=many),
        tuple(drawn),
        (Mark(dryout.carried.power.value, dryout.power, "dry-out"),) if dryout and not many else (),
        "From evaporator to condenser, with 95 % intervals."
        + (" Tilted runs are not drawn." if len(runs) < every else ""),
    )


def regime_chart(runs: Sequence[Run], regimes: Mapping[str, Regimes]) -> Chart:
    """In α against q where every area is known, else in conductance against power."""
    known = all(run.recording.pipe.evaporator_area for run in runs)
    drawn: list[Series] = []
    for run, (label, colour) in zip(runs, _colours(runs), strict=True):
        scale = 1000 * (run.recording.pipe.evaporator_area or 0.0) if known else 1.0
        points = [
            (s.power.value, s.evaporator_drop.value) for s in run.carried if s.evaporator_drop
        ]
        power, drop = np.array([point for point in points if point[1] > 0]).T
        drawn.append(series("points", power / scale, power / drop / scale, label, colour))
        grid, curve = regimes[run.name].curve
        drawn.append(series("line", grid / scale, curve / scale, colour=colour))
    return Chart(
        "regimes",
        "The evaporator's regimes",
        Axis("Heat flux", "kW/m^2", log=True) if known else Axis("Power", "W", log=True),
        Axis("α", "kW/m^2/K", log=True) if known else Axis("Conductance", "W/K", log=True),
        tuple(drawn),
        caption="The segmented fit: flat in evaporation, rising in boiling, falling in transition.",
    )


def log_chart(run: Run, name: str) -> Chart:
    whole = run.whole
    assert whole.time is not None and run.recording.time is not None
    origin = whole.time[0]

    def minutes(seconds: Array) -> Array:
        return (seconds - origin) / 60

    drawn = [
        series("line", *_averaged(minutes(whole.time), whole.power), "power", colour=-1, right=True)
    ]
    for colour, section in enumerate(SECTIONS):
        members = np.flatnonzero((whole.sections == section) & run.used).tolist()
        for sensor in members:
            label = section if sensor == members[0] else ""
            celsius = whole.readings[:, sensor] - ZERO_CELSIUS
            drawn.append(series("line", minutes(whole.time), celsius, label, colour))
    for sensor in (fault.sensor for fault in run.faults if fault.kind == "detached"):
        celsius = whole.readings[:, sensor] - ZERO_CELSIUS
        drawn.append(series("dashed", minutes(whole.time), celsius, whole.sensors[sensor], 3))
    marks = []
    for step in run.steps:
        times = minutes(run.recording.time[step.rows])
        if step.is_plateau:
            marks.append(Mark(float(times[len(times) // 2]), float(times[-1])))
        if run.dryout and step is run.dryout.failed:
            marks.append(Mark(float(times[0]), label="dry-out"))
    return Chart(
        name,
        run.name,
        Axis("Time from the first row", "min"),
        Axis("Temperature", "degC"),
        tuple(drawn),
        tuple(marks),
        "The later half of each step that settled is shaded."
        if run.plateaus
        else "No step gave a plateau.",
        right=Axis("Power", "W"),
        wide=True,
    )


def _averaged(time: Array, values: Array) -> tuple[Array, Array]:
    """Means of neighbouring rows, so that a noisy power does not hide the temperatures."""
    width = max(len(time) // 600, 1)
    rows = len(time) // width * width
    return time[:rows].reshape(-1, width).mean(axis=1), values[:rows].reshape(-1, width).mean(
        axis=1
    )


def correlation_chart(name: str, found: Refit) -> Chart:
    axis, scale = _SHOWN[found.correlation.response]
    measured = found.observed * scale
    illegible = found.correlation.illegible
    label = "published" + (f", {' and '.join(illegible)} fitted" if illegible else "")
    chart = parity_chart(f"parity-{name}", axis, measured, found.fitted * scale, percent=20)
    guides = [each for each in chart.series if each.style != "points"]
    points = (
        series("points", measured, found.published * scale, label, colour=1),
        series("points", measured, found.fitted * scale, "refitted", colour=0),
    )
    return replace(
        chart,
        title=found.correlation.title,
        y=replace(axis, label=f"{axis.label}, by the correlation"),
        series=(*guides, *points),
        caption=f"Refitted: {chart.caption} {found.correlation.standing}",
    )
