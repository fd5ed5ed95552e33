"""How many mechanisms an exotherm shows."""

from dataclasses import dataclass

import numpy as np

from thermofit.studies.dsc.events import Event
from thermofit.studies.dsc.exotherm import NOISE, Exotherm, Shape
from thermofit.studies.shared.isoconversional import time_at

STRONG_EVIDENCE = 10.0  # a fall in BIC (Kass and Raftery 1995)
SMALLEST_SHARE = 0.03
SMALLEST_MISFIT = 0.002  # rms, in heights of the peak: below it one mechanism is enough
FEWEST_ROWS = 10  # from limit to limit, for one mechanism; two need twice as many


@dataclass(frozen=True, eq=False)
class Mechanisms:
    exotherm: Exotherm
    single: Shape
    double: Shape | None  # where it is kept
    evidence: float | None  # for the second mechanism, as a fall in BIC
    reason: str


def find_mechanisms(event: Event) -> Mechanisms:
    exotherm = Exotherm.of(event, event.baseline.rows)
    single = exotherm.solve(1, _single_starts(exotherm))
    if event.trace.hold and event.span.endings[0] != "quiet":
        exotherm, single = _with_transient(exotherm, single)
    wanted = event.trace.curve.settings.mechanisms
    if event.trace.hold or wanted == 1:
        return Mechanisms(exotherm, single, None, None, "not tried")
    if not event.complete or event.time.size < 2 * FEWEST_ROWS:
        return Mechanisms(exotherm, single, None, None, "too little of the peak to tell")
    misfit = np.sqrt(single.rss / single.residuals.size)
    if wanted != 2 and (misfit < SMALLEST_MISFIT / 10 or exotherm.unexplained(single) < NOISE):
        return Mechanisms(exotherm, single, None, None, "one mechanism leaves only noise")
    double = exotherm.solve(2, _double_starts(exotherm))
    evidence, objection = double.evidence_over(single), _objection(exotherm, single, double)
    if objection and wanted != 2:
        return Mechanisms(exotherm, single, None, evidence, objection)
    reason = f"asked for, though {objection}" if objection else "supported"
    return Mechanisms(exotherm, single, _larger_first(double), evidence, reason)


def _objection(exotherm: Exotherm, single: Shape, double: Shape) -> str | None:
    if double.evidence_over(single) < STRONG_EVIDENCE:
        return "the evidence is weak"
    if double.amounts[:2].min() < SMALLEST_SHARE * double.amounts[:2].sum():
        return f"the second holds under {100 * SMALLEST_SHARE:.0f} % of the heat"
    if np.sqrt((single.rss - double.rss) / single.residuals.size) < SMALLEST_MISFIT / 2:
        return "the second changes the curve too little"
    if len(exotherm.event.summits) == 1 and double.gain_over(_distorted(exotherm, single)) < 6:
        return "one mechanism with thermal lag and a rate that varies fits as well"
    return None


def _quantiles(exotherm: Exotherm, levels: list[float]) -> list[float]:
    span = exotherm.event.span
    times = time_at(exotherm.event.progress, np.array(levels))
    return np.nan_to_num((times - span.apex) / span.width).tolist()


def _single_starts(exotherm: Exotherm) -> list[dict[str, float]]:
    """For each of a few exponents, the curve through two measured conversions."""
    early, late = _quantiles(exotherm, [0.1, 0.632]) if exotherm.event.complete else (-0.5, 0.1)
    return [
        {"start": late - max(late - early, 0.1) / (1 - 0.105 ** (1 / n)), "n1": n, "late1": late}
        for n in (1.6, 3.5)
    ]


def _distorted(exotherm: Exotherm, single: Shape) -> Shape:
    """One mechanism as real runs show it: smeared by the sensor, or faster as it cools."""
    lagged = exotherm.solve(1, [single.values | {"lag": 0.1}])
    late = _quantiles(exotherm, [0.632])[0]
    names = ("n1", "steepness", "bend", "fade", "lag")
    guesses = ((3.0, 2.0, 0.1, 0.4, 0.05), (2.5, 1.3, 0.1, 1.6, 0.1))
    starts = [dict(zip(names, guess, strict=True), late1=late) for guess in guesses]
    return min(lagged, exotherm.solve(1, starts), key=lambda shape: shape.rss)


def _double_starts(exotherm: Exotherm) -> list[dict[str, float]]:
    first, early, middle, late, last = _quantiles(exotherm, [0.005, 0.3, 0.55, 0.8, 0.95])
    near = first - 0.3 * (early - first)
    far = first - 1.5 * (early - first)
    guesses = [
        (near, 4.0, middle, 2.0, late),
        (near, 4.0, early, 5.0, last),
        (near, 2.5, early, 6.0, late),
        (far, 7.0, early, 9.0, late),
        (far, 8.0, middle, 4.0, late),
    ]
    return [dict(zip(("start", "n1", "late1", "n2", "late2"), g, strict=True)) for g in guesses]


def _larger_first(shape: Shape) -> Shape:
    if shape.amounts[0] >= shape.amounts[1]:
        return shape
    swap = str.maketrans("12", "21")
    values = {name: shape.values[name.translate(swap)] for name in shape.values}
    return Shape(2, values, shape.residuals, np.r_[shape.amounts[1::-1], shape.amounts[2:]])


def _with_transient(exotherm: Exotherm, single: Shape) -> tuple[Exotherm, Shape]:
    """A hold whose peak begins before the heat flow has settled: fit the settling too."""
    event, trace = exotherm.event, exotherm.event.trace
    tail = np.median(trace.signal[event.rows.stop - 1 : event.baseline.rows.stop])
    away = np.abs(trace.signal - tail)[: event.rows.start + 1]
    wild = np.flatnonzero(away > 3 * abs(event.span.height))
    first = max(int(np.searchsorted(trace.time, trace.zero)), int(wild[-1]) if wild.size else 0)
    wider = Exotherm.of(event, slice(min(first, event.rows.start), event.baseline.rows.stop))
    plain = wider.solve(1, [single.values])
    starts = [s | {"decay": decay} for s in _single_starts(wider) for decay in (0.03, 0.2)]
    settling = wider.solve(1, starts)
    if settling.evidence_over(plain) > STRONG_EVIDENCE:
        return wider, settling
    return exotherm, single
