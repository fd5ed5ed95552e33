"""The singular value decomposition of a Jacobian, from which every uncertainty follows."""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.linear import SINGULAR
from thermofit.fitting.objective import Objective


@dataclass(frozen=True)
class Basis:
    """An error ``e`` in the weighted rows moves the unknowns by ``gain @ (e @ directions)``."""

    directions: Array  # rows x rank, orthonormal
    gain: Array  # unknowns x rank
    singular: Array  # rank, of the Jacobian with unit columns
    turn: Array  # rank x unknowns: the combinations of scaled unknowns that the data see
    norms: Array  # the length of each column
    idle: Array  # unknowns that do not move the model at all

    @property
    def rank(self) -> int:
        return self.singular.size

    @property
    def leverage(self) -> Array:
        return np.einsum("ij,ij->i", self.directions, self.directions)

    @property
    def blind(self) -> Array:
        """The projector on the combinations of scaled unknowns that the data do not see."""
        return np.eye(self.norms.size) - self.turn.T @ self.turn

    @property
    def undetermined(self) -> Array:
        return np.diag(self.blind) > 1e-8


def basis_at(objective: Objective, point: Array, columns: Array | None = None) -> Basis:
    """The basis of all free unknowns, or of those that the mask ``columns`` picks."""
    jacobian = objective.jacobian(point)
    peaks = np.abs(jacobian).max(axis=0)
    peaks[peaks == 0] = 1.0
    lengths = peaks * np.linalg.norm(jacobian / peaks, axis=0)  # squares would overflow
    idle = (lengths == 0) | _on_plateau(objective, point, lengths)
    jacobian[:, idle] = 0.0
    norms = np.where(idle, 1.0, lengths)
    if columns is not None:
        jacobian, idle, norms = jacobian[:, columns], idle[columns], norms[columns]
    directions, singular, turn = np.linalg.svd(jacobian / norms, full_matrices=False)
    floor = SINGULAR if objective.linear.all() else 1e-11 if objective.exact_slopes else 1e-7
    rank = np.count_nonzero(singular > floor * singular.max(initial=0.0))
    gain = turn[:rank].T / singular[:rank] / norms[:, None]
    return Basis(directions[:, :rank], gain, singular[:rank], turn[:rank], norms, idle)


def _on_plateau(objective: Objective, point: Array, lengths: Array) -> Array:
    """Nonlinear unknowns whose slope is a mere remnant, like that of a decay long over."""
    faint = ~objective.linear & (point != 0) & (lengths * np.abs(point) < 1e-11 * objective.size)
    for index in np.flatnonzero(faint & (lengths > 0)):
        # A value that is merely near zero is told apart by a step that its slope says is felt.
        probe = point.copy()
        probe[index] += np.copysign(1e-6 * objective.size / lengths[index], point[index])
        felt = np.linalg.norm(objective.residuals(probe) - objective.residuals(point))
        faint[index] = not 0.5e-6 < felt / objective.size < 2e-6
    return faint
