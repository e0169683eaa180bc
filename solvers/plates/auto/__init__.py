"""The method `auto`: a greedy start, then ruin and recreate beside an exact search or column generation."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from solvers.core.shortage import most_first
from solvers.core.steps import Steps, Working, favoured, finish, interleave, limited, until
from solvers.plates.auto.column_generation import ColumnGeneration
from solvers.plates.auto.column_generation.reduced_cost_fixing import enumerate_layouts
from solvers.plates.auto.column_generation.strip_pricing import strip_layouts
from solvers.plates.auto.preferences import polish
from solvers.plates.auto.ruin_and_recreate import lower_cost, raise_value
from solvers.plates.auto.ruin_and_recreate.annealer import Annealer
from solvers.plates.auto.single_plate import solve_exactly
from solvers.plates.auto.single_plate.best_first import best_first_search
from solvers.plates.auto.single_plate.guillotine_recursion import GuillotineTable
from solvers.plates.auto.single_plate.subset_search import SubsetSearch
from solvers.plates.bounds import shape_bound
from solvers.plates.instance import ANY_AXIS, Instance, Item, Layout, Rules, Stock
from solvers.plates.knapsack import Knapsack
from solvers.plates.published import greedy
from solvers.plates.solution import Search, Solution

_HEAD_START = 10_000
_FEW_ITEMS = 40


def steps(search: Search) -> Steps:
    """Searches one material until its solution is proved best, and then polishes it."""

    def construct(instance: Instance) -> Working[Solution]:
        return search.best if search.score and instance is search.problem else (yield from greedy.construct(instance))

    yield from greedy.start(search)
    yield from _improve(search) if search.problem.optional else most_first(search, construct, _improve)
    if search.score:
        yield from polish(search)


def _improve(search: Search) -> Steps:
    instance = search.problem
    if not search.proved():
        search.raise_bound(shape_bound(instance))
    searches = [raise_value(search) if instance.optional else lower_cost(search)]
    yield from until(search.done, limited(_HEAD_START, searches[0]))
    if search.done():
        return
    if instance.optional and instance.supply.sum() == 1:
        searches += _on_one_plate(search)
    elif instance.allowance:
        searches.append(enumerate_layouts(search))
    else:
        searches.append(favoured(_share_of_columns(search), ColumnGeneration(search).steps()))
    yield from until(search.done, interleave([*searches, favoured(0.02, _polishing(search))]))


def _share_of_columns(search: Search) -> float:
    """Gives column generation more time where layouts repeat, or where the sizes are few enough for a proof."""
    items = len(search.problem.items)
    return min(4.0, max(2 * (search.best.total() / items) ** 2, 1.0 if items <= _FEW_ITEMS else 0.1))


def _polishing(search: Search) -> Steps:
    """Polishes each new best solution, because the run may end at any time."""
    polished = None
    while True:
        yield 5000.0
        if search.value != polished:
            polished = search.value
            yield from polish(search)


def _on_one_plate(search: Search) -> list[Steps]:
    instance = search.problem

    def pursue(method: Callable[[Knapsack], Steps], proves: bool) -> Steps:
        knapsack = Knapsack(
            instance, 0, instance.values, instance.demand, instance.grid, lambda it: search.offer(Solution([it]))
        )
        knapsack.value, knapsack.share = search.gain, search.share
        for work in method(knapsack):
            yield work
            knapsack.value = max(knapsack.value, search.gain)
            if proves:
                search.raise_gain_bound(knapsack.bound)
        if proves:
            search.raise_gain_bound(0 if knapsack.solved else knapsack.bound)

    proof = pursue(solve_exactly, True)
    if not instance.rules.free:
        return [favoured(3, proof)]
    # A guillotine layout is a free one too, but a bound on those is no bound on these.
    return [proof, favoured(0.3, limited(1_000_000, pursue(best_first_search, False)))]


def warm_up() -> None:
    """Compiles every kernel."""
    items = Item(3, 2, True, 6, Fraction(6), 4), Item(2, 2, True, 4, Fraction(3), 4)
    instance = Instance(items, (Stock(5, 5, Fraction(1), 1),), Rules(False, 3, ANY_AXIS), optional=True)
    finish(greedy.construct(instance))
    annealer = Annealer(instance, 1, False, np.random.default_rng(0))
    annealer.set_values(instance.values)
    annealer.load([Layout(0, ())], instance.demand)
    annealer.anneal(1, 1)
    table = GuillotineTable(instance.shapes, instance.plates[0], 3, 0, 5)
    finish(table.fill(instance.values))
    table.counts()
    finish(strip_layouts(instance, 0, instance.values, 0))
    for method in (best_first_search, lambda knapsack: SubsetSearch(knapsack).steps()):
        finish(method(Knapsack(instance, 0, instance.values, instance.demand, 1, lambda _: None)))
