"""What a study produces, and its JSON."""

from thermofit.results.fit import (
    Covariance,
    Domain,
    Fit,
    Model,
    Parameter,
    Scatter,
    Status,
    Verdict,
    worst,
)
from thermofit.results.result import OUTRANKED, Finding, Provenance, Result, Row, SourceFile

__all__ = [
    "OUTRANKED",
    "Covariance",
    "Domain",
    "Finding",
    "Fit",
    "Model",
    "Parameter",
    "Provenance",
    "Result",
    "Row",
    "Scatter",
    "SourceFile",
    "Status",
    "Verdict",
    "worst",
]
