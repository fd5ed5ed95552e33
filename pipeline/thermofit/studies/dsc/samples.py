"""Across samples: the constants against filler content, and ours beside a publication's."""

from collections.abc import Mapping, Sequence

import numpy as np

from thermofit.results import Row
from thermofit.studies.dsc.across_rates import straight_line, with_interval
from thermofit.studies.dsc.figures import Figures
from thermofit.studies.dsc.nucleation import Nucleation, is_better
from thermofit.studies.dsc.settings import Material
from thermofit.studies.study import Analysis
from thermofit.wording import listed

CONSTANTS = {
    "a_m1": "K",
    "K_m1": "1/s",
    "a_m2": "K",
    "K_m2": "1/s",
    "nakamura_n": "",
    "Kg": "K^2",
    "avrami_n": "",
    "f": "",
    "onset_temperature": "K",
    "peak_temperature": "K",
    "enthalpy": "J/kg",
    "crystallinity": "",
}
FEWEST_CONTENTS = 3
AGREEMENT = 0.1  # between a printed constant and ours, as a share of it


def add_samples(
    analysis: Analysis, peaks: Sequence[Figures], materials: Mapping[str, Material]
) -> None:
    """The tables ``samples`` and ``filler_trends``."""
    exotherms = [p for p in peaks if p.event == "exotherm" and p.segment != "heating"]
    rate = _common_rate(exotherms)
    rows = []
    for sample, material in materials.items():
        own = [peak for peak in exotherms if peak.sample == sample]
        rows.append(
            {
                "sample": sample,
                "filler": material.filler,
                "filler_fraction": material.filler_fraction,
                "runs": len({(p.file, p.run) for p in peaks if p.sample == sample}),
                "rate": rate,
                **dict.fromkeys(CONSTANTS),
                **_fitted_constants(analysis, sample),
                **{
                    key: _at_rate(own, key, rate)
                    for key in ("onset_temperature", "peak_temperature")
                },
                **{
                    key: _mean([getattr(p, key) for p in own])
                    for key in ("enthalpy", "crystallinity")
                },
            }
        )
    units = {key: unit for key, unit in CONSTANTS.items() if unit}
    analysis.add_table("samples", rows, {"rate": "K/s", **units})
    trends = [
        _trend(filler, key, members)
        for filler, members in filler_series(analysis.tables["samples"]).items()
        for key in CONSTANTS
        if len({row["filler_fraction"] for row in members if row[key] is not None})
        >= FEWEST_CONTENTS
    ]
    if trends:
        analysis.add_table("filler_trends", trends, {})


def filler_series(rows: Sequence[Row]) -> dict[str, list[Row]]:
    """Each filler's samples in order of content, led by any that has none."""
    known = sorted(
        (r for r in rows if r["filler_fraction"] is not None), key=lambda r: r["filler_fraction"]
    )
    fillers = dict.fromkeys(row["filler"] for row in known if row["filler_fraction"])
    series = {
        filler or "filler": [r for r in known if r["filler"] == filler or not r["filler_fraction"]]
        for filler in fillers
    }
    return {filler: members for filler, members in series.items() if len(members) > 1}


def _trend(filler: str, key: str, members: Sequence[Row]) -> Row:
    content, value = np.array(
        [(r["filler_fraction"], r[key]) for r in members if r[key] is not None]
    ).T
    line = straight_line(100 * content, value)
    low, high = line.slope.ci95 or (None, None)
    return (
        {
            "filler": filler,
            "constant": key,
            "unit": CONSTANTS[key],
            "unfilled": line.intercept.value,
        }
        | with_interval("change_per_percent", line.slope)
        | {"significant": low is not None and high is not None and low * high > 0}
    )


def _fitted_constants(analysis: Analysis, sample: str) -> Row:
    def value(fit: str, name: str) -> float | None:
        found = analysis.fits.get(fit)
        return found.parameters[name].value if found and found.verdict != "rejected" else None

    runs = [row["run"] for row in analysis.tables.get("avrami", []) if row["sample"] == sample]
    return {
        **{f"{n}_m{m}": value(f"nucleation:{sample}:m{m}", n) for m in (1, 2) for n in "aK"},
        "nakamura_n": value(f"nakamura:{sample}", "n"),
        "Kg": value(f"nakamura:{sample}", "Kg"),
        "avrami_n": _mean([value(f"avrami2:{r}", "n1") or value(f"avrami:{r}", "n") for r in runs]),
        "f": _mean([value(f"avrami2:{run}", "f") for run in runs]),
    }


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return float(np.mean(known)) if known else None


def _common_rate(peaks: Sequence[Figures]) -> float | None:
    """A measured cooling rate in the middle of all, at which the samples are compared."""
    rates = sorted(peak.rate for peak in peaks if peak.rate)
    return rates[len(rates) // 2] if rates else None


def _at_rate(peaks: Sequence[Figures], key: str, rate: float | None) -> float | None:
    points = sorted((np.log(-p.rate), getattr(p, key)) for p in peaks if p.rate and getattr(p, key))
    if rate is None or not points or not points[0][0] - 0.1 < np.log(-rate) < points[-1][0] + 0.1:
        return None
    return float(np.interp(np.log(-rate), *np.array(points).T))


def add_comparison(analysis: Analysis, printed: Sequence[Row], lines: Sequence[Nucleation]) -> None:
    """The table ``published``: each printed constant beside ours in each convention."""
    rows = [
        {"sample": line.sample, "m": line.m, "convention": line.convention}
        | {"a": line.fit.values["a"], "K": line.fit.values["K"], "r": line.correlation}
        | theirs
        | {
            "agrees": all(
                abs(line.fit.values[n] / theirs[f"printed_{n}"] - 1) < AGREEMENT for n in "aK"
            )
        }
        for theirs in printed
        for line in lines
        if (line.sample, line.m) == (theirs["sample"], theirs["m"])
    ]
    units = {"a": "K", "K": "1/s", "printed_a": "K", "printed_K": "1/s"}
    analysis.add_table("published", rows, units)
    if not rows:
        analysis.warn(
            "published-unmatched", "No sample of the printed constants has a nucleation fit."
        )
        return
    agreed = {(row["sample"], row["m"]) for row in rows if row["agrees"]}
    differing = [str(row["sample"]) for row in rows if (row["sample"], row["m"]) not in agreed]
    if differing:
        analysis.warn(
            "published-disagrees",
            f"The printed constants disagree with ours for {listed(differing)}: neither convention "
            f"gives them from the peak temperatures.{_other_mechanism(printed, lines)} Ours are "
            "not tuned towards them.",
        )


def _other_mechanism(printed: Sequence[Row], lines: Sequence[Nucleation]) -> str:
    ours = {line.sample: line.m for line in lines if line.chosen and is_better(line, lines)}
    theirs = {
        sample: max((r for r in printed if r["sample"] == sample), key=lambda r: r["printed_r"])[
            "m"
        ]
        for sample in ours
        if any(row["sample"] == sample and np.isfinite(row["printed_r"]) for row in printed)
    }
    other = [sample for sample in theirs if theirs[sample] != ours[sample]]
    if not other:
        return ""
    favoured = " or ".join(sorted({str(theirs[sample]) for sample in other}))
    return (
        f" The publication favours m = {favoured}, which is not the better fit to these data in "
        f"{len(other)} of {len(theirs)} samples."
    )
