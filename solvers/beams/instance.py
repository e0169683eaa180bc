"""Turns a beam order into one cutting problem for each profile."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING

from solvers.algorithms.bars.instance import Band, Instance, Item, Stock, common_grid
from solvers.beams.geometry import flipped
from solvers.beams.order import BeamOrder, BeamPiece, BeamStock
from solvers.core.collector import collector_paused
from solvers.core.grouping import grouped
from solvers.core.lengths import MILLION, as_written, exact

if TYPE_CHECKING:
    from solvers.algorithms.bars.mitres.joints import Joints

Shape = tuple[tuple[float, float], ...]
"""The (start, end) angles with which a piece may lie on a bar."""
ExactBand = tuple[int, int, Fraction, Fraction]


@dataclass(frozen=True)
class Profile:
    """The lines of one profile, and the problem that they make."""

    name: str | None
    problem: Instance
    """The problem that is searched. It has spare items only if they can change the objective."""
    with_spares: Instance
    pieces: list[list[BeamPiece]]
    """The lines behind each item of `with_spares`."""
    stock: list[list[BeamStock]]
    """The lines behind each stock."""


@collector_paused()
def split(order: BeamOrder) -> list[Profile]:
    """Returns the profiles that have something to cut. Pieces that no bar holds are left out."""
    stock = grouped((bar for bar in order.stock if bar.quantity != 0), lambda bar: bar.profile)
    pieces = grouped((piece for piece in order.pieces if piece.quantity), lambda piece: piece.profile)
    profiles = (_profile(order, name, lines, stock.get(name, [])) for name, lines in pieces.items())
    return [profile for profile in profiles if profile.problem.required]


def _profile(order: BeamOrder, name: str | None, pieces: list[BeamPiece], bars: list[BeamStock]) -> Profile:
    setup_cost = order.setup_cost if order.objective == "cost" else 0
    longest = max((order.saw.usable(bar) for bar in bars), default=0)
    pieces = sorted((piece for piece in pieces if exact(piece.length) <= longest), key=lambda p: -p.centre_line)
    shortest = min((exact(piece.length) for piece in pieces if piece.demand), default=math.inf)
    bars = [bar for bar in bars if order.saw.usable(bar) >= shortest]
    # Equal lines are one size to the search, unless set-ups tell them apart.
    sizes = list(grouped(pieces, lambda p: p.id if setup_cost else (p.length, frozenset(_shape(p)))).values())
    stocks = list(grouped(bars, lambda bar: bar.id if setup_cost else (bar.length, bar.remnant, bar.price)).values())
    kerf = exact(order.kerf)
    joints, shapes = _joints([lines[0] for lines in sizes], kerf)
    items = list(_items(order, sizes, shapes))
    bands = [list(_bands(order, lines[0])) for lines in stocks]
    step = 1 if joints else math.gcd(*(item.length + kerf for item in items))
    amounts = (a for own in bands for _, high, cost, rate in own for a in (cost + rate * high, rate * step))
    full = Instance(
        items=tuple(items),
        stock=tuple(_stock(order, lines, own) for lines, own in zip(stocks, bands, strict=True)),
        kerf=kerf,
        grid=common_grid([as_written(setup_cost), *amounts]),
        setup_cost=setup_cost,
        max_pieces=order.max_pieces_per_bar,
        joints=joints,
    )
    full = replace(full, allowance=full.total_length if order.allow_unmet else 0)
    problem = full if setup_cost or order.objective == "scrap" else replace(full, items=full.items[: full.required])
    return Profile(name, problem, full, [sizes[i.name] for i in items], stocks)


def _shape(piece: BeamPiece) -> Shape:
    if not piece.mitred:
        return ((0.0, 0.0),)
    return tuple(dict.fromkeys(flipped(piece.start_angle, piece.end_angle, flip) for flip in (None, *piece.flips)))


def _joints(pieces: list[BeamPiece], kerf: int) -> tuple["Joints | None", list[int]]:
    """Returns the joints of a profile that has mitres, and the index of each piece's shape."""
    height = next((piece.height for piece in pieces if piece.mitred), None)
    if not height:
        return None, [0] * len(pieces)
    from solvers.algorithms.bars.mitres.joints import Joints

    alike = grouped(map(_shape, pieces), frozenset)
    index = {shape: position for position, shape in enumerate(alike)}
    joints = Joints([same[0] for same in alike.values()], exact(height), kerf)
    return joints, [index[frozenset(_shape(piece))] for piece in pieces]


def _items(order: BeamOrder, sizes: list[list[BeamPiece]], shapes: list[int]) -> Iterator[Item]:
    """Yields an item for each size that has a demand, and then one for each size that may have spare pieces."""
    spares = []
    for name, (lines, shape) in enumerate(zip(sizes, shapes, strict=True)):
        length, centre_line = exact(lines[0].length), lines[0].centre_line
        item = Item(length, sum(p.demand for p in lines), name=name, shape=shape, overhang=length - centre_line)
        if item.demand:
            yield item
        fits_scrap = order.min_remnant is None or centre_line < exact(order.min_remnant)
        if fits_scrap and (extra := sum(piece.max_extra for piece in lines)):
            spares.append(item._replace(demand=extra, spare=True))
    yield from spares


def _stock(order: BeamOrder, lines: list[BeamStock], bands: list[ExactBand]) -> Stock:
    bar = lines[0]
    price = bar.price if order.objective == "cost" else bar.length * (order.remnant_discount if bar.remnant else 1)
    return order.saw.stock(lines, price, [Band(low, high, float(cost), float(rate)) for low, high, cost, rate in bands])


def _bands(order: BeamOrder, bar: BeamStock) -> Iterator[ExactBand]:
    """Yields a bar's cost by its load. The leftover is the trimmed length less the load, or 0."""
    trimmed, kept, zero = order.saw.trimmed(bar), order.saw.kept_up_to(bar), Fraction(0)
    capacity = trimmed + exact(order.kerf)
    if order.objective == "cost":
        price = as_written(bar.price)
        yield 0, capacity, price, zero
        if kept and (credit := as_written(order.remnant_value) * price / exact(bar.length)):
            yield 0, kept, price - credit * (trimmed - kept), -credit
        return
    # Equations 6 to 8 of Gracia et al.: the leftover, weighted by H1 where it is neither kept nor negligible.
    plain = (as_written(order.remnant_discount) if bar.remnant else Fraction(1)) / MILLION
    penalised, negligible = plain * as_written(order.scrap_penalty), max(kept, trimmed - order.negligible)
    ranges = [(0, kept, plain), (kept + 1, negligible, penalised), (negligible + 1, trimmed, plain)]
    for low, high, rate in [(0, trimmed, plain)] if penalised == plain else ranges:
        if high >= max(1, low):
            yield (low if low > 1 else 0), high, rate * (trimmed - high), rate
    if capacity > trimmed:
        yield trimmed + 1, capacity, zero, zero
