"""Says how many periods or bars are needed when an order cannot be met.

Each figure is the bound from a search on the same instance with another objective, so it is proved.
"""

import math
from dataclasses import replace
from fractions import Fraction

from solvers.core.lengths import exact, spell
from solvers.core.steps import limited
from solvers.precast import auto
from solvers.precast.instance import FREE, UNLIMITED, Instance, Stock
from solvers.precast.order import PrecastOrder
from solvers.precast.solution import Search

_WORK = 2_000_000


def shortage_message(order: PrecastOrder, search: Search) -> str:
    """Names what is lacking, given a search that has proved that its instance has no solution."""
    instance, sentences = replace(search.problem, periods=None, rates=FREE), []
    if instance.most_bars:
        name, extra = _stock_to_add(order, instance)
        restocked = replace(instance, stock=tuple(sorted([*instance.stock, extra])))
        bars = _solved(search, restocked)
        if order.periods is None or bars.bound:
            lacking = _least(bars, 1)
            count = "1 more bar" if lacking == 1 else f"{lacking:,} more bars"
            sentences.append(f"The bar stock is short: the castings need at least {count} {name}.")
            instance = replace(instance, stock=tuple(bar._replace(price=0) for bar in restocked.stock))
    if order.periods is not None:
        periods = _solved(search, replace(instance, rates=FREE._replace(period=Fraction(1))))
        if not sentences or periods.bound > order.periods:
            stock = "even with enough bars" if sentences else "with these molds and this stock"
            needs = f"at least {_least(periods, order.periods + 1):,} periods, not {order.periods:,}"
            sentences.append(f"The horizon is too short: {stock} the castings need {needs}.")
    return " ".join([*sentences, "Set allow_unmet to cast what can be cast."])


def _stock_to_add(order: PrecastOrder, instance: Instance) -> tuple[str, Stock]:
    """Names the stock to add: the longest new bars if they serve every beam, else bars as long as the longest mold."""
    beam = max(beam_type.beams[0].length for beam_type in instance.types if beam_type.bars)
    needed = min(molds.length for molds in instance.molds if molds.length >= beam)
    line = max((bar for bar in order.stock if not bar.remnant), key=lambda bar: bar.length, default=None)
    if line and exact(line.length) >= needed:
        length, name = exact(line.length), f"of stock {line.id} ({spell(exact(line.length), order.unit)})"
    else:
        length, name = instance.molds[0].length, f"of {spell(instance.molds[0].length, order.unit)}"
    return name, Stock(length, UNLIMITED, remnant=False, price=1)


def _solved(search: Search, instance: Instance) -> Search:
    other = search.on(instance)
    other.run(limited(_WORK, auto.steps(other)))
    return other


def _least(search: Search, known: int) -> int:
    return max(known, math.ceil(search.bound - 1e-6))
