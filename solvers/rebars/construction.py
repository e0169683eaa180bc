"""Greedy construction, diving and repair: cuts a given choice of diameters and modes with `solvers.algorithms.bars`."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from solvers.algorithms.bars import instance as bars
from solvers.algorithms.bars import solution as bar_engine
from solvers.algorithms.bars.auto import optimise
from solvers.algorithms.bars.column_generation.diving import Diver
from solvers.algorithms.bars.column_generation.root_node import RootNode
from solvers.algorithms.bars.construction.sequential_heuristic import construct
from solvers.algorithms.bars.instance import Cutting, Pattern
from solvers.algorithms.bars.repair import within_stock, without_surplus
from solvers.algorithms.bars.scope import Part, Scope
from solvers.core.arrays import Integers, integers
from solvers.core.steps import Steps, Working, limited, until
from solvers.rebars.instance import Instance
from solvers.rebars.solution import Search, Solution

Cutter = Callable[[Part], Working[Cutting]]
"""Cuts a part of one steel, and returns the cutting in the steel's numbering. It leaves out what stock is short for."""

_LP_TOLERANCE = 1e-4
# Each move of a dive fixes this share of the LP's patterns.
_HASTE = 0.15


class _SteelSearch(bar_engine.Search):
    """A search that ignores the order's `gap`, so that the baseline is the same under every method."""

    def done(self) -> bool:
        """Whether the cutting is proved best."""
        return self.proved()


def cut_greedily(part: Part) -> Working[Cutting]:
    """A `Cutter` that runs the bar engine's sequential heuristic on each period."""
    return part.outward((yield from _construct_by_period(part.problem)))


def _construct_by_period(steel: bars.Instance) -> Working[Cutting]:
    cutting = Counter[Pattern]()
    due = integers(item.due if steel.timed else 0 for item in steel.items)
    for period in np.unique(due) if steel.stock else ():
        left = Scope.whole(steel).after(cutting)
        part = Part(steel, left._replace(demand=left.demand * (due == period)))
        if part.problem.stock:
            cutting.update(part.outward((yield from construct(part.problem, effort=30))))
    return cutting


def cut_by_diving(search: Search, part: Part, hints: Iterable[Pattern] = (), effort: float = 0) -> Working[Cutting]:
    """A `Cutter` that runs column generation and one dive, and then the whole bar engine for `effort` of work.

    The `hints` are patterns of the steel that column generation starts with.
    """
    steel = part.problem
    if not steel.items or not steel.stock:
        return {}
    inner = yield from _dived(search, steel, part.usable(hints))
    if inner.score:
        yield from limited(effort, optimise(inner))
        return part.outward(inner.best)
    # A good cutting from too many bars, less its emptiest, holds more than a construction that runs out of bars.
    endless = replace(steel, stock=tuple(replace(bar, available=None) for bar in steel.stock))
    inner = yield from _dived(search, endless, part.usable(hints))
    return part.outward((yield from construct(steel, within_stock(steel, inner.best))))


def _dived(search: Search, steel: bars.Instance, hints: Iterable[Pattern]) -> Working[bar_engine.Search]:
    inner = _SteelSearch(steel, search.tracker, np.random.default_rng(0))
    inner.offer((yield from _construct_by_period(steel)))
    yield from until(inner.proved, _relax_and_dive(inner, hints))
    return inner


def _relax_and_dive(search: bar_engine.Search, hints: Iterable[Pattern]) -> Steps:
    root = RootNode(search, hints)
    yield from root.relax(_LP_TOLERANCE)
    yield from Diver(search, root.master, root.scope, haste=_HASTE).descend()


def cut_in_periods(instance: Instance, lots: Integers, periods: Integers, cut: Cutter) -> Working[list[Cutting]]:
    """Cuts each period alone, given the period in which each line is cut. Earlier periods pick their stock first."""
    cuttings, idle = [Counter[Pattern]() for _ in instance.steels], [integers(s.most_bars) for s in instance.steels]
    for period in np.unique(periods):
        needs = instance.needs(lots, periods == period)
        for steel in np.unique(instance.steel_of_row[needs > 0]).tolist():
            cutting = yield from cut(instance.part(steel, needs[instance.rows(steel)], idle[steel]))
            cuttings[steel].update(cutting)
            idle[steel] -= instance.steels[steel].bars_used(cutting)
    return list(cuttings)


def greedy_solution(instance: Instance) -> Working[Solution]:
    """Cuts the usual options greedily, and tries other options for what the stock cannot supply that way."""
    return solution_near(instance, instance.whole_lots(instance.usual_options), [{} for _ in instance.steels])


def solution_near(instance: Instance, lots: Integers, cuttings: Sequence[Cutting]) -> Working[Solution]:
    """Fits rough cuttings to the lots. Surplus pieces and bars are dropped, and missing pieces are cut greedily."""
    lots = keeping_ties(instance, lots)
    kept = trimmed(instance, lots, list(map(within_stock, instance.steels, cuttings))).cuttings
    missing = instance.needs(lots) - _pieces_cut(instance, kept)
    return (yield from repaired(instance, lots, (yield from _extended(instance, missing, kept))))


def solution_for(
    search: Search, lots: Integers, hints: Callable[[int], Iterable[Pattern]], effort: float = 0,
    like: Solution | None = None,
) -> Working[Solution]:  # fmt: skip
    """Cuts each steel for these lots by diving. A steel whose needs are the same as in `like` keeps its cutting."""
    instance, lots = search.problem, keeping_ties(search.problem, lots)
    needs, cuttings = instance.needs(lots), []
    before = None if like is None else instance.needs(like.lots)
    for steel in range(len(instance.steels)):
        rows = instance.rows(steel)
        if like is not None and before is not None and np.array_equal(needs[rows], before[rows]):
            cuttings.append(like.cuttings[steel])
        else:
            cuttings.append((yield from cut_by_diving(search, instance.part(steel, needs[rows]), hints(steel), effort)))
    return (yield from repaired(instance, lots, cuttings))


def keeping_ties(instance: Instance, lots: Integers) -> Integers:
    """Converts a whole group if most of its marks convert to one diameter. Otherwise they keep their design."""
    table, lots, tied = instance.table, lots.copy(), set(chain.from_iterable(instance.ties))
    for tie in sorted(instance.broken_ties(lots), key=lambda tie: -lots[list(tie)].sum()):
        converts = 2 * lots[list(tie)].sum() > len(tie)
        for option in tie if converts else [option for option in tie if lots[option]]:
            first, end = table.first[table.demand[option] : table.demand[option] + 2]
            # A mark whose usual option is a conversion has no stock of its own diameter, and is left unmet.
            taken = option if converts else end - 1 if first in tied else first
            lots[first:end] = 0
            lots[taken] = table.most[taken]
    return lots


def _extended(instance: Instance, needs: Integers, cuttings: Sequence[Cutting]) -> Working[list[Cutting]]:
    """Adds these needs to the cuttings, as far as the idle stock goes."""
    extended: list[Cutting] = []
    for steel, cutting in enumerate(cuttings):
        idle = Scope.whole(instance.steels[steel]).after(cutting).most
        part = instance.part(steel, needs[instance.rows(steel)], idle)
        extended.append(Counter(cutting) + Counter((yield from cut_greedily(part))))
    return extended


def repaired(instance: Instance, lots: Integers, cuttings: Sequence[Cutting]) -> Working[Solution]:
    """Makes a solution from cuttings that may lack pieces. Lots that lack some try each option on the idle stock."""
    usual, unmet = instance.usual_options, instance.unmet_options
    solution = supplied(instance, lots, cuttings)
    for attempt in range(int((unmet - usual).max())):
        lots, added = solution.lots.copy(), np.zeros_like(lots)
        for demand in np.flatnonzero((lots[unmet] > 0) & (usual + attempt < unmet)).tolist():
            option, last = usual[demand] + attempt, unmet[demand]
            ratio = instance.options[option].lot // instance.options[last].lot
            added[option] = lots[last] // ratio
            lots[last] -= added[option] * ratio
        if added.any():
            extended = yield from _extended(instance, instance.needs(added), solution.cuttings)
            solution = supplied(instance, added, extended, kept=lots)
    return solution


def supplied(instance: Instance, wanted: Integers, cuttings: Sequence[Cutting], kept: Integers | int = 0) -> Solution:
    """Makes a solution of the `kept` lots and the `wanted` lots that the cuttings supply. The others become unmet."""
    table, lots = instance.table, kept + wanted
    short = instance.needs(lots) - _pieces_cut(instance, cuttings)
    for option in np.unique(table.option[(short[table.row] > 0) & (wanted[table.option] > 0)])[::-1].tolist():
        bill = instance.options[option].bill
        count = min(wanted[option], max(0, *(-(-short[row] // pieces) for row, pieces in bill)))
        _leave_unmet(instance, lots, option, count)
        for row, pieces in bill:
            short[row] -= count * pieces
    for option in chain.from_iterable(instance.broken_ties(lots)):
        _leave_unmet(instance, lots, option, lots[option])
    return trimmed(instance, lots, cuttings)


def _leave_unmet(instance: Instance, lots: Integers, option: int, count: int) -> None:
    unmet = instance.table.first[instance.table.demand[option] + 1] - 1
    lots[option] -= count
    lots[unmet] += count * (instance.options[option].lot // instance.options[unmet].lot)


def _pieces_cut(instance: Instance, cuttings: Sequence[Cutting]) -> Integers:
    pairs = zip(instance.steels, cuttings, strict=True)
    return -integers(left for steel, cutting in pairs for left in steel.uncut(cutting, [0] * len(steel.items)))


def trimmed(instance: Instance, lots: Integers, cuttings: Sequence[Cutting]) -> Solution:
    """Makes a solution by dropping the pieces that the lots do not need."""
    needs = instance.needs(lots).tolist()
    by_steel = (needs[instance.rows(steel)] for steel in range(len(cuttings)))
    return Solution(lots, tuple(map(without_surplus, instance.steels, cuttings, by_steel)))
