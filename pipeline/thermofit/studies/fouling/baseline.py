"""The clean resistance in each block: from the log itself, an exchanger test, or the plate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.fitting import Shift
from thermofit.models.plate_channel import Channel, Inlets, rate
from thermofit.prediction import predict, response
from thermofit.results import Fit, Result
from thermofit.studies.fouling.clean_shape import Shape, ridge, shape_as_logged, shape_of
from thermofit.studies.fouling.history import History
from thermofit.studies.shared.exchange.apparatus import Apparatus
from thermofit.studies.shared.exchange.screening import spread
from thermofit.studies.shared.exchange.settings import SIDES
from thermofit.studies.study import Analysis

CORRELATION_DOUBT = 0.10  # published plate correlations differ by up to 20 %
MOST_NOISE_SHARE = 0.1  # of a term's variance, if it is to be fitted
ROUGHEST_TERM = 0.6  # the standard error of its coefficient, likewise
NOISIEST_FLOW, NOISIEST_INLET = 0.04, 0.5


@dataclass(frozen=True)
class Baseline:
    """The clean resistance is ``r_clean`` plus ``change`` plus a fitted multiple of each term.

    ``change`` follows the measured outlets, and so their errors. It is therefore not scaled by
    any unknown, which could use it to fit those errors.
    """

    change: Array  # from the reference conditions to each block's
    known: float | None = None  # r_clean, where it does not come from the log
    terms: Mapping[str, Array] = field(default_factory=dict)
    shifts: Sequence[Shift] = ()

    def at(self, values: Mapping[str, float]) -> Array:
        corrections = (values[name] * term for name, term in self.terms.items())
        return sum(corrections, values["r_clean"] + self.change)


@dataclass(frozen=True)
class Evidence:
    """What a log can say of its exchanger's clean shape, with all in units of ``clean``."""

    clean: float
    shape: Shape
    feedback: Array  # what the deposit adds to the terms, by changing the outlets
    noise: Array  # what the sensors' noise adds to the terms' cross products
    weights: Array
    scatter: float  # of one weighted block, inflated where neighbours stray together

    def baseline(self, trend: Array) -> Baseline:
        """Fit each mixture of terms that varies apart from the ``trend`` and above the noise.

        The others could pass for fouling, so they keep their nominal size, and the doubt about
        that goes into the intervals.
        """
        weighted = trend * self.weights[:, None]
        follows = trend @ np.linalg.lstsq(weighted, self.shape.terms * self.weights[:, None])[0]
        apart = (self.shape.terms - follows) * self.weights[:, None]
        products = apart.T @ apart
        fitted, held = self._split(products)
        changes = list(((self.shape.terms + self.feedback) @ held).T)
        terms: dict[str, Array] = {}
        variances, turns = np.linalg.eigh(fitted.T @ products @ fitted)
        for variance, mixture in zip(variances, (fitted @ turns).T, strict=True):
            terms[f"correction_{len(terms) + 1}"] = self.shape.terms @ mixture
            changes.append(self.scatter / np.sqrt(variance) * (self.feedback @ mixture))
            # Noise in a flow biases its coefficient, which tells where the flow has a trend.
            changes.append(1.5 * (mixture @ self.noise @ mixture) / variance * (follows @ mixture))
        shifts = [Shift("the flow correction", self.clean * change) for change in changes]
        return Baseline(self.clean * (self.shape.nominal - 1), None, terms, shifts)

    def _split(self, products: Array) -> tuple[Array, Array]:
        """Orthonormal mixtures of the terms: those that the log determines, and the rest."""
        from scipy.linalg import eigh

        floor = (self.scatter / ROUGHEST_TERM) ** 2 * np.eye(len(products))
        strengths, mixtures = eigh(products, self.noise / MOST_NOISE_SHARE + floor)
        count = min(int(np.sum(strengths > 1)), len(self.weights) // 10)
        axes = np.linalg.qr(mixtures[:, ::-1])[0]
        return axes[:, :count], axes[:, count:]


def with_smooth_sigma(blocks: History, guides: Array) -> History:
    """Uncertainties as the ``guides`` predict them. A block's own would follow its error."""
    per_row = np.log(blocks.sigma * np.sqrt(blocks.rows))
    if len(blocks) < 5 * guides.shape[1]:
        guides = np.ones((len(blocks), 1))
    smooth = guides @ np.linalg.lstsq(guides, per_row)[0]
    return replace(blocks, sigma=np.exp(smooth) / np.sqrt(blocks.rows))


def sensor_noise(history: History, imbalance: Array) -> dict[str, float]:
    """The scatter of one reading of each flow (relative) and inlet, from second differences.

    Real changes from row to row inflate that, so the heat balance and common sense cap it.
    """
    balanced = np.isfinite(imbalance).all()
    noisiest = spread(imbalance) if balanced else NOISIEST_FLOW
    noise = {}
    for side in SIDES:
        inlet = spread(np.diff(getattr(history, f"{side}_in"), 2)) / np.sqrt(6)
        noise[f"{side}_in"] = min(inlet, NOISIEST_INLET)
        if side in history.sides:
            flow = spread(np.diff(np.log(history.flow(side)), 2)) / np.sqrt(6)
            noise[f"{side}_flow"] = min(flow, noisiest)
    return noise


def evidence_of(
    blocks: History,
    shape: Shape,
    reference: History,
    apparatus: Apparatus,
    noise: Mapping[str, float],
    trend: Array,
    clean: float,
) -> Evidence:
    weights = np.median(blocks.sigma) / blocks.sigma
    imposed = shape_of(blocks, reference, apparatus).terms
    products = np.zeros((imposed.shape[1],) * 2)
    for name, size in noise.items():
        column, error = getattr(blocks, name), size / np.sqrt(blocks.rows)
        moved = column * (1 + error) if name.endswith("flow") else column + error
        change = shape_of(replace(blocks, **{name: moved}), reference, apparatus).terms - imposed
        products += (change.T * weights**2) @ change
    feedback = shape_as_logged(blocks, reference, apparatus).terms - imposed
    sizes, scatter = np.zeros(len(products)), 0.01
    level = np.zeros(trend.shape[1])
    for _ in range(4):
        clean *= np.clip(1 + np.min(trend @ level), 0.8, 1.2)
        excess = weights * (blocks.resistance / clean - shape.nominal - feedback @ sizes)
        level, sizes = ridge((trend.T * weights).T, (shape.terms.T * weights).T, excess, scatter)
        scatter = _slow_scatter(excess - weights * (trend @ level + shape.terms @ sizes))
        sizes = np.clip(sizes, -3, 3)
    corrected = Shape(shape.nominal + feedback @ sizes, shape.terms)
    return Evidence(clean, corrected, feedback, products, weights, scatter)


def _slow_scatter(residuals: Array) -> float:
    power = max(float(np.mean(residuals**2)), 1e-10)
    together = np.clip(np.mean(residuals[1:] * residuals[:-1]) / power, 0.0, 0.9)
    return float(np.sqrt(power * (1 + together) / (1 - together)))


def from_plate(channel: Channel, blocks: History, reference: History) -> Baseline:
    clean, usual = (1 / rate(channel, inlets_of(at)).u for at in (blocks, reference))
    doubt = Shift(
        "the plate correlation", CORRELATION_DOUBT * (clean - channel.plate.wall_resistance)
    )
    return Baseline(clean - usual[0], float(usual[0]), shifts=[doubt])


def inlets_of(history: History) -> Inlets:
    return Inlets(history.hot_flow, history.cold_flow, history.hot_in, history.cold_in)


def from_test(
    test: Result | None, blocks: History, reference: History, area: float, analysis: Analysis
) -> Baseline:
    wilson = _wilson_of(test)
    assert wilson.model is not None
    model, values = wilson.model, wilson.values

    def inputs(history: History) -> dict[str, Array]:
        known = {f"{side}_flow": history.flow(side) for side in history.sides}
        known |= {f"{side}_temperature": history.mean(side) for side in history.sides}
        if missing := [name for name in model.inputs if name not in known]:
            raise InputError(f"The result under 'uses' needs {missing[0]}, which this log lacks.")
        return {name: known[name] for name in model.inputs}

    clean = area / response(model, values, inputs(blocks))
    shifts = [
        Shift("the clean test", (area / response(model, moved, inputs(blocks)) - clean) * 1e3)
        for moved in _nudged(wilson, 1e-3)
    ]
    outside = 1 - predict(replace(wilson, domain=None), inputs(blocks)).in_range.mean()
    if outside > 0.2:
        message = (
            f"{100 * outside:.0f} % of the log lies outside the flows and temperatures of the "
            "clean test, so its clean U is extrapolated. Compare with 'clean_u: log'."
        )
        analysis.warn("extrapolated-clean-u", message)
    if wilson.verdict != "ok":
        analysis.warn("doubtful-clean-u", "The clean U comes from a fit marked 'caution'.")
    usual = area / float(response(model, values, inputs(reference))[0])
    return Baseline(clean - usual, usual, shifts=shifts)


def _wilson_of(test: Result | None) -> Fit:
    if test is None:
        raise InputError("'clean_u: exchanger' needs an exchanger study. Name it under 'uses'.")
    if test.kind != "exchanger":
        raise InputError(f"'uses' names a {test.kind} study. The clean U needs an exchanger study.")
    wilson = test.fits["wilson"]
    lost = any(cell is None for row in wilson.covariance.matrix for cell in row)
    if wilson.verdict == "rejected" or wilson.model is None or lost:
        raise InputError(
            f"The study '{test.study}' under 'uses' has no sound Wilson fit, so it gives no clean "
            "U. Mend that study, or leave out 'uses' to take the clean U from the log."
        )
    return wilson


def _nudged(fit: Fit, step: float) -> list[dict[str, float]]:
    """The values moved by ``step`` standard errors along each axis of their covariance."""
    names, matrix = fit.covariance.names, np.array(fit.covariance.matrix, dtype=float)
    scale = np.maximum(np.sqrt(np.diag(matrix)), 1e-300)
    strengths, axes = np.linalg.eigh(matrix / scale / scale[:, None])
    moves = step * (axes * np.sqrt(np.maximum(strengths, 0))).T * scale
    values = fit.values
    return [values | {n: values[n] + d for n, d in zip(names, move, strict=True)} for move in moves]
