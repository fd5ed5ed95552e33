"""Which names of a formula are columns, and which parameters look like misspelt ones."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from difflib import get_close_matches

from thermofit.errors import InputError, suggest
from thermofit.expressions import names, parse_equation
from thermofit.readers import Column, Table, column_named
from thermofit.readers.lookup import folded, matching
from thermofit.results import Finding
from thermofit.studies.formula.equation import Equation
from thermofit.studies.formula.settings import Settings
from thermofit.wording import listed

_SHORTEST_LOOSE = 4  # letters; below this, case tells a parameter c from a column C


def declared(settings: Settings) -> dict[str, str]:
    """Each name that the settings treat as a parameter, with the setting that does."""
    keys = ("start", "bounds", "fixed", "shared")
    return {name: key for key in keys for name in getattr(settings, key)}


def column_for(table: Table, name: str, settings: Settings, loosely: bool) -> Column | None:
    """The column that a name stands for, by its alias or its header."""
    alias = settings.columns.get(name)
    if alias is not None:
        headers = [alias] if isinstance(alias, str) else alias
        if len(headers) != 1:
            raise InputError(f"Setting 'columns.{name}' must name one column, not {len(headers)}.")
        return column_named(table, headers[0])
    exact = any(name in (column.header, column.name) for column in table.columns)
    return (
        column_named(table, name) if exact or (loosely and matching(table.columns, name)) else None
    )


def formula_columns(table: Table, text: str, settings: Settings) -> dict[str, Column]:
    left, right = parse_equation(text)
    parameters = declared(settings)
    found = {}
    for name in names(left):
        if name not in settings.fixed:
            found[name] = column_for(table, name, settings, True) or column_named(table, name)
    candidates = [name for name in names(right) if name not in found]
    for shortest in (_SHORTEST_LOOSE, 1):
        for name in candidates:
            loosely = len(name) >= shortest and name not in parameters
            column = column_for(table, name, settings, loosely)
            taken = any(column is other for other in found.values())
            if column is not None and not (
                taken and column.name != name and name not in settings.columns
            ):
                found[name] = column
        if found.keys() & set(names(right)):
            break
    return found


def check_declared(
    settings: Settings, equations: Iterable[Equation], columns: Collection[str]
) -> None:
    known = [name for equation in equations for name in equation.parameters]
    on_left = names(parse_equation(settings.formula)[0]) if settings.formula else ()
    for name, key in declared(settings).items():
        if name in columns:
            raise InputError(
                f"Setting '{key}' names '{name}', which is a column of the table and so no "
                "parameter. Give the parameter another name in the formula."
            )
        if name not in known and not (key == "fixed" and name in on_left):
            raise InputError(
                f"Setting '{key}' names '{name}', which is no parameter of the formula. "
                f"{suggest(name, known)}"
            )


def doubts(
    table: Table,
    equation: Equation,
    used: Mapping[str, Column],
    settings: Settings,
    undetermined: Collection[str],
) -> Iterator[Finding]:
    """Names that were read loosely, and parameters that were probably meant as columns."""
    loose = [
        f"'{name}' as the column '{column.header}'"
        for name, column in used.items()
        if name not in (column.name, column.header, *settings.columns)
    ]
    if loose:
        yield Finding("info", "column-matched", f"The formula was read with {listed(loose)}.")
    spare = {
        folded(label): column.name
        for column in table.columns
        if column.kind == "number" and not any(column is other for other in used.values())
        for label in filter(None, (column.role, column.name))
    }
    suspects = [name for name in equation.parameters if name not in declared(settings)]
    warned = False
    for name in suspects:
        near = get_close_matches(
            folded(name), spare, n=1, cutoff=0.6 if name in undetermined else 0.8
        )
        if near and (name in undetermined or len(name) >= _SHORTEST_LOOSE):
            warned = True
            yield Finding(
                "warning",
                "name-not-a-column",
                f"'{name}' is not a column, so it was fitted as a parameter. Did you mean "
                f"'{spare[near[0]]}'? If it is a parameter, give it a 'start' to say so.",
            )
    if not warned and not equation.inputs and len(suspects) > 1:
        yield Finding(
            "warning",
            "name-not-a-column",
            "No name on the right side is a column, so all were fitted as parameters. The columns "
            f"are {', '.join(repr(column.name) for column in table.columns[:30])}.",
        )
