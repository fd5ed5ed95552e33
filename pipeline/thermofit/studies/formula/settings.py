"""The settings of a formula study."""

from math import inf, isfinite, isnan
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from thermofit.expressions import parse_equation
from thermofit.fitting.problem import Loss
from thermofit.fitting.selection.names import Criterion
from thermofit.settings import Names
from thermofit.studies.formula.named_settings import NamedModelSettings
from thermofit.studies.settings import StudySettings
from thermofit.studies.shared.next_runs import NextRuns


def _readable(text: str) -> str:
    parse_equation(text)
    return text


def _number(given: Any) -> float:
    try:
        return float(given)
    except (TypeError, ValueError):
        raise ValueError(
            f"{given!r} is not a number. A formula works in the table's own units: write it bare."
        ) from None


def _finite(given: Any) -> float:
    if not isfinite(_number(given)):
        raise ValueError(f"{given!r} is not a finite number.")
    return float(given)


def _ends(given: Any) -> tuple[float, float]:
    if isinstance(given, dict) and given.keys() <= {"min", "max"}:
        given = given.get("min"), given.get("max")
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise ValueError("write it as [low, high], with null for an open end.")
    low = -inf if given[0] is None else _number(given[0])
    high = inf if given[1] is None else _number(given[1])
    if isnan(low) or isnan(high) or low >= high:
        raise ValueError("the low end must be below the high end. To hold a value, use 'fixed'.")
    return low, high


def _by_name(given: Any) -> Any:
    texts = [given] if isinstance(given, str) else given
    return {str(text): text for text in texts} if isinstance(texts, list | tuple) else given


Equation = Annotated[str, AfterValidator(_readable)]
Value = Annotated[float, BeforeValidator(_finite)]
Ends = Annotated[tuple[float, float], BeforeValidator(_ends)]


class Settings(StudySettings, NamedModelSettings):
    formula: Equation | None = Field(None, description='The equation, as in "y = a + b*x".')
    start: dict[str, Value] = Field({}, description="parameter: starting value; none is needed.")
    bounds: dict[str, Ends] = Field({}, description="parameter: [low, high]; null is an open end.")
    fixed: dict[str, Value] = Field({}, description="parameter: the value that it is held at.")
    weights: str | None = Field(
        None, description="A column or an expression of weights, each 1/sigma^2."
    )
    sigma: str | None = Field(
        None, description="Each row's standard uncertainty: a column, an expression, 0.2 K or 2 %."
    )
    absolute_sigma: bool | None = Field(
        None, description="Trust the size of the uncertainties; by default only with 'sigma'."
    )
    error_model: Literal["absolute", "relative", "direct", "log"] = Field(
        "absolute", description="'relative' (or 'log') for errors proportional to the value."
    )
    loss: Loss = Field("linear", description="huber, soft_l1 or cauchy limit a wild row's pull.")
    drop_outliers: bool = Field(False, description="Refit without the rows flagged as outliers.")
    group_by: Names = Field((), description="Columns (or 'file') whose groups are fitted apart.")
    shared: Names = Field((), description="Parameters that have one value in all groups.")
    runs: str | None = Field(None, description="The column (or 'file') that names each row's run.")
    ordered: bool | None = Field(
        None, description="Whether rows follow one another, as on a curve; judged if not given."
    )
    rivals: Annotated[dict[str, Equation], BeforeValidator(_by_name)] = Field(
        {}, description="Other formulas to rank against this one: a list, or name: formula."
    )
    select: Criterion = Field("bic", description="The criterion that ranks the rivals.")
    next_runs: NextRuns = Field(
        NextRuns(), description="How many runs to suggest, and the ranges allowed."
    )

    @property
    def relative(self) -> bool:
        return self.error_model in ("relative", "log")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.formula is None and self.model is None:
            raise ValueError(
                "setting 'formula' is missing. Add it, as in formula: \"y = a + b*x\", or name a "
                "'model' from `thermofit models`."
            )
        if self.formula is not None and self.model is not None:
            raise ValueError("give 'formula' or 'model', not both.")
        if self.weights is not None and self.sigma is not None:
            raise ValueError("give 'weights' or 'sigma', not both.")
        if self.absolute_sigma and self.weights is None and self.sigma is None:
            raise ValueError("'absolute_sigma' needs the uncertainties. Give them with 'sigma'.")
        if self.shared and not self.group_by and self.model is None:
            raise ValueError("'shared' needs groups to share between. Add 'group_by'.")
        for name, (low, high) in self.bounds.items():
            for key, values in (("start", self.start), ("fixed", self.fixed)):
                if name in values and not low <= values[name] <= high:
                    raise ValueError(
                        f"setting '{key}.{name}' is {values[name]:g}, outside its bounds "
                        f"[{low:g}, {high:g}]. Change one of them."
                    )
        return self
