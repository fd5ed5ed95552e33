"""How often the intervals of the two evaporator studies hold the truth."""

from benchmarks.figures import Figure
from benchmarks.tables import analyse_columns, coverages, held_constants, holds
from simulations import evaporator as simulated

INPUTS = {
    "gas_in": "degC",
    "boiling_temperature": "degC",
    "gas_flow": "t/h",
    "boiling_pressure": "bar",
    "condensate_flow": "t/h",
}


def film(seed: int) -> dict[str, list[bool]]:
    fit = analyse_columns(simulated.film_trials(seed), simulated.FILM_SETTINGS).fits["criterion"]
    return {"rotary film, 48 trials: constants": held_constants(fit, simulated.FILM_TRUTH)}


def one_product(seed: int) -> dict[str, list[bool]]:
    trials = simulated.film_trials(seed, rows=20, products=["medium"])
    fit = analyse_columns(trials, simulated.FILM_SETTINGS).fits["criterion"]
    truth = {name: value for name, value in simulated.FILM_TRUTH.items() if name not in ("C", "Pr")}
    return {"rotary film, one product: the other exponents": held_constants(fit, truth)}


def bundle(seed: int) -> dict[str, list[bool]]:
    result = analyse_columns(simulated.bundle_records(seed), simulated.BUNDLE_SETTINGS)
    true, read = (simulated.bundle_records(10**6 + seed, 1, noise) for noise in (0, 1))

    def predicted(fit: str, record: dict[str, list]):
        point = {name: f"{record[f'{name} [{unit}]'][0]} {unit}" for name, unit in INPUTS.items()}
        return result.predict(fit, **point)

    def held(record: dict[str, list], interval: str) -> list[bool]:
        values = {
            "gas_out": record["gas_out [degC]"][0] + 273.15,
            "duty": 1e6 * record["duty [MW]"][0],
        }
        return [holds(getattr(predicted(fit, record), interval), values[fit]) for fit in values]

    constants = held_constants(result.fits["duty"], simulated.BUNDLE_TRUTH)
    return {
        "boiling bundle, 24 records: constants": constants,
        "boiling bundle: true outlet and duty at a new point": held(true, "ci95"),
        "boiling bundle: a new record's outlet and duty": held(read, "prediction95"),
    }


def measure() -> list[Figure]:
    return [figure for trial in (film, one_product, bundle) for figure in coverages(trial)]
