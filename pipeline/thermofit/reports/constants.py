"""A fit's constants and valid range, in the units and to the digits that a reader wants."""

from collections.abc import Mapping
from dataclasses import dataclass

from thermofit.reports.numbers import MISSING, decimal, interval, number, with_uncertainty
from thermofit.results import Fit, Parameter, Result, Row
from thermofit.units import compatible, convert, pretty

_STATUS_WORDS = {"fitted": "", "fixed": "fixed", "at_bound": "at a bound"}


@dataclass(frozen=True)
class ShownConstant:
    name: str
    value: str
    interval: str
    unit: str
    status: str
    meaning: str


def show_constants(fit: Fit, shown_units: Mapping[str, str]) -> list[ShownConstant]:
    symbols = fit.model.symbols if fit.model else {}
    return [
        show_parameter(symbols.get(name, name), item, shown_units.get(name))
        for name, item in fit.parameters.items()
    ]


def show_range(fit: Fit, shown_units: Mapping[str, str]) -> list[str]:
    units = fit.model.inputs if fit.model else {}
    shown = []
    for name, ends in fit.validity.items():
        own = units.get(name, "")
        unit = _unit_to_show(own, shown_units.get(name))
        low, high = (number(_converted(end, own, unit)) for end in ends)
        span = low if low == high else f"{low} to {high}"
        shown.append(f"{name} {span} {pretty(unit)}".rstrip())
    return shown


def show_statistics(fit: Fit) -> list[str]:
    points, dof, r2 = (fit.statistics.get(key) for key in ("n", "dof", "r2"))
    shown = [f"{number(points)} points"] if points else []
    shown += [f"{number(dof)} degrees of freedom"] if dof is not None else []
    if r2 is not None:
        shown.append("R² > 0.9999" if r2 > 0.9999 else f"R² = {decimal(r2, 4)}")
    return shown


def constants_rows(result: Result) -> list[Row]:
    """Every constant of every fit, at full precision."""
    return [
        {
            "fit": fit_name,
            "verdict": fit.verdict,
            "constant": name,
            "value": item.value,
            "stderr": item.stderr,
            "ci95_low": item.ci95[0] if item.ci95 else None,
            "ci95_high": item.ci95[1] if item.ci95 else None,
            "unit": item.unit,
            "status": item.status,
        }
        for fit_name, fit in result.fits.items()
        for name, item in fit.parameters.items()
    ]


def show_parameter(
    name: str, item: Parameter, wanted: str | None, difference: bool = False
) -> ShownConstant:
    unit = _unit_to_show(item.unit, wanted)
    value = _converted(item.value, item.unit, unit, difference)
    stderr = _converted(item.stderr, item.unit, unit, difference=True)
    ends = [_converted(end, item.unit, unit, difference) for end in item.ci95 or ()]
    undetermined = item.status == "undetermined"
    return ShownConstant(
        name,
        # A value that the data do not settle is only where the search stopped.
        f"({number(value, 3)})" if undetermined else with_uncertainty(value, stderr),
        interval(*ends) if ends else MISSING,
        pretty(unit),
        _STATUS_WORDS.get(item.status, item.status),
        item.meaning,
    )


def _unit_to_show(own: str, wanted: str | None) -> str:
    return wanted if wanted and compatible(own, wanted) else own


def _converted(value: float | None, own: str, unit: str, difference: bool = False) -> float | None:
    if value is None or own == unit:
        return value
    return float(convert(value, own, unit, difference=difference))
