"""What a benchmark reports. Each benchmark module has ``measure() -> list[Figure]``."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Figure:
    what: str
    measured: str
    target: str = ""
    met: bool | None = None


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The shortest wall-clock time of ``work``."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def duration(what: str, taken: float, limit: float) -> Figure:
    return Figure(what, f"{taken:.3g} s", f"under {limit:.3g} s", taken < limit)


def coverage(what: str, held: int, trials: int) -> Figure:
    """How often a 95 % interval held the truth."""
    share = 100 * held / trials
    return Figure(what, f"{share:.1f} % of {trials}", "92–98 %", 92 <= share <= 98)


def real_folder() -> Path | None:
    """The folder of public measured files, where it is present."""
    default = Path(__file__).parents[2] / "shared" / "real"
    folder = Path(os.environ.get("THERMOFIT_REAL_DATA", default))
    return folder if folder.is_dir() else None
