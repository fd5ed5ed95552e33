"""From a table's columns to temperatures in K and mass flows in kg/s."""

from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.readers import Column, Table, find_column, require_column, usable_rows, values_in
from thermofit.studies.shared.exchange.apparatus import Apparatus
from thermofit.studies.shared.exchange.settings import SIDES, ExchangeSettings, Side
from thermofit.studies.study import Analysis
from thermofit.units import compatible

_CONSTANT_SIDE: dict[str, Side] = {"condenser": "hot", "evaporator": "cold"}


@dataclass(frozen=True)
class Stream:
    inlet: Array
    outlet: Array
    flow: Array | None  # kg/s; None where it is not metered
    isothermal: bool = False  # it condenses or boils

    @property
    def mean(self) -> Array:
        return (self.inlet + self.outlet) / 2

    def take(self, rows: Array) -> "Stream":
        flow = None if self.flow is None else self.flow[rows]
        return Stream(self.inlet[rows], self.outlet[rows], flow, self.isothermal)


@dataclass(frozen=True)
class Readings:
    hot: Stream
    cold: Stream

    def stream(self, side: Side) -> Stream:
        return self.hot if side == "hot" else self.cold

    def take(self, rows: Array) -> "Readings":
        return Readings(self.hot.take(rows), self.cold.take(rows))

    def sensors(self) -> list[tuple[Side, str]]:
        """Each independent sensor, as its side and its field of ``Stream``."""
        return [
            (side, name)
            for side in SIDES
            for name in ("inlet", "outlet", "flow")
            if getattr(self.stream(side), name) is not None
            and not (name == "outlet" and self.stream(side).isothermal)
        ]

    def misread(self, side: Side, name: str, error: float) -> "Readings":
        """The readings with one thermometer high by ``error`` K, or one meter by that share."""
        stream = self.stream(side)
        value = getattr(stream, name)
        changed = {name: value * (1 + error) if name == "flow" else value + error}
        if stream.isothermal:
            changed["outlet"] = stream.outlet + error
        return replace(self, **{side: replace(stream, **changed)})


@dataclass(frozen=True)
class Sheet:
    """Every row of a table, good or bad."""

    readings: Readings
    signals: dict[str, Array]  # each sensor's own values, by header
    complete: Array  # rows with no bad cell
    bad_cells: dict[str, int]


def read_sheet(
    table: Table, settings: ExchangeSettings, apparatus: Apparatus, analysis: Analysis
) -> Sheet:
    meters = _meters(table, settings)
    columns: list[Column] = []
    streams = {}
    for side in SIDES:
        inlet, outlet = _thermometers(table, side, settings, side in meters)
        stream = Stream(values_in(inlet, "K"), values_in(outlet, "K"), None)
        columns += [inlet, outlet]
        if _is_isothermal(stream, side, settings, side in meters):
            streams[side] = replace(stream, isothermal=True)
            if settings.arrangement != "constant_temperature" and side != _declared(settings):
                analysis.note(
                    "constant-temperature",
                    f"The {side} side has one temperature, '{inlet.header}', so it is taken to "
                    "condense or boil. If it has an outlet column, name it under 'columns'.",
                )
        elif side in meters:
            columns.append(meters[side])
            place = getattr(stream, getattr(settings, f"{side}_meter"))
            streams[side] = replace(stream, flow=_mass_flow(meters[side], place, side, apparatus))
        else:
            streams[side] = stream
    readings = Readings(streams["hot"], streams["cold"])
    _require_a_duty(readings, table, settings)
    signals = {column.header: column.values for column in columns}
    return Sheet(readings, signals, *usable_rows(columns))


def _declared(settings: ExchangeSettings) -> Side | None:
    return _CONSTANT_SIDE.get(settings.arrangement)


def _meters(table: Table, settings: ExchangeSettings) -> dict[Side, Column]:
    trusted = [side for side in SIDES if settings.duty_from in ("both", side)]
    found = {side: find_column(table, f"{side}_flow", settings.columns) for side in trusted}
    return {
        side: column
        for side, column in found.items()
        if column is not None and side != _declared(settings) and not column.missing.all()
    }


def _thermometers(
    table: Table, side: Side, settings: ExchangeSettings, metered: bool
) -> tuple[Column, Column]:
    roles = f"{side}_in", f"{side}_out"
    inlet, outlet = (find_column(table, role, settings.columns) for role in roles)
    only = inlet or outlet
    if only and (not metered or settings.arrangement == "constant_temperature"):
        return inlet or only, outlet or only
    inlet, outlet = (require_column(table, role, settings.columns) for role in roles)
    return inlet, outlet


def _is_isothermal(stream: Stream, side: Side, settings: ExchangeSettings, metered: bool) -> bool:
    change = np.abs(stream.inlet - stream.outlet)
    change = change[np.isfinite(change)]
    if side == _declared(settings) or not change.any():
        return True
    asked = settings.arrangement == "constant_temperature"
    return asked and (not metered and np.median(change) < 1.0)


def _mass_flow(column: Column, temperature: Array, side: Side, apparatus: Apparatus) -> Array:
    if not column.unit:
        raise InputError(
            f"{column.file}: column '{column.header}' has no unit. Give it with the 'units' "
            f'setting, as in units: {{"{column.name}": m^3/h}} or kg/s.'
        )
    if not compatible(column.unit, "m^3/s"):
        return values_in(column, "kg/s")
    fluid = apparatus.fluid(side)
    # Clipped, so that a bad temperature does not hide whether the pump ran.
    held = np.clip(np.nan_to_num(temperature), *fluid.limits)
    return values_in(column, "m^3/s") * fluid.property_at("density", held)


def _require_a_duty(readings: Readings, table: Table, settings: ExchangeSettings) -> None:
    if readings.hot.flow is not None or readings.cold.flow is not None:
        return
    flowing = [side for side in SIDES if not readings.stream(side).isothermal]
    for side in flowing:
        if settings.duty_from in ("both", side):
            require_column(table, f"{side}_flow", settings.columns)
    raise InputError(
        f"{table.file}: no duty can be found. One stream needs a flow with values in it, and "
        "different inlet and outlet columns. Check the settings 'columns' and 'duty_from'."
    )
