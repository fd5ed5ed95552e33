"""The models that a formula study can name with ``model:``."""

from thermofit.models.catalogue import (
    collectors,
    convection,
    nitric_oxide,
    oxygen,
    responses,
    triacylglycerols,
)
from thermofit.models.catalogue.model import NamedModel, Symbol

MODELS = {
    model.name: model
    for model in (
        oxygen.KLA,
        oxygen.KLA_UPTAKE,
        oxygen.KLA_STEADY,
        oxygen.MONOD,
        *collectors.COLLECTORS.values(),
        nitric_oxide.BODENSTEIN,
        responses.FACTORIAL,
        responses.QUADRATIC,
        convection.NEUTRAL_CURVE,
        triacylglycerols.TRIACYLGLYCEROLS,
    )
}

__all__ = ["MODELS", "NamedModel", "Symbol"]
