"""The report's sections on single curves: mass, steps, composition, heat effects and peaks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thermofit.arrays import Array
from thermofit.results.page import Axis, Chart, Heading, Mark, Section, Series, TableView, series
from thermofit.studies.study import Analysis
from thermofit.studies.tga.conversion import programme_names
from thermofit.studies.tga.peaks import Separation
from thermofit.studies.tga.reduction import Reduced
from thermofit.units import ZERO_CELSIUS

TEMPERATURE = Axis("Temperature", "degC")
_MASS = Axis("Mass", "%")
_MOST_DETAILED = 3
_LINE_POINTS = 300
_HEAT_SHOWN = {"W": ("W/g", 1e-3), "V": ("uV/mg", 1.0), "K": ("K/g", 1e-3)}  # from per kg
_RUN = Heading("run", "Run")
_PARTS = {
    "moisture": "Moisture",
    "organics": "Organics",
    "volatiles": "Volatiles",
    "fixed_carbon": "Fixed carbon",
    "carbon_dioxide": "CO₂",
    "carbonate": "as CaCO₃",
    "ash": "Ash",
    "char": "Char and ash",
}


def curve_sections(
    analysis: Analysis, runs: Sequence[Reduced], window: Sequence[float]
) -> list[Section]:
    detailed = _spread(runs, _MOST_DETAILED if len(runs) <= _MOST_DETAILED else 2)
    overview = _overview(runs, window) if len(runs) > 1 else ()
    tables = [_runs_view(), *([_steps_view()] if analysis.tables["steps"] else [])]
    if "replicates" in analysis.tables:
        tables.append(_replicates_view(analysis))
    sections = [
        Section("Curves and steps", (), (*overview, *map(_detail, detailed)), tuple(tables)),
        Section("Composition", tables=(_composition_view(analysis),)),
    ]
    if "heat_effects" in analysis.tables:
        charts = tuple(map(_heat_chart, _spread([run for run in runs if run.heats], 2)))
        sections.append(Section("Heat effects", (), charts, (_heat_view(analysis),)))
    return sections


def _line(x: Array, y: Array, label: str, colour: int = 0) -> Series:
    """A line through a few hundred rows, which crowd where it rises or falls."""
    path = np.cumsum(np.abs(np.diff(y, prepend=y[0])))
    path = path / (path[-1] or 1.0) + np.linspace(0, 1, y.size)
    rows = np.searchsorted(path, np.linspace(0, path[-1], _LINE_POINTS))
    rows = np.union1d(rows, [y.argmin(), y.argmax()])
    return series("line", x[rows], y[rows], label, colour)


def _spread(runs: Sequence[Reduced], count: int) -> list[Reduced]:
    """Runs with settings of their own first, then the slowest and the fastest."""
    ordered = list(programme_names(runs))
    places = np.linspace(0, len(runs) - 1, count).round().astype(int)
    study = runs[0].run.curve.settings.runs
    own = [run for run in runs if {run.name, run.run.curve.file} & study.keys()]
    return list(dict.fromkeys([*own[:4], *(ordered[place] for place in places)]))


def _axis_of(reduced: Reduced) -> tuple[Axis, Array]:
    """Temperature, unless holds or cooling would fold part of the story onto one point."""
    run = reduced.run
    is_plain = reduced.gas.change is None and all(
        segment.rate > 0 or (segment.rate == 0 and np.ptp(run.mass[segment.rows]) < 0.02)
        for segment in run.curve.segments
    )
    if is_plain or not run.curve.timed:
        return TEMPERATURE, run.temperature - ZERO_CELSIUS
    return Axis("Time", "min"), run.time / 60


def _overview(runs: Sequence[Reduced], window: Sequence[float]) -> tuple[Chart, ...]:
    programmes = programme_names(runs)
    one_sample = len({run.run.curve.sample for run in runs}) == 1 < len(set(programmes.values()))
    labels = {run: name if one_sample else run.name for run, name in programmes.items()}
    colours = list(dict.fromkeys(labels.values()))
    masses, rates, named = [], [], set()
    for reduced, label in labels.items():
        run, ramp, colour = reduced.run, reduced.programme, colours.index(label)
        shown = "" if label in named or len(colours) > 10 else label
        named.add(label)
        celsius = run.temperature - ZERO_CELSIUS
        masses.append(_line(celsius, 100 * run.measured, shown, colour))
        if ramp.rate:
            dtg = 100 * run.loss_rate[ramp.rows] / ramp.rate
            rates.append(_line(celsius[ramp.rows], dtg, shown, colour))
    marks = tuple(Mark(end - ZERO_CELSIUS, label="window") for end in window)
    charts = (
        Chart("mass", "Mass", TEMPERATURE, _MASS, tuple(masses), marks),
        Chart("dtg", "Rate of loss (DTG)", TEMPERATURE, Axis("DTG", "%/K"), tuple(rates)),
    )
    return tuple(chart for chart in charts if chart.series)


def _detail(reduced: Reduced) -> Chart:
    run, (axis, x) = reduced.run, _axis_of(reduced)
    per, unit = (60, "%/min") if run.curve.timed else (1, "%/K")
    peaks = [step.peak for step in reduced.steps]
    drawn = [
        _line(x, 100 * run.measured, "mass"),
        replace(_line(x, 100 * per * run.loss_rate, "DTG", 1), right=True),
        series("points", x[peaks], 100 * per * run.loss_rate[peaks], "", 1, right=True),
    ]
    if axis is not TEMPERATURE:
        drawn.append(
            series("guide", x, (run.temperature - ZERO_CELSIUS) / 10, "temperature / 10 °C")
        )
    edges = {row for step in reduced.steps for row in (step.start, step.end)}
    marks = [Mark(x[s.start], x[s.end], str(i)) for i, s in enumerate(reduced.steps, start=1)]
    marks += [Mark(float(x[row])) for row in sorted(edges - {reduced.dry, reduced.gas.change})]
    marks += [Mark(float(x[reduced.dry]), label="dry")] if reduced.dry else []
    marks += [Mark(float(x[reduced.gas.change]), label="gas")] if reduced.gas.change else []
    processes = ", ".join(f"{i} {reduced.process(s)}" for i, s in enumerate(reduced.steps, start=1))
    return Chart(
        f"steps-{reduced.name}",
        f"Steps of {reduced.name}",
        axis,
        _MASS,
        tuple(drawn),
        tuple(marks),
        f"Steps: {processes or 'none'}. Move them with 'steps', 'drying_end' and 'gas_change'.",
        right=Axis("DTG", unit),
    )


def _heat_chart(reduced: Reduced) -> Chart:
    axis, x = _axis_of(reduced)
    unit, scale = _HEAT_SHOWN[reduced.run.curve.heat_unit[0]]
    drawn = []
    for index, heat in enumerate(reduced.heats):
        at = x[heat.start : heat.start + heat.time.size]
        drawn.append(series("line", at, heat.signal * scale, "" if index else "signal"))
        drawn.append(series("dashed", at, heat.baseline * scale, "" if index else "baseline", 1))
    label = "Heat signal, exotherms up" if reduced.exo_known else "Heat signal"
    marks = (Mark(x[s.start], x[s.end], str(i)) for i, s in enumerate(reduced.steps, start=1))
    title = f"Heat effects of {reduced.name}"
    return Chart(f"heat-{reduced.name}", title, axis, Axis(label, unit), tuple(drawn), tuple(marks))


def _celsius(key: str, label: str) -> Heading:
    return Heading(key, label, "degC", 1)


def _runs_view() -> TableView:
    headings = (
        _RUN,
        Heading("rate", "Measured rate", "K/min", 2, difference=True),
        Heading("initial_mass", "Mass", "mg"),
        _celsius("t5", "T5 %"),
        _celsius("t50", "T50 %"),
        _celsius("onset_temperature", "Onset"),
        _celsius("peak_temperature", "Peak"),
        Heading("residue", "Residue", "%", 2),
    )
    caption = "T5 %, T50 % and the residue refer to the initial mass, moisture included."
    return TableView("runs", "Runs", headings, caption=caption)


def _steps_view() -> TableView:
    headings = (
        _RUN,
        Heading("step", "Step", decimals=0),
        Heading("process", "Taken as"),
        *(_celsius(f"{key}_temperature", key.title()) for key in ("start", "onset", "peak", "end")),
        Heading("mass_loss", "Loss", "%", 2),
        Heading("share_of_organics", "Of organics", "%", 1),
        Heading("mean_rate", "Mean rate", "%/min"),
    )
    return TableView("steps", "Steps", headings, caption="Losses are of the initial mass.")


def _composition_view(analysis: Analysis) -> TableView:
    rows = analysis.tables["composition"]
    known = [key for key in _PARTS if any(row[key] is not None for row in rows)]
    return TableView(
        "composition",
        "Composition",
        (_RUN, *(Heading(key, _PARTS[key], "%", 2) for key in known)),
        caption="Moisture is of the initial mass, and all else of the dry mass.",
    )


def _replicates_view(analysis: Analysis) -> TableView:
    rows: dict[tuple[str, str], dict[str, object]] = {}
    labels = {"peak_temperature": "Peak, °C", "t5": "T5 %, °C", "t50": "T50 %, °C"}
    for row in analysis.tables["replicates"]:
        scale, zero = (1, ZERO_CELSIUS) if row["unit"] else (100, 0)
        cells = rows.setdefault(
            (row["sample"], row["programme"]), {k: row[k] for k in ("sample", "programme", "runs")}
        )
        cells[row["quantity"]] = (
            f"{scale * row['mean'] - zero:.1f} ± {scale * row['deviation']:.1f}"
        )
        labels.setdefault(row["quantity"], f"{_PARTS.get(row['quantity'], 'Residue')}, %")
    headings = (
        *(Heading(key, key.title()) for key in ("sample", "programme")),
        Heading("runs", "Runs", decimals=0),
        *(Heading(key, label) for key, label in labels.items()),
    )
    filled = tuple(dict.fromkeys(labels) | cells for cells in rows.values())
    return TableView("replicate-means", "Replicates: mean ± standard deviation", headings, filled)


def _heat_view(analysis: Analysis) -> TableView:
    calibrated = any(row["enthalpy"] is not None for row in analysis.tables["heat_effects"])
    headings = (
        _RUN,
        *(Heading(key, key.title()) for key in ("step", "process", "direction")),
        *([Heading("enthalpy", "Per initial mass", "J/g")] if calibrated else []),
        Heading("heat_effect", "Per mass lost"),
        Heading("unit", "Unit"),
        Heading("relative", "Against the first run", decimals=3),
    )
    return TableView("heat_effects", "Area above a straight baseline", headings)


def peaks_section(separation: Separation) -> Section:
    celsius, parts = separation.temperature - ZERO_CELSIUS, 100 * separation.parts()
    drawn = (
        series("points", celsius, 100 * separation.dtg, "measured", -1),
        series("line", celsius, parts.sum(axis=0), "sum"),
        *(series("dashed", celsius, part, f"peak {i}", i) for i, part in enumerate(parts, start=1)),
    )
    title = f"Fraser–Suzuki peaks of {separation.reduced.name}"
    headings = (
        Heading("file", "File"),
        Heading("peak", "Peak", decimals=0),
        _celsius("position", "Position"),
        Heading("width", "Width", "K", 1, difference=True),
        Heading("asymmetry", "Asymmetry", decimals=2),
        Heading("mass_loss", "Loss", "%", 1),
        Heading("ci95_low", "95 % from", "%", 1),
        Heading("ci95_high", "to", "%", 1),
    )
    return Section(
        "Overlapping peaks",
        ("The peaks describe the curve. Another set may fit as well, so they prove no mechanism.",),
        (Chart("peaks", title, TEMPERATURE, Axis("DTG", "%/K"), drawn),),
        (TableView("peaks", "Peaks", headings),),
    )
