"""The effects of a two-level factorial experiment, each as high minus low."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from string import ascii_uppercase

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.expressions import latex_name, quote
from thermofit.fitting import student
from thermofit.models.catalogue import Symbol
from thermofit.readers import Column, numbers
from thermofit.readers.lookup import checked
from thermofit.results import Parameter, Row
from thermofit.results.page import Axis, Chart, Heading, Mark, Section, TableView, series
from thermofit.studies.formula.named_factors import Experiment, complete_rows, independent
from thermofit.studies.formula.named_recipe import interval_cells
from thermofit.studies.formula.settings import Settings
from thermofit.studies.formula.single import Fitted
from thermofit.units import pretty
from thermofit.wording import listed

Term = tuple[str, ...]

_LOW_WORDS = ("-", "−", "low", "lo", "no", "off")
_SUM = (  # the whole formula is too long to read
    r" = \mathrm{mean} + \frac{1}{2}\sum\,\mathrm{effect}\cdot\prod x,"
    r"\quad x = -1\ \mathrm{(low)}\ \mathrm{to}\ 1\ \mathrm{(high)}"
)
_HEADINGS = (
    Heading("fit", "Fit"),
    Heading("term", "Factors"),
    Heading("effect", "Effect"),
    Heading("ci95_low", "95 % from"),
    Heading("ci95_high", "to"),
    Heading("significant", "Significant"),
    Heading("pooled", "Counted as error"),
)


class Factorial(Experiment):
    takes = ("response", "factors", "interactions")
    levels: dict[str, tuple[float, float]]  # factor: its middle, and half its span
    terms: list[Term]

    def could_be_factor(self, column: Column) -> bool:
        return column.kind == "number" and _is_two_level(column.values)

    def columns(self) -> dict[str, Column]:
        used = super().columns()
        self.levels = {}
        for name in self.factors:
            used[name] = self._signed(used[name]) if used[name].kind == "text" else used[name]
            values = numbers(used[name])
            if not _is_two_level(values):
                raise InputError(
                    f"{self.table.file}: the factor '{name}' must have two levels, with perhaps "
                    "their midpoint. Enter its planned levels, or use model: quadratic."
                )
            low, high = np.nanmin(values), np.nanmax(values)
            self.levels[name] = float(f"{(low + high) / 2:.14g}"), float(f"{(high - low) / 2:.14g}")
        return used

    def fitting_settings(self, columns: dict[str, Column]) -> Settings:
        good = complete_rows(columns)
        values = {name: column.values[good] for name, column in columns.items()}
        contrasts = self._contrasts(values, self.settings.interactions or 2)
        self.terms = independent(contrasts)
        self._tell_aliases(contrasts)
        unit = columns[self.response].unit
        self.symbols = {"mean": replace(self.symbols["mean"], unit=unit)}
        parts = []
        for term in self.terms:
            meaning = "high minus low of" if len(term) == 1 else "interaction of"
            self.symbols[_parameter(term)] = Symbol(unit, f"{meaning} {' and '.join(term)}")
            parts.append("*".join([f"{quote(_parameter(term))}/2", *map(self._coded, term)]))
        self.check_names(self.symbols)
        return self.settings_with(formula=" + ".join([f"{quote(self.response)} = mean", *parts]))

    def report(self, fits: Sequence[Fitted]) -> None:
        if not fits or not self.terms:
            return
        rows = [row for fitted in fits for row in self._effects(fitted)]
        unit = fits[0].sample.units[self.response]
        self.analysis.add_table(
            "effects", rows, dict.fromkeys(["effect", "ci95_low", "ci95_high"], unit)
        )
        view = TableView("effects", "", _HEADINGS, caption="Each effect is high minus low.")
        charts = (_chart(rows, self.response, self.factors, unit),) if len(fits) == 1 else ()
        self.analysis.sections.insert(1, Section("Effects", charts=charts, tables=(view,)))
        for fitted in fits:
            name = fitted.sample.fit_name
            latex = latex_name(self.response) + _SUM
            self.analysis.fits[name] = replace(self.analysis.fits[name], latex=latex)
            self._check_centre(fitted)
        if len(fits) == 1:
            self.analysis.summary[0] = _summary(rows, self.response, unit)

    def _signed(self, column: Column) -> Column:
        """A factor of two words as -1 and 1."""
        words = sorted(set(checked(column).values) - {""})
        words.sort(key=lambda word: word.casefold() not in _LOW_WORDS)
        if len(words) != 2:
            raise InputError(f"{self.table.file}: the factor '{column.name}' must have two levels.")
        message = f"For {column.name}, '{words[0]}' is low (-1) and '{words[1]}' is high (1)."
        self.analysis.note("levels", message)
        signs = np.select([column.values == word for word in words], [-1.0, 1.0], np.nan)
        return replace(column, values=signs)

    def _coded(self, factor: str) -> str:
        middle, half = self.levels[factor]
        text = quote(factor)
        if middle:
            text = f"({text} {'-' if middle > 0 else '+'} {abs(middle):.14g})"
        return text if half == 1 else f"({text}/{half:.14g})"

    def _contrasts(self, values: Mapping[str, Array], order: int) -> dict[Term, Array]:
        coded = {name: (values[name] - mid) / half for name, (mid, half) in self.levels.items()}
        return {
            term: np.prod([coded[name] for name in term], axis=0)
            for size in range(1, min(order, len(coded)) + 1)
            for term in combinations(coded, size)
        }

    def _tell_aliases(self, contrasts: Mapping[Term, Array]) -> None:
        pairs = []
        for term in (term for term in contrasts if term not in self.terms):
            twin = max(
                self.terms, key=lambda kept: abs(contrasts[kept] @ contrasts[term]), default=()
            )
            pairs.append(f"{_label(term)} from {_label(twin) or 'the mean'}")
        if pairs:
            self.analysis.warn(
                "aliased",
                f"These runs cannot tell {listed(pairs, most=12)}. Each effect that is given "
                "includes those confused with it. Add the missing combinations to part them.",
            )

    def _effects(self, fitted: Fitted) -> list[Row]:
        """The terms that were fitted, then the higher ones, which make up the error."""
        sample = fitted.sample.take(fitted.used)
        contrasts = self._contrasts(sample.columns, max(3, len(self.terms[-1])))
        pooled = [term for term in independent(contrasts) if term not in self.terms]
        design = np.column_stack(
            [np.ones(sample.rows), *(contrasts[t] for t in self.terms + pooled)]
        )
        halves = np.linalg.lstsq(design, sample.columns[self.response])[0]
        effects = {term: fitted.fit.parameters[_parameter(term)] for term in self.terms}
        for term, half in zip(pooled, halves[len(self.terms) + 1 :], strict=True):
            effects[term] = Parameter(2 * half)
        return [
            {
                "fit": sample.fit_name,
                "term": _label(term),
                "effect": None if effect.status == "undetermined" else effect.value,
                **interval_cells(effect),
                "significant": _significant(effect),
                "pooled": term in pooled,
            }
            for term, effect in effects.items()
        ]

    def _check_centre(self, fitted: Fitted) -> None:
        """Centre points that miss the plane show a bend, which two levels cannot describe."""
        sample = fitted.sample.take(fitted.used)
        contrasts = self._contrasts(sample.columns, len(self.terms[-1]))
        centre = np.any([np.abs(contrasts[name,]) < 0.5 for name in self.factors], axis=0)
        design = np.column_stack(
            [np.ones(sample.rows), *(contrasts[t] for t in self.terms), centre]
        )
        values, rss, rank, _ = np.linalg.lstsq(design, sample.columns[self.response])
        if not centre.any() or not rss.size:
            return
        dof = sample.rows - rank
        error = np.sqrt(rss[0] / dof * np.linalg.inv(design.T @ design)[-1, -1])
        if abs(values[-1]) > max(student(dof) * error, 1e-9 * np.abs(values).max()):
            self.analysis.warn(
                "curvature",
                f"The centre points lie {values[-1]:+.3g} from the plane through the corners, so "
                "the response bends. Do not interpolate; add runs for model: quadratic.",
                sample.fit_name,
            )


def _is_two_level(values: Array) -> bool:
    levels = np.unique(values[np.isfinite(values)])
    if levels.size == 3:
        return bool(abs(levels[1] - levels[::2].mean()) < 0.02 * np.ptp(levels))
    return levels.size == 2


def _parameter(term: Term) -> str:
    return "effect_" + "_x_".join(re.sub(r"\s+", "_", name) for name in term)


def _label(term: Term) -> str:
    return " × ".join(term)


def _significant(effect: Parameter) -> bool | None:
    low, high = effect.ci95 or (None, None)
    return None if low is None or high is None else low > 0 or high < 0


def _summary(rows: Sequence[Row], response: str, unit: str) -> str:
    largest = sorted(rows, key=lambda row: -abs(row["effect"] or 0))[:3]
    effects = [f"{row['term']} {row['effect'] or 0:+.4g} {pretty(unit)}".strip() for row in largest]
    sentence = f"The largest effects on {response}, as high minus low, are {listed(effects)}."
    if all(row["significant"] is None for row in rows):
        return f"{sentence} No run is spare to judge them by: repeat some, or lower 'interactions'."
    clear = [row["term"] for row in rows if row["significant"]]
    return f"{sentence} Significant at 95 %: {listed(clear, most=8) if clear else 'none'}."


def _chart(rows: Sequence[Row], response: str, factors: Sequence[str], unit: str) -> Chart:
    letters = dict(zip(factors, ascii_uppercase, strict=False))
    ticks = ["".join(letters.get(name, "") for name in row["term"].split(" × ")) for row in rows]
    key = ", ".join(f"{letter} is {name}" for name, letter in letters.items())
    effect, low, high = (
        np.array([row[key] for row in rows], dtype=float)
        for key in ("effect", "ci95_low", "ci95_high")
    )
    return Chart(
        "effects",
        f"Effects on {response}",
        Axis("", categories=tuple(ticks)),
        Axis("High minus low", unit),
        (series("bars", np.arange(len(rows)), effect, low=low, high=high),),
        marks=(Mark(0.0, axis="y"),),
        caption=f"{key}. The whiskers are 95 % intervals.",
        wide=True,
    )
