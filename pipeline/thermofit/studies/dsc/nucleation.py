"""The nucleation equation across cooling rates, for planar (m = 1) and volume (m = 2) nuclei."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import ALL_CHECKS, Outcome, Unknown, fit, regression, reparametrise
from thermofit.models.crystallisation import nucleation_coordinates
from thermofit.results import Fit, Model, Row
from thermofit.studies.dsc.figures import Figures
from thermofit.studies.dsc.settings import Convention, Settings
from thermofit.studies.study import Analysis

FEWEST_RATES = 3
WEAK_CORRELATION = 0.9
MECHANISMS = {1: "planar", 2: "volume"}
CONVENTIONS: dict[Convention, str] = {
    "supercooling": "T* is the melting point and ΔT = T* − T_N",
    "peak": "T* is the peak's temperature and ΔT = T_N − T_K",
}
UNITS = dict.fromkeys(("a", "a_ci95_low", "a_ci95_high"), "K") | dict.fromkeys(
    ("K", "K_ci95_low", "K_ci95_high"), "1/s"
)


@dataclass(frozen=True, eq=False)
class Nucleation:
    sample: str
    convention: Convention
    m: int
    x: Array
    outcome: Outcome
    fit: Fit
    chosen: bool  # its convention is the study's

    @property
    def name(self) -> str:
        return f"nucleation:{self.sample}:m{self.m}"

    @property
    def correlation(self) -> float:
        return float(self.fit.statistics["r"] or 0.0)


def distinct_rates(rates: Sequence[float]) -> int:
    """How many rates there are, counting those within 10 % of each other as one.

    >>> distinct_rates([-0.1, -0.101, -0.2])
    2
    """
    return int(np.sum(np.diff(np.sort(np.log(np.abs(rates)))) > 0.1)) + 1 if rates else 0


def add_nucleation(
    analysis: Analysis, sample: str, peaks: Sequence[Figures], settings: Settings
) -> list[Nucleation]:
    """Both conventions go into the table; the study's own gives the fits."""
    melting = settings.material(sample).melting_temperature
    wanted = settings.nucleation_convention or ("supercooling" if melting else "peak")
    found = []
    for convention in CONVENTIONS:
        points = _points(peaks, convention, melting)
        if distinct_rates(points[0].tolist()) >= FEWEST_RATES:
            found += [
                _fit(sample, convention, m, points, convention == wanted, settings)
                for m in MECHANISMS
            ]
    chosen = [line for line in found if line.chosen]
    for line in chosen:
        analysis.add_fit(line.name, line.fit, line.outcome.findings)
        _judge(analysis, line)
    if not chosen:
        needs = (
            "a 'melting_temperature' above the onsets"
            if wanted == "supercooling"
            else "the onset, peak and end of the exotherm, or else a 'melting_temperature'"
        )
        analysis.warn(
            "nucleation-impossible",
            f"The nucleation equation of {sample} needs {needs}, at {FEWEST_RATES} rates or more.",
        )
    elif melting and (warm := [p.run for p in peaks if (p.onset_temperature or 0) >= melting]):
        message = (
            f"The onset of {', '.join(warm)} is not below the melting point, so it is left out."
        )
        analysis.warn("onset-above-melting", f"{message} Check 'melting_temperature'.")
    rows = analysis.tables.get("nucleation", []) + [_row(line, found) for line in found]
    analysis.add_table("nucleation", rows, UNITS)
    return found


def _points(peaks: Sequence[Figures], convention: Convention, melting: float | None) -> Array:
    """Four lines: the size of the rate, the onset, T* and ΔT."""
    rate, onset, top, end = np.array(
        [(p.rate, p.onset_temperature, p.peak_temperature, p.end_temperature) for p in peaks], float
    ).T
    reference = top if convention == "peak" else np.full(top.size, melting or np.nan)
    interval = onset - end if convention == "peak" else reference - onset
    usable = (interval > 0) & (2 * onset > reference)
    return np.array([np.abs(rate), onset, reference, interval])[:, usable]


def _fit(
    sample: str, convention: Convention, m: int, points: Array, chosen: bool, settings: Settings
) -> Nucleation:
    rate, onset, reference, interval = points
    x, y = nucleation_coordinates(rate, onset, reference, interval, m)
    barrier = Unknown("a", unit="K", meaning="nucleation barrier")
    problem = regression(y, {"a": -x, "c": 1.0}, [barrier], errors=settings.errors)
    outcome = fit(
        problem,
        title=f"Nucleation, m = {m} ({MECHANISMS[m]}): {sample}",
        equation=f"ln{{V·[{m + 1}·T_N − T*]·T*^{m}/(T_N²·ΔT^{m + 1})}} "
        f"= ln(K/a) − a·T*^{m}/(T_N·ΔT^{m}); "
        f"{CONVENTIONS[convention]}",
        latex=rf"\ln\frac{{V\,({m + 1}T_N-T_*)\,T_*^{m}}}{{T_N^2\,\Delta T^{m + 1}}}"
        rf"=\ln\frac{{K}}{{a}}-\frac{{a\,T_*^{m}}}{{T_N\,\Delta T^{m}}}",
        skip=ALL_CHECKS,
    )
    logged = reparametrise(outcome.fit, {Unknown("K"): lambda p: p["c"] + np.log(p["a"])}, ["c"])
    constant = Unknown("K", unit="1/s", meaning="nucleation rate constant")
    result = reparametrise(logged, {constant: lambda p: np.exp(p["K"])})
    ranges = {"onset_temperature": onset}
    if convention == "peak":
        ranges |= {"peak_temperature": reference, "end_temperature": onset - interval}
    correlation = abs(float(np.corrcoef(x, y)[0, 1])) if np.ptp(x) and np.ptp(y) else 0.0
    result = replace(
        result,
        parameters={name: result.parameters[name] for name in ("a", "K")},
        model=Model(
            "cooling_rate", "K/s", dict.fromkeys(ranges, "K"), _rate(convention, m, reference)
        ),
        scatter=replace(result.scatter, relative=True) if result.scatter else None,
        validity={name: (float(v.min()), float(v.max())) for name, v in ranges.items()},
        statistics=result.statistics | {"r": correlation},
    )
    return Nucleation(sample, convention, m, x, outcome, result, chosen)


def _rate(convention: Convention, m: int, reference: Array) -> str:
    """The equation solved for the size of the cooling rate that gives an onset."""
    onset = "onset_temperature"
    star = "peak_temperature" if convention == "peak" else repr(float(reference[0]))
    gap = f"({onset} - end_temperature)" if convention == "peak" else f"({star} - {onset})"
    return (
        f"K/a*exp(-a*{star}^{m}/({onset}*{gap}^{m}))"
        f"*{onset}^2*{gap}^{m + 1}/(({m + 1}*{onset} - {star})*{star}^{m})"
    )


def _judge(analysis: Analysis, line: Nucleation) -> None:
    if line.fit.verdict == "rejected":
        return
    about = f"The nucleation line of {line.sample} for m = {line.m}"
    mend = " Give a 'melting_temperature'." if line.convention == "peak" else ""
    low = (line.fit.parameters["a"].ci95 or (None, None))[0]
    if not line.fit.values["a"] > 0:
        message = f"{about} slopes the wrong way, which no barrier can explain.{mend}"
        analysis.reject("nucleation-unphysical", message, line.name)
    elif line.correlation < WEAK_CORRELATION or (low or 0.0) <= 0:
        doubt = ", and the interval of a includes zero" if (low or 0.0) <= 0 else ""
        message = f"{about} is weak: |r| = {line.correlation:.3f}{doubt}. Add rates.{mend}"
        analysis.warn("nucleation-weak", message, line.name)


def is_better(line: Nucleation, found: Sequence[Nucleation]) -> bool:
    rivals = [o for o in found if (o.sample, o.convention) == (line.sample, line.convention)]
    return line is max(rivals, key=lambda other: other.correlation)


def _row(line: Nucleation, found: Sequence[Nucleation]) -> Row:
    row: Row = {"sample": line.sample, "convention": line.convention, "m": line.m}
    for name, parameter in line.fit.parameters.items():
        low, high = parameter.ci95 or (None, None)
        row |= {name: parameter.value, f"{name}_ci95_low": low, f"{name}_ci95_high": high}
    return row | {"r": line.correlation, "better": is_better(line, found), "runs": line.x.size}
