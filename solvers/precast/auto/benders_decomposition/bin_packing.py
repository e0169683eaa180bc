"""Bin packing by the bar engine: beams into castings, or curing times into molds."""

from collections.abc import Mapping
from enum import IntEnum, auto
from typing import NamedTuple

from solvers.algorithms.bars import solution as bars
from solvers.algorithms.bars.auto import optimise
from solvers.algorithms.bars.column_generation.root_node import RootNode
from solvers.algorithms.bars.construction.sequential_heuristic import construct
from solvers.algorithms.bars.instance import Cuts, Cutting, Instance, Item
from solvers.core.arrays import Floats
from solvers.core.lengths import MILLION
from solvers.core.steps import Steps, Working, limited, until
from solvers.precast.castings import packing_problem
from solvers.precast.solution import Search
from solvers.precast.timetable import Timetable


class Depth(IntEnum):
    """The last stage that the bar engine runs: construction, column generation, diving, or its whole search."""

    CONSTRUCT = auto()
    RELAX = auto()
    DIVE = auto()
    SEARCH = auto()


class Packing(NamedTuple):
    """The fullest packing found."""

    cutting: Cutting
    unmet: int
    least_unmet: int
    """A lower bound on the length that any packing leaves out."""
    prices: Floats | None
    """The items' dual prices, if the LP was solved. An item that is left out costs its length in the order's unit."""


def pack(
    search: Search, problem: Instance, allowed: int, budget: float, depth: Depth = Depth.SEARCH
) -> Working[Packing]:
    """Packs until at most the length `allowed` is left out, that is proved impossible, or the budget is spent."""
    packing = bars.Search(problem, search.tracker, search.rng)
    packing.offer((yield from construct(problem, effort=1000)))
    prices = None

    def unmet() -> int:
        return packing.score.unmet if packing.score else problem.total_length

    def improve() -> Steps:
        nonlocal prices
        root = RootNode(packing)
        yield from root.relax()
        prices = root.relaxation.duals.prices
        if depth >= Depth.DIVE:
            yield from root.dive()
        if depth >= Depth.SEARCH:
            yield from until(lambda: packing.bound * MILLION > allowed + 0.5, optimise(packing))

    if packing.best and depth >= Depth.RELAX:
        yield from limited(budget, until(lambda: unmet() <= allowed, improve()))
    least = min(unmet(), round(packing.bound * MILLION)) if packing.best else unmet()
    return Packing(packing.best, unmet(), least, prices)


def pack_timetable(
    search: Search, molds: int, castings: Mapping[int, int], periods: int, budget: float
) -> Working[Timetable | None]:
    """Seeks a timetable that ends within `periods`. `castings` gives their number for each curing time."""
    items = [Item(curing, castings[curing]) for curing in sorted(castings, reverse=True)]
    found = yield from pack(search, packing_problem(items, [(periods, molds)]), 0, budget)
    if found.unmet:
        return None
    timetable: dict[Cuts, int] = {
        tuple(sorted((items[item].length, number) for item, number in pattern.cuts)): count
        for pattern, count in found.cutting.items()
    }
    idle = molds - sum(timetable.values())
    return timetable | {(): idle} if idle else timetable
