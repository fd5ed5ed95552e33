"""An exotherm as a model of the raw heat flow: Avrami peaks over a baseline that is fitted too.

Noise is independent in the heat flow and not in its integral, so this is where intervals are
honest, and they include the baseline's uncertainty. Time is scaled: ``u`` counts widths of the
peak from its apex. Mechanism ``i`` reaches 63 % at ``u = late<i>``.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import Problem, Unknown
from thermofit.models.crystallisation import avrami
from thermofit.studies.dsc.blocks import Blocks, inflation
from thermofit.studies.dsc.events import Event
from thermofit.studies.dsc.flanks import SHAPES, Baseline, terms
from thermofit.studies.dsc.peaks import Span
from thermofit.studies.shared.baselines import running_area

NOISE = 22.0  # a chi-square too small to pay for any further constant
EXPONENTS = (0.5, 30.0)
_BOUNDS = {
    "lag": (0.0, 2.0),  # the sensor's time constant
    "decay": (0.01, 1.5),  # that of the transient at the start of a hold
    "steepness": (0.05, 30.0),
    "bend": (0.0, 1.0),
    "fade": (0.0, 10.0),
}
_BLOCKS_IN_PEAK = 120
_FIRST_STEPS, _LAST_STEPS = 12, 40
_WAVES = 14
_TAIL = 1e-4  # of the area, that may lie beyond a limit


@dataclass(frozen=True)
class Shape:
    """One solved model of an exotherm."""

    mechanisms: int
    values: dict[str, float]  # the unknowns that are not linear
    residuals: Array
    amounts: Array  # each mechanism's area, then the baseline's coefficients

    @property
    def rss(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def parameters(self) -> int:
        return len(self.values) + self.amounts.size

    def gain_over(self, simpler: "Shape") -> float:
        """The fall in chi-square, counting correlated residuals as fewer."""
        spare = max(1, self.residuals.size - self.parameters)
        power = max(self.rss / spare, 1e-12) * inflation(self.residuals, self.parameters)
        return (simpler.rss - self.rss) / power

    def evidence_over(self, simpler: "Shape") -> float:
        """The fall in BIC."""
        effective = self.residuals.size / inflation(self.residuals, self.parameters)
        price = (self.parameters - simpler.parameters) * np.log(max(effective, 8.0))
        return float(self.gain_over(simpler) - price)


@dataclass(frozen=True, eq=False)
class Exotherm:
    event: Event
    blocks: Blocks
    place: Array  # u at each block
    cell: Array  # the half-width in u over which each block averages
    observed: Array  # in heights of the peak, pointing up
    names: tuple[str, ...]  # of the baseline's terms
    origin: float | None  # u of the start, where it is not fitted

    @classmethod
    def of(cls, event: Event, rows: slice) -> "Exotherm":
        span, trace, settings = event.span, event.trace, event.trace.curve.settings
        blocks = Blocks.over([rows], max(1, event.time.size // _BLOCKS_IN_PEAK))
        u = (trace.time - span.apex) / span.width
        # A cell of this width has the same spread in time as the block's rows.
        cell = blocks.means(np.gradient(u)) * np.sqrt(blocks.size**2 - 0.96) / 2
        names = SHAPES.get(event.baseline.shape, ())
        if settings.baseline == "auto" and event.baseline.roomy:
            names = tuple(dict.fromkeys((*names, "step", "bow")))
        elif settings.baseline == "auto" and span.endings[0] != "quiet":
            names = ()
        at_onset = settings.origin == "onset" and event.onset is not None
        origin = ((event.onset or 0.0) - span.apex) / span.width if at_onset else None
        observed = blocks.means(trace.signal) / span.height
        return cls(event, blocks, blocks.means(u), cell, observed, names, origin)

    def columns(self, values: Mapping[str, float], mechanisms: int) -> Array:
        """Each mechanism's peak of unit area, then the baseline's terms."""
        grown = [self._growth(values, index) for index in range(1, mechanisms + 1)]
        peaks = [self._lagged(rate, values.get("lag", 0.0)) for rate, _ in grown]
        # The heat capacity follows the conversion; between mechanisms, as measured.
        share = grown[0][1] if mechanisms == 1 else self._measured_share
        columns = [*peaks, terms(self.names, self.place / np.ptp(self.place), share)]
        if "decay" in values:
            columns.append(np.exp((self.place[0] - self.place) / values["decay"]))
        return np.column_stack(columns)

    def _growth(self, values: Mapping[str, float], index: int) -> tuple[Array, Array]:
        """One mechanism's rate and conversion at each block."""
        n, late = values[f"n{index}"], values[f"late{index}"]
        if "start" in values:
            edges = np.array([self.place - self.cell, self.place + self.cell]) - values["start"]
            reduced = np.minimum(edges / max(late - values["start"], 1e-3), 1e6)
            before, after = avrami(reduced, 1.0, n)
            return (after - before) / (2 * self.cell), (before + after) / 2
        # No start, but Hoffman and Lauritzen's form: a barrier that diverges at the melting point,
        # 1/bend before the peak, and a mobility that fades.
        since, rise, fade = self.place - late, values["steepness"] / n, values["fade"]
        barrier = (rise + fade) * since / np.maximum(1 + values["bend"] * since, 1e-3)
        constant = np.exp(np.clip(barrier - fade * since, -300, 30))
        exposure = running_area(self.place, constant) + constant[0] / rise
        unit = np.interp(late, self.place, exposure)
        reduced = np.clip(exposure / unit, 1e-100, 1e6)
        conversion = avrami(reduced, 1.0, n)
        return n * reduced ** (n - 1) * (1 - conversion) * constant / unit, conversion

    @cached_property
    def _measured_share(self) -> Array:
        span, progress = self.event.span, self.event.progress
        return np.interp(span.apex + self.place * span.width, progress.time, progress.conversion)

    def _lagged(self, peak: Array, lag: float) -> Array:
        """The response of a first-order sensor to a signal that is straight between blocks."""
        from scipy.linalg.lapack import dtbtrs

        if lag < 1e-6:
            return peak
        steps = np.diff(self.place) / lag
        kept, mean = np.exp(-steps), -np.expm1(-steps) / steps
        drive = np.r_[peak[0], peak[1:] * (1 - mean) + peak[:-1] * (mean - kept)]
        return dtbtrs(np.array([np.ones(peak.size), np.r_[-kept, 0.0]]), drive, uplo="L")[0]

    def unknowns(self, values: Mapping[str, float]) -> list[Unknown]:
        bounds = {"n1": EXPONENTS, "n2": EXPONENTS, "start": (-60.0, 0.5), **_BOUNDS}
        return [
            Unknown(
                name,
                start=float(np.clip(value, *bounds.get(name, (-60.0, 60.0)))),
                bounds=bounds.get(name, (-60.0, 60.0)),
                fixed=self.origin if name == "start" else None,
            )
            for name, value in values.items()
        ]

    def solve(self, mechanisms: int, starts: Sequence[Mapping[str, float]]) -> Shape:
        """The best shape that a short descent finds from the starts; ``problem`` polishes it."""
        shapes = [self._descend(mechanisms, start, _FIRST_STEPS) for start in starts]
        best = min(shapes, key=lambda one: (one.amounts[:mechanisms].min() <= 0, one.rss))
        return self._descend(mechanisms, best.values, _LAST_STEPS)

    def _descend(self, mechanisms: int, start: Mapping[str, float], steps: int) -> Shape:
        """The linear unknowns are projected out (Golub and Pereyra 1973)."""
        from scipy.optimize import least_squares

        unknowns = self.unknowns(start)
        free = [unknown for unknown in unknowns if unknown.fixed is None]
        held = {u.name: u.fixed for u in unknowns if u.fixed is not None}

        def shape(point: Array) -> Shape:
            values = held | {u.name: float(v) for u, v in zip(free, point, strict=True)}
            columns = self.columns(values, mechanisms)
            amounts = np.linalg.lstsq(columns, self.observed, rcond=1e-10)[0]
            return Shape(mechanisms, values, self.observed - columns @ amounts, amounts)

        found = least_squares(
            lambda point: shape(point).residuals,
            [unknown.start for unknown in free],
            bounds=np.array([unknown.bounds for unknown in free]).T,
            ftol=1e-5,
            gtol=1e-12,
            max_nfev=steps,
        )
        return shape(found.x)

    def unexplained(self, shape: Shape) -> float:
        """The most chi-square that any smooth change of the peak's form could still gain."""
        span = self.event.span
        place = np.clip((self.time - span.start) / (span.end - span.start), 0, 1)
        waves = np.sin(np.pi * place[:, None] * np.arange(1, _WAVES + 1))
        columns = np.c_[self.columns(shape.values, shape.mechanisms), waves]
        amounts = np.linalg.lstsq(columns, shape.residuals, rcond=1e-10)[0]
        return replace(
            shape, residuals=shape.residuals - columns @ amounts, amounts=amounts
        ).gain_over(shape)

    def problem(self, shape: Shape) -> Problem:
        """The whole problem at ``shape``, with the areas and the baseline as unknowns too."""
        names = [f"area{index}" for index in range(1, shape.mechanisms + 1)]
        names += [f"baseline{index}" for index in range(shape.amounts.size - shape.mechanisms)]

        def model(values: Mapping[str, float]) -> Array:
            return self.columns(values, shape.mechanisms) @ np.array([values[n] for n in names])

        def slopes(values: Mapping[str, float]) -> dict[str, Array]:
            return dict(zip(names, self.columns(values, shape.mechanisms).T, strict=True))

        linear = [Unknown(n, start=float(a)) for n, a in zip(names, shape.amounts, strict=True)]
        return Problem(
            model,
            self.observed,
            self.unknowns(shape.values) + linear,
            jacobian=slopes,
            ordered=True,
            errors=self.event.trace.curve.settings.errors,
            search=0,
        )

    def parts(self, shape: Shape) -> tuple[Array, Array]:
        """The fitted peak and the fitted baseline at each block, in heights of the peak."""
        columns, count = self.columns(shape.values, shape.mechanisms), shape.mechanisms
        return columns[:, :count] @ shape.amounts[:count], columns[:, count:] @ shape.amounts[
            count:
        ]

    @property
    def time(self) -> Array:
        return self.event.span.apex + self.place * self.event.span.width

    def rebased(self, shape: Shape, stderr: float | None) -> Event:
        """The event over the fitted baseline, from the fitted start: where no flank was clean."""
        event, span, time = self.event, self.event.span, self.event.trace.time
        values = np.interp(time, self.time, self.parts(shape)[1]) * span.height
        first = int(self.blocks.rows[0, 0])
        began = int(np.searchsorted(time, span.apex + shape.values["start"] * span.width)) - 1
        rows = slice(min(max(first, began), event.rows.start), event.rows.stop)
        baseline = Baseline(values, "fitted", slice(first, event.baseline.rows.stop), stderr)
        whole = replace(span, gaps=(0.0, span.gaps[1]), endings=("quiet", span.endings[1]))
        return replace(event, rows=rows, baseline=baseline, span=whole)

    def whole_span(self, shape: Shape) -> Span:
        """Limits moved out over a tail that noise had hidden, or in, if the fit leaves no tail."""
        span, grown = self.event.span, running_area(self.time, self.parts(shape)[0])
        start, end = np.interp([_TAIL, 1 - _TAIL], grown / grown[-1], self.time).tolist()
        start = max(start, (span.first + span.start) / 2)
        end = min(end, (span.end + span.last) / 2)
        if self.unexplained(shape) < NOISE:
            return replace(span, start=start, end=end)
        return replace(span, start=min(start, span.start), end=max(end, span.end))
