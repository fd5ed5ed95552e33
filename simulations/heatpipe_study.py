"""The simulated study ``heat-pipes``: published profiles, three fluids, level and tilted.

The pipes obey Khairnasov's correlations, written out here afresh, with invented values for the
illegible exponents. ``python -m simulations.heatpipe_study`` writes the example's files.
"""

from dataclasses import dataclass
from functools import cache
from math import cbrt, exp, log, pi, radians, sin, sqrt
from pathlib import Path

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI

from simulations.heatpipe_rig import Rig, simulate, write

TRUTH = {
    "evaporation": {"C": 4.7, "n": 0.12},
    "boiling": {"C": 0.025, "a": 0.95, "b": 0.05, "m": 2 / 3},
    "transition": {"C": 0.025, "a": 0.95, "b": 0.05, "k": 1.0},
    "condensation": {"C": 0.385},
    "tilt": {"C": 0.385, "k": 0.6},
    "capacity": {"C": 0.3, "n": -0.17},
    "flux_limit": {"C": 5.5e-5, "a": 0.9, "b": 0.3},
}
PIPE_SCATTER = 0.04  # of each film coefficient and limit, from one pipe to the next
# Outer diameter: grooves, and in mm the vapour channel, the artery and the grooves' depth.
SECTIONS = {
    8: (12, 3.6, 0.7, 1.2),
    10: (14, 5.0, 1.0, 1.65),
    12.5: (16, 6.0, 1.06, 1.75),
    14: (19, 7.5, 1.1, 1.85),
    17: (19, 8.6, 1.35, 2.4),
}
LENGTHS = {"ammonia": (0.2, 0.6, 0.4), "acetone": (0.1, 0.1, 0.2), "pentane": (0.1, 0.1, 0.2)}
SINKS = {"ammonia": 15.0, "acetone": 40.0, "pentane": 40.0}  # °C
SINK_RESISTANCE = 0.03
LOGGED = [(17, "ammonia"), (12.5, "ammonia"), (12.5, "acetone"), (12.5, "pentane")]
TABULATED = [(d, "ammonia") for d in (8, 10, 14)] + [
    (d, fluid) for fluid in ("acetone", "pentane") for d in (8, 10, 17)
]
TILTED = [(d, fluid) for d in (8, 10) for fluid in LENGTHS] + [(12.5, "acetone"), (12.5, "pentane")]
TILTS = (15, 40, 75)


@cache
def _properties(fluid, kelvin):
    name = {"ammonia": "Ammonia", "acetone": "Acetone", "pentane": "n-Pentane"}[fluid]

    def of(key, quality=0):
        return PropsSI(key, "T", kelvin, "Q", quality, name)

    if fluid == "acetone":  # Perry's handbook, since CoolProp has no transport data for it
        mu = exp(-14.918 + 1023.4 / kelvin + 0.5961 * log(kelvin))
        mu_v, k = 3.1005e-8 * kelvin**0.9762 / (1 + 23.139 / kelvin), 0.2878 - 4.27e-4 * kelvin
    else:
        mu, mu_v, k = of("V"), of("V", 1), of("L")
    rho, rho_v = of("D"), of("D", 1)
    return rho, rho_v, mu / rho, mu_v / rho_v, k, of("I"), of("H", 1) - of("H")


@dataclass(frozen=True)
class Specimen:
    diameter: float
    fluid: str
    luck: tuple[float, ...]  # its own factors on evaporator, condenser and limit
    tilt: float = 0.0  # degrees

    @property
    def name(self):
        return f"{self.diameter:g}mm-{self.fluid}"

    @property
    def sizes(self):
        """Grooves; vapour channel, artery, depth and neck in m; one groove's area."""
        count, *millimetres = SECTIONS[self.diameter]
        vapour, artery, depth = (size / 1000 for size in millimetres)
        neck = 0.42 * artery
        return count, vapour, artery, depth, neck, pi * artery**2 / 4 + neck * (depth - artery)

    def area(self, section):
        _, vapour, _, depth, *_ = self.sizes
        return pi * (vapour + 2 * depth) * LENGTHS[self.fluid][section]

    def vapour_kelvin(self, power):
        kelvin = SINKS[self.fluid] + 273.15
        for _ in range(2):
            drop = power * (SINK_RESISTANCE + self._condenser(power, kelvin))
            kelvin = round(SINKS[self.fluid] + 273.15 + drop, 1)
        return kelvin

    def condenser(self, power):
        return self._condenser(power, self.vapour_kelvin(power))

    def _condenser(self, power, kelvin):
        rho, rho_v, nu, _, k, _, latent = _properties(self.fluid, kelvin)
        drop = 1.0
        for _ in range(20):
            alpha = (
                0.385 * (k**3 * latent * (rho - rho_v) * 9.81 / nu / drop / self.sizes[1]) ** 0.25
            )
            drop = power / self.area(2) / alpha
        return drop / power / self.luck[1] / (1 + sin(radians(self.tilt))) ** TRUTH["tilt"]["k"]

    def evaporator(self, power):
        kelvin = self.vapour_kelvin(power)
        rho, rho_v, nu, _, k, sigma, _ = _properties(self.fluid, kelvin)
        _, vapour, artery, depth, neck, groove = self.sizes
        flux = power / self.area(0)
        first, second = (3.5e3, 15e3) if self.fluid == "ammonia" else (2.2e3, 11e3)
        alpha = 4.7 * k / artery * (neck / (depth - artery)) ** 0.12
        if flux > first:
            alpha = 0.025 * (pi * vapour**2 / 4 / groove) ** 0.95 * cbrt(k**2 / sigma / nu / kelvin)
            alpha *= (rho_v / (rho - rho_v)) ** 0.05 * flux ** (2 / 3)
            alpha *= min(second / flux, 1.0) ** TRUTH["transition"]["k"]
        return 1 / (alpha * self.luck[0] * self.area(0))

    def limit(self):
        """The largest power, found by iteration: it sets its own temperature and Weber number."""
        count, vapour, artery, depth, neck, groove = self.sizes
        heated, between, cooled = LENGTHS[self.fluid]
        channel, power = pi * vapour**2 / 4, 50.0
        for _ in range(12):
            rho, rho_v, nu, nu_v, _, sigma, latent = _properties(
                self.fluid, self.vapour_kelvin(power)
            )
            if self.tilt:
                stability = 5.5e-5 * (2 * depth * count / neck) ** 0.9 * (rho / rho_v) ** 0.3
                flux = stability * latent * sqrt(rho_v) * (9.81 * sigma * (rho - rho_v)) ** 0.25
                power = flux * sin(radians(20 + self.tilt)) * self.area(0)
                continue
            friction = 1 / (count * groove * artery**2) + nu_v / nu / (channel * vapour**2)
            viscous = sigma * latent / nu / (16 * neck * friction)
            weber = (power / latent / channel) ** 2 / rho_v * neck / sigma
            power = 0.3 * viscous * weber**-0.17 / (between + (heated + cooled) / 2)
        return power * self.luck[2]

    def powers(self, random):
        """Wide steps from low power, then steps of 10 % until one fails."""
        limit = self.limit()
        near = limit * 1.1 ** (np.arange(-2, 1) + random.uniform(0.02, 0.98))
        lowest = 0.2 * limit if self.tilt else min(1.2e3 * self.area(0), 0.1 * limit)
        wide = np.geomspace(lowest, near[0], 4 if self.tilt else 11)[:-1]
        return tuple(float(f"{power:.3g}") for power in (*wide, *near))


def write_study(folder: Path, seed: int = 1) -> list[Path]:
    random = np.random.default_rng(seed)
    luck = {pipe: tuple(random.lognormal(0, PIPE_SCATTER, 3)) for pipe in LOGGED + TABULATED}
    paths = []
    for index, pipe in enumerate(LOGGED):
        specimen = Specimen(*pipe, luck[pipe])
        path = folder / f"simulated_{specimen.name}.csv"
        paths.append(write(_log(specimen, random, index), path, decimals=2))
    level = [Specimen(*pipe, luck[pipe]) for pipe in TABULATED]
    tilted = [Specimen(*pipe, luck[pipe], tilt) for pipe in TILTED for tilt in TILTS]
    rows = [row for specimen in level + tilted for row in _points(specimen, random)]
    paths.append(folder / "simulated_points.csv")
    pd.DataFrame(rows).to_csv(paths[-1], index=False, lineterminator="\n", encoding="utf-8")
    return paths


def _log(specimen, random, index):
    powers = specimen.powers(random)
    rig = Rig(
        powers,
        hold=480,
        interval=5,
        zero=400,
        evaporator=specimen.evaporator,
        condenser=specimen.condenser,
        sink_resistance=SINK_RESISTANCE,
        sink=SINKS[specimen.fluid],
        time_constant=45,
        dryout=powers[-1],
        sensors=(3, 1, 2),
        gradient=0.0,
        noise=0.02,
        drift=0.3,
        swing=0.05 * (index == 3),
    )
    log = simulate(rig, int(random.integers(2**32)))
    return log.astype({"time": int})


def _points(specimen, random):
    powers = specimen.powers(random)
    for power in powers:
        wall = SINKS[specimen.fluid] + SINK_RESISTANCE * power
        vapour = wall + power * specimen.condenser(power)
        heated = vapour + power * specimen.evaporator(power) * (4 if power == powers[-1] else 1)
        readings = np.array([heated, vapour, wall]) + random.normal(0, 0.01, 3)
        yield {
            "pipe": specimen.name,
            "tilt [deg]": specimen.tilt,
            "power [W]": power,
            **dict(
                zip(
                    ("Evap1 [degC]", "Adia1 [degC]", "Cond1 [degC]"), readings.round(2), strict=True
                )
            ),
        }


def settings() -> dict:
    """The settings that describe the files."""
    lengths = ("evaporator_length", "adiabatic_length", "condenser_length")
    runs = {f"*{diameter:g}mm-*": {"profile": f"{diameter:g} mm omega"} for diameter in SECTIONS}
    for fluid, sizes in LENGTHS.items():
        given = {key: f"{size} m" for key, size in zip(lengths, sizes, strict=True)}
        runs[f"*{fluid}*"] = {"fluid": fluid, **given}
    return {"kind": "heatpipe", "temperature_uncertainty": "0.01 K", "runs": runs}


if __name__ == "__main__":
    target = Path(__file__).parents[1] / "data" / "raw" / "heat-pipes"
    target.mkdir(parents=True, exist_ok=True)
    write_study(target)
