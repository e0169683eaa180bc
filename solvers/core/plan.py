"""What the plans of all kinds share, and a checker's answer."""

from typing import Any

from pydantic import BaseModel, ConfigDict

from solvers.core.fields import Record
from solvers.core.lengths import UnitName


class Result(BaseModel):
    """A frozen part of an answer. A field that a later version adds needs a default, since stored plans lack it."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)


class Draft(Record):
    """A part of a plan as the checker reads it. Other fields are passed over, so a solver's plan is a draft too."""

    model_config = ConfigDict(extra="ignore")


def _require_shared_fields(schema: dict[str, Any]) -> None:
    schema["required"] = list(dict.fromkeys([*Plan.model_fields, *schema["required"]]))


class Plan(Result):
    """The fields of every plan."""

    model_config = ConfigDict(json_schema_extra=_require_shared_fields)

    kind: str
    unit: UnitName
    method: str
    seconds: float = 0
    objective: float = 0
    bound: float = 0
    """No plan for the order as stated has a better objective."""
    gap: float = 0
    """|objective - bound| over the larger of their magnitudes."""
    optimal: bool = False
    """True only when it is proved."""
    summary: Result
    warnings: list[str] = []


class Progress(Result):
    """How far a search has come. `objective` and `gap` are null until there is a plan."""

    objective: float | None
    bound: float
    gap: float | None
    seconds: float


class Violation(Result):
    """A rule that a plan breaks."""

    rule: str
    message: str
    pointer: str
    """Where in the plan."""


def broken(rule: str, pointer: str, message: str) -> Violation:
    """Makes a violation."""
    return Violation(rule=rule, pointer=pointer, message=message)


class Verdict(Result):
    """A checker's answer."""

    valid: bool
    violations: list[Violation]
    objective: float | None
    """Null when the plan names a line that the order does not have."""


def relative_gap(objective: float, bound: float) -> float:
    """|objective - bound| over the larger of their magnitudes; 0 when both are 0."""
    return 0.0 if objective == bound else abs(objective - bound) / max(abs(objective), abs(bound))
