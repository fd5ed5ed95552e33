"""Accuracy and coverage of the DSC kind, from simulated files to results."""

import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

import thermofit
from benchmarks.figures import Figure, coverage
from simulations.dsc import Instrument, Polymer, avrami_cooling, hold, nakamura_cooling

CURVES = 250
SERIES = 80
ENTHALPY = 60e3
RATES = (2, 5, 10, 20)
LEFT_OUT = 7.0  # K/min


def _instrument(rng, memory=0.0, **fixed) -> Instrument:
    drawn = {
        "noise": rng.uniform(0.002, 0.01) * (0.5 if memory else 1),
        "memory": memory,
        "drift": rng.uniform(-0.5, 0.5),
        "bow": rng.uniform(-0.1, 0.1),
        "step": rng.uniform(-0.05, 0),
        "exo_up": bool(rng.integers(2)),
    }
    return Instrument(**drawn | fixed)


def _cooled(rng, memory=0.0):
    n, scale = rng.uniform(2, 4.5), rng.uniform(5, 10)
    run = avrami_cooling(rng.choice(RATES), _instrument(rng, memory), rng, ((1, n, scale),))
    return run, n, scale


def _held(rng):
    n, scale = rng.uniform(2, 4), rng.uniform(100, 400)
    instrument = _instrument(rng, drift=rng.uniform(-0.05, 0.05), bow=0, step=0)
    return (
        hold(400, instrument, rng, n=n, scale=scale, induction=rng.uniform(0.1, 0.6) * scale),
        n,
        scale,
    )


def _holds(parameter, truth) -> bool:
    low, high = parameter.ci95 or (None, None)
    return low is not None and high is not None and low <= truth <= high


def _share(what, hits, least=95) -> Figure:
    share = 100 * np.mean(hits)
    return Figure(
        what, f"{share:.1f} % of {len(hits)}", f"at least {least} %", bool(share >= least)
    )


def _false_second(what, hits) -> Figure:
    share = 100 * np.mean(hits)
    what = f"DSC, {what}: a false second mechanism"
    return Figure(what, f"{share:.1f} % of {len(hits)}", "under 5 %", bool(share < 5))


def single_curves(what, make, seed, folder, trials=CURVES) -> list[Figure]:
    seen = defaultdict(list)
    for trial in range(trials):
        run, n, scale = make(np.random.default_rng([seed, trial]))
        result = thermofit.analyse([run.write(folder / "run.csv")], {"kind": "dsc"})
        row, found = result.tables["runs"][0], result.fits["avrami:run"].parameters
        seen["n within 3 %"].append(abs(found["n"].value / n - 1) < 0.03)
        seen["enthalpy within 2 %"].append(abs(row["enthalpy"] / ENTHALPY - 1) < 0.02)
        seen["n"].append(_holds(found["n"], n))
        seen["K"].append(_holds(found["K"], scale**-n))
        seen["enthalpy"].append(
            (row["enthalpy_ci95_low"] or np.inf) <= ENTHALPY <= row["enthalpy_ci95_high"]
        )
        seen["second"].append("avrami2:run" in result.fits)
    figures = [_share(f"DSC, {what}: {key}", seen[key]) for key in seen if "within" in key]
    figures += [
        coverage(f"DSC, {what}: {key}", sum(seen[key]), trials) for key in ("n", "K", "enthalpy")
    ]
    return figures if make is _held else [*figures, _false_second(what, seen["second"])]


def other_shapes(folder, trials=SERIES) -> list[Figure]:
    """One mechanism that Avrami's equation does not describe, and two that it does."""
    false, kept, held = [], [], []
    for trial in range(trials):
        rng = np.random.default_rng([4, trial])
        instrument = _instrument(rng, lag=rng.uniform(0.5, 4))
        run = nakamura_cooling(rng.choice(RATES), Polymer(n=rng.uniform(2, 4)), instrument, rng)
        false.append(
            "avrami2:run"
            in thermofit.analyse([run.write(folder / "run.csv")], {"kind": "dsc"}).fits
        )
        share = rng.uniform(0.6, 0.8)
        parts = ((share, 4.0, 6.0), (1 - share, rng.uniform(2, 5), rng.uniform(9, 13)))
        run = avrami_cooling(10, _instrument(rng), rng, parts, ends=(500, 390))
        fit = thermofit.analyse([run.write(folder / "run.csv")], {"kind": "dsc"}).fits.get(
            "avrami2:run"
        )
        kept.append(fit is not None)
        held.append(fit is not None and _holds(fit.parameters["f"], share))
    return [
        _false_second("Nakamura curves with thermal lag", false),
        _share("DSC, two mechanisms: the second is kept", kept),
        coverage("DSC, two mechanisms: f", sum(held), trials),
    ]


def series(folder, trials=SERIES) -> list[Figure]:
    """Four rates are fitted, and a fifth is forecast. Each run's thermometer is off by 0.1 K."""
    errors, seen = defaultdict(list), defaultdict(list)
    known = {"melting_temperature": "465 K", "glass_transition": "263 K"}
    for trial in range(trials):
        rng = np.random.default_rng([5, trial])
        polymer, files = Polymer(n=rng.uniform(2, 4), ln_k0=rng.uniform(17.3, 19)), []
        for rate in RATES:
            run = nakamura_cooling(rate, polymer, _instrument(rng), rng, points=1200)
            run.temperature[:] += rng.normal(0, 0.1)
            files.append(run.write(folder / f"melt_{rate}Kmin.csv"))
        temperature = np.linspace(450, 340, 2201)
        truth = polymer.crystallise((450 - temperature) / LEFT_OUT * 60, temperature)[0]
        half = np.interp(0.5, truth, temperature)
        cases = {"melting point and glass transition given": known} | (
            {} if trial % 4 else {"no settings": {}}
        )
        for case, settings in cases.items():
            result = thermofit.analyse(files, {"kind": "dsc", "mechanisms": 1} | settings)
            forecast = result.predict("nakamura:melt", temperature=temperature, rate=-LEFT_OUT / 60)
            errors[case].append(abs(np.interp(0.5, forecast.value, temperature) - half))
            if settings:
                found = result.fits["nakamura:melt"].parameters
                low, high = result.predict(
                    "nakamura:melt", temperature=half, rate=-LEFT_OUT / 60
                ).ci95
                seen["n"].append(_holds(found["n"], polymer.n))
                seen["Kg"].append(_holds(found["Kg"], polymer.kg))
                seen["forecast"].append(bool(low <= 0.5 <= high))
    return [
        Figure(
            f"DSC, Nakamura, {case}: a rate left out, at half conversion",
            f"worst {max(misses):.2f} K of {len(misses)}",
            "within 1 K",
            bool(max(misses) < 1),
        )
        for case, misses in errors.items()
    ] + [coverage(f"DSC, Nakamura: {key}", sum(hits), trials) for key, hits in seen.items()]


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        return [
            *single_curves("cooling", _cooled, 1, folder),
            *single_curves("cooling, correlated noise", lambda rng: _cooled(rng, 0.8), 2, folder),
            *single_curves("isothermal", _held, 3, folder),
            *other_shapes(folder),
            *series(folder),
        ]
