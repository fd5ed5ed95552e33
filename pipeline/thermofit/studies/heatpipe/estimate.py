"""A measured value with its uncertainty."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float = 0.0  # one standard deviation
    dof: float = np.inf

    def with_error(self, error: float, dof: float = np.inf) -> "Estimate":
        """With one more independent error; the freedom follows Welch and Satterthwaite."""
        total = float(np.hypot(self.error, error))
        if not total > 0:
            return self
        spread = (self.error / total) ** 4 / self.dof + (error / total) ** 4 / dof
        return Estimate(self.value, total, 1 / spread if spread > 1e-9 else np.inf)

    def minus(self, other: "Estimate") -> "Estimate":
        moved = Estimate(self.value - other.value, self.error, self.dof)
        return moved.with_error(other.error, other.dof)

    def over(self, other: "Estimate") -> "Estimate":
        ratio = Estimate(self.value / other.value, self.error / abs(other.value), self.dof)
        return ratio.with_error(ratio.value * other.error / other.value, other.dof)

    @property
    def ci95(self) -> tuple[float, float]:
        half = float(stdtrit(min(self.dof, 1e6), 0.975)) * self.error
        return self.value - half, self.value + half
