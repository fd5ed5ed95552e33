"""One fitted equation, with all that is needed to evaluate it away from its data."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

Verdict = Literal["ok", "caution", "rejected"]
Status = Literal["fitted", "fixed", "at_bound", "undetermined"]

_BEST_FIRST: tuple[Verdict, ...] = ("ok", "caution", "rejected")


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """The gravest of the verdicts, or ``ok`` when there is none."""
    return max(verdicts, key=_BEST_FIRST.index, default="ok")


@dataclass(frozen=True)
class Parameter:
    value: float | None
    stderr: float | None = None
    ci95: tuple[float | None, float | None] | None = None  # an end is None where it is open
    unit: str = ""
    status: Status = "fitted"
    meaning: str = ""


@dataclass(frozen=True)
class Covariance:
    names: tuple[str, ...] = ()
    matrix: tuple[tuple[float | None, ...], ...] = ()


@dataclass(frozen=True)
class Model:
    """How the response follows from the inputs and the parameters.

    A closed form is an ``expression`` in the formula language, whose names are all inputs or
    parameters. Any other model names an ``evaluator``: a module of ``models.evaluators``,
    which is given ``constants``.
    """

    response: str
    unit: str = ""
    inputs: dict[str, str] = field(default_factory=dict)  # name: unit
    expression: str | None = None
    evaluator: str | None = None
    constants: dict[str, Any] = field(default_factory=dict)
    defaults: dict[str, float] = field(default_factory=dict)  # inputs that may be left out
    # parameter: its name in the model, where an input has the parameter's own name
    symbols: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Scatter:
    """How far one new measurement lies from the true curve."""

    sigma: float | None  # in the response's unit; of its logarithm where ``relative``
    dof: float | None  # of Student's t for every interval; None takes the normal limit
    relative: bool = False


@dataclass(frozen=True)
class Domain:
    """Where the data lie: within ``radius`` of a point, after ``(x - centre) @ whitening``."""

    names: tuple[str, ...]
    logarithmic: tuple[bool, ...]
    centre: tuple[float, ...]
    whitening: tuple[tuple[float, ...], ...]
    points: tuple[tuple[float, ...], ...]
    radius: float


@dataclass(frozen=True)
class Fit:
    equation: str
    method: str
    verdict: Verdict
    parameters: dict[str, Parameter]
    covariance: Covariance = Covariance()
    statistics: dict[str, int | float | None] = field(default_factory=dict)  # n, dof, rss, r2, ...
    validity: dict[str, tuple[float, float]] = field(default_factory=dict)
    model: Model | None = None
    scatter: Scatter | None = None
    domain: Domain | None = None
    title: str = ""
    latex: str = ""  # matplotlib's mathtext, without dollars; empty typesets ``model.expression``

    @property
    def values(self) -> dict[str, float]:
        """Each parameter's value, NaN where it has none."""
        return {
            name: float("nan") if parameter.value is None else parameter.value
            for name, parameter in self.parameters.items()
        }
