"""Settings as people type them: quantities with units, and mistakes explained."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationError

from thermofit.errors import InputError, suggest


class Block(BaseModel):
    """A group of settings in which an unknown key is an error."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, defer_build=True
    )


def quantity(unit: str, *, difference: bool = False, positive: bool = False) -> BeforeValidator:
    """For ``Annotated[float, quantity("m^2")]``: reads ``"12 m2"`` as a number in ``unit``."""

    def read(given: Any) -> float:
        from thermofit.units import parse_quantity

        value = parse_quantity(given, unit, difference=difference)
        if positive and not value > 0:
            raise ValueError(f"'{given}' must be above zero.")
        return value

    return BeforeValidator(read)


def _in_order(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] == ends[1]:
        raise ValueError("the two ends are equal. Give a range, as in [200 degC, 520 degC].")
    return min(ends), max(ends)


def as_list(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


Temperature = Annotated[float, quantity("K", positive=True)]
TemperatureDifference = Annotated[float, quantity("K", difference=True)]
TemperatureRange = Annotated[tuple[Temperature, Temperature], AfterValidator(_in_order)]
Length = Annotated[float, quantity("m", positive=True)]
Area = Annotated[float, quantity("m^2", positive=True)]
Mass = Annotated[float, quantity("kg", positive=True)]
Duration = Annotated[float, quantity("s", positive=True)]
Power = Annotated[float, quantity("W")]
Pressure = Annotated[float, quantity("Pa", positive=True)]
Fraction = Annotated[float, quantity("")]  # 0.05 or "5 %"
Names = Annotated[tuple[str, ...], BeforeValidator(as_list)]  # one name, or a list of them

AnyBlock = TypeVar("AnyBlock", bound=BaseModel)


def validate(block: type[AnyBlock], given: Mapping[str, Any], owner: str) -> AnyBlock:
    """``given`` as a ``block``; every mistake is reported at once, under ``owner``'s name."""
    try:
        return block.model_validate(given)
    except ValidationError as error:
        mistakes = dict.fromkeys(_explain(block, fault) for fault in error.errors())
        raise InputError("\n".join(f"{owner}: {mistake}" for mistake in mistakes)) from None


def _explain(block: type[BaseModel], fault: Any) -> str:
    place = fault["loc"]
    key = ".".join(str(part) for part in place if not _is_type_tag(part))
    given = fault["input"]
    if fault["type"] == "extra_forbidden":
        known = _keys_at(block, place[:-1])
        return f"unknown setting '{key}'. {suggest(str(place[-1]), known, listed=40)}"
    if fault["type"] == "missing":
        field = block.model_fields.get(key)
        hint = f": {field.description}" if field and field.description else "."
        return f"setting '{key}' is missing. Add it{hint}"
    if fault["type"] == "value_error":
        cause = str(fault["ctx"]["error"])
        return f"setting '{key}': {cause}" if key else cause
    if fault["type"] == "literal_error":
        choices = fault["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"setting '{key}' cannot be {given!r}. {suggest(str(given), choices)}"
    if fault["type"] in ("model_type", "dict_type"):
        return f"setting '{key}' is {given!r}. Write it as key: value pairs."
    wanted = fault["msg"].replace("Input should", "It should").replace("uple", "he list")
    return f"setting '{key}' is {given!r}. {wanted.replace('a valid the list', 'a list')}."


def _is_type_tag(part: object) -> bool:
    """Pydantic names the branch of a union in a fault's place; users never wrote that."""
    text = str(part)
    return text in ("str", "float", "int", "bool") or text.startswith(
        ("function-", "literal[", "tuple[", "list[", "dict[")
    )


def _keys_at(block: type[BaseModel], place: tuple[Any, ...]) -> list[str]:
    for part in place:
        field = block.model_fields.get(str(part))
        inner = _inner_block(field.annotation) if field else None
        block = inner or block
    return [field.alias or name for name, field in block.model_fields.items()]


def _inner_block(annotation: Any) -> type[BaseModel] | None:
    origin = get_origin(annotation)
    if origin is None:
        is_block = isinstance(annotation, type) and issubclass(annotation, BaseModel)
        return annotation if is_block else None
    if origin is Literal:
        return None
    return next(filter(None, map(_inner_block, get_args(annotation))), None)
