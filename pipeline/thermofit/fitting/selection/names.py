"""The criteria by name. Settings import this module, so it loads nothing heavy."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

Criterion = Literal[
    "bic",
    "aic",
    "aicc",
    "kic",
    "hq",
    "cp",
    "fpe",
    "adjusted_rss",
    "fisher",
    "cv",
    "regularity",
    "stability",
    "consistency",
    "variability",
]
Search = Literal["auto", "all", "forward", "backward"]

LABELS: dict[Criterion, str] = {
    "bic": "BIC",
    "aic": "AIC",
    "aicc": "AICc",
    "kic": "KIC",
    "hq": "Hannan–Quinn",
    "cp": "Mallows' Cp",
    "fpe": "final prediction error",
    "adjusted_rss": "adjusted RSS",
    "fisher": "Fisher's F",
    "cv": "cross-validation",
    "regularity": "regularity",
    "stability": "stability",
    "consistency": "consistency",
    "variability": "variability",
}
BY_HALVES: tuple[Criterion, ...] = ("regularity", "stability", "consistency", "variability")
BY_REFITTING: tuple[Criterion, ...] = ("cv", *BY_HALVES)

_SPELLINGS = {
    "f": "fisher",
    "hqc": "hq",
    "hqic": "hq",
    "hannan_quinn": "hq",
    "mallows": "cp",
    "mallows_cp": "cp",
    "cross_validation": "cv",
    "true": "bic",
    "false": None,
    "none": None,
}


def _respelled(given: Any) -> Any:
    name = str(given).strip().casefold().replace("-", "_").replace(" ", "_")
    return _SPELLINGS.get(name, name)


Select = Annotated[Criterion | None, BeforeValidator(_respelled)]  # for a ``select`` setting
