"""The exports that the tests cannot run, in Octave and LibreOffice where they are installed."""

import io
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import openpyxl

from benchmarks.figures import Figure
from tests.design.exported import RESULTS, trials
from tests.design.retyped import retype_inputs
from thermofit.design.exports import render_exports


def measure() -> list[Figure]:
    figures = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, content in render_exports(RESULTS).items():
            (folder / file).write_bytes(content)
        for program, run in (("octave", _octave), ("soffice", _libreoffice)):
            what = f"Exports in {program}, largest relative difference from our prediction"
            if shutil.which(program) is None:
                figures.append(Figure(what, "not installed"))
                continue
            found, expected, flags_right = run(folder)
            worst = np.abs(np.array(found) / expected - 1).max()
            measured = f"{worst:.1g} on {len(found)} points"
            figures.append(Figure(what, measured, "under 1e-11", worst < 1e-11 and flags_right))
    return figures


def _octave(folder: Path) -> tuple[list[float], list[float], bool]:
    lines, expected, inside = ["fits = thermofit_constants();"], [], []
    for entry, points, values in trials():
        arguments = ", ".join(str(x.tolist()) for x in points)
        lines.append(f"lastwarn(''); [y, ok] = fits.{entry.identifier}.evaluate({arguments});")
        lines.append(r"fprintf('%.17g %d\n', [y; ok]); assert(isempty(lastwarn()) == all(ok));")
        expected += values.tolist() if points else [values[0]]
        inside += [1, 0] if points else [1]
    (folder / "trial.m").write_text("\n".join(lines), encoding="utf-8")
    command = ["octave", "--no-gui", "--quiet", "--norc", "trial.m"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    found = np.loadtxt(io.StringIO(run.stdout))
    return found[:, 0].tolist(), expected, found[:, 1].tolist() == inside


def _libreoffice(folder: Path) -> tuple[list[float], list[float], bool]:
    cells = retype_inputs(folder / "thermofit_constants.xlsx", folder / "in.xlsx", list(trials()))
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    subprocess.run([*command, "in.xlsx"], cwd=folder, capture_output=True, check=True)
    book = openpyxl.load_workbook(folder / "out" / "in.xlsx", data_only=True)
    found = [book[sheet][value].value for sheet, value, *_ in cells]
    right = all((book[sheet][flag].value == "in range") == ok for sheet, _, flag, _, ok in cells)
    return found, [cell[3] for cell in cells], right
