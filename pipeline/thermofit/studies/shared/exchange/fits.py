"""Small operations on finished fits that both kinds need."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from thermofit.arrays import Array
from thermofit.fitting import Unknown
from thermofit.results import Covariance, Fit, Parameter
from thermofit.results.domain import domain_of
from thermofit.studies.study import Analysis


def narrowed(fit: Fit, names: Sequence[str], inputs: Mapping[str, Array], **changes: Any) -> Fit:
    """A fit with only some of its parameters, as a function of other inputs.

    Their covariance is the marginal one, so it still carries the uncertainty of the others.
    """
    kept = [name for name in fit.covariance.names if name in names]
    places = [fit.covariance.names.index(name) for name in kept]
    matrix = tuple(tuple(fit.covariance.matrix[i][j] for j in places) for i in places)
    return replace(
        fit,
        parameters={name: fit.parameters[name] for name in names if name in fit.parameters},
        covariance=Covariance(tuple(kept), matrix),
        validity={name: (float(x.min()), float(x.max())) for name, x in inputs.items()},
        domain=domain_of(inputs) if len(inputs) > 1 else None,
        **changes,
    )


def add_unfitted(analysis: Analysis, name: str, title: str, unknowns: Sequence[Unknown]) -> None:
    """Record a fit that the data do not allow, so that its name and parameters still exist."""
    parameters = {
        unknown.name: Parameter(None, None, None, unknown.unit, "undetermined", unknown.meaning)
        for unknown in unknowns
    }
    analysis.add_fit(name, Fit("", "Not fitted.", "rejected", parameters, title=title))
