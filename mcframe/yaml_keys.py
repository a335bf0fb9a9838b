"""What the models of a design's keys are made from."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from mcframe.methods.validation import refuse_boolean


def listed(value: Any) -> Any:
    """A key that takes a list may be given a single value."""
    return value if isinstance(value, list | tuple) else [value]


def _fraction(value: float) -> float:
    if not 0 < value < 1:
        hint = f"; for {value:g}% write {value / 100:g}" if 1 <= value < 100 else ""
        raise ValueError(f"it must lie strictly between 0 and 1{hint}")
    return value


def _distinct(values: list[float]) -> list[float]:
    if not values or len(set(values)) < len(values):
        raise ValueError("give one value or more, each once")
    return values


Whole = Annotated[int, BeforeValidator(refuse_boolean)]
Fraction = Annotated[float, BeforeValidator(refuse_boolean), AfterValidator(_fraction)]
Fractions = Annotated[
    list[Fraction],
    BeforeValidator(listed, json_schema_input_type=float | list[float]),
    AfterValidator(_distinct),
]
Names = Annotated[list[str], BeforeValidator(listed, json_schema_input_type=str | list[str])]
Mapping = dict[str, Any]


class Keys(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


def key(description: str, default: Any = None, **limits: Any) -> Any:
    return Field(default, description=description, **limits)
