"""The formats in which a plan can be had, over HTTP and from `offcut solve`. A new one is an entry in FORMATS."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class PlanFormat:
    media_type: str
    render: Callable[[str, bytes, bytes], bytes]
    """(kind, order, plan), the last two as stored JSON."""


FORMATS = {"json": PlanFormat("application/json", lambda _kind, _order, plan: plan)}
