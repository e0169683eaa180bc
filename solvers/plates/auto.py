"""The method `auto`: a greedy start, then ruin and recreate beside an exact search or column generation."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from solvers.core.shortage import most_first
from solvers.core.steps import Steps, favoured, finish, interleave, limited, until
from solvers.plates.columns import Columns
from solvers.plates.greedy import construct
from solvers.plates.one_plate import by_guillotine
from solvers.plates.quest import Quest
from solvers.plates.problem import ANY_AXIS, Cutting, Item, Layout, Problem, Rules, Search, Stock
from solvers.plates.rebuilding import for_cost, for_value, polish
from solvers.plates.subsets import Subsets
from solvers.plates.workbench import Workbench

_HEAD_START = 30_000
_POLISHING, _POLISHING_EFFORT = 150_000, 9000


def steps(search: Search) -> Steps:
    """Ends once the cutting is proved best and has been polished."""
    if search.problem.optional:
        search.offer((yield from construct(search.problem)))
        yield from _improve(search)
    else:
        yield from most_first(search, construct, _improve)
    if search.score:
        yield from limited(_POLISHING, polish(search, _POLISHING_EFFORT))


def _improve(search: Search) -> Steps:
    problem = search.problem
    rebuild = for_value if problem.optional else for_cost
    searches = [rebuild(search, problem.rules.free)]
    yield from until(search.done, limited(_HEAD_START, searches[0]))
    if search.done():
        return
    if problem.optional and problem.supply.sum() == 1:
        searches += _on_one_plate(search)
    else:
        # Where few pieces are alike, the LP says little about whole plates.
        alike = problem.demand.sum() / len(problem.items)
        searches.append(favoured(min(2.0, 0.15 * alike**2), Columns(search).steps()))
    yield from until(search.done, interleave([*searches, favoured(0.02, _polishing(search))]))


def _polishing(search: Search) -> Steps:
    """The run may end at any time, so each new value gets its polish."""
    polished = None
    while True:
        yield 5000.0
        if search.value != polished:
            polished = search.value
            yield from limited(_POLISHING, polish(search, _POLISHING_EFFORT))


def _on_one_plate(search: Search) -> list[Steps]:
    problem = search.problem

    def pursue(method: Callable[[Quest], Steps], proves: bool) -> Steps:
        quest = Quest(problem, 0, problem.values, problem.demand, problem.grid, lambda it: search.offer(Cutting([it])))
        quest.value = search.gain
        for work in method(quest):
            yield work
            quest.value = max(quest.value, search.gain)
            if proves:
                search.raise_gain_bound(quest.bound)
        if proves:
            search.raise_gain_bound(0 if quest.settled else quest.bound)

    if not problem.rules.free:
        return [favoured(3, pursue(by_guillotine, True))]
    # A guillotine layout is a free one too, but a bound on those is no bound on these.
    sawn = limited(1_000_000, pursue(by_guillotine, False))
    return [pursue(lambda quest: Subsets(quest).steps(), True), favoured(0.3, sawn)]


def warm_up() -> None:
    """Compiles every kernel."""
    items = Item(3, 2, True, 6, Fraction(6), 4), Item(2, 2, True, 4, Fraction(3), 4)
    problem = Problem(items, (Stock(5, 5, Fraction(1), 1),), Rules(False, 3, ANY_AXIS), optional=True)
    finish(construct(problem))
    bench = Workbench(problem, [0], False, np.random.default_rng(0))
    bench.value_by(problem.values)
    bench.load([Layout(0, ())], problem.demand)
    bench.anneal(1, 1)
    for method in (by_guillotine, lambda quest: Subsets(quest).steps()):
        finish(method(Quest(problem, 0, problem.values, problem.demand, 1, lambda _: None)))
