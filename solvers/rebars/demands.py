"""Lists each demand's options in the order's terms: a mark's diameters or segment lengths, and a product's modes."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from solvers.core.lengths import exact
from solvers.rebars.order import RebarMark, RebarMode, RebarOrder, RebarProduct, RebarStock, Steel, steel_of
from solvers.rebars.splits import Lapping, Split, whole_bar_splits

_MOST_WHOLE_BAR_SPLITS = 100


class OrderedOption(NamedTuple):
    """An option in the order's own terms."""

    choice: Steel | RebarMode
    """The steel that a mark or group takes, or the mode of a product."""
    lot: int
    pieces: list[dict[tuple[Steel, int], int]]
    """For each line of the demand, the pieces of one lot by steel and length."""
    split: Split = ()
    """For a lapped mark, the lengths of the segments."""


class OrderedDemand(NamedTuple):
    """A demand in the order's own terms."""

    lines: Sequence[RebarMark | RebarProduct]
    quantity: int
    options: list[OrderedOption]
    """One for each option of the demand, except the option that leaves it unmet."""


def ordered_demands(order: RebarOrder, stock: dict[Steel, list[RebarStock]]) -> Iterator[OrderedDemand]:
    """Lists the demands of the marks, then of the groups, and then of the products."""
    for mark in order.marks:
        if mark.quantity and not mark.group:
            yield _mark(order, mark, order.common_steels([mark]))
    for members in order.groups.values():
        yield from _group(order, [order.marks[index] for index in members], stock)
    rates = {steel: min(order.price(bar) / bar.length for bar in lines) for steel, lines in stock.items()}
    for product in order.products:
        if product.quantity:
            yield OrderedDemand([product], product.quantity, _modes(order, product, rates))


def unit_length(line: RebarMark | RebarProduct) -> int:
    """The length that one unmet unit counts as: a mark's length, or that of all bars in a product's first mode."""
    if isinstance(line, RebarMark):
        return exact(line.length)
    return sum(exact(bar.length) * bar.quantity for bar in line.modes[0].bars)


def sufficient_splits(order: RebarOrder, mark: RebarMark, lapping: Lapping) -> list[Split] | None:
    """A short list of splits with which some best plan makes the mark, or None if no such list is known."""
    if order.max_pieces_per_bar is not None:
        return None
    return whole_bar_splits(lapping, order.usable_lengths[steel_of(mark)], _MOST_WHOLE_BAR_SPLITS)


def spliced(mark: RebarMark, splits: Iterable[Split]) -> OrderedDemand:
    """The demand of a lapped mark, each of whose bars may take any of these splits."""
    steel = steel_of(mark)
    options = [OrderedOption(steel, 1, [Counter((steel, x) for x in s)], s) for s in dict.fromkeys(splits)]
    return OrderedDemand([mark], mark.quantity, options)


def _converted(mark: RebarMark, quantity: int, steel: Steel) -> dict[tuple[Steel, int], int]:
    """The fewest bars of the steel that have the area of `quantity` bars of the mark."""
    return {(steel, exact(mark.length)): -(-quantity * exact(mark.diameter) ** 2 // steel[1] ** 2)}


def _mark(order: RebarOrder, mark: RebarMark, steels: list[Steel]) -> OrderedDemand:
    """A mark may be cut in part only in its own diameter. A lapped mark starts with its usual split."""
    if steels and (lapping := order.lapping(mark)):
        return spliced(mark, sufficient_splits(order, mark, lapping) or [lapping.usual])
    lots = [1 if order.allow_unmet and steel == steel_of(mark) else mark.quantity for steel in steels]
    pairs = zip(steels, lots, strict=True)
    return OrderedDemand([mark], mark.quantity, [OrderedOption(s, lot, [_converted(mark, lot, s)]) for s, lot in pairs])


def _group(order: RebarOrder, marks: list[RebarMark], stock: dict[Steel, list[RebarStock]]) -> Iterator[OrderedDemand]:
    """A group that can convert is one demand, unless the best plan might cut it in part."""
    own, steels = steel_of(marks[0]), order.common_steels(marks)
    conversions = [steel for steel in steels if steel != own]
    endless = max((order.saw.usable(bar) for bar in stock.get(own, []) if bar.quantity is None), default=0)
    in_part = order.allow_unmet and own in stock and any(exact(mark.length) > endless for mark in marks)
    if conversions and not in_part:
        yield OrderedDemand(
            marks, 1, [OrderedOption(s, 1, [_converted(m, m.quantity, s) for m in marks]) for s in steels]
        )
        return
    for mark in marks:
        yield _mark(order, mark, [own, *conversions] if own in order.common_steels([mark]) else conversions)


def _modes(order: RebarOrder, product: RebarProduct, rates: dict[Steel, float]) -> list[OrderedOption]:
    """The modes of a product that can be cut, beginning with the one whose steel is cheapest."""
    options = []
    for mode in product.modes:
        if not order.why_unusable(mode):
            pieces = Counter[tuple[Steel, int]]()
            for bar in mode.bars:
                pieces[steel_of(bar), exact(bar.length)] += bar.quantity
            options.append(OrderedOption(mode, 1, [+pieces]))
    return sorted(options, key=lambda mode: sum(rates[steel] * x * n for (steel, x), n in mode.pieces[0].items()))
