"""From a choice of options to a schedule: each steel is cut by the bar engine."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from solvers.algorithms.bars import instance as bars
from solvers.algorithms.bars import solution as engine
from solvers.algorithms.bars.auto import optimise
from solvers.algorithms.bars.column_generation.diving import Diver
from solvers.algorithms.bars.column_generation.root_node import RootNode
from solvers.algorithms.bars.construction.sequential_heuristic import construct
from solvers.algorithms.bars.instance import Cutting, Pattern
from solvers.algorithms.bars.repair import within_stock, without_surplus
from solvers.algorithms.bars.scope import Part, Scope
from solvers.core.arrays import Integers, integers
from solvers.core.steps import Steps, Working, limited, until
from solvers.rebars.problem import Problem, Schedule, Search

_LP_TOLERANCE = 1e-4
_HASTE = 0.15


class _SteelSearch(engine.Search):
    """Goes on when the order's gap is reached, so that the baseline is the same under every method."""

    def done(self) -> bool:
        """Only once it is proved."""
        return self.proved()


def usual_lots(problem: Problem) -> Integers:
    """Every demand in its first option."""
    lots, firsts = np.zeros_like(problem.choices.most), problem.choices.first[:-1]
    lots[firsts] = problem.choices.most[firsts]
    return lots


def first_schedule(problem: Problem) -> Working[Schedule]:
    """The usual options cut by a construction, and other options for what the stock cannot supply that way."""
    lots = usual_lots(problem)
    nothing: list[Cutting] = [{} for _ in problem.steels]
    return (yield from completed(problem, lots, (yield from _extended(problem, problem.needs(lots), nothing))))


def _extended(problem: Problem, needs: Integers, cuttings: Sequence[Cutting]) -> Working[list[Cutting]]:
    """The cuttings with these needs added, as far as the idle stock goes."""
    extended: list[Cutting] = []
    for steel, cutting in enumerate(cuttings):
        idle = Scope.whole(problem.steels[steel]).after(cutting).most
        part = problem.part(steel, needs[problem.rows(steel)], idle)
        extended.append(Counter(cutting) + Counter((yield from cut_fast(part))))
    return extended


def cut_fast(part: Part) -> Working[Cutting]:
    """A construction, in the steel's numbering. Where the stock is short, it cuts only some of the pieces."""
    return part.outward((yield from _by_period(part.problem)))


def _by_period(problem: bars.Instance) -> Working[Cutting]:
    cutting = Counter[Pattern]()
    due = integers(item.due * problem.timed for item in problem.items)
    for period in np.unique(due) if problem.stock else ():
        left = Scope.whole(problem).after(cutting)
        own = Part(problem, left._replace(demand=left.demand * (due == period)))
        if own.problem.stock:
            cutting.update(own.outward((yield from construct(own.problem, effort=30))))
    return cutting


def completed(problem: Problem, lots: Integers, cuttings: Sequence[Cutting], retry: bool = True) -> Working[Schedule]:
    """A schedule from cuttings that may fall short of the lots' needs.

    Lots that lack pieces become unmet. With `retry` they then try each of their options on the idle stock.
    """
    choices = problem.choices
    firsts, lasts = choices.first[:-1], choices.first[1:] - 1
    schedule = withdrawn(problem, lots, cuttings)
    for attempt in range(int((lasts - firsts).max()) * retry):
        lots, added = schedule.lots.copy(), np.zeros_like(lots)
        for demand in np.flatnonzero((lots[lasts] > 0) & (firsts + attempt < lasts)).tolist():
            option, last = firsts[demand] + attempt, lasts[demand]
            ratio = problem.options[option].lot // problem.options[last].lot
            added[option] = lots[last] // ratio
            lots[last] -= added[option] * ratio
        if added.any():
            schedule = withdrawn(
                problem, added, (yield from _extended(problem, problem.needs(added), schedule.cuttings)), lots
            )
    return schedule


def withdrawn(problem: Problem, added: Integers, cuttings: Sequence[Cutting], kept: Integers | int = 0) -> Schedule:
    """The added lots for which the cuttings have pieces, beside those that are `kept` in any case."""
    choices, lots = problem.choices, kept + added
    made = _made(problem, cuttings)
    short = problem.needs(lots) - made
    for option in np.unique(choices.option[(short[choices.row] > 0) & (added[choices.option] > 0)])[::-1].tolist():
        lot, bill, _ = problem.options[option]
        count = min(added[option], max(0, *(-(-short[row] // pieces) for row, pieces in bill)))
        last = choices.first[choices.demand[option] + 1] - 1
        lots[option] -= count
        lots[last] += count * (lot // problem.options[last].lot)
        for row, pieces in bill:
            short[row] -= count * pieces
    return trimmed(problem, lots, cuttings)


def _made(problem: Problem, cuttings: Sequence[Cutting]) -> Integers:
    """The pieces of each row."""
    pairs = zip(problem.steels, cuttings, strict=True)
    return -integers(left for steel, cutting in pairs for left in steel.uncut(cutting, [0] * len(steel.items)))


def trimmed(problem: Problem, lots: Integers, cuttings: Sequence[Cutting]) -> Schedule:
    """The schedule without the pieces that the lots do not need."""
    needs = problem.needs(lots)
    pairs = enumerate(zip(problem.steels, cuttings, strict=True))
    return Schedule(lots, tuple(without_surplus(own, cut, needs[problem.rows(s)].tolist()) for s, (own, cut) in pairs))


def cut_well(search: Search, part: Part, hints: Iterable[Pattern] = (), effort: float = 0) -> Working[Cutting]:
    """Column generation and a dive, and then `effort` of the bar engine's whole search.

    The cutting and the hints are in the steel's numbering. Where the stock is short, it cuts only some of the pieces.
    """
    problem = part.problem
    if not problem.items or not problem.stock:
        return {}
    inner = yield from _searched(search, problem, part.usable(hints))
    if inner.score:
        yield from limited(effort, optimise(inner))
        return part.outward(inner.best)
    # A good cutting from too many bars, less its emptiest, holds more than a construction that runs out of bars.
    endless = replace(problem, stock=tuple(replace(bar, available=None) for bar in problem.stock))
    inner = yield from _searched(search, endless, part.usable(hints))
    return part.outward((yield from construct(problem, within_stock(problem, inner.best))))


def _searched(search: Search, problem: bars.Instance, hints: Iterable[Pattern]) -> Working[engine.Search]:
    inner = _SteelSearch(problem, search.tracker, np.random.default_rng(0))
    inner.offer((yield from _by_period(problem)))
    yield from until(inner.proved, _relax_and_dive(inner, hints))
    return inner


def _relax_and_dive(search: engine.Search, hints: Iterable[Pattern]) -> Steps:
    root = RootNode(search, hints)
    yield from root.relax(_LP_TOLERANCE)
    yield from Diver(search, root.master, root.scope, haste=_HASTE).descend()


def cut_in_periods(
    problem: Problem, lots: Integers, periods: Integers, cut: Callable[[Part], Working[Cutting]]
) -> Working[list[Cutting]]:
    """Cuts each steel for each period alone, given each demand's period. Earlier ones have the first pick of stock."""
    cuttings, idle = [Counter[Pattern]() for _ in problem.steels], [integers(s.most_bars) for s in problem.steels]
    for period in np.unique(periods):
        needs = problem.needs(lots * (periods[problem.choices.demand] == period))
        for steel in np.unique(problem.steel_of_row[needs > 0]).tolist():
            cutting = yield from cut(problem.part(steel, needs[problem.rows(steel)], idle[steel]))
            cuttings[steel].update(cutting)
            idle[steel] -= problem.steels[steel].bars_used(cutting)
    return list(cuttings)


def rough_schedule(problem: Problem, lots: Integers, cuttings: Sequence[Cutting]) -> Working[Schedule]:
    """From cuttings near to what the lots need: surplus pieces go, and a construction cuts the missing ones."""
    kept = trimmed(problem, lots, [within_stock(*pair) for pair in zip(problem.steels, cuttings, strict=True)]).cuttings
    missing = problem.needs(lots) - _made(problem, kept)
    return (yield from completed(problem, lots, (yield from _extended(problem, missing, kept))))


def schedule_for(
    search: Search, lots: Integers, hints: Callable[[int], Iterable[Pattern]], effort: float = 0,
    like: Schedule | None = None,
) -> Working[Schedule]:  # fmt: skip
    """Cuts each steel well for these lots. A steel whose needs are those of the schedule `like` keeps its cutting."""
    problem = search.problem
    needs, cuttings = problem.needs(lots), []
    changed = None if like is None else needs != problem.needs(like.lots)
    for steel in range(len(problem.steels)):
        rows = problem.rows(steel)
        if like is not None and changed is not None and not changed[rows].any():
            cuttings.append(like.cuttings[steel])
        else:
            cuttings.append((yield from cut_well(search, problem.part(steel, needs[rows]), hints(steel), effort)))
    return (yield from completed(problem, lots, cuttings))
