"""The criteria by name. Settings import this module, so it loads nothing else."""

from typing import Literal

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
