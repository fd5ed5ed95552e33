"""What the residuals show: a trend, wild rows, and rows that decide the fit alone."""

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import robust, serial
from thermofit.fitting.basis import Basis
from thermofit.fitting.objective import Objective
from thermofit.fitting.uncertainty import Uncertainty, is_rounding, rows_by_run

_TREND_LEVEL = 0.002
_OUTLIER_LEVEL = 0.01  # the chance of flagging any row of clean data


def outliers(objective: Objective, point: Array, basis: Basis, errors: Uncertainty) -> Array:
    """Rows too far out for normal errors, found stepwise so none masks another (Rosner 1983)."""
    residuals = objective.residuals(point)
    flagged = np.zeros(residuals.size, bool)
    spare = residuals.size - basis.rank
    if spare < 3 or is_rounding(objective, residuals * 1e-3):
        return flagged
    noise, known = np.ones(residuals.size), residuals.size
    if errors.allowance.uneven:
        noise, known = _noise_profile(objective, point, residuals)
    if objective.problem.loss != "linear":
        scale = robust.scale(residuals / noise, basis.rank)
        return np.abs(residuals / noise) > _limit(residuals.size, min(spare / 2, known)) * scale
    directions = np.linalg.qr(basis.directions / noise[:, None])[0]
    residuals = residuals / noise
    residuals = residuals - directions @ (residuals @ directions)
    inverse, room = np.eye(basis.rank), 1 - np.einsum("ij,ij->i", directions, directions)
    removed: list[int] = []
    for _ in range(min(max(spare // 5, 1), 50)):
        pulls = np.where(room > 1e-8, residuals**2 / np.maximum(room, 1e-8), 0.0)
        row = int(pulls.argmax())
        if not pulls[row] > 0:
            break
        removed.append(row)
        dof = spare - len(removed)
        rest = max(residuals @ residuals - pulls[row], 1e-14 * pulls[row]) / dof
        # Each further step is a further chance of a false alarm, among ever tamer rows.
        if pulls[row] > rest * _limit(residuals.size * len(removed) ** 2, min(dof, known)) ** 2:
            flagged[removed] = True
        lever = inverse @ directions[row]
        shared = directions @ lever
        inverse = inverse + np.outer(lever, lever) / room[row]
        residuals = residuals + shared * residuals[row] / room[row]
        room = room - shared**2 / room[row]
        residuals[removed], room[removed] = 0.0, 0.0
    return flagged


def _limit(chances: int, dof: float) -> float:
    from scipy.special import stdtrit

    return float(-stdtrit(dof, _OUTLIER_LEVEL / 2 / chances))


def _noise_profile(objective: Objective, point: Array, residuals: Array) -> tuple[Array, int]:
    """The size of each row's neighbours, along the column that it follows best; and their count."""
    sizes = np.abs(residuals)
    width = min(max(sizes.size // 10, 5), 50)
    window = np.ones(2 * width + 1)
    window[width] = 0.0
    counts = np.convolve(np.ones(sizes.size), window)[width:-width]
    profiles = []
    for column in (objective.predict(point), *objective.problem.inputs.values()):
        order = np.argsort(np.broadcast_to(column, sizes.shape), kind="stable")
        profile = np.empty(sizes.size)
        profile[order] = np.convolve(sizes[order], window)[width:-width] / counts
        profiles.append(np.maximum(profile, 0.3 * sizes.mean()))
    return min(profiles, key=lambda profile: np.log(profile).sum()), 2 * width


def high_leverage(basis: Basis) -> Array:
    """Rows that mostly set their own fitted value, and on which a standard error depends."""
    leverage = basis.leverage
    usual = leverage.mean()
    high = (leverage > max(0.5, 3 * usual)) | (leverage > max(0.95, 2 * usual))
    high[high] = widening_without(basis, high) > 1.7
    return high


def widening_without(basis: Basis, rows: Array) -> Array:
    """For each of these rows, the most that a standard error would grow if it were lost."""
    variances = np.einsum("ij,ij->i", basis.gain, basis.gain)
    shares = (basis.directions[rows] @ basis.gain.T) ** 2 / np.where(variances > 0, variances, 1.0)
    return np.sqrt(
        1 + shares.max(axis=1, initial=0.0) / np.maximum(1 - basis.leverage[rows], 1e-12)
    )


def trend(objective: Objective, point: Array, basis: Basis, errors: Uncertainty) -> str | None:
    """The input along which a low polynomial explains the residuals beyond chance, if any."""
    residuals = objective.residuals(point)
    if is_rounding(objective, residuals * 1e-3):
        return None
    residuals = robust.pseudo_residuals(objective.problem.loss, residuals, basis.rank)
    guides = dict(objective.problem.inputs)
    if len(guides) != 1:
        guides["the fitted value"] = objective.predict(point)
    chances = {
        name: _trend_chance(
            objective, basis, errors, residuals, np.broadcast_to(guide, residuals.shape)
        )
        for name, guide in guides.items()
    }
    name = min(chances, key=lambda name: chances[name])
    return name if chances[name] * len(chances) < _TREND_LEVEL else None


def _trend_chance(
    objective: Objective, basis: Basis, errors: Uncertainty, residuals: Array, guide: Array
) -> float:
    from scipy.special import fdtrc

    added = _new_shapes(basis, guide, objective.weights)
    terms = np.hstack([basis.directions, added])
    count, dof = added.shape[1], residuals.size - terms.shape[1]
    if not count or dof < 2:
        return 1.0
    pull = residuals @ added
    left = residuals - terms @ (residuals @ terms)
    spread = np.eye(count) * max(left @ left, 1e-20 * (pull @ pull)) / dof
    unit = np.eye(terms.shape[1])
    wider = Basis(terms, unit, np.diag(unit), unit, np.diag(unit), np.diag(unit) == 0)
    runs = rows_by_run(objective)
    if (
        errors.allowance.correlation is not None
        and left.any()
        and serial.is_correlated(wider, left, runs)
    ):
        allowed = serial.correlated_spread(wider, left, runs)
        spread, dof = allowed.matrix[-count:, -count:], allowed.dof[-count:].mean()
    elif errors.allowance.uneven:
        variances = (left / np.maximum(1 - wider.leverage, 0.05)) ** 2
        spread = added.T @ (added * np.maximum(variances, variances.mean() / 2)[:, None])
    if not np.trace(spread) > 0:
        return 1.0
    return float(fdtrc(count, dof, pull @ np.linalg.solve(spread, pull) / count))


def _new_shapes(basis: Basis, guide: Array, weights: Array) -> Array:
    """The lowest polynomials in the guide that the model cannot follow, made orthonormal."""
    spare = guide.size - basis.rank
    if not np.ptp(guide) > 0:
        return np.empty((guide.size, 0))
    if guide.min() > 0 and guide.max() > 30 * guide.min() and np.median(guide) < guide.max() / 5:
        guide = np.log(guide)
    scaled = 2 * (guide - guide.min()) / np.ptp(guide) - 1
    shapes = basis.directions
    for column in (np.polynomial.legendre.legvander(scaled, 6) * weights[:, None]).T:
        fresh = column - shapes @ (column @ shapes)
        if np.linalg.norm(fresh) > 0.25 * np.linalg.norm(column):
            shapes = np.column_stack([shapes, fresh / np.linalg.norm(fresh)])
        if shapes.shape[1] - basis.rank >= np.clip(spare // 4, 1, 3):
            break
    return shapes[:, basis.rank :]
