"""Field types that read JSON as ERP systems send it."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    model_validator,
)

from solvers.core.lengths import exact, in_units

# Keeps every length, in millionths, exact in a float and far from overflow in a 64-bit integer.
LONGEST = 10**8
_MOST_FIELDS = 40


def _not_a_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


def _text(value: object) -> object:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return str(value)
    return value.strip() if isinstance(value, str) else value


def _optional_text(value: object) -> object:
    text = _text(value)
    return None if text == "" else text


def _lower_case(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _six_decimals(length: float) -> float:
    return in_units(exact(length))


NUMERIC = BeforeValidator(_not_a_truth_value)
ANY_CASE = BeforeValidator(_lower_case)
BLANK_IS_NONE = BeforeValidator(_optional_text)
SIX_DECIMALS = AfterValidator(_six_decimals)

Length = Annotated[float, Field(ge=0, le=LONGEST), NUMERIC, SIX_DECIMALS]
Count = Annotated[int, Field(ge=0, le=10**9), NUMERIC]
PositiveCount = Annotated[int, Field(ge=1, le=10**9), NUMERIC]
Money = Annotated[float, Field(ge=0, le=10**12), NUMERIC]
Factor = Annotated[float, Field(ge=0, le=10**6), NUMERIC]
Share = Annotated[float, Field(ge=0, le=1), NUMERIC]
Name = Annotated[str, Field(max_length=200), BeforeValidator(_text)]
OptionalName = Annotated[Annotated[str, Field(max_length=200)] | None, BLANK_IS_NONE]

MOST_TAGS, LONGEST_TAG_NAME, LONGEST_TAG = 30, 100, 500


class FrozenTags(dict[str, str]):
    """A line's tags. They can be hashed, as the frozen line that holds them can."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def _given_tags(value: object) -> object:
    """A tag that is null or blank is left out, as a field would be."""
    if not isinstance(value, dict):
        return value
    if len(value) > MOST_TAGS:
        raise ValueError(f"has {len(value):,} entries; a line may have {MOST_TAGS} tags")
    if not all(isinstance(name, str) and name.strip() and len(name) <= LONGEST_TAG_NAME for name in value):
        raise ValueError(f"must have names of 1 to {LONGEST_TAG_NAME} characters")
    return {name: text for name, text in value.items() if _optional_text(text) is not None}


def _frozen_tags(tags: dict[str, str]) -> FrozenTags:
    return FrozenTags(tags)


Tags = Annotated[
    dict[
        Annotated[str, Field(max_length=LONGEST_TAG_NAME)],
        Annotated[str, Field(max_length=LONGEST_TAG), BeforeValidator(_text)],
    ],
    Field(max_length=MOST_TAGS),
    BeforeValidator(_given_tags),
    AfterValidator(_frozen_tags),
]


@dataclass
class FaultBudget:
    """As a validation's context, it ends the search for faults: millions of them would take gigabytes to describe."""

    left: int


class Record(BaseModel):
    """A frozen JSON object in which `null` means left out and an unknown field is a fault."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)

    @model_validator(mode="wrap")
    @classmethod
    def _read(cls, data: object, validate: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
        budget = info.context or FaultBudget(1)
        before = budget.left
        if before <= 0:
            return data  # the faults found so far fail the whole, so nothing is made of this
        try:
            return validate(cls._without_nulls(data) if isinstance(data, dict) else data)
        except ValueError as error:
            budget.left = before - (error.error_count() if isinstance(error, ValidationError) else 1)
            raise

    @classmethod
    def _without_nulls(cls, data: dict[str, object]) -> dict[str, object]:
        if len(data) > _MOST_FIELDS:
            raise ValueError(f"has {len(data):,} fields, far more than are known")
        if None not in data.values():
            return data
        return {key: value for key, value in data.items() if value is not None or key not in cls.model_fields}
