"""The Avrami fits of each crystallisation, in the constants that users quote."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import ALL_CHECKS, Outcome, Unknown, fit, reparametrise
from thermofit.models.crystallisation import avrami_half_time
from thermofit.results import Finding, Fit, Model, Row, Scatter, worst
from thermofit.studies.dsc.detection import event_over
from thermofit.studies.dsc.events import Event
from thermofit.studies.dsc.exotherm import EXPONENTS, Exotherm, Shape
from thermofit.studies.dsc.mechanisms import find_mechanisms
from thermofit.studies.shared.baselines import fit_line, running_area
from thermofit.studies.study import Analysis

POOR_FIT = 0.03  # the largest miss in relative crystallinity
FAILED_FIT = 0.12
READINGS = (
    (0.75, "no growth law"),
    (1.5, "needles"),
    (2.5, "surface growth"),
    (3.5, "volume growth"),
    (5.5, "stressed matrix"),
    (np.inf, "no geometry"),
)

Function = Callable[[Mapping[str, float]], float]


@dataclass(frozen=True, eq=False)
class Fitted:
    fit: Fit
    findings: tuple[Finding, ...]
    conversion: Array  # at the event's rows
    miss: float


@dataclass(frozen=True, eq=False)
class Kinetics:
    event: Event  # over the fitted baseline, where that is the better one
    single: Fitted
    double: Fitted | None
    evidence: float | None
    reason: str

    @property
    def best(self) -> Fitted:
        return self.double or self.single


def reading_of(exponent: float) -> str:
    """What an exponent is usually taken to mean.

    >>> reading_of(2.1)
    'surface growth'
    """
    return next(reading for limit, reading in READINGS if not exponent >= limit)


def fit_kinetics(event: Event) -> Kinetics:
    found = find_mechanisms(event)
    shapes = [shape for shape in (found.single, found.double) if shape]
    raw = [fit(found.exotherm.problem(shape), skip=ALL_CHECKS) for shape in shapes]
    event = _refined(found.exotherm, shapes[-1], raw[-1])
    single, *double = (
        _fitted(found.exotherm, *pair, event) for pair in zip(shapes, raw, strict=True)
    )
    return Kinetics(event, single, double[0] if double else None, found.evidence, found.reason)


def _refined(exotherm: Exotherm, shape: Shape, outcome: Outcome) -> Event:
    """A fit that follows the curve knows its tails, and the baseline where no flank is clean."""
    event, span, settings = exotherm.event, exotherm.event.span, exotherm.event.trace.curve.settings
    if settings.limits or settings.time_limits or outcome.fit.verdict == "rejected":
        return event
    if event.trace.hold and ("decay" in shape.values or span.endings != ("quiet", "quiet")):
        stderr = outcome.fit.parameters["area1"].stderr
        if stderr is None or stderr > 0.1 * outcome.values["area1"]:
            return event
        better = exotherm.rebased(shape, stderr * span.width * abs(span.height))
    elif span.endings == ("quiet", "quiet"):
        remade = event_over(event.trace, exotherm.whole_span(shape))
        better = replace(event, span=remade.span, rows=remade.rows, baseline=remade.baseline)
    else:
        return event
    misses = better.progress.conversion - _conversion(exotherm, shape, better)
    return better if better.area > 0 and np.abs(misses).max() < POOR_FIT else event


def _conversion(exotherm: Exotherm, shape: Shape, event: Event) -> Array:
    """The fitted relative crystallinity at the event's rows."""
    grown = np.interp(
        event.time, exotherm.time, running_area(exotherm.time, exotherm.parts(shape)[0])
    )
    return (grown - grown[0]) / max(grown[-1] - grown[0], 1e-300)


def _fitted(exotherm: Exotherm, shape: Shape, outcome: Outcome, event: Event) -> Fitted:
    double = shape.mechanisms == 2
    model, equation = _model(event.trace.hold, double)
    law = "Avrami" if event.trace.hold else "Kolmogorov–Avrami"
    title = f"{law}{', two mechanisms' if double else ''}: {event.name}"
    result = _in_quoted_constants(outcome.fit, exotherm, shape)
    conversion = _conversion(exotherm, shape, event)
    misses = event.progress.conversion - conversion
    values = event.time - event.trace.zero if event.trace.hold else event.progress.temperature
    result = replace(
        result,
        title=title,
        equation=equation,
        model=model,
        method=f"Fitted to the heat flow together with its baseline. {result.method}",
        validity={next(iter(model.inputs)): (float(values.min()), float(values.max()))},
        scatter=Scatter(
            float(np.sqrt(np.mean(misses**2))), result.scatter.dof if result.scatter else None
        ),
        statistics=result.statistics | {"largest_miss": float(np.abs(misses).max())},
    )
    findings = tuple(_in_plain_words(outcome.findings, result, shape))
    return Fitted(result, findings, conversion, float(np.abs(misses).max()))


def _model(hold: bool, double: bool) -> tuple[Model, str]:
    if hold:
        text = "1 - exp(-K*maximum(time - t0, 0)^n)"
        return Model("crystallinity", "", {"time": "s"}, text), "α = 1 − exp(−K·(t − t0)^n)"
    grown = "1 - exp(-K{0}*maximum(T0 - temperature, 0)^n{0})".format
    shown = "1 − exp(−K{0}·τ^n{0})".format
    text = f"f*({grown(1)}) + (1 - f)*({grown(2)})" if double else grown("")
    equation = f"f·[{shown(1)}] + (1 − f)·[{shown(2)}]" if double else shown("")
    return Model("crystallinity", "", {"temperature": "K"}, text), f"α = {equation}, τ = T0 − T"


def _in_quoted_constants(raw: Fit, exotherm: Exotherm, shape: Shape) -> Fit:
    """From scaled time to K or s. K goes by way of its logarithm, so its interval is skewed."""
    span, trace = exotherm.event.span, exotherm.event.trace
    new: dict[Unknown, Function] = {}
    if trace.hold:
        stride, unit = span.width, "s"
        start = Unknown("t0", unit="s", meaning="induction time")
        zero, sign = span.apex - trace.zero, 1
    else:
        line = fit_line(exotherm.time, exotherm.blocks.means(trace.temperature))
        stride, unit = abs(line.slope) * span.width, "K"
        start = Unknown("T0", unit="K", meaning="where crystallisation starts")
        zero, sign = float(line(np.array(span.apex))), -1
    if shape.mechanisms == 2:
        share = Unknown("f", meaning="share of mechanism 1, the larger")
        new[share] = lambda p: p["area1"] / (p["area1"] + p["area2"])
    tags = {"1": ""} if shape.mechanisms == 1 else {"1": "1", "2": "2"}
    for index, tag in tags.items():
        exponent = Unknown(f"n{tag}", meaning=f"exponent: {reading_of(shape.values['n' + index])}")
        new[exponent] = _named(f"n{index}")
        new[Unknown(f"K{tag}")] = _log_constant(index, stride)
    new[start] = lambda p: zero + sign * stride * p["start"]
    logged = reparametrise(raw, new, drop=list(raw.parameters))
    constants = {
        Unknown(f"K{tag}", unit=f"{unit}^-n{tag}", meaning="rate constant"): _exponential(f"K{tag}")
        for tag in tags.values()
    }
    quoted = reparametrise(logged, constants)
    return replace(quoted, parameters={name: quoted.parameters[name] for name in logged.parameters})


def _named(name: str) -> Function:
    return lambda p: p[name]


def _exponential(name: str) -> Function:
    return lambda p: np.exp(p[name])


def _log_constant(index: str, stride: float) -> Function:
    return lambda p: -p[f"n{index}"] * np.log((p[f"late{index}"] - p["start"]) * stride)


def _in_plain_words(findings: Sequence[Finding], result: Fit, shape: Shape) -> list[Finding]:
    """The core names scaled unknowns that the reader never sees, so its doubts are retold."""
    grave = [finding for finding in findings if finding.level != "info"]
    if result.verdict == "ok" or not grave:
        return []
    exponents = [shape.values[f"n{index + 1}"] for index in range(shape.mechanisms)]
    if max(exponents) > 0.99 * EXPONENTS[1]:
        message = (
            "The peak has no start that a fit can find: the exponent runs to its limit. "
            "Set 'origin: onset' to count from the onset."
        )
    else:
        message = (
            f"The peak does not settle all of the constants ({grave[0].code.replace('-', ' ')}). "
            "Check its limits, and record more baseline on both sides."
        )
    level: Literal["error", "warning"] = "error" if result.verdict == "rejected" else "warning"
    return [Finding(level, "avrami-unsettled", f"{result.title}. {message}")]


def add_kinetics(analysis: Analysis, found: Sequence[Kinetics]) -> None:
    for kinetics in found:
        event, name = kinetics.event, f"avrami:{kinetics.event.name}"
        analysis.add_fit(
            name, kinetics.single.fit, () if kinetics.double else kinetics.single.findings
        )
        if kinetics.double:
            analysis.add_fit(f"avrami2:{event.name}", kinetics.double.fit, kinetics.double.findings)
            single = analysis.fits[name]
            analysis.fits[name] = replace(single, verdict=worst((single.verdict, "caution")))
            analysis.note("outranked", "The peak shows two mechanisms: use its avrami2 fit.", name)
            name = f"avrami2:{event.name}"
        _judge(analysis, kinetics, name)
    units = {"rate": "K/s", "hold_temperature": "K", "growth_half_time": "s"}
    analysis.add_table("avrami", [_row(kinetics) for kinetics in found], units)
    analysis.add_table("mechanisms", [_evidence_row(kinetics) for kinetics in found], {})
    if any(not kinetics.event.trace.hold for kinetics in found):
        analysis.note(
            "cooling-exponent",
            "An exponent from a cooling run describes that curve and is no true Avrami exponent "
            "(Vyazovkin, Polymers 15, 197, 2023), so its reading is only a hint. To predict, use "
            "the Nakamura fit.",
        )


def _judge(analysis: Analysis, kinetics: Kinetics, name: str) -> None:
    event, best = kinetics.event, kinetics.best
    if best.miss > POOR_FIT:
        report = analysis.reject if best.miss > FAILED_FIT else analysis.warn
        message = f"The equation misses the crystallinity of {event.name} by up to {best.miss:.2f}."
        report("avrami-misfit", f"{message} Its constants only sketch the curve.", name)
    if not event.complete:
        message = f"The constants of {event.name} rest on part of a peak, over one flank."
        analysis.warn("avrami-partial", f"{message} Record the whole peak.", name)
    elif "overlap" in event.span.endings:
        message = f"The peak of {event.name} overlaps another event, which may bend its constants."
        analysis.warn("avrami-overlap", message, name)
    if kinetics.reason.startswith("asked for"):
        analysis.warn("second-mechanism-forced", f"Two mechanisms were {kinetics.reason}.", name)
    start = best.fit.parameters.get("t0")
    if start and start.ci95 and (start.ci95[1] or 0) < -0.05 * event.span.width:
        message = f"{event.name} began to crystallise before it reached its temperature."
        analysis.warn("early-start", f"{message} Cool faster, or hold it warmer.", name)
    if not event.trace.hold and _bend(event) > 0.1:
        message = f"The temperature of {event.name} does not fall steadily across the peak."
        analysis.warn("rate-unsteady", f"{message} Use a smaller sample or a slower rate.", name)


def _bend(event: Event) -> float:
    """The temperature's largest departure from a steady ramp, as a share of its fall."""
    temperature = event.progress.temperature
    line = fit_line(event.time, temperature)(event.time)
    return float(np.abs(temperature - line).max() / max(np.ptp(line), 1e-9))


def _row(kinetics: Kinetics) -> Row:
    event, single = kinetics.event, kinetics.single.fit.values
    double = kinetics.double.fit.values if kinetics.double else {}
    hold, segment = event.trace.hold, event.trace.segment
    return {
        "run": event.name,
        "sample": event.sample,
        "rate": event.rate,
        "hold_temperature": segment.temperature if hold else None,
        "n": single["n"],
        "K": single["K"],
        "growth_half_time": avrami_half_time(np.float64(single["K"]), single["n"])
        if hold
        else None,
        **{name: double.get(name) for name in ("f", "n1", "K1", "n2", "K2")},
    }


def _evidence_row(kinetics: Kinetics) -> Row:
    values = kinetics.best.fit.values
    exponents = [values[name] for name in ("n", "n1", "n2") if name in values]
    return {
        "run": kinetics.event.name,
        "mechanisms": len(exponents),
        "evidence": kinetics.evidence,
        "second_mechanism": kinetics.reason,
        "reading": "; ".join(map(reading_of, exponents)),
        "largest_miss": kinetics.best.miss,
    }
