"""How fast tables are read, beside pandas.read_csv, and how time and memory grow with size."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.figures import Figure, duration, real_folder, seconds
from thermofit.readers import join_log, load_documents, read_file, save_documents

_PEAK_MEMORY = """
import sys, tracemalloc, pyarrow
from thermofit.readers import read_file
tracemalloc.start()
read_file(sys.argv[1])
print(tracemalloc.get_traced_memory()[1] + pyarrow.default_memory_pool().max_memory())
"""


def _log(rows: int) -> pd.DataFrame:
    readings = np.random.default_rng(0).normal(60, 15, (rows, 6)).round(3)
    frame = pd.DataFrame(readings, columns=[f"TI-10{number} (degC)" for number in range(6)])
    frame.insert(0, "time", pd.date_range("2023-01-01", periods=rows, freq="min"))
    return frame


def _beside_pandas(what: str, path: Path) -> Figure:
    ours, theirs = seconds(lambda: read_file(path), 5), seconds(lambda: pd.read_csv(path), 5)
    measured = f"{ours:.2f} s, {ours / theirs:.2f} × pandas.read_csv"
    return Figure(what, measured, "within 2 ×", ours <= 2 * theirs)


def _peak_memory(path: Path) -> int:
    command = [sys.executable, "-c", _PEAK_MEMORY, str(path)]
    return int(subprocess.run(command, capture_output=True, check=True).stdout)


def _growth(small: Path, large: Path) -> list[Figure]:
    slower = seconds(lambda: read_file(large), 3) / seconds(lambda: read_file(small), 3)
    peak = _peak_memory(large)
    larger = peak / _peak_memory(small)
    memory = f"{larger:.1f} ×; {peak / large.stat().st_size:.0f} times the file's size"
    return [
        Figure("Time to read 4 times the rows", f"{slower:.1f} ×", "under 6 ×", slower < 6),
        Figure("Peak memory for 4 times the rows", memory, "under 6 ×", larger < 6),
    ]


def _historian_year(folder: Path) -> list[Figure]:
    frame = _log(525_600)
    frame.iloc[::1000, 1:] = np.nan
    path = folder / "historian.csv"
    frame.to_csv(
        path, sep=";", decimal=",", na_rep="Bad", date_format="%d.%m.%Y %H:%M", index=False
    )
    documents = [read_file(path)]
    what = "Read and join a year of minutes with decimal commas, dotted dates and 'Bad' cells"
    return [
        duration(what, seconds(lambda: join_log([read_file(path)]), 2), 4),
        duration("Store it", seconds(lambda: save_documents(documents, folder / "tidy"), 2), 2),
        duration("Load it", seconds(lambda: load_documents(folder / "tidy"), 2), 0.5),
    ]


def _many_files(folder: Path) -> list[Figure]:
    real = real_folder()
    if real is None:
        return []
    paths = sorted(real.glob("heatpipe_magnet/*.csv"))

    def ingest() -> None:
        save_documents([read_file(path) for path in paths], folder / "many")

    return [
        duration(f"Read and store {len(paths)} small files", seconds(ingest, 2), 4),
        duration(
            "Load and join them", seconds(lambda: join_log(load_documents(folder / "many")), 2), 1
        ),
    ]


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        frame = _log(500_000)
        frame.to_csv(folder / "dated.csv", index=False)
        frame.iloc[:, 1:].to_csv(folder / "numbers.csv", index=False)
        frame.iloc[:125_000].to_csv(folder / "quarter.csv", index=False)
        return [
            _beside_pandas("Read 500,000 rows of 6 numbers", folder / "numbers.csv"),
            _beside_pandas("Read 500,000 rows of a date and 6 numbers", folder / "dated.csv"),
            *_growth(folder / "quarter.csv", folder / "dated.csv"),
            *_historian_year(folder),
            *_many_files(folder),
        ]
