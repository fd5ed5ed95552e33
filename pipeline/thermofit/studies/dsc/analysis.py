"""A DSC study: the figures of each peak, then the kinetics of each run, sample and series."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thermofit import readers
from thermofit.errors import InputError, suggest
from thermofit.models.crystallisation import degree_of_crystallinity
from thermofit.parallel import map_tasks
from thermofit.readers import Table
from thermofit.studies.dsc import figures, page
from thermofit.studies.dsc.across_rates import FEWEST_HOLDS, add_half_times, mo_rows, ozawa_rows
from thermofit.studies.dsc.avrami import add_kinetics, fit_kinetics
from thermofit.studies.dsc.events import Event, bare_figures, figures_of
from thermofit.studies.dsc.figures import Figures
from thermofit.studies.dsc.found import Found
from thermofit.studies.dsc.mechanisms import FEWEST_ROWS
from thermofit.studies.dsc.nakamura import add_nakamura
from thermofit.studies.dsc.nucleation import FEWEST_RATES, add_nucleation, distinct_rates
from thermofit.studies.dsc.reduction import reduce_curves, report_doubts
from thermofit.studies.dsc.samples import add_comparison, add_samples
from thermofit.studies.dsc.settings import NOTHING_KNOWN, Material, Settings
from thermofit.studies.dsc.tables import (
    holds_peaks,
    holds_printed_constants,
    read_peaks,
    read_printed,
)
from thermofit.studies.shared.curves import read_curves
from thermofit.studies.shared.isoconversional import (
    COOLING_METHODS,
    conversion_levels,
    isoconversional,
    temperature_at,
    time_at,
)
from thermofit.studies.shared.isoconversional_report import add_energies
from thermofit.studies.study import Analysis, Study
from thermofit.wording import listed


def analyse(study: Study[Settings]) -> Analysis:
    analysis, found, settings = Analysis(), Found(), study.settings
    curves, printed = [], []
    tabulated: dict[str, Material] = {}
    for table in readers.runs(study.documents):
        if holds_printed_constants(table):
            printed += read_printed(table)
        elif holds_peaks(table, settings.columns):
            peaks, materials = read_peaks(table, settings, analysis)
            found.peaks += peaks
            tabulated |= materials
        else:
            curves.append(table)
    if curves:
        _analyse_curves(study, curves, analysis, found)
    if not found.peaks:
        raise InputError(
            f"{study.name}: there are only printed constants. Add curves or a table of peaks."
        )
    materials = _materials(found.peaks, tabulated, settings)
    found.peaks = [_with_crystallinity(peak, materials[peak.sample]) for peak in found.peaks]
    analysis.add_table("runs", [peak.row() for peak in found.peaks], figures.UNITS)
    if over := [peak.run for peak in found.peaks if (peak.crystallinity or 0) > 1]:
        message = f"The degree of crystallinity of {listed(over)} is above 100 %."
        analysis.warn(
            "crystallinity-impossible", f"{message} Check 'mass' and 'reference_enthalpy'."
        )
    _across_runs(analysis, found, materials, settings)
    add_samples(analysis, found.peaks, materials)
    if printed:
        add_comparison(analysis, printed, found.nucleation)
    page.describe(analysis, found)
    return analysis


def _analyse_curves(
    study: Study[Settings], tables: Sequence[Table], analysis: Analysis, found: Found
) -> None:
    runs = reduce_curves(read_curves(study, analysis, "heat_flow", tables), analysis)
    events = [event for run in runs for event in run.events]
    wanted = [event for event in events if event.crystallises and event.topped]
    if sparse := [event.name for event in wanted if event.time.size < FEWEST_ROWS]:
        message = (
            f"The peak of {listed(sparse)} has under {FEWEST_ROWS} readings, too few for a fit."
        )
        analysis.warn("too-few-points", f"{message} Export every reading.")
    found.kinetics = map_tasks(fit_kinetics, [e for e in wanted if e.name not in sparse])
    fitted = {kinetics.event.name: kinetics for kinetics in found.kinetics}
    found.runs = [
        replace(run, events=[fitted[e.name].event if e.name in fitted else e for e in run.events])
        for run in runs
    ]
    for run in found.runs:
        if not run.events:
            found.peaks.append(bare_figures(run.main_trace, run.curve.name, run.sample))
        for event in run.events:
            start = fitted[event.name].single.fit.values.get("t0") if event.name in fitted else None
            found.peaks.append(replace(figures_of(event), induction_time=start))
    report_doubts(found.runs, found.events, analysis)
    _add_conversions(analysis, found.events)
    if found.kinetics:
        add_kinetics(analysis, found.kinetics)


def _add_conversions(analysis: Analysis, events: Sequence[Event]) -> None:
    levels = np.r_[0.01, 0.02, conversion_levels(0.05), 0.98, 0.99]
    rows = [
        {
            "run": event.name,
            "conversion": level,
            "time": time - event.trace.zero if event.trace.curve.timed else None,
            "temperature": temperature,
        }
        for event in events
        if event.complete
        for level, time, temperature in zip(
            levels,
            time_at(event.progress, levels),
            temperature_at(event.progress, levels),
            strict=True,
        )
    ]
    analysis.add_table("relative_crystallinity", rows, {"time": "s", "temperature": "K"})


def _materials(
    peaks: Sequence[Figures], tabulated: dict[str, Material], settings: Settings
) -> dict[str, Material]:
    """Each sample's facts: its own settings, then its table's, then the study's."""
    samples = list(dict.fromkeys(peak.sample for peak in peaks))
    for name in settings.samples:
        if name not in samples:
            raise InputError(
                f"Setting 'samples' names '{name}', which no run belongs to. "
                f"{suggest(name, samples)}"
            )
    materials = {}
    for sample in samples:
        own = settings.samples.get(sample, NOTHING_KNOWN).model_fields_set
        listed_facts = vars(tabulated.get(sample, NOTHING_KNOWN))
        facts = {
            key: value
            for key, value in listed_facts.items()
            if value is not None and key not in own
        }
        materials[sample] = settings.material(sample).model_copy(update=facts)
    return materials


def _with_crystallinity(peak: Figures, material: Material) -> Figures:
    if peak.enthalpy is None or material.reference_enthalpy is None:
        return peak
    share = degree_of_crystallinity(
        peak.enthalpy, material.reference_enthalpy, material.filler_fraction or 0.0
    )
    return replace(peak, crystallinity=share)


def _across_runs(
    analysis: Analysis, found: Found, materials: dict[str, Material], settings: Settings
) -> None:
    few_rates, few_holds = [], []
    for sample, material in materials.items():
        peaks = found.main_exotherms(sample)
        cooled = [peak for peak in peaks if peak.rate and peak.onset_temperature]
        if distinct_rates([peak.rate or 0.0 for peak in cooled]) >= FEWEST_RATES:
            found.nucleation += add_nucleation(analysis, sample, cooled, settings)
        names = {peak.run for peak in cooled if peak.complete}
        events = [event for event in found.events if event.name in names]
        if distinct_rates([event.rate for event in events]) >= FEWEST_RATES:
            _across_rates(analysis, found, events, material)
        elif any(peak.rate for peak in peaks) and (
            any(peak.complete is not None for peak in cooled)
            or not any(line.sample == sample for line in found.nucleation)
        ):
            few_rates.append(sample)
        held = np.array(
            [(p.hold_temperature, p.half_time) for p in peaks if p.hold_temperature and p.half_time]
        )
        if held.size and np.sum(np.diff(np.sort(held[:, 0])) > 0.3) + 1 >= FEWEST_HOLDS:
            found.half_times[sample] = add_half_times(
                analysis, sample, held[:, 0], held[:, 1], material
            )
        elif held.size:
            few_holds.append(sample)
    if few_rates:
        report = analysis.note if len(found.runs) == 1 else analysis.warn
        report(
            "too-few-rates",
            f"Kinetics across rates need whole exotherms at {FEWEST_RATES} cooling rates or more, "
            f"and {listed(few_rates)} has fewer. Add rates a factor of two or so apart; if runs of "
            "one material were taken for different samples, set 'sample'.",
        )
    if few_holds:
        analysis.note(
            "too-few-temperatures",
            f"The half-time against temperature needs holds at {FEWEST_HOLDS} temperatures or "
            f"more, and {listed(few_holds)} has fewer.",
        )


def _across_rates(
    analysis: Analysis, found: Found, events: Sequence[Event], material: Material
) -> None:
    sample = events[0].sample
    ozawa = ozawa_rows(sample, events)
    analysis.add_table("ozawa", analysis.tables.get("ozawa", []) + ozawa, {"temperature": "K"})
    if not ozawa:
        message = f"At no temperature are {FEWEST_RATES} rates of {sample} under way together"
        analysis.note("ozawa-impossible", f"{message}, so Ozawa's method needs closer rates.")
    analysis.add_table("mo", analysis.tables.get("mo", []) + mo_rows(sample, events), {})
    energies = isoconversional([e.progress for e in events], conversion_levels(), COOLING_METHODS)
    earlier = len(analysis.findings)
    add_energies(analysis, energies, sample)
    # Near the melting point the energy changes with temperature, so even exact runs scatter.
    analysis.findings[earlier:] = [replace(f, level="info") for f in analysis.findings[earlier:]]
    found.energies[sample] = energies
    if nakamura := add_nakamura(analysis, sample, events, material):
        found.nakamura[sample] = nakamura
        if sum(k.double is not None for k in found.kinetics if k.event in events) > len(events) / 2:
            message = f"Most runs of {sample} show two mechanisms, and {nakamura.name} has one."
            analysis.warn("nakamura-blend", f"{message} Its exponent is a blend.", nakamura.name)
