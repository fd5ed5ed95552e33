"""Tables that stand in for curves: peak temperatures, and a publication's constants."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from thermofit import readers
from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.readers import Column, Table
from thermofit.results import Row
from thermofit.studies.dsc.figures import Figures
from thermofit.studies.dsc.settings import Material, Settings
from thermofit.studies.shared.curve_names import stem_of
from thermofit.studies.study import Analysis
from thermofit.units import compatible

ALIASES = {
    "cooling_rate": ("cooling rate", "rate", "V", "beta", "β"),
    "onset_temperature": ("onset", "T_N", "T_onset", "T_on", "onset temp"),
    "peak_temperature": ("peak", "T_M", "T_peak", "T_p", "T_c", "peak temp"),
    "second_peak_temperature": ("second peak",),
    "end_temperature": ("end", "endset", "T_K", "T_end", "T_endset", "end temp"),
    "sample": ("material", "name"),
    "filler_fraction": ("filler content",),
}
_NUMBERS = {
    "peak_temperature": "K",
    "second_peak_temperature": "K",
    "end_temperature": "K",
    "peak_heat_flow": "W",
    "enthalpy": "J/kg",
}
_PRINTED = {"a": "K", "K": "1/s", "R": ""}


def column_of(table: Table, role: str, chosen: Mapping[str, Any]) -> Column | None:
    names = (role, *ALIASES.get(role, ()))
    return next(filter(None, (readers.find_column(table, name, chosen) for name in names)), None)


def holds_peaks(table: Table, chosen: Mapping[str, Any]) -> bool:
    return column_of(table, "onset_temperature", chosen) is not None


def holds_printed_constants(table: Table) -> bool:
    return all(readers.find_column(table, name) for name in ("sample", "a1", "K1", "a2", "K2"))


def read_peaks(
    table: Table, settings: Settings, analysis: Analysis
) -> tuple[list[Figures], dict[str, Material]]:
    """One cooling run a row, and what the table says of each sample's filler."""
    chosen = settings.columns
    needed = [
        column_of(table, role, chosen) or readers.require_column(table, role, chosen)
        for role in ("cooling_rate", "onset_temperature")
    ]
    rate = -np.abs(readers.values_in(needed[0], "K/s", difference=True))
    onset = readers.values_in(needed[1], "K")
    good, causes = readers.usable_rows(needed)
    for cause, count in (
        causes | {"a cooling rate of zero": int(np.sum(good & (rate == 0)))}
    ).items():
        analysis.set_aside(cause, count)
    numbers = {role: _numbers(table, role, unit, chosen) for role, unit in _NUMBERS.items()}
    samples = _labels(table, "sample", chosen, settings.sample or stem_of(table.file))
    fillers, shares = (
        _labels(table, "filler", chosen, ""),
        _numbers(table, "filler_fraction", "", chosen),
    )
    peaks, materials = [], {}
    for row in np.flatnonzero(good & (rate != 0)):
        known: Row = {role: float(v[row]) for role, v in numbers.items() if np.isfinite(v[row])}
        _check_order(table, int(row), float(onset[row]), known)
        if shares[row] >= 1:
            raise InputError(
                f"{table.place(int(row))}: the filler's share is 1 or more. Mark it as [%]."
            )
        name = f"{samples[row]} at {-60 * rate[row]:.3g} K/min"
        peaks.append(
            Figures(
                table.file,
                name,
                samples[row],
                "cooling",
                "exotherm",
                float(rate[row]),
                onset_temperature=float(onset[row]),
                **known,
            )
        )
        share = float(shares[row]) if np.isfinite(shares[row]) else None
        materials[samples[row]] = Material.model_construct(
            filler=fillers[row] or None, filler_fraction=share
        )
    if not peaks:
        raise InputError(
            f"{table.file}: no row has both a cooling rate and an onset. Fill them in."
        )
    return peaks, materials


def read_printed(table: Table) -> list[Row]:
    """A publication's nucleation constants: columns a1, K1, R1 for m = 1, and so for m = 2."""
    return [
        {"sample": sample, "m": m}
        | {
            f"printed_{name.replace('R', 'r')}": _numbers(table, f"{name}{m}", unit, {})[row]
            for name, unit in _PRINTED.items()
        }
        for row, sample in enumerate(_labels(table, "sample", {}, ""))
        for m in (1, 2)
    ]


def _check_order(table: Table, row: int, onset: float, known: Row) -> None:
    order = [onset, *(known[k] for k in ("peak_temperature", "end_temperature") if k in known)]
    if order != sorted(order, reverse=True):
        raise InputError(
            f"{table.place(row)}: on cooling the onset is warmer than the peak, and the peak than "
            "the end. Correct the row, or name the columns with the 'columns' setting."
        )


def _numbers(table: Table, role: str, unit: str, chosen: Mapping[str, Any]) -> Array:
    column = column_of(table, role, chosen)
    if column is None or column.missing.all():
        return np.full(table.rows, np.nan)
    if role == "peak_heat_flow" and not compatible(column.unit, unit):
        return np.full(table.rows, np.nan)
    return readers.values_in(column, unit)


def _labels(table: Table, role: str, chosen: Mapping[str, Any], default: str) -> list[str]:
    """A blank cell takes the label above it, as in a table with merged cells."""
    column = column_of(table, role, chosen)
    if column is None:
        return [default] * table.rows
    labels = [default]
    for value, missing in zip(column.values.tolist(), column.missing, strict=True):
        labels.append(
            labels[-1] if missing else f"{value:g}" if isinstance(value, float) else str(value)
        )
    return labels[1:]
