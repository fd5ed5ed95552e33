"""Least squares for models that are linear in their unknowns, to the last digit there is."""

from math import fsum

import numpy as np

from thermofit.arrays import Array

SINGULAR = 1e-13  # a singular value of unit columns below this share of the largest is rounding
_SPLITTER = 2.0**27 + 1


def column_norms(matrix: Array) -> Array:
    """Each column's length, or 1 where it is zero."""
    norms = np.sqrt(np.einsum("ij,ij->j", matrix, matrix))
    norms[norms == 0] = 1.0
    return norms


def linear_solution(terms: Array, target: Array, low: Array, high: Array) -> Array:
    """The coefficients within bounds; of many equally good sets, the shortest in scaled columns."""
    from statsmodels.regression.linear_model import OLS

    scale = np.ldexp(1.0, np.frexp(column_norms(terms))[1])  # powers of two round nothing
    scaled = terms / scale
    singular = np.linalg.svd(scaled, compute_uv=False)
    rows, columns = terms.shape
    if rows < columns or singular[-1] <= SINGULAR * singular[0]:
        solved = np.linalg.lstsq(scaled, target, rcond=SINGULAR)[0]
    else:
        solved = OLS(target, scaled, hasconst=False).fit(method="qr").params
        if singular[0] > 300 * singular[-1]:
            solved = _refined(scaled, target, solved)
    solved = solved / scale
    if (solved < low).any() or (solved > high).any():
        return bounded_solution(terms, target, low, high)
    return solved


def bounded_solution(terms: Array, target: Array, low: Array, high: Array) -> Array:
    if terms.shape[1] == 1:
        return np.clip(target @ terms / column_norms(terms) ** 2, low, high)
    from scipy.optimize import lsq_linear

    size = float(np.linalg.norm(target)) or 1.0
    scale = column_norms(terms) / size
    bounds = low * scale, high * scale
    if not (bounds[0] < bounds[1]).all():
        return np.full(scale.size, np.nan)
    found = lsq_linear(terms / (scale * size), target / size, bounds, method="bvls", tol=1e-14)
    inside = np.clip(found.x / scale, low, high)
    return np.where(found.active_mask < 0, low, np.where(found.active_mask > 0, high, inside))


def _refined(terms: Array, target: Array, solved: Array) -> Array:
    """Refine coefficients and residuals together, in twice the precision (Björck 1967)."""
    q, r = np.linalg.qr(terms)
    residuals = target - terms @ solved
    for _ in range(2):
        products, errors = _exact_products(terms, -solved)
        misfit = _compensated_sum([target, -residuals, *products.T]) + errors.sum(axis=1)
        products, errors = _exact_products(terms, residuals[:, None])
        slant = np.array([fsum(column.tolist()) for column in products.T]) + errors.sum(axis=0)
        along = misfit @ q + np.linalg.solve(r.T, slant)
        if not np.isfinite(along).all():
            break
        solved = solved + np.linalg.solve(r, along)
        residuals = residuals + misfit - q @ along
    return solved


def _exact_products(left: Array, right: Array) -> tuple[Array, Array]:
    """Rounded products, and what the rounding lost (Dekker 1971)."""

    def halves(number: Array) -> tuple[Array, Array]:
        stretched = _SPLITTER * number
        upper = stretched - (stretched - number)
        return upper, number - upper

    (a, b), (c, d) = halves(left), halves(right)
    products = left * right
    return products, ((a * c - products) + a * d + b * c) + b * d


def _compensated_sum(parts: list[Array]) -> Array:
    total, lost = parts[0], np.zeros(parts[0].size)
    for part in parts[1:]:
        ahead = total + part
        added = ahead - total
        lost += (total - (ahead - added)) + (part - added)
        total = ahead
    return total + lost
