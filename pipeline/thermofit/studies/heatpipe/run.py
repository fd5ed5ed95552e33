"""One run once it is reduced: its power steps, and what was learnt of its thermocouples."""

from dataclasses import dataclass, field

import numpy as np

from thermofit.arrays import Array
from thermofit.studies.heatpipe.estimate import Estimate
from thermofit.studies.heatpipe.reading import Recording
from thermofit.studies.heatpipe.sensors import NOT_A_HEAT_PIPE, Fault


@dataclass(frozen=True)
class Step:
    """A hold with the heater on. Unless it settled, its drops are those at its end."""

    rows: slice
    heater_power: float
    power: Estimate  # less the heat loss
    drop: Estimate
    evaporator_drop: Estimate | None  # to the adiabatic section
    condenser_drop: Estimate | None
    temperatures: dict[str, float]  # by section
    spots: Array  # each evaporator thermocouple above the condenser, as the hold ended
    settled: bool = True
    drift: float = 0.0  # K, over the later half
    oscillates: bool = False
    noise: float = 0.0  # K, of a block mean of the drop
    dry: bool = False

    @property
    def resistance(self) -> Estimate:
        return self.drop.over(self.power)

    @property
    def is_plateau(self) -> bool:
        return self.settled and self.drop.value > 0 and self.works

    @property
    def works(self) -> bool:
        """Whether the pipe is anywhere near isothermal, as a working heat pipe is."""
        return self.drop.value < NOT_A_HEAT_PIPE * self.temperatures["evaporator"]

    @property
    def vapour_temperature(self) -> float:
        between = (self.temperatures["evaporator"] + self.temperatures["condenser"]) / 2
        return self.temperatures.get("adiabatic", between)


@dataclass(frozen=True)
class DryOut:
    carried: Step  # the last that was
    failed: Step  # the first that was not

    @property
    def power(self) -> float:
        """The power that failed, less the loss of a pipe that is still working."""
        return self.failed.heater_power * self.carried.power.value / self.carried.heater_power


@dataclass(frozen=True)
class Run:
    recording: Recording  # only its rows that have a power
    whole: Recording
    used: Array  # a mask of the thermocouples
    steps: tuple[Step, ...] = ()
    faults: tuple[Fault, ...] = ()
    offsets: Array | None = None  # None without a steady, isothermal hold at zero power
    sensor_error: float = 0.0  # K, allowed for in each thermocouple
    error_is_given: bool = False
    unheld: int = 0  # rows in which the power was changing
    lost: int = 0  # heated holds that had no working thermocouple in a section
    patched: int = 0  # blank or spiking readings that were bridged
    dryout: DryOut | None = None
    hold_powers: Array = field(default_factory=lambda: np.empty(0))

    @property
    def name(self) -> str:
        return self.recording.name

    @property
    def plateaus(self) -> list[Step]:
        return [step for step in self.steps if step.is_plateau]

    @property
    def carried(self) -> list[Step]:
        """The plateaus of a working pipe."""
        return [step for step in self.plateaus if not step.dry]
