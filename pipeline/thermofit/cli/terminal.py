"""Reading arguments and printing, for every command."""

import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from textwrap import fill
from typing import Any

from thermofit.errors import InputError
from thermofit.reports.findings import condensed
from thermofit.results import Finding
from thermofit.results.strict_json import dumps


def assignments(arguments: Iterable[str]) -> dict[str, Any]:
    """``NAME=VALUE`` arguments, where ``[1, 2]`` is a list.

    >>> assignments(["T=150 degC", "x=[1, 2]"])
    {'T': '150 degC', 'x': ['1', '2']}
    """
    values: dict[str, Any] = {}
    for argument in arguments:
        name, equals, value = (part.strip() for part in argument.partition("="))
        if not (name and equals and value):
            raise InputError(
                f"'{argument}' is not NAME=VALUE. Put quotes round one with a space, "
                'as in "area=12 m^2".'
            )
        if name in values:
            raise InputError(f"'{name}' is given twice. Give it once, or as {name}=[1,2].")
        listed = value.startswith("[") and value.endswith("]")
        values[name] = [item.strip() for item in value[1:-1].split(",")] if listed else value
    return values


def print_json(value: Any) -> None:
    sys.stdout.write(dumps(value).decode())


def print_text(text: str, indent: str = "") -> None:
    width = min(shutil.get_terminal_size().columns, 110)
    print(fill(_printable(text), width, initial_indent=indent, subsequent_indent=indent + "  "))


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        print(_printable("  " + "  ".join(cells).rstrip()))


def print_findings(findings: Sequence[Finding]) -> None:
    shown = condensed(findings)
    if shown:
        print()
    for finding in shown:
        about = f" ({finding.fit})" if finding.fit else ""
        print_text(f"{finding.level}{about}: {finding.message}")


@contextmanager
def working(message: str) -> Iterator[None]:
    """A spinner while the work lasts, where a person is watching."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(Text(message)):
        yield


def _printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return "".join(char if char.isprintable() else " " for char in text)
