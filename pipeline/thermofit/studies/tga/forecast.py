"""Predictions for the report: times to conversion in holds, and the user's own programmes."""

from collections.abc import Mapping, Sequence

import numpy as np

from thermofit.prediction import predict
from thermofit.results import Fit, Row
from thermofit.units import ZERO_CELSIUS

HOLD_UNITS = {"temperature": "K", "time": "s", "ci95_low": "s", "ci95_high": "s"}
PROGRAMME_UNITS = {"time": "s", "temperature": "K"}
_CONVERSIONS = (0.05, 0.5, 0.9)
_POINTS = 200


def hold_rows(time_fit: Fit, temperatures: Sequence[float]) -> list[Row]:
    """With no temperatures given, round ones across the fitted range."""
    if not temperatures:
        low, high = np.array(time_fit.validity["temperature"]) - ZERO_CELSIUS
        spread = np.linspace(low, high, 6)[:4]
        temperatures = (np.unique(np.ceil(spread / 10) * 10) + ZERO_CELSIUS).tolist()
    held, wanted = (grid.ravel() for grid in np.meshgrid(temperatures, _CONVERSIONS, indexing="ij"))
    found = predict(time_fit, {"temperature": held, "conversion": wanted})
    columns = (held, wanted, found.value, *found.ci95, found.in_range)
    keys = ("temperature", "conversion", "time", "ci95_low", "ci95_high", "in_range")
    return [dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)]


def programme_rows(fit: Fit, programmes: Mapping[str, Sequence[tuple[float, float]]]) -> list[Row]:
    rows = []
    keys = ("time", "temperature", "conversion", "ci95_low", "ci95_high", "in_range")
    for name, points in programmes.items():
        corners = np.array(points)
        places = np.linspace(
            0, len(points) - 1, (_POINTS // len(points) + 1) * (len(points) - 1) + 1
        )
        time, temperature = (np.interp(places, np.arange(len(points)), c) for c in corners.T)
        found = predict(fit, {"time": time, "temperature": temperature})
        columns = (time, temperature, found.value, *found.ci95, found.in_range)
        rows += [
            {"programme": name} | dict(zip(keys, row, strict=True))
            for row in zip(*columns, strict=True)
        ]
    return rows
