"""Straight lines across runs: Ozawa and Mo on cooling, and the half-time of holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import ALL_CHECKS, Unknown, expression_problem, fit, regression
from thermofit.models.crystallisation import GAS_CONSTANT, TRANSPORT_ENERGY, VOGEL_OFFSET
from thermofit.results import Model, Parameter, Row
from thermofit.studies.dsc.events import Event
from thermofit.studies.dsc.nucleation import FEWEST_RATES, distinct_rates
from thermofit.studies.dsc.settings import Material
from thermofit.studies.shared.isoconversional import temperature_at, time_at
from thermofit.studies.study import Analysis

MO_LEVELS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
OZAWA_RANGE = (0.02, 0.98)  # of conversion; beyond it the baseline rules the double logarithm
OZAWA_TEMPERATURES = 5
FEWEST_HOLDS = 3


@dataclass(frozen=True)
class Line:
    intercept: Parameter
    slope: Parameter
    r2: float | None


def straight_line(x: Array, y: Array) -> Line:
    result = fit(regression(y, {"intercept": 1.0, "slope": x}), skip=ALL_CHECKS).fit
    found = result.parameters
    return Line(found["intercept"], found["slope"], result.statistics.get("r2"))


def with_interval(name: str, parameter: Parameter) -> Row:
    low, high = parameter.ci95 or (None, None)
    return {name: parameter.value, f"{name}_ci95_low": low, f"{name}_ci95_high": high}


def ozawa_rows(sample: str, events: Sequence[Event]) -> list[Row]:
    """``ln[-ln(1 - α)] = ln K(T) - m ln V`` where three rates are under way (Ozawa 1971)."""
    rates = np.array([abs(event.rate) for event in events])
    spans = np.array([temperature_at(event.progress, np.array(OZAWA_RANGE)) for event in events])
    grid = np.linspace(np.nanmin(spans), np.nanmax(spans), 400)
    under_way = (grid[:, None] <= spans[:, 0]) & (grid[:, None] >= spans[:, 1])
    enough = np.flatnonzero([distinct_rates(rates[u].tolist()) >= FEWEST_RATES for u in under_way])
    places = np.linspace(0, enough.size, OZAWA_TEMPERATURES + 2)[1:-1].astype(int)
    rows = []
    for node in np.unique(enough[places]) if enough.size else ():
        used = [event.progress for event, u in zip(events, under_way[node], strict=True) if u]
        conversion = np.array(
            [
                np.interp(-grid[node], -np.minimum.accumulate(p.temperature), p.conversion)
                for p in used
            ]
        )
        line = straight_line(
            -np.log(rates[under_way[node]]), np.log(-np.log1p(-np.clip(conversion, 1e-3, 0.999)))
        )
        rows.append(
            {"sample": sample, "temperature": grid[node]}
            | with_interval("m", line.slope)
            | with_interval("lnK", line.intercept)
            | {"r2": line.r2, "runs": len(used)}
        )
    return rows


def mo_rows(sample: str, events: Sequence[Event]) -> list[Row]:
    """``ln V = ln F - a ln t`` at each conversion, with t from the onset (Liu, Mo et al. 1997)."""
    rates = np.array([abs(event.rate) for event in events])
    times = np.array([time_at(e.progress, np.array(MO_LEVELS)) - (e.onset or 0.0) for e in events])
    rows = []
    for level, elapsed in zip(MO_LEVELS, times.T, strict=True):
        if (elapsed > 0).all():
            line = straight_line(-np.log(elapsed), np.log(rates))
            rows.append(
                {"sample": sample, "conversion": level}
                | with_interval("a", line.slope)
                | with_interval("lnF", line.intercept)
                | {"r2": line.r2, "runs": len(events)}
            )
    return rows


def add_half_times(
    analysis: Analysis, sample: str, temperature: Array, half_time: Array, material: Material
) -> str:
    """The half-time against temperature: by Hoffman and Lauritzen, given a melting point."""
    melting, glass = material.melting_temperature, material.glass_transition
    middle = round(float(temperature.mean()), 1)
    unknowns = [
        Unknown("t_ref", float(np.median(half_time)), "s", f"half-time at {middle} K", log=True)
    ]
    if melting and melting > temperature.max():
        vogel = (glass or min(2 / 3 * melting, temperature.min() - 20)) - VOGEL_OFFSET
        energy = (material.transport_energy or TRANSPORT_ENERGY) / GAS_CONSTANT
        barrier = f"({{0}} + {melting!r})/(2*{{0}}^2*({melting!r} - {{0}}))".format
        transport = f"{energy:.6g}/({{0}} - {vogel:.6g})".format
        at_middle = (middle + melting) / (2 * middle**2 * (melting - middle))
        exponent = (
            f"Kg*({barrier('temperature')} - {at_middle:.8g}) "
            f"+ {transport('temperature')} - {energy / (middle - vogel):.8g}"
        )
        unknowns.append(Unknown("Kg", 1e5, "K^2", "nucleation constant"))
        law = "Hoffman–Lauritzen"
    else:
        exponent, vogel = f"E/{GAS_CONSTANT}*(1/temperature - 1/{middle})", None
        unknowns.append(Unknown("E", 0.0, "J/mol", "effective activation energy"))
        law = "Arrhenius"
    text, name = f"t_ref*exp({exponent})", f"half_time:{sample}"
    problem = expression_problem(text, {"temperature": temperature}, half_time, unknowns)
    outcome = fit(
        replace(problem, relative=True),
        Model("half_time", "s", {"temperature": "K"}, text),
        title=f"Half-time against temperature ({law}): {sample}",
        skip={"outliers", "leverage", "domain", "error-model"},
    )
    analysis.add_fit(name, outcome.fit, outcome.findings)
    if vogel and not glass:
        message = f"With no 'glass_transition', T_inf of {sample} is held at {vogel:.0f} K"
        analysis.note("half-time-assumed", f"{message}, so Kg is only an effective value.", name)
    return name
