"""Structure selection at full size, from the file to the result."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import thermofit
from benchmarks.figures import Figure, duration, seconds
from simulations.criterion import many_groups, write_columns

EXPONENTS = [0.8, 0.4, 0, 0, -0.2, 0, 0, 0.05, 0, 0, 0, 0]


def measure() -> list[Figure]:
    columns = many_groups(seed=0, rows=10_000, exponents=EXPONENTS)
    settings = {"kind": "criterion", "response": "Nu", "groups": list(columns)[:-1]}
    with TemporaryDirectory() as folder:
        path = write_columns(Path(folder) / "simulated.csv", columns)
        return [
            duration(
                f"12 groups on 10,000 rows: 4,096 subsets, 14 criteria, 200 resamples of {select}",
                seconds(partial(thermofit.analyse, [path], settings | {"select": select})),
                10,
            )
            for select in ("bic", "cv", "regularity")
        ]
