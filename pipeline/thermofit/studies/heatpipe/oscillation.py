"""The periodic part of a pipe's temperature, which a mean over broken cycles would keep."""

import numpy as np

from thermofit.arrays import Array

FEWEST_CYCLES = 2.2
MOST_LINES = 3
_PADDING = 8


def find_frequencies(time: Array, values: Array, trend: Array) -> list[float]:
    """The lines that stand out of the spectrum.

    ``trend`` holds the columns of the slow part, which is fitted together with the waves.
    """
    found: list[float] = []
    while len(time) >= 32 and len(found) < MOST_LINES:
        known, _ = np.linalg.qr(np.column_stack([trend, waves_at(time, found)]))
        left = values - known @ (known.T @ values)
        rough = _strongest_line(time, left)
        if rough is None:
            break
        frequency = _refine(time, left, known, rough)
        after = _without(left, known, waves_at(time, [frequency]))
        if not _stands_alone(time, left, after, frequency):
            break
        found.append(frequency)
    return found


def waves_at(time: Array, frequencies: list[float]) -> Array:
    """A sine and a cosine column for each frequency."""
    phase = 2 * np.pi * np.outer(time, frequencies)
    return np.hstack([np.sin(phase), np.cos(phase)])


def _spectrum(time: Array, values: Array) -> tuple[Array, Array]:
    """Cycles over the whole stretch, and the power at each."""
    even = np.interp(np.linspace(time[0], time[-1], len(time)), time, values)
    power = np.abs(np.fft.rfft(even, _PADDING * len(even))) ** 2
    return np.arange(len(power)) / _PADDING, power


def _strongest_line(time: Array, values: Array) -> float | None:
    cycles, power = _spectrum(time, values)
    peak = int(np.argmax(np.where(cycles >= FEWEST_CYCLES, power, 0.0)))
    if power[peak] <= 20 * np.median(power):
        return None
    return float(cycles[peak] / (time[-1] - time[0]))


def _without(values: Array, known: Array, wave: Array) -> Array:
    free = wave - known @ (known.T @ wave)
    return values - free @ np.linalg.lstsq(free, values, rcond=1e-6)[0]


def _refine(time: Array, values: Array, known: Array, frequency: float) -> float:
    """Parabolas through the misfit, each narrower than the last."""
    for width in np.array([0.25, 0.08, 0.02]) / (time[-1] - time[0]):
        low, middle, high = (
            np.sum(_without(values, known, waves_at(time, [frequency + side * width])) ** 2)
            for side in (-1, 0, 1)
        )
        if low + high > 2 * middle:
            frequency += width * float(np.clip((low - high) / (low + high - 2 * middle) / 2, -1, 1))
    return frequency


def _stands_alone(time: Array, before: Array, after: Array, frequency: float) -> bool:
    """Slow noise has peaks too, but its neighbouring frequencies are nearly as strong."""
    cycles, power = _spectrum(time, before)
    near = np.abs(cycles - frequency * (time[-1] - time[0])) <= 4
    beside = np.median(_spectrum(time, after)[1][near & (cycles >= 1)])
    return bool(power[near].max() > (40 if near[cycles <= 6].sum() == 0 else 120) * beside)
