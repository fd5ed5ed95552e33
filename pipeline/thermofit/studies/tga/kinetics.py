"""The kinetics of one sample: model-free energies, parallel reactions and their checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from thermofit.fitting import Outcome
from thermofit.models.decomposition import FORMS, reactions_from
from thermofit.results import Fit, Row
from thermofit.results.page import Section
from thermofit.studies.shared import isoconversional_report as report
from thermofit.studies.shared.isoconversional import Energies, conversion_levels, isoconversional
from thermofit.studies.shared.rivals import Rival, add_ranking, rank_rivals
from thermofit.studies.study import Analysis
from thermofit.studies.tga import energies, forecast, kinetics_page, reactions, validation
from thermofit.studies.tga.conversion import Series
from thermofit.studies.tga.search import STRETCHES, Scheme, Search
from thermofit.studies.tga.settings import Settings
from thermofit.studies.tga.trace import Trace, trace_of
from thermofit.units import ZERO_CELSIUS
from thermofit.wording import listed

_PLAUSIBLE_ENERGY = (4e4, 5e5)  # J/mol; for starting values only
_LARGE_ERROR = 0.1  # of conversion
_MUCH_WORSE = 2.0  # times the misfit
_USELESS_ERROR = 0.3


@dataclass(frozen=True)
class Kinetics:
    analysis: Analysis
    series: Series
    settings: Settings
    suffix: str  # of the names of fits: empty for the first sample
    prefix: str  # of messages: the sample's name, where the study has several

    @property
    def tag(self) -> str:
        return f" ({self.series.sample})" if self.prefix else ""

    def add(self) -> None:
        levels = conversion_levels(self.settings.conversion_step)
        found = isoconversional([run.progress for run in self.series.runs], levels)
        earlier = set(self.analysis.fits)
        if self.settings.reactions != 0:
            self._add_reactions(found)
        self._add_energies(found)
        self._add_kissinger()
        self._note_scaling()
        added = [name for name in self.analysis.fits if name not in earlier]
        for code, message in energies.doubts_about(self.series).items():
            self._warn(code, message, added)

    def _warn(self, code: str, message: str, fits: Sequence[str]) -> None:
        """In full for the first fit; the others, which share its fault, point to it."""
        self.analysis.warn(code, self.prefix + message, fits[0] if fits else None)
        for name in fits[1:]:
            if self.analysis.fits[name].verdict == "ok":
                self.analysis.fits[name] = replace(self.analysis.fits[name], verdict="caution")
                self.analysis.note(code, f"'{name}' shares the doubt about '{fits[0]}'.", name)

    def _append(self, table: str, rows: Sequence[Row], units: Mapping[str, str]) -> None:
        labelled = [row | {"sample": self.series.sample} for row in rows]
        self.analysis.add_table(table, [*self.analysis.tables.get(table, []), *labelled], units)

    def _add_energies(self, found: list[Energies]) -> None:
        report.add_energies(self.analysis, found, self.series.sample if self.prefix else "")
        if varies := energies.variation(found[-1]):
            self.analysis.note("several-steps", self.prefix + varies)
        low, high = (end - ZERO_CELSIUS for end in self.series.window)
        text = f"Conversion runs from the mass at {low:.0f} °C to the mass at {high:.0f} °C."
        chart = report.energy_chart(found, f"activation-energy{self.tag}")
        view = report.energy_view(found, f"activation-energies{self.tag}")
        section = Section(f"Activation energy{self.tag}", (text,), (chart,), (view,))
        self.analysis.sections.append(section)
        self.analysis.summary.append(self.prefix + _energy_sentence(found[-1]))

    def _add_kissinger(self) -> None:
        if (found := energies.kissinger(self.series)) is None:
            return
        (outcome, one_peak), name = found, f"kissinger{self.suffix}"
        self.analysis.add_fit(name, outcome.fit, outcome.findings)
        if not one_peak:
            message = "The highest DTG peak is not the same step in every run. Narrow the 'window'."
            self.analysis.reject("peaks-differ", self.prefix + message, name)
        elif not energies.is_usable(outcome.fit.parameters["E"]):
            message = (
                "The peaks lie too far from Kissinger's line to fix E. Add rates or replicates."
            )
            self.analysis.warn("energy-unusable", self.prefix + message, name)

    def _note_scaling(self) -> None:
        runs = self.series.runs
        if short := [r.name for r in runs if not r.complete and r.progress.conversion[-1] < 0.98]:
            self.analysis.note(
                "run-incomplete",
                f"The reaction does not finish in {listed(short)}, so conversion there is measured "
                "against the loss of the runs that go furthest.",
            )
        beyond = [r.name for r in runs if np.abs(r.measured - 0.5).max() > 0.505]
        if beyond:
            self.analysis.note(
                "conversion-outside-range",
                f"Noise or drift takes conversion a little outside 0–1 in {listed(beyond)}. "
                "It is accepted as it is.",
            )

    def _add_reactions(self, found: list[Energies]) -> None:
        guide = found[-1]
        starts = np.where(guide.energy > 0, guide.energy, np.nan)
        typical = float(np.nanmedian(starts)) if np.isfinite(starts).any() else 1.5e5
        starts = np.clip(np.nan_to_num(starts, nan=typical), *_PLAUSIBLE_ENERGY)
        trace = trace_of(self.series.runs, float(np.median(starts)))
        forms = self.settings.forms or tuple(FORMS)
        search = Search(trace, guide.conversion, starts, forms, self.settings.select)
        schemes = search.schemes(self.settings.reactions)
        outcome, schemes, dropped = self._determined(trace, schemes)
        name = f"reactions{self.suffix}"
        self.analysis.headline.append(name)
        if outcome.fit.verdict == "rejected":
            self.analysis.add_fit(name, outcome.fit, outcome.findings)
            return
        fit = reactions.conversion_fit(outcome.fit, schemes[0].forms, self.series, trace)
        self.analysis.add_fit(name, fit, outcome.findings)
        rows = reactions.reaction_rows(fit, schemes[0].forms, trace)
        self._append("reactions", rows, {"activation_energy": "J/mol", "mean_temperature": "K"})
        fitted = outcome.fitted.reshape(trace.time.shape)
        self.analysis.sections.append(kinetics_page.reactions_section(trace, fitted, self.tag))
        self._add_ranking(schemes, dropped)
        self._check(name, outcome, schemes[0], trace, guide)
        if self.analysis.fits[name].verdict != "rejected":
            self._add_predictions(name, trace)

    def _determined(self, trace: Trace, schemes: list[Scheme]) -> tuple[Outcome, list[Scheme], int]:
        """The best scheme's full fit. If that is loose, one with fewer reactions may serve."""
        dropped = 0
        while True:
            count = len(schemes[0].forms)
            outcome = reactions.fit_reactions(trace, schemes[0].reactions, self.settings.errors)
            fewer = [scheme for scheme in schemes if len(scheme.forms) < count]
            determined = outcome.fit.verdict == "ok" and not _loose_energies(outcome.fit)
            needed = not fewer or fewer[0].misfit > _MUCH_WORSE * schemes[0].misfit
            if determined or not fewer or (needed and outcome.fit.verdict != "rejected"):
                return outcome, schemes, dropped
            schemes, dropped = fewer, count

    def _add_ranking(self, schemes: Sequence[Scheme], dropped: int) -> None:
        text = [f"Each programme counts as {STRETCHES} points, however densely it was sampled."]
        if dropped:
            text.append(
                f"{dropped} reactions fit more closely, but the runs do not determine them."
            )
        rivals = [Rival(reactions.describe(s.forms), s.misfits, s.size) for s in schemes]
        add_ranking(
            self.analysis,
            rank_rivals(rivals, self.settings.select),
            f"schemes{self.suffix}",
            f"Rival schemes{self.tag}",
            text=text,
        )

    def _check(
        self, name: str, outcome: Outcome, scheme: Scheme, trace: Trace, guide: Energies
    ) -> None:
        best = reactions_from(outcome.values, scheme.forms)
        left_out = validation.leave_out(self.series, trace, best)
        self._append("leave_one_out", left_out.rows, validation.UNITS)
        self.analysis.sections.append(kinetics_page.validation_section(trace, left_out, self.tag))
        error, programme = left_out.worst["largest_error"], left_out.worst["programme"]
        if error > _LARGE_ERROR:
            (self.analysis.reject if error > _USELESS_ERROR else self.analysis.warn)(
                "poor-prediction",
                f"{self.prefix}Left out of the fit, the run at {programme} is missed by "
                f"{error:.2f} in conversion. The runs do not follow one set of constants: look for "
                "self-heating, thermal lag or a different sample.",
                name,
            )
        if not scheme.sound:
            message = (
                "A reaction has almost no share, lies outside the data or has an extreme constant. "
                "Fit fewer 'reactions', or other 'forms'."
            )
            self.analysis.warn("reaction-unsupported", self.prefix + message, name)
        if len(best) == 1 and energies.variation(guide):
            message = (
                "E varies with conversion, so this one reaction is only an average of several."
            )
            self.analysis.warn("one-reaction-for-several", self.prefix + message, name)
        if loose := _loose_energies(outcome.fit):
            message = f"The runs do not fix {listed(loose)} within half its value. Add rates."
            self.analysis.warn("energy-unusable", self.prefix + message, name)
        if doubt := energies.disagreement(best, trace, guide):
            self.analysis.warn("energies-disagree", self.prefix + doubt, name)
        if self.analysis.fits[name].verdict != "rejected":
            self.analysis.summary.append(self.prefix + _scheme_sentence(outcome.fit, scheme, error))

    def _add_predictions(self, name: str, trace: Trace) -> None:
        fit = self.analysis.fits[name]
        timing = reactions.time_fit(fit, trace)
        derived = {"time_to_conversion": timing, "mass": reactions.mass_fit(fit, self.series)}
        for kind, other in derived.items():
            self.analysis.add_fit(kind + self.suffix, other)
            if fit.verdict != "ok":
                message = f"'{kind}{self.suffix}' shares the doubt about '{name}'."
                self.analysis.note("same-constants", message, kind + self.suffix)
        holds = forecast.hold_rows(timing, self.settings.holds)
        programmes = forecast.programme_rows(fit, self.settings.programmes)
        self._append("times_to_conversion", holds, forecast.HOLD_UNITS)
        if programmes:
            self._append("predictions", programmes, forecast.PROGRAMME_UNITS)
        self.analysis.sections.append(kinetics_page.prediction_section(holds, programmes, self.tag))


def _loose_energies(fit: Fit) -> list[str]:
    return [
        n for n, value in fit.parameters.items() if n[0] == "E" and not energies.is_usable(value)
    ]


def _energy_sentence(found: Energies) -> str:
    middle = int(np.abs(found.conversion - 0.5).argmin())
    if not found.usable[middle]:
        return "The runs disagree too much to give an activation energy at half conversion."
    return (
        f"At conversion {found.conversion[middle]:g}, E is {found.energy[middle] / 1e3:.1f} ± "
        f"{found.half_width[middle] / 1e3:.1f} kJ/mol ({report.TITLES[found.method]}, 95 %)."
    )


def _scheme_sentence(fit: Fit, scheme: Scheme, error: float) -> str:
    count = len(scheme.forms)
    values = ", ".join(f"{fit.values[f'E{i}'] / 1e3:.0f}" for i in range(1, count + 1))
    subject = "One reaction" if count == 1 else f"{count} parallel reactions"
    return (
        f"{subject} ({reactions.describe(scheme.forms)}; E = {values} kJ/mol) "
        f"predict{'s' if count == 1 else ''} a run left out of the fit within {error:.3f} in "
        "conversion."
    )
