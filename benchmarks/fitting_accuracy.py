"""NIST's certified results, through the public ``formula`` kind."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import nist
from benchmarks.figures import Figure, real_folder

RESCALINGS = {"x": (1e-6, 3e-3, 1e6), "y": (1e-6, 7e2, 1e6)}


def measure() -> list[Figure]:
    real = real_folder()
    if real is None:
        return [Figure("NIST reference sets", "skipped: the public files are absent")]
    nonlinear = [nist.load(real, name) for name in nist.NONLINEAR]
    with TemporaryDirectory() as name:
        folder = Path(name)
        figures = [*_from_starts(nonlinear, folder), _linear(real, folder)]
        figures.append(_with_no_start("NIST nonlinear, no start", nonlinear, folder))
        for column, factors in RESCALINGS.items():
            for factor in factors:
                cases = [nist.rescaled(case, column, factor) for case in nonlinear]
                figures.append(_with_no_start(f"The same, {column} × {factor:g}", cases, folder))
    return figures


def _from_starts(cases: list[nist.Case], folder: Path) -> list[Figure]:
    scores = [
        nist.agreement(nist.fit(case, folder, start), case)
        for case in cases
        for start in case.starts
    ]
    values, errors = zip(*scores, strict=True)
    right, sound = sum(d >= 6 for d in values), sum(d >= 3 for d in errors)
    return [
        Figure(
            "NIST nonlinear from both starts, values to 6 digits",
            f"{right} of 54 (worst {min(values):.1f} digits)",
            "54",
            right == 54,
        ),
        Figure("Their standard errors to 3 digits", f"{sound} of 54", "52 or more", sound >= 52),
    ]


def _linear(real: Path, folder: Path) -> Figure:
    cases = [nist.load(real, name) for name in nist.LINEAR]
    scores = {case.name: nist.agreement(nist.fit(case, folder), case)[0] for case in cases}
    right, worst = sum(d >= 7 for d in scores.values()), min(scores, key=scores.get)
    measured = f"{right} of 11 (worst {worst}, {scores[worst]:.1f} digits)"
    return Figure("NIST linear, values to 7 digits", measured, "11", right == 11)


def _with_no_start(what: str, cases: list[nist.Case], folder: Path) -> Figure:
    missed = [case.name for case in cases if not nist.at_minimum(nist.fit(case, folder), case)]
    measured = f"{27 - len(missed)} of 27" + (f" (not {', '.join(missed)})" if missed else "")
    return Figure(what, measured, "24 or more", len(missed) <= 3)
