"""Writes the error message for an order that its stock cannot cover."""

from collections.abc import Sequence
from functools import partial

from solvers.core.lengths import spell
from solvers.core.phrasing import listed, short_stock
from solvers.rebars.components import Component
from solvers.rebars.order import RebarMark, RebarOrder, steel_name
from solvers.rebars.solution import Search


def shortage_message(order: RebarOrder, short: Sequence[tuple[Component, Search]]) -> str:
    """Says for each component which stock is short, by how much, and what the fullest plan leaves out."""
    return short_stock("steels", partial(_of_component, order), short)


def _of_component(order: RebarOrder, component: Component, search: Search) -> str:
    pairs = zip(component.steels, component.instance.steels, strict=True)
    limited = [steel_name(steel) for steel, own in pairs if any(bar.available is not None for bar in own.stock)]
    lacking = spell(search.unmet_bound, order.unit)
    sentence = f"The {listed(limited)} stock is short: marks and products of at least {lacking} cannot be cut."
    if search.fullest is None:
        return sentence
    lots = search.fullest.lots[component.instance.unmet_options].tolist()
    left_out = [
        f"mark {line.id}" if isinstance(line, RebarMark) else f"{count} of product {line.id}"
        for demand, count in zip(component.ordered, lots, strict=True)
        if count
        for line in demand.lines
    ]
    return f"{sentence} The fullest plan found leaves out {listed(left_out)}."
