"""The reduced points as a table of the result, and the account of how they were made."""

from dataclasses import asdict
from typing import Any

import numpy as np

from thermofit.readers import Table
from thermofit.results.page import Heading, TableView
from thermofit.studies.shared.exchange.apparatus import Apparatus
from thermofit.studies.shared.exchange.reduction import QUANTITIES, Points
from thermofit.studies.shared.exchange.screening import Sieve
from thermofit.studies.shared.exchange.settings import PROPERTIES, SIDES, ExchangeSettings
from thermofit.studies.study import Analysis
from thermofit.wording import listed

MOST_SET_ASIDE = 0.5
_UNITS = {"hot_duty": "W", "cold_duty": "W", "duty": "W", "lmtd": "K", "ua": "W/K", "u": "W/m^2/K"}
_GEOMETRY_UNITS = {
    "length": "m",
    "width": "m",
    "gap": "m",
    "angle": "deg",
    "wall_resistance": "m^2*K/W",
}
BALANCE_VIEW = TableView(
    "balance",
    "Heat balance by period",
    (
        Heading("time", "From"),
        Heading("rows", "Rows", decimals=0),
        Heading("duty_ratio", "Cold over hot duty", decimals=3),
        Heading("hot_ua", "UA by the hot meter", "kW/K"),
        Heading("cold_ua", "UA by the cold meter", "kW/K"),
    ),
    caption="Medians, with the rows that fail the balance still in them.",
)


def point_columns(points: Points, apparatus: Apparatus) -> tuple[dict[str, Any], dict[str, str]]:
    """The columns of the ``points`` table, and their units."""
    columns: dict[str, Any] = {}
    units: dict[str, str] = {}
    for side in SIDES:
        stream, flow = points.readings.stream(side), points.flow(side, apparatus)
        columns |= {f"{side}_in": stream.inlet, f"{side}_out": stream.outlet}
        units |= {f"{side}_in": "K", f"{side}_out": "K"}
        if flow is not None:
            columns[f"{side}_flow"], units[f"{side}_flow"] = flow, "kg/s"
    pairs = {
        name: (getattr(points.value, name), getattr(points.stderr, name)) for name in QUANTITIES
    }
    if apparatus.area:
        pairs["u"] = points.value.ua / apparatus.area, points.stderr.ua / apparatus.area
    for name, (value, stderr) in pairs.items():
        columns |= {name: value, f"{name}_stderr": stderr}
        units |= dict.fromkeys((name, f"{name}_stderr"), _UNITS.get(name, ""))
    return columns, units


def account_for_rows(analysis: Analysis, sieve: Sieve, table: Table) -> None:
    for cause, rows in sieve.causes.items():
        analysis.set_aside(cause, rows)
    if table.row_files is not None:
        used = set(table.row_files[sieve.good].tolist())
        if idle := [file for file in dict.fromkeys(table.row_files.tolist()) if file not in used]:
            analysis.note("no-usable-row", f"No row is usable in {listed(idle, 10)}.")
    faults = {cause: rows for cause, rows in sieve.causes.items() if cause != "stopped flow"}
    running = sum(faults.values()) + int(np.sum(sieve.good))
    if sum(faults.values()) > MOST_SET_ASIDE * running:
        analysis.warn(
            "most-rows-set-aside",
            f"Of {running:,} rows with flow, {sum(faults.values()):,} are set aside, most often "
            f"for: {max(faults, key=faults.__getitem__)}. The rest may not be typical.",
        )


def describe_reduction(
    analysis: Analysis, points: Points, apparatus: Apparatus, settings: ExchangeSettings
) -> None:
    sensors = settings.sensors
    fluids = []
    for side in SIDES:
        chosen = getattr(settings, f"{side}_fluid")
        if points.readings.stream(side).isothermal:
            fluids.append(f"the {side} side stays at one temperature")
            continue
        fluids.append(f"the {side} stream is {apparatus.fluid(side).name}")
        if borrowed := [name for name in PROPERTIES if chosen.given and name not in chosen.given]:
            analysis.note(
                "borrowed-properties",
                f"'{side}_fluid' gives no {' or '.join(borrowed)}, so {chosen.name}'s is used.",
            )
    analysis.method.append(
        f"The arrangement is {apparatus.arrangement.replace('_', ' ')}; {' and '.join(fluids)}, "
        "with properties at each stream's mean temperature. The duties are weighted by the inverse "
        "of their variances, and UA is that duty over the mean temperature difference. Each row's "
        f"uncertainty follows from {sensors.temperature:.3g} K on a temperature and "
        f"{100 * sensors.flow:.3g} % on a flow."
    )
    if not (sensors.temperature_offset or sensors.flow_gain):
        analysis.method.append(
            "The intervals take the sensors as calibrated. To allow for calibration errors, give "
            "'temperature_offset' and 'flow_gain' under 'sensors'."
        )
    if apparatus.plate:
        analysis.add_table("geometry", [asdict(apparatus.plate)], _GEOMETRY_UNITS)
