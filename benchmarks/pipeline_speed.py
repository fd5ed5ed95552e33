"""Whole commands, from outside: start-up, the example studies and a cluster."""

import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.figures import Figure, duration, seconds
from tests.commands.running import ENVIRONMENT, Lab, line_csv, run

OUTPUTS = ("data/tidy", "data/fits", "reports")
MANY = 200


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        return [start_up(), *examples(Path(folder)), *many_studies(Path(folder))]


def start_up() -> Figure:
    ours = seconds(partial(run, "thermofit", "--help"), repeats=5)
    pandas = seconds(partial(run, sys.executable, "-c", "import pandas"), repeats=5)
    return duration("`thermofit --help`, against importing pandas", ours, pandas)


def examples(folder: Path) -> list[Figure]:
    """Each run starts with no outputs and no cached fluid properties."""
    with_dvc, without = (Lab(folder / name) for name in ("with dvc", "without"))
    times = []
    for lab, command in ((with_dvc, ("dvc", "repro")), (without, ("thermofit", "run"))):
        run("thermofit", "init", lab.root, "--examples")
        times.append(seconds(partial(lab.run, *command, env=_with_cache(folder / command[0]))))
    same = with_dvc.snapshot(*OUTPUTS) == without.snapshot(*OUTPUTS)
    stages_run = len(with_dvc.repro())
    idle = seconds(with_dvc.repro, repeats=2)
    raw = with_dvc.root / "data/raw/decomposition-series"
    newest = sorted(raw.glob("*.csv"))[-1]
    held = Path(shutil.move(newest, folder))
    with_dvc.repro()
    shutil.copy(held, newest.with_stem(f"{newest.stem}-again"))
    return [
        duration("All examples from cold, `dvc repro`", times[0], 180),
        duration("All examples from cold, `thermofit run`", times[1], 60),
        Figure("The two runs' outputs", "identical" if same else "differ", "identical", same),
        Figure(
            "`dvc repro` with nothing changed",
            f"{stages_run} stages run, {idle:.2g} s in DVC",
            "no stage",
            not stages_run,
        ),
        duration("`dvc repro` after one new TGA file", seconds(with_dvc.repro), 20),
    ]


def many_studies(folder: Path) -> list[Figure]:
    from distributed import LocalCluster

    lab = Lab.create(folder / "many")
    block = "    kind: formula\n    formula: y = a + b*x\n"
    lab.write("params.yaml", "studies:\n" + "".join(f"  s{n}:\n{block}" for n in range(MANY)))
    for n in range(MANY):
        lab.write(f"data/raw/s{n}/line.csv", line_csv(1 + n))
    local = seconds(partial(lab.run, "thermofit", "run"))
    expected = lab.snapshot(*OUTPUTS)
    for output in OUTPUTS:
        shutil.rmtree(lab.root / output)
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        address = cluster.scheduler_address
        spread = seconds(partial(lab.run, "thermofit", "run", "--scheduler", address))
    same = lab.snapshot(*OUTPUTS) == expected
    return [
        Figure(f"{MANY} small studies, `thermofit run`", f"{local:.3g} s"),
        Figure(
            f"{MANY} small studies on a local Dask cluster of two workers",
            f"{spread:.3g} s, outputs {'identical' if same else 'differ'}",
            "identical",
            same,
        ),
    ]


def _with_cache(folder: Path) -> dict[str, str]:
    return ENVIRONMENT | {"XDG_CACHE_HOME": str(folder)}
