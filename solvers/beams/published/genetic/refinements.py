"""Phase 3 (section 3.4): A0 takes the surplus out of a plan, and A1 and A3 cut what is then left to cut."""

from bisect import bisect_right
from collections import Counter
from typing import NamedTuple

from solvers.algorithms.bars.construction.sequential_heuristic import construct
from solvers.algorithms.bars.instance import Cuts, Cutting, Instance, Pattern, as_cuts, as_cutting
from solvers.algorithms.bars.scope import Scope
from solvers.algorithms.bars.subset_sum import reachable_loads
from solvers.core.steps import Working

# A3 tries all combinations of the unmet pieces, which only a small residual problem allows.
_MOST_UNMET_PIECES = 60
_MOST_INCOMPLETE_BARS = 60


class Residual(NamedTuple):
    """A plan after A0: its bars without surplus, and the others with their surplus pieces taken out."""

    complete: Cutting
    incomplete: Cutting


def incomplete_patterns(problem: Instance, plan: Cutting) -> Residual:
    """A0: again and again, takes out the bar that adds most to the surplus."""
    complete, incomplete = Counter(plan), []
    surplus = [max(0, -left) for left in problem.uncut(plan)]
    while any(surplus):
        pattern = max(+complete, key=lambda pattern: sum(min(n, surplus[item]) for item, n in pattern.cuts))
        extra = [(item, min(n, surplus[item])) for item, n in pattern.cuts if surplus[item]]
        count = min(complete[pattern], *(surplus[item] // n for item, n in extra))
        complete[pattern] -= count
        for item, n in extra:
            surplus[item] -= count * n
        incomplete.append((Pattern(pattern.stock, as_cuts([*pattern.cuts, *((i, -n) for i, n in extra)])), count))
    return Residual(+complete, as_cutting(incomplete))


def repairs(problem: Instance, residual: Residual) -> Working[list[Cutting]]:
    """Returns the cuttings of A1, where it applies, and of A3."""
    grouped = _grouping(problem, residual.complete)
    shortened = yield from _shorter_lengths(problem, residual)
    return [shortened] if grouped is None else [grouped, shortened]


def _grouping(problem: Instance, complete: Cutting) -> Cutting | None:
    """A1: all that is left to cut goes on the one bar that it fits best."""
    rest = Scope.whole(problem).after(complete)
    cuts = as_cuts(enumerate(rest.demand.tolist()))
    stock = _best_stock(problem, cuts, rest.most.tolist()) if cuts and problem.has_places(cuts) else None
    return None if stock is None else Counter(complete) + Counter([Pattern(stock, cuts)])


def _shorter_lengths(problem: Instance, residual: Residual) -> Working[Cutting]:
    """A3: unmet pieces join the incomplete patterns, and each of those moves to the stock that it fits best.

    The paper assumes that the unmet pieces all find room. Here they may open new bars, and where they are too
    many to combine, first-fit decreasing cuts them.
    """
    bars = list(residual.incomplete.items())
    rest = Scope.whole(problem).after(Counter(residual.complete) + Counter(residual.incomplete))
    unmet, idle = as_cuts(enumerate(rest.demand.tolist())), rest.most.tolist()
    if sum(n for _, n in unmet) <= _MOST_UNMET_PIECES and sum(n for _, n in bars) <= _MOST_INCOMPLETE_BARS:
        singles = [pattern for pattern, count in bars for _ in range(count)]
        while unmet and (added := _join_best(problem, singles, unmet, idle)):
            unmet = as_cuts([*unmet, *((item, -n) for item, n in added)])
            yield 1000.0
        bars = [(pattern, 1) for pattern in singles]
    cutting = Counter(residual.complete)
    for pattern, count in bars:
        idle[pattern.stock] += count
        stock = _best_stock(problem, pattern.cuts, [left if left >= count else 0 for left in idle])
        stock = pattern.stock if stock is None else stock
        idle[stock] -= count
        cutting[Pattern(stock, pattern.cuts)] += count
    return (yield from construct(problem, cutting))


def _join_best(problem: Instance, bars: list[Pattern], unmet: Cuts, idle: list[int]) -> Cuts:
    """Steps 2.1 to 2.6: the bar, stock and combination of unmet pieces that leave least. Returns the combination."""
    combinations = reachable_loads(problem, [(item, range(quantity + 1)) for item, quantity in unmet])
    all_loads = sorted(combinations)
    for candidates in (list(enumerate(bars)), [(len(bars), Pattern(-1, ()))]):
        fits = []
        for index, bar in candidates:
            taken = problem.load(bar.cuts)
            loads = [load for load in all_loads if problem.has_places(bar.cuts + combinations[load])]
            for stock in (stock for stock, left in enumerate(idle) if left or stock == bar.stock):
                room = problem.stock[stock].capacity - taken
                if room > 0 and (load := loads[bisect_right(loads, room) - 1]):
                    fits.append((room - load, -load, index, stock, bar))
        if fits:
            _, load, index, stock, bar = min(fits)
            if bar.cuts:
                idle[bar.stock] += 1
            idle[stock] -= 1
            bars[index : index + 1] = [Pattern(stock, as_cuts([*bar.cuts, *combinations[-load]]))]
            return combinations[-load]
    return ()


def _best_stock(problem: Instance, cuts: Cuts, idle: list[int]) -> int | None:
    load = problem.load(cuts)
    holding = [stock for stock, bar in enumerate(problem.stock) if idle[stock] and bar.capacity >= load]
    return min(holding, key=lambda stock: (problem.stock[stock].cost(load), problem.stock[stock].length), default=None)
