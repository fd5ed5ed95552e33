"""The noise of a sampled curve, and its smooth value and derivative (Savitzky and Golay 1964)."""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array

_ORDER = 4
_WANTED_NOISE = 0.002  # of the derivative, as a share of its typical size
_SIGMA_PER_MEDIAN = 1.4826


@dataclass(frozen=True)
class Smooth:
    value: Array
    derivative: Array
    noise: float  # standard deviation of one raw value
    derivative_noise: float  # standard deviation of the derivative
    width: float  # of the window, in the unit of x


def resolution(values: Array) -> float:
    """The step between the levels of a curve rounded to a staircase, else 0.

    A few flat stretches, such as the holds of an exact programme, make no staircase.

    >>> resolution(np.round(np.linspace(0, 5, 100) * 2) / 2)
    0.5
    """
    steps = np.abs(np.diff(values))
    moved = steps[steps > 0]
    treads = np.count_nonzero((steps[:-1] == 0) & (steps[1:] > 0))
    return float(moved.min()) if treads >= max(8, moved.size / 50) else 0.0


def noise(values: Array) -> float:
    """Standard deviation of the scatter about a smooth curve, rounding included.

    Instruments filter their signal, so differences are also taken some samples apart.

    >>> rng = np.random.default_rng(0)
    >>> round(noise(np.sin(np.linspace(0, 6, 5000)) + rng.normal(0, 0.1, 5000)), 1)
    0.1
    """
    estimates = [resolution(values) / np.sqrt(12)]
    for lag in {1, max(1, values.size // 1000), max(1, values.size // 300)}:
        differences = values
        for _ in range(4):
            differences = differences[lag:] - differences[:-lag]
        if differences.size:
            estimates.append(_SIGMA_PER_MEDIAN * np.median(np.abs(differences)) / np.sqrt(70))
    return float(max(estimates))


def without_stairs(x: Array, y: Array) -> Array:
    """A staircase redrawn through the middles of its risers, where rounding loses nothing."""
    if resolution(y) <= 1e-5 * np.ptp(y):
        return y
    risers = np.flatnonzero(np.diff(y))
    knots = np.r_[x[0], (x[risers] + x[risers + 1]) / 2, x[-1]]
    return np.interp(x, knots, np.r_[y[0], (y[risers] + y[risers + 1]) / 2, y[-1]])


def smooth(x: Array, y: Array, width: float | None = None) -> Smooth:
    """Value and derivative of local quartics, at each ``x``; ``x`` rises, evenly or not.

    With no ``width``, the window is the narrowest that quiets the derivative, and stays
    narrower than the derivative's main peak.

    >>> x = np.linspace(0, 2, 201)
    >>> round(float(smooth(x, x**3).derivative[100]), 6)
    3.0
    """
    sigma = noise(y)
    if x.size <= _ORDER:
        slope = np.gradient(y, x) if x.size > 1 else np.zeros_like(y)
        return Smooth(y, slope, sigma, 0.0, 0.0)
    count = round(min(np.ptp(x) / np.median(np.diff(x)), 4 * x.size)) + 1
    grid, spacing = np.linspace(x[0], x[-1], max(count, x.size), retstep=True)
    level = float(np.mean(y))
    even = np.interp(grid, x, without_stairs(x, y)) - level
    half = _choose_half_width(even, sigma) if width is None else round(width / spacing / 2)
    half = int(np.clip(half, 2, (grid.size - 1) // 2))
    return Smooth(
        value=np.interp(x, grid, _filtered(even, half, 0)) + level,
        derivative=np.interp(x, grid, _filtered(even, half, 1)) / spacing,
        noise=sigma,
        derivative_noise=float(sigma * _noise_gain(half) / spacing),
        width=float(2 * half * spacing),
    )


def _choose_half_width(values: Array, sigma: float) -> int:
    half = 2
    while 8 * half < values.size:
        scatter = sigma * _noise_gain(half)
        typical, breadth = _main_peak(np.abs(_filtered(values, half, 1)), 3 * scatter)
        peak_is_clear = scatter < 0.05 * typical
        if scatter <= _WANTED_NOISE * typical or (peak_is_clear and half > 0.55 * breadth):
            break
        half = round(1.4 * half)
    return half


def _main_peak(slopes: Array, floor: float) -> tuple[float, int]:
    """The slope above which half of all change happens, and the longest stretch above it."""
    ranked = np.sort(slopes[slopes > floor])
    if not ranked.size:
        return 0.0, 0
    change = np.cumsum(ranked)
    typical = ranked[np.searchsorted(change, change[-1] / 2)]
    edges = np.flatnonzero(np.diff(np.r_[False, slopes >= typical, False]))
    return float(typical), int(np.max(edges[1::2] - edges[::2]))


def _noise_gain(half: int) -> float:
    """Noise of the slope per sample, for unit noise: the norm of the filter, in closed form."""
    return float(np.sqrt(75 / 8 / (half + 0.35) ** 3))


def _filtered(values: Array, half: int, derivative: int) -> Array:
    """The ends take the polynomial of the first and of the last window."""
    place = np.linspace(-1, 1, 2 * half + 1)
    powers = np.vander(place, _ORDER + 1, increasing=True)
    to_coefficients = np.linalg.solve(powers.T @ powers, powers.T)
    weights = to_coefficients[derivative, ::-1]
    if half < 100:
        middle = np.convolve(values, weights, "valid")
    else:
        size = 1 << values.size.bit_length()
        whole = np.fft.irfft(np.fft.rfft(values, size) * np.fft.rfft(weights, size), size)
        middle = whole[2 * half : values.size]
    if derivative:
        powers = np.c_[np.zeros(place.size), powers[:, :-1] * np.arange(1, _ORDER + 1)]
    first = powers[:half] @ (to_coefficients @ values[: place.size])
    last = powers[half + 1 :] @ (to_coefficients @ values[-place.size :])
    return np.r_[first, middle, last] / half**derivative
