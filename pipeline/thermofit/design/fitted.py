"""A study's fit as a design tool uses it: drawn, checked for its verdict, and held to its range."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from thermofit.arrays import Array
from thermofit.design import draws
from thermofit.design.answer import Answer, NoAnswerError, Source
from thermofit.errors import InputError
from thermofit.expressions import evaluate, parse
from thermofit.prediction import response
from thermofit.results import Fit, Model, Result
from thermofit.results.domain import is_near


@dataclass(frozen=True)
class Fitted:
    result: Result
    name: str
    parameters: dict[str, Array]  # draws
    size: int = draws.DRAWS + 1

    @property
    def fit(self) -> Fit:
        return self.result.fits[self.name]

    @property
    def model(self) -> Model:
        if self.fit.model is None:
            raise NoAnswerError("no-model", f"There is no equation stored with {self.label}.")
        return self.fit.model

    @property
    def label(self) -> str:
        return _label(self.result, self.name)

    def few(self) -> "Fitted":
        """With only the first ``draws.FEW`` draws, for a calculation that is dear."""
        kept = {name: values[: draws.FEW + 1] for name, values in self.parameters.items()}
        return replace(self, parameters=kept, size=draws.FEW + 1)

    def response(self, inputs: Mapping[str, ArrayLike]) -> Array:
        """Draws of the fitted equation. Each input is a number, or draws on its last axis."""
        model = self.model
        given = {name: np.asarray(value, dtype=float) for name, value in self._all(inputs).items()}
        if model.expression is not None:
            constants = {model.symbols.get(k, k): v for k, v in self.parameters.items()}
            value = evaluate(parse(model.expression), constants | given)
            return np.asarray(value) + np.zeros(self.size)
        *columns, _ = np.broadcast_arrays(*given.values(), np.zeros(self.size))
        each = [
            response(
                model,
                {name: float(values[i]) for name, values in self.parameters.items()},
                {name: column[..., i].ravel() for name, column in zip(given, columns, strict=True)},
            )
            for i in range(self.size)
        ]
        return np.stack(each, axis=-1).reshape(columns[0].shape)

    def with_scatter(self, value: Array) -> Array:
        """``value`` as one new specimen would show it, with the fit's own scatter added."""
        scatter = self.fit.scatter
        if scatter is None or not scatter.sigma:
            return value
        stretch = draws.student_stretch(self.fit, self.label)
        error = scatter.sigma * (stretch * draws.normal(f"{self.label}:scatter"))[: self.size]
        return value * np.exp(error) if scatter.relative else value + error

    def check_range(self, inputs: Mapping[str, float], answer: Answer, where: str = "") -> bool:
        """Warn where the design point lies outside the ranges, or inside them but far from data."""
        inside = [
            answer.check_range(name + where, float(inputs[name]), ends, self.label)
            for name, ends in self.fit.validity.items()
            if name in inputs
        ]
        if not all(inside):
            return False
        domain = self.fit.domain
        if domain is None or not set(domain.names) <= set(inputs):
            return True
        if is_near(domain, {name: np.array([inputs[name]]) for name in domain.names})[0]:
            return True
        answer.warn(
            "extrapolation",
            f"Each variable{where} is within the range of {self.label}, but no data lie near this "
            "combination of them.",
        )
        return False

    def _all(self, inputs: Mapping[str, ArrayLike]) -> dict[str, ArrayLike]:
        known = {**self.model.defaults, **inputs}
        missing = [name for name in self.model.inputs if name not in known]
        if missing:
            raise NoAnswerError(
                "unknown-input",
                f"This tool cannot supply {', '.join(missing)}, which {self.label} depends on.",
            )
        return {name: known[name] for name in self.model.inputs}


def result_of(results: Sequence[Result], *kinds: str) -> Result | None:
    """The one result of these kinds, or None."""
    found = [result for result in results if result.kind in kinds]
    if len(found) > 1:
        studies = " and ".join(f"'{result.study}'" for result in found)
        raise InputError(f"The studies {studies} answer the same question. Give one of them.")
    return found[0] if found else None


def use_fit(
    answer: Answer, result: Result | None, *names: str, logs: Collection[str] = ()
) -> Fitted | None:
    """The first of the named fits that is not rejected, recorded as a source of ``answer``.

    Where there is none, the tool falls back on published constants or raises ``NoAnswerError``.
    """
    if result is None:
        return None
    for name in (name for name in names if name in result.fits):
        label = _label(result, name)
        if result.fits[name].verdict == "rejected":
            answer.warn("fit-rejected", f"Not used: {label} is rejected.{_reasons(result, name)}")
            continue
        _record(answer, result, name)
        return Fitted(result, name, draws.parameters(result.fits[name], label, logs))
    return None


def use_formula(
    answer: Answer, results: Sequence[Result], suits: Callable[[Model], bool]
) -> Fitted | None:
    """The one fit of a formula study whose model ``suits``."""
    found = [
        (result, name)
        for result in results
        for name, fit in result.fits.items()
        if result.kind == "formula" and fit.model and suits(fit.model)
    ]
    if len(found) > 1:
        labels = " and ".join(_label(*each) for each in found[:2])
        raise InputError(f"Both {labels} would serve. Give one study, fitted without group_by.")
    return use_fit(answer, *found[0]) if found else None


def _record(answer: Answer, result: Result, name: str) -> None:
    fit, label, provenance = result.fits[name], _label(result, name), result.provenance
    source = Source(result.study, name, fit.verdict, provenance.simulated, provenance.files)
    if source not in answer.sources:
        answer.sources.append(source)
    if provenance.simulated:
        answer.note("simulated", f"The study '{result.study}' is of simulated data.")
    if fit.verdict == "caution":
        answer.warn("fit-caution", f"Caution applies to {label}.{_reasons(result, name)}")
    known, _ = draws.known_covariance(fit)
    held = [
        key
        for key, parameter in fit.parameters.items()
        if parameter.status != "fixed" and key not in known and parameter.stderr != 0
    ]
    if held:
        answer.warn(
            "uncertainty-incomplete",
            f"In {label}, the uncertainty of {', '.join(held)} is unknown. "
            "The intervals leave it out, and may be too narrow.",
        )


def _label(result: Result, name: str) -> str:
    return f"the fit '{name}' of '{result.study}'"


def _reasons(result: Result, name: str) -> str:
    return "".join(
        f" {finding.message}"
        for finding in result.findings
        if finding.fit == name and finding.level != "info"
    )
