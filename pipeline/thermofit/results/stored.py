"""Results as files: ``result.json`` holds one study, ``constants.json`` the usable fits of all."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from pydantic import TypeAdapter, ValidationError

from thermofit.errors import InputError
from thermofit.results.result import SCHEMA, Result
from thermofit.results.strict_json import plain

Stored = TypeVar("Stored")


@dataclass(frozen=True)
class Catalogue:
    """Fitted constants with their units, covariance, valid range, verdict and source files."""

    schema: int
    studies: dict[str, Result]


def catalogue_of(results: Iterable[Result]) -> Catalogue:
    """Without rejected fits, and without the tables, which stay in each study's own result."""
    studies = {}
    for result in results:
        fits = {name: fit for name, fit in result.fits.items() if fit.verdict != "rejected"}
        findings = tuple(f for f in result.findings if f.fit is None or f.fit in fits)
        if fits:
            studies[result.study] = replace(
                result, tables={}, units={}, fits=fits, findings=findings
            )
    return Catalogue(SCHEMA, studies)


def catalogue_schema() -> dict[str, Any]:
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return dialect | plain(_adapter(Catalogue).json_schema())


def read_stored(path: Path) -> Result | Catalogue:
    return _parse_stored(_read(path), path)


def read_result(path: Path) -> Result:
    return parse_result(_read(path), path)


def parse_result(content: bytes, path: Path) -> Result:
    stored = _parse_stored(content, path)
    if isinstance(stored, Catalogue):
        raise InputError(f"{path} holds many studies. Give the result.json of one.")
    return stored


def _parse_stored(content: bytes, path: Path) -> Result | Catalogue:
    try:
        found = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not JSON ({error}). Give a result.json or constants.json."
        ) from None
    schema = found.get("schema") if isinstance(found, dict) else None
    if not isinstance(schema, int):
        raise InputError(f"{path} is not a thermofit result. Give a result.json or constants.json.")
    if schema > SCHEMA:
        raise InputError(
            f"{path} is in format {schema}, and this version reads up to {SCHEMA}. "
            "Upgrade thermofit."
        )
    return restore(Catalogue, found, path) if "studies" in found else restore(Result, found, path)


def restore(kind: type[Stored], content: Any, path: Path) -> Stored:
    """One of our dataclasses, from the JSON that was read from ``path``."""
    try:
        return _adapter(cast(type, kind)).validate_python(content)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise InputError(
            f"{path} is damaged at '{place}': {fault['msg']}. Run the study again."
        ) from None


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
