from dataclasses import fields, is_dataclass

import numpy as np

from thermofit.readers import require_column, values_in


def contents(document):
    """The only table's values by column name, with None for a bad cell."""
    (table,) = document.tables
    return {c.name: [v if v == v else None for v in c.values.tolist()] for c in table.columns}


def codes(document):
    return [note.code for note in document.notes]


def role_in(table, role, unit):
    return values_in(require_column(table, role), unit)


def bits(value):
    if is_dataclass(value):
        return {item.name: bits(getattr(value, item.name)) for item in fields(value)}
    if isinstance(value, np.ndarray):
        return value.tolist() if value.dtype == object else (value.dtype, value.tobytes())
    if isinstance(value, dict):
        return [(key, bits(item)) for key, item in value.items()]
    return tuple(map(bits, value)) if isinstance(value, tuple) else value
