"""Decomposition kinetics of measured runs, against values that were computed independently."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

import thermofit
from benchmarks.figures import Figure, real_folder

LEVELS = (0.3, 0.5, 0.7)
TOLERANCES = {"kas": 1.5, "advanced_vyazovkin": 4.0, "friedman": 5.0}  # kJ/mol


@dataclass(frozen=True)
class Reference:
    pattern: str
    window: tuple[int, int]  # °C
    kas: tuple[float, ...]  # kJ/mol at the three levels
    advanced_vyazovkin: tuple[float, ...]
    friedman: tuple[float, ...] = ()

    @property
    def energies(self) -> dict[str, tuple[float, ...]]:
        return {method: getattr(self, method) for method in TOLERANCES if getattr(self, method)}


SETS = {
    "polypropylene": Reference(
        "*", (200, 520), (118.2, 119.0, 120.1), (117.2, 121.6, 127.2), (117.4, 121.2, 126.5)
    ),
    "wood": Reference(
        "*K_R1*", (150, 550), (174.6, 169.4, 166.6), (169.7, 166.3, 166.4), (170.1, 165.9, 165.4)
    ),
    "pmma": Reference(
        "*", (100, 480), (193.5, 210.5, 222.7), (207.9, 225.4, 234.0), (207.7, 225.4, 234.2)
    ),
    "cellulose": Reference("*", (150, 700), (173.0, 172.2, 177.6), (151.1, 151.5, 223.7)),
}
_MISLABELLED = "LCPP_TGA_N2_10K_1.csv"


def analyse_set(folder: Path, name: str, **settings: object):
    files = sorted((folder / f"tga_{name}").glob(SETS[name].pattern))
    window = [f"{end} degC" for end in SETS[name].window]
    kept = [file for file in files if file.name != _MISLABELLED]
    return thermofit.analyse(kept, {"kind": "tga", "window": window, **settings})


def hold_error(folder: Path, result) -> float:
    """The largest error of mass in wood's run to a six-hour hold, over its initial mass."""
    file = folder / "tga_wood" / "TUBS_Wood_TGA_N2_593Kiso_R1.csv"
    time, temperature, mass = np.loadtxt(file, delimiter=",", skiprows=1, encoding="utf-8").T
    predicted = result.predict("mass", time=time, temperature=temperature).value
    return float(np.abs(predicted - mass / mass[0]).max())


def measure() -> list[Figure]:
    folder = real_folder()
    if folder is None:
        return []
    figures = []
    for name, reference in SETS.items():
        rows = analyse_set(folder, name, reactions=0).tables["isoconversional"]
        for method, expected in reference.energies.items():
            chosen = (r for r in rows if r["method"] == method and r["conversion"] in LEVELS)
            found = np.array([row["activation_energy"] / 1e3 for row in chosen])
            figures.append(
                Figure(
                    f"TGA, {name}, {method}",
                    f"{', '.join(f'{value:.1f}' for value in found)} kJ/mol",
                    f"{', '.join(map(str, expected))} ± {TOLERANCES[method]:g}",
                    bool(np.abs(found - expected).max() <= TOLERANCES[method]),
                )
            )
    error = 100 * hold_error(folder, analyse_set(folder, "wood"))
    return [*figures, Figure("TGA, wood's hold from its ramps", f"{error:.1f} %", "5 %", error < 5)]
