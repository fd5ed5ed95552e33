"""A simulated heat-pipe rig: power steps, thermal lags, a sink, and imperfect thermocouples."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from scipy.signal import lfilter


def falling_resistance(power):
    return 0.02 + 0.04 / (1 + power / 60)


@dataclass(frozen=True)
class Rig:
    powers: tuple[float, ...] = (20, 40, 60, 80, 100, 120, 140)
    hold: float = 600.0  # s
    interval: float = 2.0  # s
    zero: float = 300.0  # s with the heater off, at the start
    evaporator: Callable[[float], float] = falling_resistance  # K/W
    condenser: Callable[[float], float] = lambda power: 0.02
    sink_resistance: float = 0.05
    sink: float = 20.0  # °C
    time_constant: float = 60.0
    slow_share: float = 0.0  # of each change, which lags four times longer
    dryout: float | None = 140.0  # the lowest power that fails
    failure: Literal["runaway", "jump", "hot spot"] = "runaway"
    sensors: tuple[int, int, int] = (3, 1, 3)
    gradient: float = 0.05  # between neighbours, as a share of their section's drop
    noise: float = 0.05  # K
    memory: float = 0.0  # s over which the noise is correlated
    offsets: float = 0.2  # K
    power_noise: float = 0.002  # a share
    drift: float = 0.0  # K/h, of the sink
    swing: float = 0.0  # of the evaporator, as a share of the whole drop
    period: float = 45.0
    heat_loss: float = 0.0  # a share

    def resistance(self, power):
        """The truth, at the power that the pipe carries."""
        return self.evaporator(power) + self.condenser(power)

    @property
    def carried(self):
        return [power for power in self.powers if self.dryout is None or power < self.dryout]

    @property
    def names(self):
        prefixes = {"evaporator": "Evap", "adiabatic": "Adia", "condenser": "Cond"}
        return {
            section: [f"{prefix}{n + 1}" for n in range(count)]
            for (section, prefix), count in zip(prefixes.items(), self.sensors, strict=True)
        }


def simulate(rig: Rig, seed: int) -> pd.DataFrame:
    """Time in s, power in W, and the thermocouples in °C."""
    random = np.random.default_rng(seed)
    counts = [round(rig.zero / rig.interval), *[round(rig.hold / rig.interval)] * len(rig.powers)]
    levels = np.array([0.0, *rig.powers])
    power = np.repeat(levels, counts)
    time = np.arange(len(power)) * rig.interval
    net = levels * (1 - rig.heat_loss)

    def lagged(resistance, constant):
        target = np.repeat([q * resistance(q) if q else 0.0 for q in net], counts)
        fast, slow = (_lag(target, rig.interval, constant * k) for k in (1, 4))
        return (1 - rig.slow_share) * fast + rig.slow_share * slow

    sink = rig.sink + rig.drift * time / 3600
    wall = sink + lagged(lambda q: rig.sink_resistance, 1.5 * rig.time_constant)
    cooled = lagged(rig.condenser, rig.time_constant)
    heated = lagged(rig.evaporator, rig.time_constant)
    wave = np.sin(2 * np.pi * time / rig.period + random.uniform(0, 2 * np.pi))
    swing = rig.swing * (heated + cooled) * wave
    excess = _dry_excess(rig, power, heated + cooled)
    columns = {"time": time, "power": power * (1 + rig.power_noise * random.normal(size=time.size))}
    for section, names in rig.names.items():
        for index, name in enumerate(names):
            place = rig.gradient * (index - (len(names) - 1) / 2)
            dry = excess * (index == 0 if rig.failure == "hot spot" else 1)
            true = {
                "evaporator": wall + cooled + heated * (1 + place) + swing + dry,
                "adiabatic": wall + cooled,
                "condenser": wall + cooled * place,
            }[section]
            columns[name] = true + random.normal(0, rig.offsets) + _noise(rig, random, time.size)
    return pd.DataFrame(columns)


def _lag(target, interval, constant):
    keep = np.exp(-interval / constant)
    return lfilter([0, 1 - keep], [1, -keep], target)


def _dry_excess(rig, power, drop):
    dry = power >= (rig.dryout or np.inf)
    if rig.failure == "jump":
        return _lag(dry * 1.5 * drop, rig.interval, rig.time_constant)
    return np.cumsum(dry) * rig.interval / rig.hold * 3 * drop * dry


def _noise(rig, random, rows):
    white = random.normal(0, rig.noise, rows + 500)
    keep = np.exp(-rig.interval / rig.memory) if rig.memory else 0.0
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], white)[500:]


def write(log: pd.DataFrame, path: Path, decimals: int = 3) -> Path:
    units = {"time": "s", "power": "W"}
    headed = log.rename(columns=lambda name: f"{name} [{units.get(name, 'degC')}]")
    headed.round(decimals).to_csv(path, index=False, lineterminator="\n", encoding="utf-8")
    return path
