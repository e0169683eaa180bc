"""From bytes to a validated order, or to the list of all its faults."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from solvers.core.collector import collector_paused
from solvers.core.errors import Fault, OrderError
from solvers.core.fields import FaultBudget
from solvers.core.order import Limits, Order
from solvers.core.phrasing import as_fault, printable

ModelT = TypeVar("ModelT", bound=BaseModel)
OrderT = TypeVar("OrderT", bound=Order)

# No rule of a shop depends on these, so the rules can be applied while one of them is faulty.
_INCIDENTAL = ("options", "priority", "reference", "webhook_url")
_OBJECTS_BESIDE_LINES = 10
# A line's list of up to this many plain values, such as diameters, adds no lines.
_SHORT_LIST = 100
MOST_FAULTS = 20_000


class MalformedJson(OrderError):  # noqa: N818
    """The bytes are not JSON."""

    def __init__(self, message: str) -> None:
        super().__init__([Fault("", message)])


@collector_paused()
def read_json(raw: bytes, most_lines: int | None = None, subject: str = "order") -> object:
    """Reads UTF-8, UTF-16 or UTF-32, with or without a byte order mark.

    With `most_lines`, a text that is far too long is refused before all of it has been read.
    """
    objects = 0

    def as_object(pairs: list[tuple[str, object]]) -> dict[str, object]:
        nonlocal objects
        if most_lines is not None and objects > most_lines + _OBJECTS_BESIDE_LINES:
            raise OrderError([_too_many_lines(most_lines, subject)])
        fields = _without_repeats(pairs)
        tags = fields.get("tags")
        # A line's tags were counted just before it, and are no line themselves.
        objects += not (isinstance(tags, dict) and not isinstance(tags.get("tags"), dict))
        return fields

    try:
        return json.loads(raw, object_pairs_hook=as_object)
    except OrderError:
        raise
    except UnicodeDecodeError as error:
        raise MalformedJson(f"the text is not UTF-8 or UTF-16: byte {error.start + 1} cannot be read") from None
    except json.JSONDecodeError as error:
        raise MalformedJson(_why_not_json(error)) from None
    except RecursionError:
        raise MalformedJson("the JSON is nested too deeply") from None
    except ValueError:
        raise MalformedJson("a number in the JSON has too many digits") from None


def _why_not_json(error: json.JSONDecodeError) -> str:
    if not error.doc.strip():
        return "not valid JSON: the text is empty"
    commented = error.doc.startswith(("//", "/*", "#"), error.pos)
    cause = "a comment begins here, and JSON allows no comments" if commented else error.msg
    return f"not valid JSON at line {error.lineno}, column {error.colno}: {cause}"


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise MalformedJson(f"the field {printable(name)} stands twice in one object; which value holds is unclear")
    return fields


@collector_paused()
def read_model(model: type[ModelT], data: object, at: str = "") -> ModelT:
    """Validates `data`, which stands at the JSON pointer `at`."""
    try:
        return _validated(model, data)
    except ValidationError as error:
        raise _refusal(_faults(model, data, error.errors(include_url=False)), at) from None


def read_draft(model: type[ModelT], data: object, limits: Limits, at: str = "") -> ModelT:
    """Validates the size and the fields of a plan that is to be checked."""
    _limit_lines(data, limits.plan_lines, "plan", at)
    return read_model(model, data, at)


@collector_paused()
def read_order(model: type[OrderT], data: object, limits: Limits, at: str = "") -> OrderT:
    """Validates an order's size, its fields and the rules of its kind."""
    _limit_lines(data, limits.lines, "order", at)
    try:
        order = _validated(model, data)
    except ValidationError as error:
        errors = error.errors(include_url=False)
        faults = _faults(model, data, errors)
        if isinstance(data, dict):
            faults += _faults_of_sound_lines(model, data, [each["loc"] for each in errors], limits)
    else:
        faults = list(order.faults(limits))
        if not faults:
            return order
    raise _refusal(faults, at)


def _validated(model: type[ModelT], data: object) -> ModelT:
    return model.model_validate(data, context=FaultBudget(MOST_FAULTS + 1))


def _faults(model: type[BaseModel], data: object, errors: list[ErrorDetails]) -> list[Fault]:
    faults = [as_fault(model, data, error) for error in errors[:MOST_FAULTS]]
    if len(errors) > MOST_FAULTS:
        faults.append(Fault("", f"there are more faults than these {MOST_FAULTS:,}"))
    return faults


def _limit_lines(data: object, limit: int, subject: str, at: str) -> None:
    if isinstance(data, dict) and _count_lines(data, limit) > limit:
        raise _refusal([_too_many_lines(limit, subject)], at)


def _too_many_lines(limit: int, subject: str) -> Fault:
    return Fault("", f"the {subject} has more than {limit:,} lines, which is the limit")


def _refusal(faults: list[Fault], at: str) -> OrderError:
    return OrderError(Fault(at + pointer, message) for pointer, message in faults)


def _count_lines(data: dict[str, Any], limit: int) -> int:
    """The entries of all lists, nested ones too; counting ends once it is past the limit."""
    lines, pending = 0, [data]
    while pending and lines <= limit:
        owner = pending.pop()
        for value in owner.values():
            if isinstance(value, list | tuple):
                objects = [line for line in value[: limit + 1] if isinstance(line, dict)]
                lines += len(objects) if owner is not data and len(value) <= _SHORT_LIST else len(value)
                pending += objects
    return lines


def _faults_of_sound_lines(
    model: type[Order], data: dict[str, Any], places: list[tuple[int | str, ...]], limits: Limits
) -> Iterator[Fault]:
    """Applies the kind's rules to the demand lines that are well formed, if the rest of the order allows it."""
    faulty_fields = {place[0] for place in places if place}
    faulty_lines = {place[:2] for place in places}
    rest = {
        name: value
        for name, value in data.items()
        if name in model.model_fields and not (name in _INCIDENTAL and name in faulty_fields)
    }
    sound: dict[str, list[int]] = {}
    for name in model.demand_lists:
        if isinstance(lines := rest.get(name), list):
            sound[name] = [index for index in range(len(lines)) if (name, index) not in faulty_lines]
            rest[name] = [lines[i] | {"id": _id_of(lines[i], i)} for i in sound[name] if isinstance(lines[i], dict)]
    try:
        order = _validated(model, rest)
    except ValidationError:
        return
    for pointer, message in order.faults(limits):
        name, *inner = pointer.split("/")[1:] or [""]
        if name not in sound:
            yield Fault(pointer, message)
        elif inner:
            yield Fault("/".join(["", name, str(sound[name][int(inner[0])]), *inner[1:]]), message)


def _id_of(line: dict[str, Any], index: int) -> object:
    return index + 1 if line.get("id") in (None, "") else line["id"]
