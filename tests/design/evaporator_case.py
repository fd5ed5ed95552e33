"""A sizing task whose answer is known: a noiseless trial of the simulated rig, 0.5 m long."""

import thermofit
from simulations.criterion import write_columns
from simulations.evaporator import FILM_SETTINGS, LATENT_HEAT, film_trials

TRUE_LENGTH = 0.5


def fitted_trials(folder, seed, **options):
    write_columns(folder / "trials.csv", film_trials(seed, **options), digits=6)
    return thermofit.analyse([folder / "trials.csv"], FILM_SETTINGS | {"simulated": True})


def task(seed, product="medium"):
    trial = {
        header.partition(" [")[0]: values[0]
        for header, values in film_trials(seed, rows=1, products=[product], noise=0).items()
    }
    return {
        "feed": f"{trial['feed']} kg/h",
        "evaporation": f"{trial['heat_input'] / LATENT_HEAT} kg/s",
        "diameter": "35 mm",
        "speed": f"{trial['speed']} rpm",
        "temperature_difference": f"{trial['wall_temperature'] - 60} K",
        "blades": trial["blades"],
        "immersion": f"{trial['immersion']} mm",
        "density": f"{trial['density']} kg/m^3",
        "viscosity": f"{trial['viscosity']} Pa*s",
        "conductivity": f"{trial['conductivity']} W/m/K",
        "heat_capacity": f"{trial['heat_capacity']} J/kg/K",
    }
