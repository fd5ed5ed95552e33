"""One Nakamura fit over all of a sample's cooling runs, checked by leaving each rate out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import (
    ALL_CHECKS,
    Outcome,
    Problem,
    Shift,
    Unknown,
    fit,
    reparametrise,
    solve,
)
from thermofit.models.crystallisation import TRANSPORT_ENERGY, VOGEL_OFFSET, nakamura
from thermofit.models.evaluators.nakamura import rate_constant
from thermofit.results import Model, Row
from thermofit.studies.dsc.events import Event
from thermofit.studies.dsc.settings import Material
from thermofit.studies.shared.baselines import running_area
from thermofit.studies.shared.isoconversional import temperature_at, time_at
from thermofit.studies.study import Analysis

POINTS_A_RUN = 30
POOR_FIT = 0.03  # rms, in relative crystallinity
FAILED_FIT = 0.15
POOR_FORECAST = 1.0  # K, at half conversion
LEAST_FINISHED = 0.2
GLASS_TO_MELTING = 2 / 3  # the rule of Boyer and Beaman

_LEAD_IN = 60  # nodes from the start of cooling to the peak's limit
_NODES = 240  # across the peak
_MODEL = Model(
    "crystallinity",
    "",
    {"temperature": "K", "rate": "K/s", "time": "s"},
    evaluator="nakamura",
    defaults={"rate": 0.0, "time": 0.0},
)


@dataclass(frozen=True, eq=False)
class Histories:
    """Each run's measured temperature on its own grid of times, one line a run."""

    events: Sequence[Event]
    time: Array
    temperature: Array
    nodes: Array  # those that are fitted
    reference: float  # K, where the rate constant is an unknown

    @classmethod
    def of(cls, events: Sequence[Event]) -> "Histories":
        times, temperatures, nodes = [], [], []
        for event in events:
            trace, progress = event.trace, event.progress
            curve, first, last = trace.curve, *progress.time[[0, -1]]
            lead = (first - trace.zero) * np.linspace(1, 0, _LEAD_IN, endpoint=False) ** 3
            across = np.linspace(first, last, _NODES)
            times.append(np.r_[first - lead, across])
            before = np.interp(first - lead, curve.time, curve.temperature)
            temperatures.append(
                np.r_[before, np.interp(across, progress.time, progress.temperature)]
            )
            ends = np.searchsorted(across, np.nan_to_num(time_at(progress, np.array([0.02, 0.98]))))
            low, high = np.minimum(ends, _NODES - 1).tolist()
            nodes.append(_LEAD_IN + np.linspace(low, high, POINTS_A_RUN).astype(int))
        middle = np.mean([temperature_at(event.progress, np.array(0.5)) for event in events])
        return cls(events, np.array(times), np.array(temperatures), np.array(nodes), float(middle))

    def at_nodes(self, values: Array) -> Array:
        return np.take_along_axis(values, self.nodes, axis=1).ravel()

    def measured(self) -> Array:
        pairs = zip(self.time, (event.progress for event in self.events), strict=True)
        return np.array([np.interp(time, run.time, run.conversion) for time, run in pairs])

    def log_prefactor(self, values: Mapping[str, float]) -> float:
        """ln K0, from the rate constant at the reference temperature."""
        shifted = rate_constant({**values, "lnK0": 0.0}, np.array(self.reference))
        return float(values["lnK"] - np.log(max(float(shifted), 1e-300)))

    def conversion(self, values: Mapping[str, float]) -> Array:
        rate = rate_constant({**values, "lnK0": self.log_prefactor(values)}, self.temperature)
        steps = np.diff(self.time) * (rate[:, 1:] + rate[:, :-1]) / 2
        exposure = np.cumsum(np.c_[np.zeros(len(steps)), steps], axis=1)
        conversion = nakamura(np.minimum(exposure, 1e6), values["n"])
        # What is measured is relative to the run's own end, which a fast run reaches unfinished.
        return conversion / np.maximum(conversion[:, -1:], LEAST_FINISHED)


@dataclass(frozen=True, eq=False)
class Nakamura:
    name: str
    histories: Histories
    conversion: Array  # fitted, on the histories' grids


def add_nakamura(
    analysis: Analysis, sample: str, events: Sequence[Event], material: Material
) -> Nakamura | None:
    name, histories = f"nakamura:{sample}", Histories.of(events)
    warmest = max(float(temperature_at(event.progress, np.array(0.05))) for event in events)
    coldest = float(histories.at_nodes(histories.temperature).min())
    melting, glass = material.melting_temperature, material.glass_transition
    if (melting and melting <= warmest) or (glass and glass - VOGEL_OFFSET >= coldest):
        analysis.warn(
            "nakamura-impossible",
            f"{sample} crystallises from {warmest:.0f} to {coldest:.0f} K, which must lie between "
            "its 'glass_transition' and its 'melting_temperature'. Correct them.",
        )
        return None
    outcome, assumed = _fit_what_is_determined(histories, material, warmest, coldest, sample)
    prefactor = Unknown("lnK0", meaning="logarithm of the rate's prefactor in 1/s")
    result = reparametrise(outcome.fit, {prefactor: histories.log_prefactor}, ["lnK"])
    rates = [event.rate for event in events]
    start = max(event.trace.curve.temperature.max() for event in events)
    lowest = min(float(event.progress.temperature.min()) for event in events)
    result = replace(
        result,
        parameters={key: result.parameters[key] for key in ("n", "lnK0", "Kg", "Tm", "T_inf", "U")},
        validity={"temperature": (lowest, float(start)), "rate": (min(rates), max(rates))},
    )
    analysis.add_fit(name, result, outcome.findings)
    if result.verdict == "rejected":
        return None
    if assumed:
        analysis.note(
            "nakamura-assumed",
            f"For {sample}, {assumed}. Forecasts within the measured range hardly depend on this, "
            "but Kg and lnK0 are only effective values.",
            name,
        )
    held_out = _held_out(histories, outcome, sample)
    analysis.add_table(
        "held_out",
        analysis.tables.get("held_out", []) + held_out,
        {"rate": "K/s", "measured": "K", "predicted": "K", "error": "K"},
    )
    _judge(analysis, name, outcome, held_out)
    return Nakamura(name, histories, histories.conversion(outcome.values))


def _fit_what_is_determined(
    histories: Histories, material: Material, warmest: float, coldest: float, sample: str
) -> tuple[Outcome, str]:
    """A temperature that was not given is fitted, and held at a usual value if that fails."""
    melting, glass = material.melting_temperature, material.glass_transition
    usual_melting = melting or warmest + 40
    usual_vogel = min(GLASS_TO_MELTING * usual_melting, coldest - 20) - VOGEL_OFFSET
    tm = Unknown(
        "Tm", usual_melting, "K", "equilibrium melting point", (warmest + 1, warmest + 250), melting
    )
    vogel = Unknown(
        "T_inf",
        usual_vogel,
        "K",
        "where transport ceases",
        (0.3 * coldest, coldest - 5),
        glass - VOGEL_OFFSET if glass else None,
    )
    held_vogel = replace(vogel, fixed=vogel.fixed or usual_vogel)
    attempts = [(tm, vogel), (tm, held_vogel), (replace(tm, fixed=usual_melting), vogel)]
    attempts.append((attempts[-1][0], held_vogel))
    for temperatures in dict.fromkeys(attempts):
        outcome = fit(
            _problem(histories, temperatures, material),
            _MODEL,
            title=f"Nakamura with a Hoffman–Lauritzen rate: {sample}",
            equation="α = 1 − exp(−[∫K(T) dt]^n), K = exp(lnK0 − U/(R·(T − T_inf)) − Kg/(T·ΔT·f)), "
            "ΔT = Tm − T, f = 2T/(T + Tm)",
            latex=r"\alpha=1-e^{-(\int K\,dt)^n},\quad \ln K=\ln K_0-\frac{U}{R\,(T-T_\infty)}"
            r"-\frac{K_g\,(T+T_m)}{2\,T^2\,(T_m-T)}",
            skip=ALL_CHECKS,
        )
        free = [outcome.fit.parameters[u.name] for u in temperatures if u.fixed is None]
        if outcome.fit.verdict == "ok" and all((p.stderr or np.inf) < 25 for p in free):
            break
    missing = {
        "melting_temperature": (melting, temperatures[0]),
        "glass_transition": (glass, temperatures[1]),
    }
    assumed = [
        f"with no '{setting}', {unknown.name} is "
        + ("fitted" if unknown.fixed is None else f"held at {unknown.fixed:.0f} K")
        for setting, (given, unknown) in missing.items()
        if given is None
    ]
    return outcome, "; ".join(assumed)


def _problem(histories: Histories, temperatures: Sequence[Unknown], material: Material) -> Problem:
    events = histories.events
    halves = np.array([temperature_at(event.progress, np.array(0.5)) for event in events])
    speeds = np.log([1 / event.span.width for event in events])
    melting = temperatures[0].fixed or temperatures[0].start or 0.0
    barrier = -np.polyfit(1 / (halves * (melting - halves)), speeds, 1)[0]
    transport = material.transport_energy or TRANSPORT_ENERGY
    unknowns = [
        Unknown("n", 3.0, meaning="Avrami exponent", bounds=(0.3, 12.0)),
        Unknown("lnK", float(speeds.mean()) - 0.5),
        Unknown(
            "Kg",
            float(np.clip(np.nan_to_num(barrier), 1e3, 3e6)),
            "K^2",
            "nucleation constant",
            log=True,
        ),
        *temperatures,
        Unknown("U", unit="J/mol", meaning="activation energy of transport", fixed=transport),
    ]
    return Problem(
        lambda values: histories.at_nodes(histories.conversion(values)),
        histories.at_nodes(histories.measured()),
        unknowns,
        runs=np.repeat(np.arange(len(events)), POINTS_A_RUN),
        ordered=True,
        errors=events[0].trace.curve.settings.errors,
        starts=[{"n": 2.0, "Kg": 1e5}, {"n": 4.0, "Kg": 4e5}],
        search=0,
        shifts=[_baseline_shift(histories, index) for index in range(len(events))],
    )


def _baseline_shift(histories: Histories, index: int) -> Shift:
    """How one run's conversion moves when its baseline is raised by a standard error."""
    event, change = histories.events[index], np.zeros(histories.time.shape)
    even = running_area(event.time, np.ones(event.time.size)) / np.ptp(event.time)
    moved = (event.baseline.stderr or 0.0) / event.area * (event.progress.conversion - even)
    change[index] = np.interp(histories.time[index], event.time, moved)
    return Shift("the baseline", histories.at_nodes(change))


def _held_out(histories: Histories, outcome: Outcome, sample: str) -> list[Row]:
    """Each run's temperature at half conversion, as forecast from the other rates alone."""
    rates = np.array([event.rate for event in histories.events])
    rows = []
    for index, event in enumerate(histories.events):
        others = np.abs(np.log(rates / rates[index])) > 0.1
        problem = outcome.problem.starting_at(outcome.values)
        solution = solve(problem.subset(np.repeat(others, POINTS_A_RUN)))
        forecast = histories.conversion(solution.values)[index]
        predicted = np.interp(
            0.5, forecast, histories.temperature[index], left=np.nan, right=np.nan
        )
        measured = float(temperature_at(event.progress, np.array(0.5)))
        rows.append(
            {
                "sample": sample,
                "run": event.name,
                "rate": rates[index],
                "measured": measured,
                "predicted": predicted,
                "error": predicted - measured,
                "interpolated": bool(rates[others].min() < rates[index] < rates[others].max()),
            }
        )
    return rows


def _judge(analysis: Analysis, name: str, outcome: Outcome, held_out: Sequence[Row]) -> None:
    misfit = float(np.sqrt(np.mean(outcome.residuals**2)))
    worst = max(
        (np.nan_to_num(abs(row["error"]), nan=99.0) for row in held_out if row["interpolated"]),
        default=0.0,
    )
    if misfit > POOR_FIT:
        report = analysis.reject if misfit > FAILED_FIT else analysis.warn
        report(
            "nakamura-misfit",
            f"{name} misses the measured crystallinity by {misfit:.2f} (rms): one mechanism with "
            "one rate law does not describe these runs. Look for thermal lag or a second peak.",
            name,
        )
    elif worst > POOR_FORECAST:
        report_worst = (
            f"A rate left out of {name} is forecast {worst:.1f} K off at half conversion."
        )
        analysis.warn("nakamura-forecast", f"{report_worst} Expect errors of that size.", name)
