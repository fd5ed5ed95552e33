"""Digests of the code that each stage runs, so that a change reruns only what it can affect.

The modules are found by following ``import`` lines from a stage's entry point.
"""

import hashlib
import re
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import metadata
from pathlib import Path

import thermofit

PACKAGE = Path(thermofit.__file__).parent

_IMPORT = re.compile(r"^\s*from thermofit((?:\.\w+)*) import (\([^)]*\)|.*)", re.MULTILINE)
_LIBRARIES = ("numpy", "scipy", "pandas", "lmfit", "statsmodels", "CoolProp", "ht", "matplotlib")


def study_digests(block: object) -> dict[str, str]:
    """For each of a study's stages. ``block`` is its settings, which may be faulty."""
    kind = str(block.get("kind")) if isinstance(block, Mapping) else ""
    kind = kind if kind.isidentifier() else "unknown"
    return {
        "ingest": _digest_from("studies/engine", f"studies/{kind}/settings"),
        "fit": _digest_from("studies/engine", f"studies/{kind}/analysis"),
        "report": _digest_from("reports/study_page", "reports/templates"),
    }


@cache
def whole_digest() -> str:
    return _digest(path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".html", ".css"))


@cache
def _digest_from(*entries: str) -> str:
    found: set[Path] = set()
    waiting = [file for entry in entries for file in _files_of(entry)]
    while waiting:
        file = waiting.pop()
        if file not in found:
            found.add(file)
            waiting += _imported_by(file)
    # Every stage runs through these, but uses only a part of what they import.
    return _digest({*found, *(PACKAGE / "workspace").glob("*.py")})


def _files_of(module: str) -> list[Path]:
    """A module's file and each ``__init__`` on the way to it; or a folder of templates."""
    parts = Path(module).parts
    packages = [PACKAGE.joinpath(*parts[: n + 1], "__init__.py") for n in range(len(parts))]
    templates = (PACKAGE / module).glob("*") if module.endswith("templates") else ()
    return [path for path in (*packages, PACKAGE / f"{module}.py", *templates) if path.is_file()]


@cache
def _imported_by(file: Path) -> list[Path]:
    text = _source(file).decode()
    modules = []
    for package, names in _IMPORT.findall(text):
        folder = package.strip(".").replace(".", "/") or "."
        modules += [f"{folder}/{name}" for name in re.findall(r"\w+", names)] + [folder]
    # An evaluator is imported by the name that a fit's model gives.
    evaluators = [path for path in _evaluators() if f'"{path.stem}"' in text]
    return [*evaluators, *(path for module in modules for path in _files_of(module))]


@cache
def _evaluators() -> list[Path]:
    return list((PACKAGE / "models" / "evaluators").glob("*.py"))


@cache
def _source(file: Path) -> bytes:
    return file.read_bytes().replace(b"\r\n", b"\n")


@cache
def _versions() -> str:
    return " ".join([thermofit.__version__, *map(metadata.version, _LIBRARIES)])


def _digest(files: Iterable[Path]) -> str:
    digest = hashlib.sha256(_versions().encode())
    for file in sorted(files, key=Path.as_posix):
        digest.update(_source(file))
    return digest.hexdigest()
