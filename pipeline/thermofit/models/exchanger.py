"""Mean temperature difference and effectiveness of two-stream heat exchangers.

The relations are those of Shah and Sekulić, Fundamentals of Heat Exchanger Design (2003). NTU
and effectiveness refer to the smaller capacity rate, and ``ratio`` is C_min/C_max, which is 0
where one side stays at one temperature.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from thermofit.arrays import Array

Effectiveness = Callable[[Array, Array], Array]
LARGEST_NTU = 50.0


def log_mean(first: ArrayLike, second: ArrayLike) -> Array:
    """Logarithmic mean of two end differences in K; NaN unless both are positive.

    >>> round(float(log_mean(48.3 - 28.2, 41.2 - 21.1)), 12)
    20.1
    """
    a, b = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    b = np.where((a > 0) & (b > 0), b, np.nan)
    return np.minimum(a, b) / _log1p_over(np.abs(a - b) / np.minimum(a, b))


def lmtd(
    hot_in: Array, hot_out: Array, cold_in: Array, cold_out: Array, parallel: bool = False
) -> Array:
    """Log-mean temperature difference in K; NaN where the temperatures cross.

    >>> round(float(lmtd(100.0, 60.0, 30.0, 40.2)), 4)
    43.2004
    """
    if parallel:
        return log_mean(hot_in - cold_in, hot_out - cold_out)
    return log_mean(hot_in - cold_out, hot_out - cold_in)


def counterflow(ntu: Array, ratio: Array) -> Array:
    """Effectiveness in counterflow, exact at equal capacity rates too.

    >>> float(counterflow(3.0, 1.0))
    0.75
    """
    reach = ntu * mean_decay(ntu * (1 - ratio))
    return reach / (1 + ratio * reach)


def parallel_flow(ntu: Array, ratio: Array) -> Array:
    """Effectiveness in parallel flow.

    >>> round(float(parallel_flow(1.0, 1.0)), 4)
    0.4323
    """
    return -np.expm1(-ntu * (1 + ratio)) / (1 + ratio)


def shell_and_tube(ntu: Array, ratio: Array, shells: int = 1) -> Array:
    """Effectiveness of shells in series, each with an even number of tube passes.

    >>> round(float(shell_and_tube(5.0, 0.7)), 4)
    0.6835
    """
    root = np.sqrt(1 + ratio**2)
    one = 2 / (1 + ratio + root / np.tanh(ntu / shells * root / 2))
    return one if shells == 1 else counterflow(shells * counterflow_ntu(one, ratio), ratio)


def crossflow(ntu: Array, ratio: Array) -> Array:
    """Effectiveness in crossflow with both streams unmixed, by Mason's series.

    >>> round(float(crossflow(5.0, 0.7)), 4)
    0.8445
    """
    from scipy.special import gammainc

    other = ntu * np.maximum(ratio, 1e-12)
    largest = np.max(np.nan_to_num(other), initial=0.0)
    terms = range(1, int(largest + 6 * np.sqrt(largest)) + 10)
    return sum(gammainc(k, ntu) * gammainc(k, other) for k in terms) / other


def one_pass_against_two(ntu: Array, ratio: Array) -> Array:
    """Temperature effectiveness of the one-pass side of a plate pack whose other side has two.

    Here ``ntu`` and ``ratio`` refer to the one-pass side, so ``ratio`` may exceed 1.

    >>> round(float(one_pass_against_two(1.0, 0.5)), 4)
    0.5419
    """
    along, against = parallel_flow(ntu, ratio / 2), counterflow(ntu, ratio / 2)
    return (along + against - along * against * ratio / 2) / 2


def counterflow_ntu(effectiveness: Array, ratio: Array) -> Array:
    """The NTU at which counterflow reaches an effectiveness below 1.

    >>> float(counterflow_ntu(0.75, 1.0))
    3.0
    """
    odds = effectiveness / np.maximum(1 - effectiveness, 1e-300)
    return odds * _log1p_over(odds * (1 - ratio))


def ntu_for(arrangement: Effectiveness, effectiveness: Array, ratio: Array) -> Array:
    """The NTU at which any arrangement reaches an effectiveness; NaN where it never does.

    >>> round(float(ntu_for(shell_and_tube, shell_and_tube(2.0, 0.5), 0.5)), 9)
    2.0
    """
    # Nothing beats counterflow, so Newton's steps climb the concave curve from below.
    ntu = np.minimum(counterflow_ntu(effectiveness, ratio), LARGEST_NTU)
    for _ in range(40):
        reached = arrangement(ntu, ratio)
        short = effectiveness - reached
        if not np.any((np.abs(short) > 1e-13) & (ntu < LARGEST_NTU)):
            break
        slope = (arrangement(ntu * (1 + 1e-6), ratio) - reached) / (ntu * 1e-6)
        ntu = np.clip(ntu + short / np.maximum(slope, 1e-12), 1e-12, LARGEST_NTU)
    return np.where(np.abs(short) < 1e-9, ntu, np.nan)


def mean_decay(x: ArrayLike) -> Array:
    """``(1 - exp(-x))/x``, the mean of ``exp(-s)`` from 0 to x, which is 1 at x = 0."""
    safe = np.where(np.equal(x, 0), 1e-300, x)
    return -np.expm1(-safe) / safe


def _log1p_over(x: Array) -> Array:
    safe = np.where(x == 0, 1e-300, x)
    return np.log1p(safe) / safe
