"""What the leading model makes of the log, whichever kind of model it is."""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.studies.fouling.course import Course

CLEARLY = 3.0  # standard errors
SMALLEST_RESISTANCE = 0.01  # of the clean one: less is not told from a sensor's drift


@dataclass(frozen=True)
class Account:
    name: str
    course: Course
    clean: Array  # the clean resistance of each block
    fitted: Array  # the total one
    left: Array  # R_f at the start of each cycle
    left_stderr: Array  # NaN where the start is held

    @property
    def deposit(self) -> Array:
        return self.fitted - self.clean

    def stands_out(self) -> Array:
        """For each cycle, whether its start differs clearly from clean."""
        least = SMALLEST_RESISTANCE * self.course.evidence.clean
        return np.abs(self.left) > np.fmax(CLEARLY * self.left_stderr, least)
