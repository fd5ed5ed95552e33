"""One run's mass as a fraction of the initial mass, with its smooth rate of loss (DTG)."""

from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.studies.shared.curves import Curve
from thermofit.studies.shared.segments import Segment
from thermofit.studies.shared.smoothing import Smooth, smooth
from thermofit.studies.tga.settings import Moment

_NARROWEST_WINDOW = 6.0  # K; a balance's own filter leaves ripples below this


@dataclass(frozen=True, eq=False)
class Thermogram:
    curve: Curve
    measured: Array  # mass over initial mass
    smoothed: Smooth  # of ``measured``, against time
    fine: Smooth  # no more than the noise demands, for kinetics
    temperature: Array  # K, smoothed
    initial_mass: float | None  # kg
    rebased: bool  # the file held a change of mass, which was added to the initial mass

    @property
    def time(self) -> Array:
        return self.curve.time

    @property
    def mass(self) -> Array:
        return self.smoothed.value

    @property
    def loss_rate(self) -> Array:
        """The DTG, in initial masses a second."""
        return -self.smoothed.derivative

    @property
    def last(self) -> int:
        return self.time.size - 1

    def segment_at(self, row: int) -> Segment:
        segments = self.curve.segments
        return next((segment for segment in segments if row < segment.stop), segments[-1])

    def first_at(self, temperature: float) -> int:
        """The first row that is as hot, or else the last row."""
        reached = self.temperature >= temperature
        return int(reached.argmax()) if reached.any() else self.last

    def row_at(self, moment: Moment) -> int:
        if moment.time is None:
            return self.first_at(moment.temperature or 0.0)
        return min(int(np.searchsorted(self.time, moment.time)), self.last)


def thermogram(curve: Curve) -> Thermogram:
    relative, initial_mass, rebased = _relative_mass(curve)
    rate = abs(curve.ramp.rate) if curve.ramp else None
    asked = curve.settings.smoothing
    fine = broad = smooth(curve.time, relative, asked / rate if asked and rate else None)
    if rate and not asked:
        narrowest = min(_NARROWEST_WINDOW / rate, curve.time[-1] / 100)
        broad = smooth(curve.time, relative, narrowest) if narrowest > fine.width else fine
    # A noisy first reading must not scale the whole curve; a sudden first change is no noise.
    start = fine.value[0] if abs(fine.value[0] - 1) < 4 * fine.noise < 0.5 else 1.0
    broad, fine = (
        replace(each, value=each.value / start, derivative=each.derivative / start)
        for each in (broad, fine)
    )
    temperature = smooth(curve.time, curve.temperature, fine.width / 2).value
    return Thermogram(curve, relative / start, broad, fine, temperature, initial_mass, rebased)


def _relative_mass(curve: Curve) -> tuple[Array, float | None, bool]:
    """The mass over its first value. Some instruments record only the change, or add a tare."""
    assert curve.mass is not None
    mass, first = curve.mass, float(curve.mass[0])
    stated = curve.settings.mass or curve.table.info.mass
    whole = {"kg": stated, "": 1.0}.get(curve.mass_unit)
    is_change = abs(first) <= 0.05 * np.ptp(mass)
    is_tared = curve.mass_unit == "kg" and stated and not 0.5 < first / stated < 1.5
    if whole and (is_change or is_tared):
        change = mass - first
        counts_loss = is_change and "loss" in _header(curve) and change[-1] > 0
        return 1 + (-change if counts_loss else change) / whole, stated, True
    if is_change or first <= 0:
        raise InputError(
            f"{curve.file}: the mass starts at or below zero, so it may be a change of mass. "
            "Give the sample's mass, as in mass: 10 mg, and the column's unit."
        )
    weighed = first if curve.mass_unit == "kg" else stated
    return mass / first, curve.settings.mass or weighed, False


def _header(curve: Curve) -> str:
    from thermofit.readers import require_column

    return require_column(curve.table, "mass", curve.settings.columns).header.lower()
