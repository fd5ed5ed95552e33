"""What a kind of study is given, and the record that it fills in."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from thermofit.readers import Document
from thermofit.results import Finding, Fit, Result, Row, worst
from thermofit.results.page import Section
from thermofit.results.strict_json import plain
from thermofit.studies.settings import StudySettings

Settings = TypeVar("Settings", bound=StudySettings, covariant=True)


@dataclass(frozen=True)
class Study(Generic[Settings]):
    name: str
    settings: Settings
    documents: tuple[Document, ...]  # one for each file, in the order of their names
    upstream: Result | None = None  # the result that the ``uses`` setting names


@dataclass(frozen=True)
class Suggestion:
    """A kind's claim on files that came with no kind, and the settings that it proposes."""

    confidence: float  # 0 to 1; the highest claim wins
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass
class Analysis:
    """Everything that a kind found. All text is plain: the page builder escapes it."""

    summary: list[str] = field(default_factory=list)  # the answer, in one to three sentences
    headline: list[str] = field(default_factory=list)  # the fits that lead the page
    shown_units: dict[str, str] = field(default_factory=dict)  # parameter or input: trade unit
    sections: list[Section] = field(default_factory=list)
    method: list[str] = field(default_factory=list)
    tables: dict[str, list[Row]] = field(default_factory=dict)
    units: dict[str, dict[str, str]] = field(default_factory=dict)
    fits: dict[str, Fit] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    rows_set_aside: dict[str, int] = field(default_factory=dict)

    def add_table(
        self, name: str, rows: Sequence[Row] | Mapping[str, Any], units: Mapping[str, str]
    ) -> None:
        """Store rows, or a mapping of equally long columns, with the units of the columns."""
        content = plain(rows)
        if isinstance(content, dict):
            content = [
                dict(zip(content, row, strict=True)) for row in zip(*content.values(), strict=True)
            ]
        self.tables[name] = content
        self.units[name] = dict(units)

    def add_fit(self, name: str, fit: Fit, findings: Iterable[Finding] = ()) -> None:
        self.fits[name] = fit
        self.findings.extend(replace(finding, fit=name) for finding in findings)

    def note(self, code: str, message: str, fit: str | None = None) -> None:
        self.findings.append(Finding("info", code, message, fit))

    def warn(self, code: str, message: str, fit: str | None = None) -> None:
        """A warning. One about a fit also lowers that fit's verdict to ``caution``."""
        self.findings.append(Finding("warning", code, message, fit))
        if fit is not None:
            verdict = worst((self.fits[fit].verdict, "caution"))
            self.fits[fit] = replace(self.fits[fit], verdict=verdict)

    def reject(self, code: str, message: str, fit: str) -> None:
        self.findings.append(Finding("error", code, message, fit))
        self.fits[fit] = replace(self.fits[fit], verdict="rejected")

    def set_aside(self, cause: str, rows: int) -> None:
        """Count rows that were left out; they become the ``set_aside`` table and a finding."""
        if rows:
            self.rows_set_aside[cause] = self.rows_set_aside.get(cause, 0) + int(rows)
