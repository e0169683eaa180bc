"""Ids for the remnants that a plan leaves."""

import hashlib
from collections.abc import Iterator
from itertools import count

from solvers.core.order import Order


def remnant_ids(order: Order, remnants: object) -> Iterator[str]:
    """They carry a digest of the order and its remnants, so that those of many plans can share one rack."""
    content = order.model_dump_json(exclude={"webhook_url", "options"}, exclude_defaults=True)
    digest = hashlib.sha256(f"{content}{remnants}".encode()).hexdigest()[:8]
    return (f"R-{digest}-{number}" for number in count(1))
