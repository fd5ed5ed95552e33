"""A thermogravimetry study, from its files to its findings."""

from collections.abc import Sequence

from thermofit.studies.shared.curves import read_curves
from thermofit.studies.shared.isoconversional import FEWEST_RUNS
from thermofit.studies.shared.isoconversional_report import add_energies
from thermofit.studies.study import Analysis, Study
from thermofit.studies.tga import peaks
from thermofit.studies.tga.conversion import Series, programme_names, series_of
from thermofit.studies.tga.curve_findings import curve_findings
from thermofit.studies.tga.curve_page import curve_sections, peaks_section
from thermofit.studies.tga.kinetics import Kinetics
from thermofit.studies.tga.reduction import Reduced, reduce
from thermofit.studies.tga.settings import Settings
from thermofit.studies.tga.tables import add_tables
from thermofit.wording import listed

_SHOWN_UNITS = {
    **{f"E{number}": "kJ/mol" for number in ("", 1, 2, 3, 4)},
    **{"temperature": "degC", "time": "min", "heating_rate": "K/min"},
}
_CURVE_METHOD = (
    "Each rate is measured from the sample's temperature. The DTG is the slope of local quartics "
    "(Savitzky and Golay 1964), and steps are bounded at its minima (Mykhailyk et al. 2015). "
    "The onset is where the tangent at the peak meets the mass before the step."
)
_KINETICS_METHOD = (
    "Model-free energies follow the ICTAC recommendations (Vyazovkin et al. 2011), on the measured "
    "temperatures. Their intervals come from the scatter between runs.",
    "Parallel reactions are fitted to the conversion of all runs at once. A further reaction is "
    "kept only if the criterion prefers it and it lowers the misfit by a quarter. The intervals "
    "hold for the forms that were chosen.",
)


def analyse(study: Study[Settings]) -> Analysis:
    analysis = Analysis(shown_units=dict(_SHOWN_UNITS), method=[_CURVE_METHOD])
    runs = [reduce(curve) for curve in read_curves(study, analysis, "mass")]
    add_tables(analysis, runs)
    add_energies(analysis, [])
    analysis.findings += curve_findings(runs)
    fitted = _add_kinetics(analysis, runs, study.settings)
    analysis.summary += _composition_sentences(runs, 1 if analysis.summary else 3)
    analysis.sections += curve_sections(analysis, runs, fitted[0].window if fitted else ())
    _add_peaks(analysis, runs, study.settings)
    return analysis


def _add_kinetics(analysis: Analysis, runs: Sequence[Reduced], settings: Settings) -> list[Series]:
    usable = [run for run in runs if run.steps and run.run.curve.timed and run.programme.rate >= 0]
    groups = _samples(usable)
    ready: list[Series] = []
    for sample, members in groups.items():
        if _programme_count(members) >= FEWEST_RUNS:
            series = series_of(sample, members)
            ready += [series] if len(series.programmes) >= FEWEST_RUNS else []
            if idle := [m.name for m in members if m not in [r.reduced for r in series.runs]]:
                message = f"No mass is lost within the window in {listed(idle)}. Check 'window'."
                analysis.warn("window-empty", message)
    for index, series in enumerate(ready):
        suffix = f":{series.sample}" if index else ""
        prefix = f"{series.sample}: " if len(groups) > 1 else ""
        Kinetics(analysis, series, settings, suffix, prefix).add()
    if ready:
        analysis.method += _KINETICS_METHOD[: 1 if settings.reactions == 0 else 2]
    lacking = {name: n for name, m in groups.items() if (n := _programme_count(m)) < FEWEST_RUNS}
    if lacking:
        counts = listed([f"{name} has {count}" for name, count in lacking.items()])
        analysis.note(
            "too-few-rates",
            f"Kinetics need three or more heating rates or hold temperatures, and {counts}. "
            "Only steps and composition are given. Add more rates, such as 2, 5, 10 and 20 K/min.",
        )
    return ready


def _programme_count(runs: Sequence[Reduced]) -> int:
    return len(set(programme_names(runs).values()))


def _samples(runs: Sequence[Reduced]) -> dict[str, list[Reduced]]:
    """Names part the runs only if they were set, or if that leaves two whole series."""
    groups: dict[str, list[Reduced]] = {}
    for run in runs:
        groups.setdefault(run.run.curve.sample, []).append(run)
    whole = sum(_programme_count(members) >= FEWEST_RUNS for members in groups.values())
    named = any(run.run.curve.settings.sample for run in runs)
    if named or whole > 1 or _programme_count(runs) < FEWEST_RUNS:
        return groups
    return {max(groups, key=lambda name: len(groups[name])): list(runs)}


def _add_peaks(analysis: Analysis, runs: Sequence[Reduced], settings: Settings) -> None:
    """Unless asked for, only beside several reactions, or where there are no kinetics."""
    several = any("E2" in fit.parameters for fit in analysis.fits.values())
    has_kinetics = bool(analysis.tables["isoconversional"])
    if settings.peaks == 0 or (settings.peaks is None and has_kinetics and not several):
        return
    separations = []
    for members in _samples([run for run in runs if run.steps]).values():
        firsts = {name: run for run, name in reversed(programme_names(members).items())}
        separations += peaks.separate(list(reversed(firsts.values())), settings.peaks)
    if separations:
        rows = [row for each in separations for row in peaks.peak_rows(each, settings.errors)]
        analysis.add_table("peaks", rows, peaks.UNITS)
        analysis.sections.append(peaks_section(separations[len(separations) // 2]))


def _composition_sentences(runs: Sequence[Reduced], most: int) -> list[str]:
    firsts = {run.run.curve.sample: run for run in reversed(runs)}
    return [_composition_sentence(run) for run in list(reversed(firsts.values()))[:most]]


def _composition_sentence(run: Reduced) -> str:
    count, parts = len(run.steps), run.composition
    if not count:
        return f"{run.name} shows no step of mass loss."
    named = {
        "volatiles" if parts.volatiles is not None else "organics": parts.volatiles
        or parts.organics,
        "fixed carbon": parts.fixed_carbon,
        "carbonate as CaCO₃": parts.carbonate or None,
        "ash" if run.gas.start else "residue": parts.ash,
        "char and ash": parts.char,
    }
    dry = ", ".join(
        f"{100 * part:.1f} % {name}" for name, part in named.items() if part is not None
    )
    sentence = f"{run.name} loses {100 * (1 - run.run.mass[-1]):.1f} % of its mass in {count} step"
    moisture = "" if parts.moisture is None else f"; moisture {100 * parts.moisture:.1f} %"
    return sentence + "s" * (count > 1) + moisture + (f"; on a dry basis {dry}." if dry else ".")
