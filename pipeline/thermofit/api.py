"""The Python interface: ``analyse`` files, and ``load`` what was stored."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from thermofit import prediction, results
from thermofit.errors import InputError, suggest
from thermofit.prediction import Prediction
from thermofit.results.result import SCHEMA
from thermofit.results.stored import Catalogue, read_stored
from thermofit.results.strict_json import plain

PathLike = str | os.PathLike[str]


class Result(results.Result):
    """One study's ``tables``, ``fits`` and ``findings``. ``to_dict()`` is its ``result.json``."""

    def predict(
        self, fit: str, inputs: Mapping[str, Any] | None = None, /, **named: Any
    ) -> Prediction:
        """Evaluate a fit. Inputs are numbers or arrays in the fit's units, or text with a unit."""
        if fit not in self.fits:
            raise InputError(f"Study '{self.study}' has no fit '{fit}'. {suggest(fit, self.fits)}")
        if self.fits[fit].verdict == "rejected":
            causes = [f.message for f in self.findings if f.fit == fit and f.level == "error"]
            raise InputError(
                f"Fit '{fit}' was rejected, so it predicts nothing. {' '.join(causes)}"
            )
        return prediction.predict(self.fits[fit], {**(inputs or {}), **named})


@dataclass(frozen=True)
class Constants:
    """The usable fits of a workspace, by study. ``to_dict()`` is its ``constants.json``."""

    studies: dict[str, Result]

    def __getitem__(self, study: str) -> Result:
        if study not in self.studies:
            raise InputError(f"There is no study '{study}'. {suggest(study, self.studies)}")
        return self.studies[study]

    def predict(
        self, fit: str, inputs: Mapping[str, Any] | None = None, /, **named: Any
    ) -> Prediction:
        """As ``Result.predict``, for a fit named as ``locate`` takes it."""
        result, name = self.locate(fit)
        return result.predict(name, inputs, **named)

    def locate(self, fit: str) -> tuple[Result, str]:
        """The study and the fit's own name, from ``"study/fit"`` or a name that one study has."""
        owners = [result for result in self.studies.values() if fit in result.fits]
        if len(owners) == 1:
            return owners[0], fit
        study, slash, name = fit.partition("/")
        if not slash:
            known = [f"{r.study}/{own}" for r in owners or self.studies.values() for own in r.fits]
            raise InputError(f"Name the fit as study/fit. {suggest(fit, known)}")
        return self[study], name

    def to_dict(self) -> dict[str, Any]:
        return {"schema": SCHEMA, "studies": plain(self.studies)}


def analyse(files: Iterable[PathLike] | PathLike, settings: Mapping[str, Any]) -> Result:
    """Analyse the files as one study. Raises ``InputError`` for a fault in a file or a setting."""
    from thermofit.workspace.standalone import analyse_files

    listed = [files] if isinstance(files, str | os.PathLike) else files
    result, _ = analyse_files([Path(file) for file in listed], settings, "Settings")
    return Result(**vars(result))


def load(path: PathLike) -> Result | Constants:
    """Read a ``result.json`` or a ``constants.json``."""
    stored = read_stored(Path(path))
    if isinstance(stored, Catalogue):
        return Constants({name: Result(**vars(result)) for name, result in stored.studies.items()})
    return Result(**vars(stored))
