"""Puts faults, pydantic's among them, into sentences that name the line and the cause."""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from functools import lru_cache
from itertools import starmap
from typing import Any, get_args

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from solvers.core.errors import Fault

_MOST_NAMED = 10
_NUMBER = "must be a number, not {input}"
_WHOLE_NUMBER = "must be a whole number, not {input}"
_OBJECT = "must be a JSON object, not {input}"
_LIST = "must be a list, not {input}"
_TRUTH = "must be true or false, not {input}"
_COMPLAINTS = {
    "missing": "is missing",
    "float_parsing": "must be a number with a decimal point and no unit or thousands mark, not {input}",
    "float_type": _NUMBER,
    "finite_number": _NUMBER,
    "int_parsing": _WHOLE_NUMBER,
    "int_type": _WHOLE_NUMBER,
    "int_from_float": _WHOLE_NUMBER,
    "int_parsing_size": "is too large",
    "bool_parsing": _TRUTH,
    "bool_type": _TRUTH,
    "greater_than": "must be more than {gt:,.0f}, not {input}",
    "greater_than_equal": "must be at least {ge:,.0f}, not {input}",
    "less_than": "must be less than {lt:,.0f}, not {input}",
    "less_than_equal": "must be at most {le:,.0f}, not {input}",
    "literal_error": "must be {expected}, not {input}",
    "string_type": "must be text, not {input}",
    "string_unicode": "holds a broken character",
    "string_too_long": "is longer than {max_length} characters",
    "model_type": _OBJECT,
    "dict_type": _OBJECT,
    "list_type": _LIST,
    "tuple_type": _LIST,
    "value_error": "{error}",
}


def printable(text: str, most: int = 60) -> str:
    """A user's text, shortened, with control characters and broken characters spelled out."""
    shown = text[:most]
    if not shown.isprintable():
        shown = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in shown)
    return shown + "…" * (len(text) > most)


def some(names: Sequence[str]) -> str:
    """The first name, and how many more there are."""
    return names[0] + (f" (and {len(names) - 1} more)" if len(names) > 1 else "")


def listed(names: Sequence[str], between: str = ", ", before_rest: str = " and ") -> str:
    """The first few names, and how many more there are."""
    more = len(names) - _MOST_NAMED
    return between.join(names[:_MOST_NAMED]) + (f"{before_rest}{more:,} more" if more > 0 else "")


def short_stock(plural: str, describe: Callable[..., str], short: Sequence[tuple[object, ...]]) -> str:
    """What `describe` says of the first few materials that are short, and what the caller can do."""
    sentences = list(starmap(describe, short[:_MOST_NAMED]))
    if len(short) > _MOST_NAMED:
        sentences.append(f"{len(short) - _MOST_NAMED:,} more {plural} are short.")
    return " ".join([*sentences, "Add stock, or set allow_unmet to cut what can be cut."])


def suggestion(word: str, known: Iterable[str]) -> str:
    """`; did you mean x?` for the known name nearest to `word`, or nothing if none is near."""
    return _suggestion(word[:60].lower(), tuple(known))


@lru_cache(maxsize=256)
def _suggestion(word: str, known: tuple[str, ...]) -> str:
    names = {name.lower(): name for name in known}
    nearest = get_close_matches(word, names, n=1, cutoff=0.5)
    return f"; did you mean {names[nearest[0]]}?" if nearest else ""


def as_fault(model: type[BaseModel], data: object, error: ErrorDetails) -> Fault:
    """One of the errors from validating `data` as `model`."""
    place = error["loc"]
    pointer = "".join("/" + printable(str(step)).replace("~", "~0").replace("/", "~1") for step in place)
    if error["type"] == "extra_forbidden":
        complaint = _unknown_field(model, tuple(step for step in place if isinstance(step, str)))
    elif error["type"] in _COMPLAINTS:
        complaint = _COMPLAINTS[error["type"]].format(input=_shown(error["input"]), **error.get("ctx", {}))
    else:
        complaint = f"is not valid: {error['msg']}"
    return Fault(pointer, f"{_subject(data, place)} {complaint}")


@lru_cache(maxsize=256)
def _unknown_field(model: type[BaseModel], fields: tuple[str, ...]) -> str:
    *parents, name = fields or ("",)
    for parent in parents:
        model = _model_in(model.model_fields[parent].annotation) or model
    options = model.model_fields.get("options")
    if options and name in (_model_in(options.annotation) or model).model_fields:
        return "belongs inside options"
    hint = suggestion(name, model.model_fields) or f"; the fields are {', '.join(model.model_fields)}"
    return f"is not a known field{hint}"


def _model_in(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)


def _subject(data: Any, place: tuple[int | str, ...]) -> str:
    """Such as `piece B7: length`, `stock on line 2` or `options.seed`."""
    lines, fields = [], []
    for step in place:
        if isinstance(step, str):
            fields.append(printable(step))
            data = data.get(step) if isinstance(data, dict) else None
            continue
        data = data[step] if isinstance(data, list | tuple) else None
        name = data.get("id") if isinstance(data, dict) else None
        noun = re.sub(r"(?<=x)es$|s$", "", ".".join(fields)).replace("_", " ")
        named = isinstance(name, str | int) and name != ""
        lines.append(f"{noun} {printable(str(name))}" if named else f"{noun} on line {step + 1}")
        fields = []
    return ": ".join(filter(None, [", ".join(lines), ".".join(fields)])) or "the document"


def _shown(value: object) -> str:
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    return printable(json.dumps(value, ensure_ascii=False, default=str), 40)
