"""Which constants differ from those last committed, and whether beyond their uncertainty."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from thermofit.reports.numbers import with_uncertainty
from thermofit.results import Parameter, Result
from thermofit.units import pretty

_ROUNDING = 2e-6  # the committed values hold seven digits
_NEGLIGIBLE = 0.01  # standard errors


@dataclass(frozen=True)
class Moved:
    study: str
    fit: str
    constant: str
    before: str
    now: str
    unit: str
    sigmas: float | None  # the move, in the larger of the two standard errors
    beyond: bool


def moved_constants(results: Sequence[Result], committed: Mapping[str, Any]) -> list[Moved]:
    """The largest moves first. ``committed`` holds each study's earlier ``metrics.json``."""
    moves = [
        _compare(result.study, fit_name, name, item, before)
        for result in results
        for fit_name, fit in result.fits.items()
        for name, item in fit.parameters.items()
        if fit.verdict != "rejected" and item.status != "undetermined"
        if (before := committed.get(result.study, {}).get(fit_name, {}).get(name))
    ]
    return sorted(filter(None, moves), key=lambda move: -(move.sigmas or 0))


def _compare(
    study: str, fit: str, name: str, now: Parameter, before: Mapping[str, Any]
) -> Moved | None:
    old, old_stderr = before.get("value"), before.get("stderr")
    if old is None or now.value is None or math.isclose(old, now.value, rel_tol=_ROUNDING):
        return None
    # The two fits share most of their data, so their errors are not added as if independent.
    stderr = max(old_stderr or 0, now.stderr or 0)
    sigmas = abs(now.value - old) / stderr if stderr else None
    if sigmas is not None and sigmas < _NEGLIGIBLE:
        return None
    shown = with_uncertainty(old, old_stderr), with_uncertainty(now.value, now.stderr)
    return Moved(study, fit, name, *shown, pretty(now.unit), sigmas, (sigmas or 0) > 2)
