"""What the catalogue knows of a model."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Symbol:
    unit: str
    meaning: str
    headers: tuple[str, ...] = ()  # a role's other names, in lower case
    fraction: bool = False  # a role that cannot exceed 1


@dataclass(frozen=True)
class NamedModel:
    name: str
    title: str
    formula: str
    citation: str
    standing: Literal["printed", "rebuilt", "standard"]
    roles: dict[str, Symbol]  # columns, converted to these units
    parameters: dict[str, Symbol]
    published: dict[str, float] = field(default_factory=dict)  # for comparison, never a result
