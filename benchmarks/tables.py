"""Analyse simulated columns the way a user's file is analysed."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import thermofit
from simulations.criterion import write_columns


def analyse_columns(columns: Mapping[str, Iterable], settings: Mapping[str, Any]) -> Any:
    with TemporaryDirectory() as folder:
        path = write_columns(Path(folder) / "simulated.csv", columns)
        return thermofit.analyse([path], dict(settings))
