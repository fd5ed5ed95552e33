"""The report of a DSC study."""

from dataclasses import replace

import numpy as np

from thermofit.results.page import Axis, Chart, Section
from thermofit.studies.dsc import kinetic_charts as charts
from thermofit.studies.dsc.figures import Figures
from thermofit.studies.dsc.found import Found
from thermofit.studies.dsc.nucleation import MECHANISMS, is_better
from thermofit.studies.dsc.peak_charts import (
    MOST_STACKED,
    TEMPERATURE,
    ZERO_CELSIUS,
    peak_charts,
    programme_charts,
)
from thermofit.studies.dsc.views import views
from thermofit.studies.shared.isoconversional_report import energy_chart, energy_view
from thermofit.studies.study import Analysis

_MOST_HEADLINES = 3
_METHODS = {
    "segments": (
        "Each run is split into ramps and holds, and each rate is measured. A peak's limits lie "
        "where its slope rejoins the baseline's. The baseline is the simplest shape that follows "
        "both flanks. Onset and end are where the outermost steep tangents meet it. The half-time "
        "runs from the onset in a ramp, and from the start of a hold."
    ),
    "avrami": (
        "Avrami's equation is fitted to the heat flow together with its baseline and its start, so "
        "the intervals include their uncertainty. A second mechanism is kept if it lowers BIC by "
        "10, with correlated residuals counted as fewer, and beats one mechanism with thermal lag "
        "and a varying rate. Mechanism 1 is the one with the larger share."
    ),
    "nucleation": (
        "The nucleation equation (Dolinskiy, Fialko, Dinzhos and Navrodskaya 2015) is a straight "
        "line through the onsets at several rates. The better correlation names the mechanism."
    ),
    "held_out": (
        "The Nakamura model is integrated along each run's measured temperature and fitted to all "
        "rates at once. Its intervals allow for the baseline and for scatter between runs. The "
        "effective activation energy is negative where colder is faster."
    ),
}


def describe(analysis: Analysis, found: Found) -> None:
    analysis.shown_units = {"temperature": "°C", "rate": "K/min", "U": "kJ/mol", "E": "kJ/mol"}
    analysis.headline = _headline(analysis, found)
    analysis.summary = _summary(analysis, found)
    analysis.method = [text for table, text in _METHODS.items() if analysis.tables.get(table)]
    drawn = (*peak_charts(found.runs), *programme_charts(found.runs))
    peaks = Section("Peaks", charts=drawn, tables=views(analysis, "runs"))
    fits = [
        _each_run(analysis, found),
        _nucleation(analysis, found),
        _across_rates(analysis, found),
    ]
    sections = [*fits, _across_samples(analysis)]
    sections.insert(1 if found.runs else len(sections), peaks)
    analysis.sections = [section for section in sections if section.charts or section.tables]


def _headline(analysis: Analysis, found: Found) -> list[str]:
    across = [fit.name for fit in found.nakamura.values()] + list(found.half_times.values())
    lines = [n.name for n in found.nucleation if n.chosen and is_better(n, found.nucleation)]
    runs = [f"avrami{'2' if k.double else ''}:{k.event.name}" for k in found.kinetics]
    for names in (across, lines[:1], runs):
        if usable := [name for name in names if analysis.fits[name].verdict != "rejected"]:
            return usable[:_MOST_HEADLINES]
    return []


def _summary(analysis: Analysis, found: Found) -> list[str]:
    sentences = []
    lead = analysis.headline[0] if analysis.headline else ""
    if lead.startswith("nakamura:"):
        sample, values = lead.partition(":")[2], analysis.fits[lead].values
        errors = [
            abs(r["error"] or 0) for r in analysis.tables["held_out"] if r["sample"] == sample
        ]
        sentences.append(
            f"{sample} crystallises with a Nakamura exponent of {values['n']:.2f}, and a cooling "
            f"rate left out of the fit is forecast within {max(errors):.2g} K at half conversion."
        )
    elif lead.startswith("nucleation:"):
        line = next(n for n in found.nucleation if n.chosen and n.name == lead)
        other = next(
            n for n in found.nucleation if n.chosen and n.sample == line.sample and n is not line
        )
        close = (
            ", which is too close to settle the mechanism"
            if _too_close(line.correlation, other.correlation)
            else ""
        )
        sentences.append(
            f"For {line.sample}, {MECHANISMS[line.m]} nucleation (m = {line.m}) fits better, with "
            f"|r| = {line.correlation:.4f} against {other.correlation:.4f}{close}."
        )
    else:
        sentences += _peak_sentences(found.peaks)
    if doubles := sum(kinetics.double is not None for kinetics in found.kinetics):
        sentences.append(
            f"A second mechanism is kept in {doubles} of {len(found.kinetics)} exotherms."
        )
    if any(finding.code == "published-disagrees" for finding in analysis.findings):
        sentences.append(
            "The publication's own constants do not follow from its peak temperatures."
        )
    return sentences


def _too_close(better: float, worse: float) -> bool:
    """Whether the worse line leaves less than twice as much unexplained."""
    return 1 - worse**2 < 2 * (1 - better**2)


def _peak_sentences(peaks: list[Figures]) -> list[str]:
    topped = [peak for peak in peaks if peak.peak_temperature is not None]
    if not topped:
        return ["No whole peak was found."]
    if len(topped) <= 2:
        return [" ".join(map(_peak_sentence, topped))]
    temperatures = np.array([peak.peak_temperature for peak in topped], float) - ZERO_CELSIUS
    sentence = (
        f"{len(topped)} peaks lie from {temperatures.min():.1f} to {temperatures.max():.1f} °C"
    )
    heats = [peak.enthalpy / 1e3 for peak in topped if peak.enthalpy]
    return [sentence + (f", with {min(heats):.4g} to {max(heats):.4g} J/g." if heats else ".")]


def _peak_sentence(peak: Figures) -> str:
    where = "In the hold" if peak.hold_temperature else f"On {peak.segment}"
    sentence = (
        f"{where}, an {peak.event} peaks at {(peak.peak_temperature or 0) - ZERO_CELSIUS:.2f} °C"
    )
    if peak.hold_temperature and peak.peak_time is not None:
        sentence += f" after {peak.peak_time:.3g} s"
    return sentence + (f", with {peak.enthalpy / 1e3:.4g} J/g." if peak.enthalpy else ".")


def _each_run(analysis: Analysis, found: Found) -> Section:
    drawn: list[Chart] = []
    for hold in (False, True):
        alike = [k for k in found.kinetics if k.event.trace.hold == hold and k.event.complete]
        if alike:
            sample = max(alike, key=lambda kinetics: kinetics.double is not None).event.sample
            own = [kinetics for kinetics in alike if kinetics.event.sample == sample]
            own.sort(key=lambda k: (-k.event.rate, k.event.trace.segment.temperature))
            drawn += charts.avrami_charts(own[:MOST_STACKED])
    for sample, name in list(found.half_times.items())[:1]:
        if analysis.fits[name].verdict != "rejected":
            drawn.append(
                charts.half_time_chart(analysis.fits[name], sample, found.main_exotherms(sample))
            )
    text = (
        "On cooling, time is the fall in temperature since a fitted start. Such an exponent "
        "describes its curve and is no true Avrami exponent, so take its reading as a hint. It "
        "comes out far above 4 where the rate constant climbs steeply as the melt cools; the "
        "Nakamura fit allows for that. Mechanism 1, the larger, is usually the matrix, and "
        "mechanism 2 growth on the filler.",
    )
    cooled = any(not kinetics.event.trace.hold for kinetics in found.kinetics)
    return Section(
        "Each run's kinetics",
        text if cooled else (),
        tuple(drawn),
        views(analysis, "avrami", "mechanisms"),
    )


def _nucleation(analysis: Analysis, found: Found) -> Section:
    chosen = [line for line in found.nucleation if line.chosen and line.fit.verdict != "rejected"]
    alike = [line for line in chosen if line.convention == chosen[0].convention]
    by_m = [[line for line in alike if line.m == m][:MOST_STACKED] for m in MECHANISMS]
    drawn = tuple(charts.nucleation_chart(lines) for lines in by_m if lines)
    text = tuple(f.message for f in analysis.findings if f.code == "published-disagrees")
    return Section("Nucleation", text, drawn, views(analysis, "published", "nucleation"))


def _across_rates(analysis: Analysis, found: Found) -> Section:
    drawn = [charts.nakamura_chart(fit) for fit in list(found.nakamura.values())[:1]]
    tables = views(analysis, "held_out", "ozawa", "mo")
    for sample, energies in [(s, e) for s, e in found.energies.items() if e][:1]:
        title = f"Effective activation energy: {sample}"
        drawn.append(replace(energy_chart(energies), title=title))
        tables += (replace(energy_view(energies), title=f"{title}, in kJ/mol"),)
        if rows := [row for row in analysis.tables["ozawa"] if row["sample"] == sample]:
            at = np.array([row["temperature"] for row in rows]) - ZERO_CELSIUS
            drawn.append(
                charts.exponent_chart("ozawa", f"Ozawa: {sample}", TEMPERATURE, at, rows, "m")
            )
        if rows := [row for row in analysis.tables["mo"] if row["sample"] == sample]:
            at = np.array([row["conversion"] for row in rows])
            drawn.append(
                charts.exponent_chart("mo", f"Mo: {sample}", Axis("Conversion"), at, rows, "a")
            )
    return Section("Across rates", charts=tuple(drawn), tables=tables)


def _across_samples(analysis: Analysis) -> Section:
    samples = analysis.tables["samples"]
    tables = views(analysis, "samples", "filler_trends") if len(samples) > 1 else ()
    return Section("Across samples", charts=tuple(charts.filler_charts(samples)), tables=tables)
