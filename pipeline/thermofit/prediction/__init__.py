"""Evaluate a stored fit at new points, with its intervals and its valid range."""

from thermofit.prediction.intervals import Prediction, predict
from thermofit.prediction.response import response

__all__ = ["Prediction", "predict", "response"]
