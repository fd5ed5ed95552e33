"""The exports that are text, each filled in from its template."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from thermofit import __version__
from thermofit.design.exports import dialects, latex
from thermofit.design.exports.entries import Entry, with_unit
from thermofit.design.exports.names import identifiers, one_line
from thermofit.design.exports.symbolic import Dialect, to_code
from thermofit.results.strict_json import plain

_LANGUAGES = {
    "thermofit_constants.py": ("python", dialects.PYTHON),
    "thermofit_constants.h": ("c", dialects.C),
    "thermofit_constants.m": ("octave", dialects.OCTAVE),
    "ThermofitConstants.mo": ("modelica", dialects.MODELICA),
}


@dataclass(frozen=True)
class Coded:
    """An entry in one language."""

    entry: Entry
    identifier: str
    names: dict[str, str]  # parameter or input: its identifier
    expression: str | None


def render_sources(entries: Sequence[Entry]) -> dict[str, str]:
    templates = _environment()
    files = {
        file: templates.get_template(f"{template}.j2").render(
            fits=[_coded(entry, dialect) for entry in entries]
        )
        for file, (template, dialect) in _LANGUAGES.items()
    }
    files["thermofit_constants.tex"] = templates.get_template("latex.j2").render(entries=entries)
    return files


def _coded(entry: Entry, dialect: Dialect) -> Coded:
    inputs = [each.name for each in entry.inputs]
    given = list(dict.fromkeys([*inputs, *entry.constants, *entry.other_ranges]))
    names = dict(zip(given, identifiers(given, dialect.reserved), strict=True))
    expression = None if entry.form is None else to_code(entry.form, dialect, names)
    return Coded(entry, identifiers([entry.identifier], dialect.reserved)[0], names, expression)


def _environment() -> Environment:
    # C, MATLAB and LaTeX all use Jinja's own braces and percent signs.
    environment = Environment(
        "<%",
        "%>",
        "<<",
        ">>",
        "<#",
        "#>",
        loader=PackageLoader(__package__),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals |= {"version": __version__, "with_unit": with_unit, "latex": latex}
    environment.filters |= {
        "number": _number,
        "python_record": _python_record,
        "python_text": _escaped,
        "c_comment": lambda text: re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text),
        "octave_text": lambda text: "'" + one_line(text).replace("'", "''") + "'",
        "modelica_text": _modelica_text,
    }
    return environment


def _escaped(text: str) -> str:
    return re.sub(r'([\\"])', r"\\\1", one_line(text))


def _modelica_text(text: str) -> str:
    # Some parsers take a backslash at a string's end to escape the quote, though it is doubled.
    return re.sub(r"\\$", r"\\ ", _escaped(text))


def _number(value: float | None, missing: str = "NaN") -> str:
    return missing if value is None or not math.isfinite(value) else repr(float(value))


def _python_record(entry: Entry) -> str:
    fit, provenance = entry.fit, entry.result.provenance
    record: dict[str, Any] = {
        "study": entry.result.study,
        "fit": entry.name,
        "equation": fit.equation,
        "verdict": fit.verdict,
        "simulated": provenance.simulated,
        "remarks": entry.standing,
        "unit": fit.model.unit if fit.model else "",
        "inputs": {each.name: each.unit for each in entry.inputs},
        "parameters": fit.parameters,
        "covariance": fit.covariance,
        "validity": fit.validity,
        "files": provenance.files,
    }
    lines = (f"    {key!r}: {_literal(value)}," for key, value in plain(record).items())
    return "\n".join(["{", *lines, "}"])


def _literal(value: Any) -> str:
    """Python's own text for the value, with one line for each item of a long mapping."""
    text = repr(value)
    if len(text) < 80 or not isinstance(value, dict | list):
        return text
    if isinstance(value, dict):
        items, ends = [f"{key!r}: {item!r}" for key, item in value.items()], "{}"
    else:
        items, ends = [repr(item) for item in value], "[]"
    return ends[0] + "".join(f"\n        {item}," for item in items) + f"\n    {ends[1]}"
