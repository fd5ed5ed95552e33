"""Findings as a reader should meet them: the gravest first, and no long run of alike ones."""

from collections.abc import Iterable
from dataclasses import replace

from thermofit.results import OUTRANKED, Finding
from thermofit.wording import listed

_GRAVEST_FIRST = ("error", "warning", "info")
_MOST_ALIKE = 4


def condensed(findings: Iterable[Finding]) -> list[Finding]:
    """For display only: ``fit`` may list several fits. A losing rival is told beside its fit."""
    alike: dict[Finding, dict[str, list[str]]] = {}
    for finding in sorted(findings, key=lambda finding: _GRAVEST_FIRST.index(finding.level)):
        if finding.code != OUTRANKED:
            messages = alike.setdefault(replace(finding, message="", fit=None), {})
            messages.setdefault(finding.message, []).extend(filter(None, [finding.fit]))
    shown = []
    for kind, messages in alike.items():
        merged = [
            replace(kind, message=text, fit=listed(fits) or None) for text, fits in messages.items()
        ]
        if len(merged) > _MOST_ALIKE:
            rest = merged[_MOST_ALIKE - 2 :]
            fits = listed(finding.fit for finding in rest if finding.fit)
            more = f"There are {len(rest)} more of this kind in result.json."
            merged[_MOST_ALIKE - 2 :] = [replace(kind, message=more, fit=fits or None)]
        shown += merged
    return shown
