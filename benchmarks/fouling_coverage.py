"""The lumped fouling fit on simulated logs, each of another exchanger, with faults in it."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import thermofit
from benchmarks.figures import Figure, coverage
from simulations import fouling_log
from simulations.two_streams import DAY, with_faults, with_noise, write

TRIALS, CLEAN_TRIALS = 200, 40
LIMIT_SHARE = 0.8  # of rf_inf, which the last cycle reaches after the log has ended


def _plant(random) -> fouling_log.Plant:
    tau = random.uniform(8, 16)
    return fouling_log.Plant(
        days=7.3 * tau,
        step=3600.0,
        rf_inf=random.uniform(0.5e-4, 3e-4),
        tau=tau * DAY,
        cleanings=(random.uniform(2.8, 3.4) * tau, random.uniform(6.2, 6.5) * tau),
        left=random.choice([0.0, 0.2]),
        hot_film=random.uniform(4e3, 14e3),
        cold_film=random.uniform(4e3, 14e3),
        exponent=random.uniform(0.6, 0.8),
        real_water=random.random() < 0.75,
        capacity_error=random.normal(0, 0.001),
    )


def _unlike_films(random) -> fouling_log.Plant:
    """As with a viscous juice against water: one film may hold nearly all the resistance."""
    hot, cold = np.exp(random.uniform(np.log(1e3), np.log(2e4), 2))
    exponent = random.uniform(0.5, 0.85)
    rf_inf = random.uniform(0.2, 1.2) * (1 / hot + 1 / cold)
    return replace(_plant(random), hot_film=hot, cold_film=cold, exponent=exponent, rf_inf=rf_inf)


def _analysed(plant, inlets, random, folder: Path):
    frame = with_faults(with_noise(fouling_log.operate(plant, inlets), random), random)
    limit = f"{LIMIT_SHARE * (plant.rf_inf or 1e-4)} m^2*K/W"
    settings = {"kind": "fouling", "area": f"{fouling_log.AREA} m^2", "limit": limit}
    return thermofit.analyse([write(frame, folder / "log.csv")], settings)


def _fouled_trial(seed: int, folder: Path, draw=_plant) -> dict[str, float]:
    random = np.random.default_rng(seed)
    plant = draw(random)
    result = _analysed(plant, fouling_log.inlets(plant, random), random, folder)
    scores = {"cleanings": len(result.tables["cleanings"]) == 2}
    for name in ("rf_inf", "tau"):
        parameter, truth = result.fits["asymptotic"].parameters[name], getattr(plant, name)
        low, high = parameter.ci95 or (np.nan, np.nan)
        scores[f"{name} held"] = low <= truth <= (high or np.inf)
        scores[f"{name} error"] = 100 * abs(parameter.value / truth - 1)
    start = plant.cleanings[-1] * DAY
    left = fouling_log.deposit(plant, np.arange(0, start + plant.step, plant.step))[-1]
    due = start + plant.tau * np.log((1 - left / plant.rf_inf) / (1 - LIMIT_SHARE))
    due += plant.step * (np.ceil(start / plant.step) - start / plant.step)
    row, day = result.tables["limit"][0], pd.Timestamp("2024-01-01") + pd.Timedelta(seconds=due)
    scores["day held"] = (
        pd.Timestamp(row["earliest"]) <= day <= pd.Timestamp(row["latest"] or "2100")
    )
    return scores


def _reports_fouling(seed: int, folder: Path) -> bool:
    random = np.random.default_rng(10_000 + seed)
    plant = replace(_plant(random), rf_inf=0.0, cleanings=(), flow_wander=0.25 * (seed % 2))
    inlets = fouling_log.inlets(plant, random)
    for name in ("cold_flow", "hot_flow")[: 1 + seed // 2 % 2]:
        inlets[name] *= np.linspace(1, random.uniform(0.5, 0.8), len(inlets))
    result = _analysed(plant, inlets, random, folder)
    return "no-fouling" not in {finding.code for finding in result.findings}


def measure(trials: int = TRIALS, clean_trials: int = CLEAN_TRIALS) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        scores = pd.DataFrame([_fouled_trial(seed, Path(folder)) for seed in range(trials)])
        unlike = pd.DataFrame(
            [_fouled_trial(seed, Path(folder), _unlike_films) for seed in range(trials)]
        )
        alarms = sum(_reports_fouling(seed, Path(folder)) for seed in range(clean_trials))
    figures = []
    for name, limit in (("rf_inf", 5), ("tau", 10)):
        errors = scores[f"{name} error"]
        measured = f"median {errors.median():.2f} %, largest {errors.max():.1f} %"
        figures += [
            coverage(f"Fouling: {name}", int(scores[f"{name} held"].sum()), trials),
            Figure(
                f"Fouling: error of {name}", measured, f"within {limit} %", errors.max() < limit
            ),
        ]
    return [
        *figures,
        *(
            coverage(f"Fouling, unlike films: {name}", int(unlike[f"{name} held"].sum()), trials)
            for name in ("rf_inf", "tau", "day")
        ),
        coverage("Fouling: the day of a limit", int(scores["day held"].sum()), trials),
        Figure(
            "Fouling: logs with both cleanings found", f"{scores['cleanings'].sum()} of {trials}"
        ),
        Figure(
            "Fouling reported where only the flow falls",
            f"{alarms} of {clean_trials}",
            "0",
            not alarms,
        ),
    ]
