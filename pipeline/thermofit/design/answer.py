"""What a design tool answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from thermofit.results import Finding, Row, SourceFile, Verdict
from thermofit.results.page import Section
from thermofit.results.result import SCHEMA
from thermofit.results.strict_json import plain


class NoAnswerError(Exception):
    """The settings are sound, but the constants at hand cannot answer."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True)
class Value:
    value: float | int | str | None
    unit: str = ""
    ci95: tuple[float | None, float | None] | None = None  # an end is None where it is open
    meaning: str = ""
    shown_unit: str = ""  # the unit of the trade, where it differs
    difference: bool = False  # a temperature difference, converted without an offset


@dataclass(frozen=True)
class Source:
    """A fit whose constants went into the answer."""

    study: str
    fit: str
    verdict: Verdict
    simulated: bool
    files: tuple[SourceFile, ...]


@dataclass
class Answer:
    """Everything that a tool found. Values and tables are in SI, and all text is plain."""

    tool: str
    title: str
    settings: dict[str, Any]
    summary: list[str] = field(default_factory=list)  # the answer, in one to three sentences
    values: dict[str, Value] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    method: list[str] = field(default_factory=list)
    tables: dict[str, list[Row]] = field(default_factory=dict)
    units: dict[str, dict[str, str]] = field(default_factory=dict)
    sections: list[Section] = field(default_factory=list)  # for a page; not part of the JSON

    @property
    def verdict(self) -> Verdict:
        levels = {finding.level for finding in self.findings}
        return "rejected" if "error" in levels else "caution" if "warning" in levels else "ok"

    @property
    def simulated(self) -> bool:
        return any(source.simulated for source in self.sources)

    def add(
        self,
        name: str,
        draws: ArrayLike,
        unit: str,
        meaning: str,
        shown_unit: str = "",
        *,
        difference: bool = False,
        whole: bool = False,
    ) -> Value:
        """Record one number, or draws as their best estimate and 95 % interval."""
        best, ci95 = summarise(draws)
        if whole:
            best = _whole(best)
            ci95 = ci95 and (_whole(ci95[0]), _whole(ci95[1]))
        self.values[name] = Value(best, unit, ci95, meaning, shown_unit, difference)
        return self.values[name]

    def add_text(self, name: str, text: str, meaning: str) -> None:
        self.values[name] = Value(text, meaning=meaning)

    def add_table(self, name: str, rows: Sequence[Row], units: Mapping[str, str]) -> None:
        self.tables[name] = plain(rows)
        self.units[name] = dict(units)

    def note(self, code: str, message: str) -> None:
        self._report(Finding("info", code, message))

    def warn(self, code: str, message: str) -> None:
        """A warning, which lowers the verdict to ``caution``."""
        self._report(Finding("warning", code, message))

    def check_range(self, name: str, value: float, ends: Sequence[float], basis: str) -> bool:
        """Warn where ``value`` lies outside the range that ``basis`` was fitted on."""
        low, high = ends
        slack = 1e-6 * max(abs(low), abs(high))
        if low - slack <= value <= high + slack:
            return True
        self.warn(
            "extrapolation",
            f"{name} is {value:.4g}, outside the range of {basis}, {low:.4g} to {high:.4g}. "
            "The intervals do not allow for the equation failing there.",
        )
        return False

    def to_dict(self) -> dict[str, Any]:
        content = {name: item for name, item in vars(self).items() if name != "sections"}
        marks = {"verdict": self.verdict, "simulated": self.simulated}
        return plain({"schema": SCHEMA, "tool": self.tool, **marks, **content})

    def _report(self, finding: Finding) -> None:
        if finding not in self.findings:
            self.findings.append(finding)


def summarise(draws: ArrayLike) -> tuple[float | None, tuple[float | None, float | None] | None]:
    """The first draw, which is the best estimate, and the middle 95 % of the others.

    A draw with no value could lie at either end, so it counts against both.

    >>> summarise([2.0, 1.0, 2.0, float("inf")])
    (2.0, (1.0, None))
    """
    values = np.atleast_1d(np.asarray(draws, dtype=float))
    best, others = _finite(values[0]), values[1:]
    if not others.size or np.all(others == values[0]):
        return best, None
    lost = np.isnan(others)
    low = np.quantile(np.where(lost, -np.inf, others), 0.025, method="lower")
    high = np.quantile(np.where(lost, np.inf, others), 0.975, method="higher")
    return best, (_finite(low), _finite(high))


def _finite(value: Any) -> float | None:
    return float(value) if np.isfinite(value) else None


def _whole(value: float | None) -> int | None:
    return None if value is None else round(value)
