"""The method `auto`: a greedy start, then ruin and recreate beside an exact search or column generation."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from solvers.core.shortage import most_first
from solvers.core.steps import Steps, Working, favoured, finish, interleave, limited, until
from solvers.plates import greedy
from solvers.plates.bounds import shape_bound
from solvers.plates.closing import close_unpriced, exactly
from solvers.plates.columns import Columns
from solvers.plates.one_plate import by_guillotine
from solvers.plates.polishing import polish
from solvers.plates.problem import ANY_AXIS, Cutting, Item, Layout, Problem, Rules, Search, Stock
from solvers.plates.quest import Quest
from solvers.plates.rebuilding import for_cost, for_value
from solvers.plates.strips import strip_layouts
from solvers.plates.subsets import Subsets
from solvers.plates.tables import Table
from solvers.plates.workbench import Workbench

_HEAD_START = 10_000
_FEW_ITEMS = 40


def steps(search: Search) -> Steps:
    """Ends once the cutting is proved best and has been polished."""

    def construct(problem: Problem) -> Working[Cutting]:
        return search.best if search.score and problem is search.problem else (yield from greedy.construct(problem))

    yield from greedy.start(search)
    yield from _improve(search) if search.problem.optional else most_first(search, construct, _improve)
    if search.score:
        yield from polish(search)


def _improve(search: Search) -> Steps:
    problem = search.problem
    if not search.proved():
        search.raise_bound(shape_bound(problem))
    searches = [for_value(search) if problem.optional else for_cost(search)]
    yield from until(search.done, limited(_HEAD_START, searches[0]))
    if search.done():
        return
    if problem.optional and problem.supply.sum() == 1:
        searches += _on_one_plate(search)
    elif problem.allowance:
        searches.append(close_unpriced(search))
    else:
        searches.append(favoured(_share_of_columns(search), Columns(search).steps()))
    yield from until(search.done, interleave([*searches, favoured(0.02, _polishing(search))]))


def _share_of_columns(search: Search) -> float:
    """The LP says much where layouts repeat. Where the sizes are few, it is also the way to a proof."""
    items = len(search.problem.items)
    return min(4.0, max(2 * (search.best.total() / items) ** 2, 1.0 if items <= _FEW_ITEMS else 0.1))


def _polishing(search: Search) -> Steps:
    """The run may end at any time, so each new value gets its polish."""
    polished = None
    while True:
        yield 5000.0
        if search.value != polished:
            polished = search.value
            yield from polish(search)


def _on_one_plate(search: Search) -> list[Steps]:
    problem = search.problem

    def pursue(method: Callable[[Quest], Steps], proves: bool) -> Steps:
        quest = Quest(problem, 0, problem.values, problem.demand, problem.grid, lambda it: search.offer(Cutting([it])))
        quest.value, quest.share = search.gain, search.share
        for work in method(quest):
            yield work
            quest.value = max(quest.value, search.gain)
            if proves:
                search.raise_gain_bound(quest.bound)
        if proves:
            search.raise_gain_bound(0 if quest.settled else quest.bound)

    proof = pursue(lambda quest: exactly(search, quest), True)
    if not problem.rules.free:
        return [favoured(3, proof)]
    # A guillotine layout is a free one too, but a bound on those is no bound on these.
    return [proof, favoured(0.3, limited(1_000_000, pursue(by_guillotine, False)))]


def warm_up() -> None:
    """Compiles every kernel."""
    items = Item(3, 2, True, 6, Fraction(6), 4), Item(2, 2, True, 4, Fraction(3), 4)
    problem = Problem(items, (Stock(5, 5, Fraction(1), 1),), Rules(False, 3, ANY_AXIS), optional=True)
    finish(greedy.construct(problem))
    bench = Workbench(problem, [0], False, np.random.default_rng(0))
    bench.value_by(problem.values)
    bench.load([Layout(0, ())], problem.demand)
    bench.anneal(1, 1)
    table = Table(problem.shapes, problem.plates[0], 3, 0, 5)
    finish(table.fill(problem.values))
    table.counts()
    finish(strip_layouts(problem, 0, problem.values, 0))
    for method in (by_guillotine, lambda quest: Subsets(quest).steps()):
        finish(method(Quest(problem, 0, problem.values, problem.demand, 1, lambda _: None)))
