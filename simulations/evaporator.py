"""Simulated evaporator trials. ``python -m simulations.evaporator`` writes the example study."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from simulations.criterion import write_columns

# C and the last three exponents are the published ones. Those of Re_c and Pr are illegible in
# the paper, and are chosen here.
FILM_TRUTH = {
    "C": 5.842,
    "Re_c": 0.35,
    "Pr": 0.25,
    "film_ratio": 0.2,
    "boil_ratio": 0.273,
    "P": 0.0481,
}
FILM_SETTINGS = {
    "kind": "evaporator",
    "type": "rotary_film",
    "diameter": "35 mm",
    "length": "0.5 m",
    "blade_length": "10 mm",
}
# density, viscosity, conductivity, heat capacity, in SI
PRODUCTS = {
    "thin": (1120.0, 0.9, 0.54, 3850.0),
    "medium": (1200.0, 2.5, 0.50, 3680.0),
    "thick": (1260.0, 5.5, 0.47, 3480.0),
}
ROTORS = ((2, 0.6), (4, 1.2))  # blades, immersion in mm
LATENT_HEAT, VAPOUR_DENSITY = 2.3577e6, 0.13043  # of water at 60 °C, from the IAPWS tables

BUNDLE_TRUTH = {"r0": 9e-4, "r1": -2.4e-4, "r2": 4e-5, "capacity": 4200.0}
BUNDLE_SETTINGS = {"kind": "evaporator", "type": "boiling_bundle", "area": "520 m^2"}


def film_trials(
    seed: int,
    rows: int = 48,
    products: Sequence[str] = tuple(PRODUCTS),
    rotors: Sequence[tuple[int, float]] = ROTORS,
    noise: float = 1.0,
    truth: Mapping[str, float] = FILM_TRUTH,
) -> dict[str, list]:
    """Columns of a rig's record sheet. ``noise`` scales every error."""
    rng = np.random.default_rng(seed)
    records = []
    for row in range(rows):
        product = products[row * len(products) // rows]
        density, viscosity, conductivity, capacity = PRODUCTS[product]
        blades, immersion = rotors[row % len(rotors)]
        feed, speed = round(rng.uniform(3.0, 7.0), 2), round(rng.uniform(50, 110))
        power = round(rng.uniform(400, 950))
        flux = power / (math.pi * 0.035 * 0.5)
        wetting = feed / 3600 / (math.pi * 0.035)
        film = (3 * wetting * viscosity / density**2 / 9.81) ** (1 / 3)
        tip = math.pi * 0.035 * speed / 60
        nusselt = (
            truth["C"]
            * (density * tip * film / viscosity) ** truth["Re_c"]
            * (viscosity * capacity / conductivity) ** truth["Pr"]
            * (wetting / density / film / tip) ** truth["film_ratio"]
            * (flux / LATENT_HEAT / VAPOUR_DENSITY / tip) ** truth["boil_ratio"]
            * (0.010 * blades / (math.pi * 0.035) * immersion / 1000 / film) ** truth["P"]
        )
        errors = noise * rng.normal(size=4)
        wall = 60 + flux * film / (nusselt * conductivity) * math.exp(0.008 * errors[0])
        records.append(
            {
                "trial": row + 1,
                "product": product,
                "feed [kg/h]": feed,
                "speed [rpm]": speed,
                "heat_input [W]": power * (1 + 0.002 * errors[1]),
                "wall_temperature [degC]": wall + 0.02 * errors[2],
                "boiling_temperature [degC]": 60 + 0.02 * errors[3],
                "blades": blades,
                "immersion [mm]": immersion,
                "density [kg/m3]": density,
                "viscosity [Pa s]": viscosity,
                "conductivity [W/m/K]": conductivity,
                "heat_capacity [J/kg/K]": capacity,
            }
        )
    return {name: [record[name] for record in records] for name in records[0]}


def bundle_state(
    gas_in: float, boiling: float, gas_flow: float, pressure: float, condensate: float
) -> tuple[float, float, float, float]:
    """True outlet (°C), duty (W) and the two film coefficients; flows in kg/s, pressure in bar."""
    remaining = np.polyval([BUNDLE_TRUTH[name] for name in ("r2", "r1", "r0")], condensate)
    rate, tube, duty = BUNDLE_TRUTH["capacity"] * gas_flow, 170 * gas_flow**0.8, 5e6
    for _ in range(40):
        shell = 2.2 * (duty / 520) ** 0.7 * pressure**0.21
        units = 520 / (1 / shell + 1 / tube + remaining) / rate
        duty = rate * (gas_in - boiling) * (1 - math.exp(-units))
    return gas_in - duty / rate, duty, shell, tube


def bundle_records(seed: int, rows: int = 24, noise: float = 1.0) -> dict[str, list]:
    """Columns of a plant's shift log. ``noise`` scales every error."""
    rng = np.random.default_rng(seed)
    records = []
    for _ in range(rows):
        gas_in, boiling, flow = rng.uniform(13, 24), rng.uniform(-16, -6), rng.uniform(42, 54)
        pressure, condensate = 2.9 * math.exp(0.041 * (boiling + 10)), rng.uniform(3.0, 6.0)
        gas_out, duty, shell, tube = bundle_state(gas_in, boiling, flow, pressure, condensate)
        errors = noise * rng.normal(size=5)
        records.append(
            {
                "gas_flow [t/h]": 3.6 * flow,
                "gas_in [degC]": gas_in + 0.1 * errors[0],
                "gas_out [degC]": gas_out + 0.1 * errors[1],
                "boiling_temperature [degC]": boiling + 0.1 * errors[2],
                "boiling_pressure [bar]": pressure,
                "duty [MW]": duty / 1e6 * (1 + 0.01 * errors[3]),
                "refrigerant_duty [MW]": duty / 1e6 * (1 + 0.015 * errors[4]),
                "condensate_flow [t/h]": 3.6 * condensate,
                "alpha_shell [W/m2/K]": shell,
                "alpha_tube [W/m2/K]": tube,
            }
        )
    return {name: [record[name] for record in records] for name in records[0]}


if __name__ == "__main__":
    folder = Path(__file__).parents[1] / "data" / "raw" / "rotary-evaporator"
    folder.mkdir(parents=True, exist_ok=True)
    write_columns(folder / "simulated_trials.csv", film_trials(seed=1), digits=4)
