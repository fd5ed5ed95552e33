"""The summary, sections and method of a heat-pipe report."""

from collections.abc import Mapping, Sequence

from thermofit.models.heatpipe_correlations import GROUPS
from thermofit.results.page import Section
from thermofit.studies.heatpipe import charts
from thermofit.studies.heatpipe.refits import Refit
from thermofit.studies.heatpipe.regimes import Regimes
from thermofit.studies.heatpipe.run import Run
from thermofit.studies.heatpipe.settings import Settings
from thermofit.studies.heatpipe.views import table_views
from thermofit.studies.study import Analysis
from thermofit.wording import counted

MOST_LOGS = 2


def describe(
    analysis: Analysis,
    runs: Sequence[Run],
    regimes: Mapping[str, Regimes],
    refits: Mapping[str, Refit],
    settings: Settings,
) -> None:
    analysis.summary += _summary(runs, refits)
    analysis.headline += [name for name in ("capacity", "boiling") if name in refits]
    if measured := [run for run in runs if run.plateaus]:
        drawn = [charts.resistance_chart(measured)]
        if regimes:
            drawn.append(charts.regime_chart([run for run in runs if run.name in regimes], regimes))
        views = table_views(analysis, "limits")
        analysis.sections.append(Section("Resistance and limits", (), tuple(drawn), views))
    if refits:
        analysis.sections.append(_correlations(analysis, refits))
    analysis.sections.append(_logs(analysis, runs))
    if measured:
        views = table_views(analysis, "regimes", "plateaus")
        analysis.sections.append(Section("Step by step", tables=views))
    analysis.method += _method(runs, refits, settings)


def _summary(runs: Sequence[Run], refits: Mapping[str, Refit]) -> list[str]:
    steps = [step for run in runs for step in run.carried]
    if not steps:
        return _nothing_carried(runs)
    values, powers = [s.resistance.value for s in steps], [s.power.value for s in steps]
    where = f" in {len(runs)} runs" if len(runs) > 1 else ""
    lines = [
        f"The resistance is {_span(values, 3)} K/W at {_span(powers, 4)} W, "
        f"from {counted(len(steps), 'steady plateau')}{where}."
    ]
    dried = [run.dryout for run in runs if run.dryout]
    if not dried:
        lines[0] += " No dry-out was seen."
    elif len(runs) == 1:
        carried = dried[0].carried.power.value
        lines[0] += f" The pipe carried {carried:.4g} W, and dried out at {dried[0].power:.4g} W."
    else:
        most = _span([each.carried.power.value for each in dried], 4)
        lines[0] += f" Dry-out ended {len(dried)} of them, after {most} W."
    if refits:
        lines.append(f"{counted(len(refits), 'published correlation')} could be refitted.")
    return lines


def _nothing_carried(runs: Sequence[Run]) -> list[str]:
    steps = [step for run in runs for step in run.steps]
    rows = sum(len(run.whole.power) for run in runs)
    lines = ["These data give no resistance of a working heat pipe, and no limit."]
    held = f"The {rows:,} rows hold {counted(len(steps), 'stretch', 'es')} of nearly constant power"
    settled = sum(step.settled for step in steps)
    if not steps:
        lines.append(f"Of {counted(rows, 'row')}, no stretch at a steady power could be used.")
    elif any(run.recording.time is not None for run in runs):
        lines.append(f"{held}; the temperature drop settled in {settled or 'none'} of these.")
    if drops := [step.drop.value for step in steps if not step.works]:
        lines.append(f"The condenser was up to {max(drops):.0f} K colder than the evaporator.")
    return lines


def _span(values: Sequence[float], digits: int) -> str:
    return " to ".join(dict.fromkeys(f"{end:.{digits}g}" for end in (min(values), max(values))))


def _correlations(analysis: Analysis, refits: Mapping[str, Refit]) -> Section:
    symbols = dict.fromkeys(name for found in refits.values() for name in found.correlation.inputs)
    text = (
        "The forms are those of Khairnasov (2017). A printed exponent that these points cannot "
        "settle is kept at its published value, and marked as fixed. A constant that is illegible "
        "in the source has no published value here.",
        f"Symbols: {'; '.join(f'{name} is {GROUPS[name].meaning}' for name in symbols)}.",
    )
    drawn = [
        charts.correlation_chart(name, found)
        for name, found in refits.items()
        if found.fit.verdict != "rejected"
    ]
    views = table_views(analysis, "correlations", "constants")
    return Section("Correlations, published and refitted", text, tuple(drawn), views)


def _logs(analysis: Analysis, runs: Sequence[Run]) -> Section:
    logs = [run for run in runs if run.whole.time is not None and len(run.whole.time) > 1]
    logs.sort(key=lambda run: not run.faults and all(s.settled or s.dry for s in run.steps))
    drawn = [charts.log_chart(run, f"log-{n}") for n, run in enumerate(logs[:MOST_LOGS], start=1)]
    text = [f"{MOST_LOGS} of {len(logs)} logs are drawn, those with faults first."]
    views = table_views(analysis, "unsettled", "thermocouples")
    return Section("The rig", tuple(text) if len(logs) > MOST_LOGS else (), tuple(drawn), views)


def _method(runs: Sequence[Run], refits: Mapping[str, Refit], settings: Settings) -> list[str]:
    lines = []
    if any(run.recording.time is not None for run in runs):
        lines.append(
            "A log is cut where its power changes. In each step, a level with a decaying transient "
            "and any oscillation is fitted to the drop from evaporator to condenser, in which a "
            "drifting sink cancels. The step is a plateau if the transient has died away, and its "
            "interval comes from the scatter of block means."
        )
    meter = settings.power_uncertainty
    lines.append(
        "The resistance is that drop, between the sections' mean temperatures, over the power. "
        "Offsets are taken out where the rig was steady at zero power. "
        + (
            "The given heat loss is taken from the power, as exact. "
            if any(run.recording.pipe.heat_loss for run in runs)
            else "No heat loss was given, so all of the heater's power counts. "
        )
        + (
            f"The intervals allow {100 * meter:.2g} % for the power meter."
            if meter
            else "The intervals leave out the power meter's calibration."
        )
    )
    lines.append(
        "Dry-out is the first step at which the evaporator's resistance leaps by a quarter or more "
        "beyond its trend and does not come back. Q_max is the last power carried before it."
    )
    if any(run.recording.pipe.evaporator_area for run in runs):
        lines.append(
            "Heat fluxes and film coefficients refer to the cylinder through the groove roots; "
            "without grooves, to the inner diameter, or else the outer. They include the wall."
        )
    if refits:
        lines.append(
            "Correlations are fitted in logarithms, with fluid properties at the adiabatic "
            "section's temperature, and validated by leaving out one pipe at a time. A limit "
            "enters as the geometric mean of the last power carried and the first that failed."
        )
    return lines
