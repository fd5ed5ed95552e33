"""Strict JSON: null in place of NaN, full precision, and the same bytes every time."""

import dataclasses
import json
import math
from collections.abc import Mapping
from typing import Any


def plain(value: Any) -> Any:
    """Dataclasses, arrays and NumPy scalars as the lists, dicts and numbers of JSON.

    >>> plain({"x": (1.5, float("nan"))})
    {'x': [1.5, None]}
    """
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if dataclasses.is_dataclass(value):
        return {item.name: plain(getattr(value, item.name)) for item in dataclasses.fields(value)}
    if hasattr(value, "isoformat"):
        return value.isoformat()
    if hasattr(value, "dtype"):
        return plain((value.astype(str) if value.dtype.kind == "M" else value).tolist())
    return str(value)


def dumps(value: Any, indent: int | None = 1) -> bytes:
    text = json.dumps(plain(value), indent=indent, ensure_ascii=False, allow_nan=False)
    return f"{text}\n".encode(errors="replace")
