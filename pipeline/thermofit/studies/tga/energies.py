"""Model-free kinetics of a series, and the checks on whether its runs can carry them."""

from collections.abc import Sequence

import numpy as np
from scipy.constants import gas_constant

from thermofit.fitting import CURVE, Outcome, Unknown, expression_problem, fit
from thermofit.models.decomposition import Reaction
from thermofit.results import Model, Parameter
from thermofit.studies.shared.isoconversional import FEWEST_RUNS, WIDEST_USABLE, Energies, time_at
from thermofit.studies.tga.conversion import STILL_RUNNING, Converted, Series
from thermofit.studies.tga.trace import Trace
from thermofit.units import ZERO_CELSIUS

_NARROWEST_SPAN = 2.5  # of the rates of conversion, which lag a little behind the heating rates
_VARIES = 0.15  # of the mean energy; ICTAC (Vyazovkin et al. 2020) draws the line at 10 to 20 %
_SAME_LOSS = 0.1
_SAME_PEAK = 0.25  # of conversion
_KISSINGER = f"exp(lnA)*{gas_constant}*temperature^2/E*exp(-E/({gas_constant}*temperature))"


def doubts_about(series: Series) -> dict[str, str]:
    """Why the kinetics of these runs may mislead, by the finding's code."""
    doubts = {
        "rates-too-close": _narrow_span(series),
        "window-cuts-step": _cut_step(series),
        "runs-differ": _unequal_loss(series),
    }
    return {code: message for code, message in doubts.items() if message}


def _narrow_span(series: Series) -> str | None:
    level = np.array([min(run.progress.conversion.max() for run in series.runs) / 2])
    halves = [time_at(run.progress, level * [[0.5], [1.5]]).ravel() for run in series.runs]
    durations = np.diff(halves).ravel()
    span = np.nanmax(durations) / np.nanmin(durations) if np.isfinite(durations).any() else np.inf
    if span >= _NARROWEST_SPAN:
        return None
    return (
        f"The fastest run reacts only {span:.2g} times as fast as the slowest, so 1 K of error "
        "moves E a long way. Add a slower or a faster run, to span a factor of 4 or more."
    )


def _cut_step(series: Series) -> str | None:
    def is_cut(run: Converted, row: int) -> bool:
        rate = np.asarray(run.progress.rate)
        count = int(np.clip(rate.size // 50, 1, 10))
        near_end = rate[-count:] if row else rate[:count]
        return bool(run.reduced.programme.rate and near_end.mean() > 2 * STILL_RUNNING * rate.max())

    cut = {
        f"start ({series.window[0] - ZERO_CELSIUS:.0f} °C)": any(is_cut(r, 0) for r in series.runs),
        f"end ({series.window[1] - ZERO_CELSIUS:.0f} °C)": any(
            is_cut(run, -1) for run in series.runs if run.complete
        ),
    }
    ends = [end for end, is_running in cut.items() if is_running]
    if not ends:
        return None
    return (
        f"Mass is still falling at the window's {' and '.join(ends)}, so one conversion is not "
        "the same state in every run, and E is biased. Set 'window' to where the curves are flat."
    )


def _unequal_loss(series: Series) -> str | None:
    losses = {run.name: run.loss / run.start_mass for run in series.runs if run.complete}
    least, most = min(losses, key=losses.__getitem__), max(losses, key=losses.__getitem__)
    if losses[most] - losses[least] <= _SAME_LOSS * max(losses[most], 0.3):
        return None
    return (
        f"Within the window {least} loses {100 * losses[least]:.1f} % of its mass and {most} "
        f"{100 * losses[most]:.1f} %. Kinetics assume one material with one yield. If these are "
        "different samples, give each run its 'sample'."
    )


def variation(energies: Energies) -> str | None:
    """Whether E changes with conversion by more than one step would allow."""
    rows = energies.usable & (energies.conversion >= 0.1) & (energies.conversion <= 0.9)
    if rows.sum() < 2:
        return None
    levels, energy, half = (
        v[rows] for v in (energies.conversion, energies.energy, energies.half_width)
    )
    apart = energy[:, None] - energy[None, :]
    beyond_doubt = np.where(apart > np.hypot(half[:, None], half[None, :]), apart, 0)
    high, low = np.unravel_index(beyond_doubt.argmax(), apart.shape)
    if beyond_doubt.max() <= _VARIES * energy.mean():
        return None
    return (
        f"E varies from {energy[low] / 1e3:.0f} kJ/mol at conversion {levels[low]:g} to "
        f"{energy[high] / 1e3:.0f} at {levels[high]:g}, so several steps are at work and no "
        "single E describes the sample. Trust Friedman and advanced Vyazovkin: the other "
        "methods assume a constant E."
    )


def disagreement(reactions: Sequence[Reaction], trace: Trace, found: Energies) -> str | None:
    """A scheme can match the curves' shape with the wrong energy, and then extrapolates badly."""
    rows = found.usable & (found.conversion >= 0.2) & (found.conversion <= 0.8)
    if not rows.any():
        return "No model-free energy is usable, so nothing confirms the energies of this fit."
    run = int(trace.complete.argmax())
    gains = np.array(
        [r.share * np.diff(r.conversion(trace.reduced_time(r))[run]) for r in reactions]
    )
    effective = np.array([r.energy for r in reactions]) @ gains / (gains.sum(axis=0) + 1e-300)
    passed = np.maximum.accumulate(trace.conversion[run, 1:])
    fitted = float(np.median(np.interp(found.conversion[rows], passed, effective)))
    free, half_width = np.median(found.energy[rows]), np.median(found.half_width[rows])
    if abs(fitted - free) <= max(half_width, _VARIES * abs(free)):
        return None
    return (
        f"The reactions imply {fitted / 1e3:.0f} kJ/mol midway, but the model-free value "
        f"is {free / 1e3:.0f}. Do not extrapolate this fit; try other 'forms' or more 'reactions'."
    )


def is_usable(energy: Parameter) -> bool:
    """By the rule for the isoconversional energies."""
    low = energy.ci95[0] if energy.ci95 else None
    return bool(energy.value and low and low >= (1 - WIDEST_USABLE) * energy.value)


def kissinger(series: Series) -> tuple[Outcome, bool] | None:
    """The fit to the main peaks of the ramps, and whether they are one peak (Kissinger 1957)."""
    ramps = [(run, peak) for run in series.runs if (peak := main_peak(run)) is not None]
    if len({run.programme for run, _ in ramps}) < FEWEST_RUNS:
        return None
    rates = np.array([run.progress.heating_rate for run, _ in ramps])
    peaks = np.array([peak for _, peak in ramps])
    if np.ptp(peaks) == 0:
        return None
    slope, intercept = np.polyfit(-1 / (gas_constant * peaks), np.log(rates / peaks**2), 1)
    unknowns = [
        Unknown("E", abs(slope), "J/mol", "activation energy at the peak"),
        Unknown(
            "lnA", intercept + np.log(abs(slope) / gas_constant), "", "ln A in 1/s, if first order"
        ),
    ]
    problem = expression_problem(
        _KISSINGER, {"temperature": peaks}, rates, unknowns, relative=True, errors="independent"
    )
    outcome = fit(
        problem,
        Model("heating_rate", "K/s", {"temperature": "K"}, _KISSINGER),
        title="Kissinger: the heating rate that puts the peak at a temperature",
        equation="ln(β/T²) = lnA + ln(R/E) − E/(R·T)",
        latex=r"\ln\frac{\beta}{T_p^2} = \ln\frac{A R}{E} - \frac{E}{R T_p}",
        skip={*CURVE, "profile", "domain"},
    )
    reached = [
        np.interp(peak, np.maximum.accumulate(run.progress.temperature), run.progress.conversion)
        for run, peak in ramps
    ]
    return outcome, bool(np.ptp(reached) < _SAME_PEAK and slope > 0)


def main_peak(run: Converted) -> float | None:
    """The temperature of the fastest step within the window, on a ramp."""
    reduced = run.reduced
    inside = [step for step in reduced.steps if run.first < step.peak < run.last]
    step = reduced.fastest(inside)
    return step.peak_temperature if step and run.progress.heating_rate else None
