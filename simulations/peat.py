"""Peat-like derivatograms, built from the steps that Mykhailyk et al. (2015) printed.

The ranges, losses and three peak temperatures are theirs. The shapes of the steps, the other
peaks and all heat effects are invented. ``python -m simulations.peat`` writes the example study.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import betainc

from simulations.decomposition import RAW

RATE = 7.4  # K/min


@dataclass(frozen=True)
class Step:
    start: float  # °C
    peak: float
    end: float
    loss: float  # of the initial mass
    heat: float  # area of the DTA signal in µV·s for each mg lost; positive if given off

    def done(self, celsius: np.ndarray) -> np.ndarray:
        """A beta distribution that spills a little past both ends, so that steps overlap."""
        spill = 0.12 * (self.end - self.start)
        first, width = max(self.start - spill, 20.0), self.end + spill
        width -= first
        mode = (self.peak - first) / width
        return betainc(1 + 6 * mode, 7 - 6 * mode, np.clip((celsius - first) / width, 0, 1))


@dataclass(frozen=True)
class Sample:
    name: str
    milligrams: float
    moisture: float
    organics: float  # of the dry mass
    carbon_dioxide: float  # of the dry mass
    steps: tuple[Step, ...]

    @property
    def ash(self) -> float:
        return 1 - self.organics - self.carbon_dioxide


def _peat() -> Sample:
    moisture, organics, dioxide = 0.2918, 0.6828, 0.0168
    dry = 1 - moisture
    steps = (
        Step(20, 115, 202, moisture, -250),
        Step(202, 300, 393, 0.4631 * organics * dry, 1100),
        Step(393, 490, 688, 0.5369 * organics * dry, 1700),
        Step(688, 745, 781, dioxide * dry, -400),
    )
    return Sample("peat", 184.4, moisture, organics, dioxide, steps)


def _residue() -> Sample:
    """The printed mean rates, times the steps' lengths, share out the loss. Its carbonate hides
    under the third step, as it did in the paper, and is counted with the organics here."""
    moisture, ash = 0.1001, 0.2121
    ranges = (
        (204, 293, 358, 0.019, 900),
        (358, 444, 599, 0.011, 1300),
        (599, 821, 931, 0.012, 1500),
    )
    shares = np.array([rate * (end - start) for start, _, end, rate, _ in ranges])
    losses = shares / shares.sum() * (1 - ash) * (1 - moisture)
    organic = (Step(*row[:3], loss, row[4]) for row, loss in zip(ranges, losses, strict=True))
    steps = (Step(20, 110, 204, moisture, -250), *organic)
    return Sample("residue", 194.9, moisture, 1 - ash, 0.0, steps)


PEAT, RESIDUE = _peat(), _residue()


def write_sample(folder: Path, sample: Sample, seed: int = 0) -> Path:
    """Every 4 s, with 0.02 mg of noise, rounded to 0.01 mg, and a sloping DTA baseline."""
    rng = np.random.default_rng(seed)
    time = np.arange(0, 60 * 980 / RATE, 4.0)
    celsius = 20 + RATE / 60 * time
    lost = np.array([sample.milligrams * s.loss * s.done(celsius) for s in sample.steps])
    mass = sample.milligrams - lost.sum(axis=0) + rng.normal(0, 0.02, time.size)
    dta = np.gradient(np.array([step.heat for step in sample.steps]) @ lost, time)
    dta += -2 + 0.004 * celsius + rng.normal(0, 0.1, time.size)
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"simulated_{sample.name}_air.csv"
    np.savetxt(
        path,
        np.c_[time, celsius + rng.normal(0, 0.05, time.size), mass, dta],
        fmt=("%.0f", "%.1f", "%.2f", "%.2f"),
        delimiter=",",
        header="Time (s),Temperature (degC),Mass (mg),DTA (uV)",
        comments="",
        encoding="utf-8",
    )
    return path


if __name__ == "__main__":
    for number, each in enumerate((PEAT, RESIDUE)):
        write_sample(RAW / "peat", each, number)
