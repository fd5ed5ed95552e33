"""A ``heatpipe`` study, from its files to its page."""

from collections.abc import Mapping, Sequence

import numpy as np

from thermofit.models.heatpipe_correlations import CORRELATIONS
from thermofit.models.heatpipe_profiles import ASSUMED_NECK
from thermofit.results import Parameter
from thermofit.studies.heatpipe import page
from thermofit.studies.heatpipe.findings import report_runs
from thermofit.studies.heatpipe.reading import read_recordings
from thermofit.studies.heatpipe.reduction import reduce_run
from thermofit.studies.heatpipe.refits import Refit, refit
from thermofit.studies.heatpipe.regimes import Regimes, find_regimes
from thermofit.studies.heatpipe.run import Run
from thermofit.studies.heatpipe.samples import collect
from thermofit.studies.heatpipe.settings import Settings
from thermofit.studies.heatpipe.tables import add_tables
from thermofit.studies.study import Analysis, Study
from thermofit.wording import counted, listed

FEWEST_PIPES = 3
MOSTLY = 0.8  # of the points, within the published scatter


def analyse(study: Study[Settings]) -> Analysis:
    analysis = Analysis()
    recordings = read_recordings(study.documents, study.settings, analysis)
    runs = [reduce_run(recording, study.settings) for recording in recordings]
    report_runs(analysis, runs)
    regimes = {run.name: found for run in runs if (found := find_regimes(run.carried))}
    refits = _refit_all(analysis, runs, regimes, study.settings)
    add_tables(analysis, runs, regimes, refits)
    page.describe(analysis, runs, regimes, refits, study.settings)
    return analysis


def _refit_all(
    analysis: Analysis, runs: Sequence[Run], regimes: Mapping[str, Regimes], settings: Settings
) -> dict[str, Refit]:
    refits = {}
    for name, samples in collect(runs, regimes).items():
        if found := refit(CORRELATIONS[name], samples, settings.errors):
            refits[name] = found
            analysis.add_fit(name, found.fit, found.findings)
            _judge(analysis, name, found)
    _explain_gaps(analysis, [run for run in runs if run.carried], refits)
    return refits


def _judge(analysis: Analysis, name: str, found: Refit) -> None:
    title = found.correlation.title
    if found.pipes < FEWEST_PIPES:
        analysis.warn(
            "few-pipes",
            f"{title} rests on {counted(found.pipes, 'pipe')}, so its intervals leave out how "
            f"pipes differ. Test at least {FEWEST_PIPES} before using it for another pipe.",
            name,
        )
    checked = np.where(np.isfinite(found.held_out), found.held_out, found.fitted)
    spread = found.correlation.spread
    within = float(np.mean(np.abs(checked / found.observed - 1) <= spread))
    if within < MOSTLY:
        analysis.warn(
            "poor-validation",
            f"{title}: with each pipe left out in turn, only {100 * within:.0f} % of the points "
            f"are predicted within ±{100 * spread:.0f} %. The form does not suit these pipes.",
            name,
        )
    if loose := [
        key for key in found.correlation.illegible if _is_loose(found.fit.parameters[key])
    ]:
        analysis.warn(
            "loose-exponent",
            f"{title}: these points hardly settle {' and '.join(loose)}. Add other fluids, "
            "profiles or tilts, and do not use the fit beyond its range.",
            name,
        )
    ratio = float(np.median(found.observed / found.published))
    if not 1 / 3 < ratio < 3:
        analysis.warn(
            "far-from-published",
            f"{title}: the measured values are {ratio:.2g} times the published correlation's. "
            "Check the lengths, the profile, the fluid and the units.",
            name,
        )


def _is_loose(exponent: Parameter) -> bool:
    low, high = exponent.ci95 or (None, None)
    return low is not None and high is not None and high - low > 0.5


def _explain_gaps(analysis: Analysis, runs: Sequence[Run], refits: Mapping[str, Refit]) -> None:
    pipes = [run.recording.pipe for run in runs]
    if lacking := [run for run in runs if run.recording.pipe.lacks]:
        keys = dict.fromkeys(key for run in lacking for key in run.recording.pipe.lacks)
        which = f" for {listed(run.name for run in lacking)}" if len(lacking) < len(runs) else ""
        analysis.note("no-geometry", f"To refit the correlations{which}, add {', '.join(keys)}.")
    missing = [name for name in CORRELATIONS if name not in refits]
    if missing and len(lacking) < len(runs):
        analysis.note("not-refitted", f"Too few points lie in the range of: {', '.join(missing)}.")
    if refits and any(pipe.profile and pipe.profile.neck_is_assumed for pipe in pipes):
        analysis.note(
            "neck-assumed",
            "The width of the Ω grooves' neck is not published, and was taken as "
            f"{ASSUMED_NECK} of the artery's diameter. The refitted coefficients absorb any "
            "error in that. Give 'neck_width' and 'top_width' if you know them.",
        )
