"""Remnants as stock lines: what new ones are called and inherit, and a likely slip in given ones."""

import hashlib
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

from pydantic import Field

from solvers.core.order import Line, Order
from solvers.core.phrasing import some
from solvers.core.plan import Result


class Remnant(Result):
    """What the remnants of all kinds share."""

    id: str
    parent: str | None = None
    """The id of the stock line that they are cut from."""
    tags: dict[str, str] = Field(default_factory=dict)
    """Those of that stock line."""


def inherited(stock: Line) -> dict[str, Any]:
    """The fields of a `Remnant` that come from its stock line."""
    return {"parent": stock.id, "tags": dict(stock.tags)}


def remnant_ids(order: Order, remnants: object) -> Iterator[str]:
    """Ids for a plan's new remnants. They hold a digest of the order, so they differ from those of other plans."""
    content = order.model_dump_json(exclude={"webhook_url", "priority", "options"}, exclude_defaults=True)
    digest = hashlib.sha256(f"{content}{remnants}".encode()).hexdigest()[:8]
    return (f"R-{digest}-{number}" for number in count(1))


def endless_remnants(stock: Iterable[Any]) -> Iterator[str]:
    """A warning if a stock line is a remnant and has no quantity, which its author probably did not mean."""
    if endless := [line.id for line in stock if line.remnant and line.quantity is None]:
        yield f"remnant {some(endless)} has no quantity, so it is taken to be in stock without limit"
