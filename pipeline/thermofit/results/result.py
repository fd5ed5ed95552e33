"""The result of one study, as ``result.json`` holds it."""

from dataclasses import dataclass, field
from typing import Any, Literal

from thermofit.results.fit import Fit, Verdict
from thermofit.results.strict_json import plain

SCHEMA = 1
OUTRANKED = "outranked"  # the code of the finding on a rival model that lost

Row = dict[str, Any]


@dataclass(frozen=True)
class Finding:
    """Something the reader should know, in plain words, with what to do about it."""

    level: Literal["info", "warning", "error"]
    code: str
    message: str
    fit: str | None = None  # the fit whose verdict this explains


@dataclass(frozen=True)
class SourceFile:
    name: str
    sha256: str


@dataclass(frozen=True)
class Provenance:
    version: str
    settings: dict[str, Any]
    files: tuple[SourceFile, ...]
    simulated: bool = False


@dataclass(frozen=True)
class Result:
    study: str
    kind: str
    provenance: Provenance
    tables: dict[str, list[Row]] = field(default_factory=dict)
    units: dict[str, dict[str, str]] = field(default_factory=dict)
    fits: dict[str, Fit] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()

    @property
    def verdict(self) -> Verdict:
        """``rejected`` when nothing is usable, ``caution`` when any fit or finding calls for it.

        Rivals that lost to a better model do not count: among rivals, some always lose.
        """
        losers = {finding.fit for finding in self.findings if finding.code == OUTRANKED} - {None}
        verdicts = {fit.verdict for name, fit in self.fits.items() if name not in losers}
        levels = {finding.level for finding in self.findings if finding.fit not in losers}
        if verdicts == {"rejected"} or ("error" in levels and not verdicts):
            return "rejected"
        return "ok" if verdicts <= {"ok"} and levels <= {"info"} else "caution"

    def to_dict(self) -> dict[str, Any]:
        return {"schema": SCHEMA, **plain(self)}
