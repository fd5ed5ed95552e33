"""``thermofit predict``."""

import sys
from pathlib import Path

import numpy as np

from thermofit.api import Constants, Result, load
from thermofit.cli.terminal import assignments, print_json
from thermofit.reports.numbers import interval, number
from thermofit.units import pretty


def predict_from_file(path: Path, fit: str, arguments: list[str], as_json: bool) -> None:
    stored = load(path)
    answer = stored.predict(fit, assignments(arguments))
    if as_json:
        print_json(answer.to_dict())
        return
    columns = (answer.value, *answer.ci95, *answer.prediction95, answer.in_range)
    for value, *ends, inside in zip(*(np.ravel(c).tolist() for c in columns), strict=True):
        print(f"{number(value, 6)} {pretty(answer.unit)}".rstrip())
        for label, pair in (("the true value", ends[:2]), ("a new measurement", ends[2:])):
            shown = interval(*pair) if np.isfinite(pair).all() else "not known"
            print(f"  95 % interval for {label}: {shown}")
        if not inside:
            print("  Outside the range of the data: this is an extrapolation.")
    _print_doubts(*(stored.locate(fit) if isinstance(stored, Constants) else (stored, fit)))


def _print_doubts(result: Result, fit: str) -> None:
    if result.provenance.simulated:
        print("This fit was made on simulated data.", file=sys.stderr)
    for finding in result.findings:
        if finding.fit == fit and finding.level != "info":
            print(f"{finding.level}: {finding.message}", file=sys.stderr)
