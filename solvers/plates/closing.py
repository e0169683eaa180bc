"""Closes the gap on a small order: lists every set of pieces that a better cutting could have on a plate, for SCIP.

Take any prices, and for each stock a capacity that no layout's worth at these prices exceeds. A plate's *rent* is the
greater of its cost and its capacity. Then a cutting's value is at least a constant, plus for each of its plates the
rent less the layout's worth. That difference is never negative, so in a better cutting it is small on every plate.
"""

import math
from collections.abc import Iterable

import numpy as np
from pyscipopt import Model, Variable

from solvers.core.arrays import Floats
from solvers.core.objective import Objective
from solvers.core.scip import Terms, Values, keep_short, linear, new_model
from solvers.core.search import Score
from solvers.core.steps import Steps, Working, limited
from solvers.plates.one_plate import by_guillotine
from solvers.plates.problem import Cutting, Layout, Problem, Search
from solvers.plates.quest import MOST_COLLECTED, Quest
from solvers.plates.subsets import Subsets
from solvers.plates.trees import trimmed

_LISTING_WORK, _NODES = 200_000, 1000
_MOST_SETS_UNPRICED = 10**5
# No piece is priced below this share of the dearest, because the searches pass over pieces of no worth.
_LEAST_PRICE = 1e-7


def exactly(search: Search, quest: Quest) -> Steps:
    """The exact search for the problem's way of cutting."""
    quest.share = search.share
    return Subsets(quest).steps() if search.problem.rules.free else by_guillotine(quest)


def close(search: Search, prices: Floats, capacities: Floats, effort: float) -> Steps:
    """For a problem that allows nothing unmet. Where pieces are optional, no price may exceed a value."""
    problem = search.problem
    raised = np.maximum(prices, _LEAST_PRICE * (prices.max() or 1.0))
    raised = np.minimum(raised, problem.values) if problem.optional else raised
    rents = np.maximum(problem.costs, capacities + (raised - prices) @ problem.demand)
    worth, scarcity = float(raised @ problem.demand), float((rents - problem.costs) @ problem.supply)
    slack = search.cutoff - (problem.least_value + worth - scarcity)
    noise = 1e-9 * (worth + scarcity + abs(problem.least_value) + rents)
    yield from _close(search, raised, rents - slack - noise, effort)


def close_unpriced(search: Search) -> Steps:
    """For a problem with an allowance, on which prices say nothing: lists all layouts, if the pieces are very few."""
    problem, effort = search.problem, 1.0
    if np.log(problem.demand + 1.0).sum() <= math.log(_MOST_SETS_UNPRICED):
        while True:
            yield from _close(search, problem.areas, np.zeros(len(problem.stocks)), effort)
            effort *= 2


def _close(search: Search, prices: Floats, thresholds: Floats, effort: float) -> Steps:
    problem, cutoff, layouts = search.problem, search.cutoff, list[Layout]()
    for stock, threshold in enumerate(thresholds.tolist()):
        found = yield from _listed(search, stock, prices, threshold, effort)
        if found is None or len(layouts := layouts + found) > MOST_COLLECTED:
            return
    with new_model(int(search.rng.integers(2**30))) as model:
        keep_short(model, int(_NODES * effort))
        objective = Objective(model, search, float((problem.values if problem.optional else problem.costs).max()))
        plates = _cover(model, objective, problem, layouts)

        def note(values: Values) -> Score | None:
            return search.offer(_without_surplus(problem, ((each, values(count)) for each, count in plates.items())))

        seconds = search.share * search.tracker.run.remaining / 2
        outcome = objective.minimise(note, cutoff, seconds=seconds)
    search.raise_bound(outcome.bound)
    yield outcome.work


def _listed(
    search: Search, stock: int, prices: Floats, threshold: float, effort: float
) -> Working[list[Layout] | None]:
    """Layouts that together cover every set of pieces worth more than the threshold; None if that takes too long."""
    problem, found = search.problem, dict[frozenset[tuple[int, int]], Layout]()

    def keep(layout: Layout) -> None:
        found.setdefault(frozenset(layout.items().items()), layout)

    quest = Quest(problem, stock, prices, problem.demand, 0.0, keep)
    quest.value, quest.collects = max(0.0, threshold), True
    yield from limited(_LISTING_WORK * effort, exactly(search, quest))
    yield 100.0 + 20 * len(found)
    if not quest.settled:
        return None
    outdone = {pieces - {(item, n)} | ({(item, n - 1)} if n > 1 else set()) for pieces in found for item, n in pieces}
    return [layout for pieces, layout in found.items() if pieces not in outdone]


def _cover(model: Model, objective: Objective, problem: Problem, layouts: list[Layout]) -> dict[Layout, Variable]:
    """Whole plates that cover the demand, but for the pieces that are paid for or allowed to be unmet."""
    plates = {layout: objective.variable(problem.costs[layout.stock]) for layout in layouts}
    made: list[Terms] = [[] for _ in problem.items]
    used: list[Terms] = [[] for _ in problem.stocks]
    for layout, count in plates.items():
        used[layout.stock].append((count, 1))
        for index, number in layout.items().items():
            made[index].append((count, number))
    # A variable held at 1 carries the constant, and leaves no row empty.
    one = objective.variable(problem.least_value, 1)
    model.chgVarLb(one, 1)
    for terms, supply in zip(used, problem.supply.tolist(), strict=True):
        model.addCons(linear([*terms, (one, -supply)]) <= 0)
    unmet: Terms = [(one, -1)]
    for item, value, terms in zip(problem.items, problem.values.tolist(), made, strict=True):
        most = item.quantity if problem.optional else min(item.quantity, problem.allowance // item.area)
        uncut = objective.variable(value * problem.optional, most)
        model.addCons(linear([*terms, (uncut, 1)]) >= item.quantity)
        unmet += [(uncut, item.area / problem.allowance)] if problem.allowance and most else []
    model.addCons(linear(unmet) <= 0)
    return plates


def _without_surplus(problem: Problem, counts: Iterable[tuple[Layout, int]]) -> Cutting:
    cutting, left = Cutting(), problem.demand.copy()
    for layout, count in counts:
        remaining = count
        while remaining and (fitted := trimmed(layout, left)).code:
            items = fitted.items()
            times = int(min(remaining, *(left[item] // number for item, number in items.items())))
            left[list(items)] -= times * np.array(list(items.values()))
            cutting[fitted] += times
            remaining -= times
    return cutting
