"""The method `auto`: a greedy start, and then the searches of this folder that suit the order, side by side."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from solvers.core.shortage import most_first
from solvers.core.steps import Steps, Working, favoured, finish, interleave, limited, until
from solvers.plates.auto.column_generation import MOST_ITEMS, ColumnGeneration
from solvers.plates.auto.column_generation.reduced_cost_fixing import enumerate_layouts
from solvers.plates.auto.column_generation.strip_pricing import strip_layouts
from solvers.plates.auto.dynamic_programming import is_tiny, solve_by_sets
from solvers.plates.auto.format_bound import bound_formats
from solvers.plates.auto.pattern_reduction import reduce_setups
from solvers.plates.auto.polishing import polish
from solvers.plates.auto.ruin_and_recreate import lower_cost, raise_value
from solvers.plates.auto.ruin_and_recreate.annealer import Annealer, Slot
from solvers.plates.auto.ruin_and_recreate.shortening import shorten
from solvers.plates.auto.sequential_filling import fill_in_turn
from solvers.plates.auto.single_plate import solve_exactly
from solvers.plates.auto.single_plate.best_first import best_first_search
from solvers.plates.auto.single_plate.guillotine_recursion import GuillotineTable
from solvers.plates.auto.single_plate.subset_search import SubsetSearch
from solvers.plates.auto.skyline import skyline_search, suits_skyline
from solvers.plates.auto.skyline.packer import SkylinePacker
from solvers.plates.auto.strip_search import fill_only_plate, suits_strips
from solvers.plates.auto.strip_search.filler import StripFiller
from solvers.plates.auto.strip_search.value_correction import ValueCorrection
from solvers.plates.bounds import least_setup_cost, shape_bound
from solvers.plates.instance import USUAL_STAGES, Instance, Item
from solvers.plates.knapsack_problem import Knapsack
from solvers.plates.layout import ANY_AXIS, Layout, Rules
from solvers.plates.outline import Stock
from solvers.plates.published import greedy
from solvers.plates.sawing import Saw, Sheet
from solvers.plates.solution import Search, Solution

_HEAD_START, _STAGED_WORK = 10_000, 1_000_000
_FEW_ITEMS, _FEW_PLATES, _FEW_STOCKS = 40, 6, 8
# The pieces on a plate from which the skyline search and sequential filling pay.
_MANY_PIECES = 12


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
    if not instance.optional and not instance.rules.free and instance.rules.stages > USUAL_STAGES:
        # Most orders cost no more in three stages, and it is hard to take stages out of a finished solution.
        staged = _on_variant(search, instance.within_stages(3), lambda _: None)
        yield from until(search.done, limited(_STAGED_WORK * search.share, staged))
    searches = [raise_value(search) if instance.optional else lower_cost(search)]
    yield from until(search.done, limited(_HEAD_START, searches[0]))
    if not search.done():
        yield from until(search.done, interleave([*searches, *_searches(search), favoured(0.02, _polishing(search))]))


def _searches(search: Search) -> Iterator[Steps]:
    """Yields the searches that suit the instance, to run beside ruin and recreate."""
    instance, one_plate = search.problem, search.problem.supply.sum() == 1
    if is_tiny(instance):
        yield favoured(3, solve_by_sets(search))
    yield from _for_many_pieces(search)
    if not (instance.optional or instance.allowance or instance.setup_cost) and instance.flat_costs:
        yield favoured(20, bound_formats(search))
    if not instance.flat_costs:
        yield favoured(3, shorten(search))
    if instance.setup_cost:
        yield favoured(3, reduce_setups(search))
    if instance.setup_cost or instance.remnant_value:
        yield _on_variant(search, instance.for_stock_cost(), partial(_bound_with_setups, search))
    elif instance.optional and one_plate:
        yield from _on_one_plate(search)
    elif instance.has_rolls:
        yield favoured(0.3, _shorter_roll(search)) if one_plate and not instance.allowance else iter(())
    elif instance.allowance:
        yield enumerate_layouts(search)
    else:
        yield favoured(_share_of_columns(search), ColumnGeneration(search).steps())


def _for_many_pieces(search: Search) -> Iterator[Steps]:
    """Yields the searches that beat ruin and recreate where a plate has many pieces, or the order many sizes."""
    instance, plates = search.problem, search.best.total()
    pieces = instance.tally(search.best.items())[0].sum()
    if suits_skyline(instance) and pieces >= _MANY_PIECES * plates and (instance.optional or instance.has_rolls):
        yield favoured(8 if plates <= _FEW_PLATES else 0.5, skyline_search(search))
    if not instance.optional and instance.supply.sum() > 1 and pieces >= _MANY_PIECES * _large_plates(instance):
        share = 8 if _large_plates(instance) <= _FEW_PLATES else 0.5
        yield favoured(share if suits_skyline(instance) and not instance.has_rolls else share / 4, fill_in_turn(search))
    if not suits_strips(instance) or instance.setup_cost or not instance.flat_costs:
        return
    if instance.optional and instance.supply.sum() == 1:
        yield favoured(0.3 if instance.rules.free else 6, fill_only_plate(search))
    elif len(instance.stocks) > _FEW_STOCKS:
        return
    elif len(instance.items) > _FEW_ITEMS and pieces >= _MANY_PIECES / 2 * plates > 0 and plates > _FEW_PLATES:
        yield favoured(12 if len(instance.items) > MOST_ITEMS else 1, ValueCorrection(search).steps())


def _large_plates(instance: Instance) -> float:
    """Returns how many of the largest plates the pieces cover."""
    return float(instance.demand @ instance.areas / instance.plate_areas.max())


def _on_variant(search: Search, variant: Instance, on_bound: Callable[[float], None]) -> Steps:
    """Searches a variant of the instance from its own start, and offers each of its solutions."""

    def pass_on(inner: Search) -> None:
        search.offer(inner.best)
        on_bound(inner.bound)

    inner = search.on(variant, pass_on)
    inner.offer((yield from greedy.construct(variant)))
    inner.offer(search.best)
    if inner.score:
        yield from _improve(inner)


def _bound_with_setups(search: Search, stock_cost: float) -> None:
    if not search.problem.remnant_value:
        search.raise_bound(stock_cost + least_setup_cost(search.problem))


def _shorter_roll(search: Search) -> Steps:
    """Asks the exact search whether all pieces fit a shorter length of the only roll. If not, the solution is best."""
    instance = search.problem
    while True:
        [layout], value = search.best, search.value
        sides = instance.outline(layout).ends[0] - 1, instance.stocks[0].sides[1]
        knapsack = Knapsack(
            instance, 0, instance.areas, instance.demand, 0.0, lambda it: search.offer(Solution([it])), sides
        )
        knapsack.value = short = float(instance.areas @ instance.demand) * (1 - 1e-9) - instance.areas.min() / 2
        yield from until(lambda: search.value < value, solve_exactly(knapsack))  # noqa: B023
        yield 1000.0
        if search.value == value:
            search.raise_bound(value if knapsack.solved and knapsack.value == short else 0.0)
            return


def _share_of_columns(search: Search) -> float:
    """Gives column generation more time where layouts repeat, sizes are few, or formats hold few pieces each."""
    instance, plates = search.problem, search.best.total()
    items = len(instance.items)
    if items > MOST_ITEMS and len(instance.stocks) <= _FEW_STOCKS:
        return 0.1
    if instance.optional and plates <= _FEW_PLATES + 2:
        return 1.0 if items <= _FEW_ITEMS / 2 else 0.2
    if len(instance.stocks) > 1 and instance.demand.sum() < _MANY_PIECES * _large_plates(instance):
        return 6.0 if plates > _FEW_PLATES else 2.0
    share = min(4.0, max(2 * (plates / items) ** 2, 1.0 if items <= _FEW_ITEMS else 0.1))
    return max(share, 1.0) if len(instance.stocks) > 1 else share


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
                search.raise_gain_bound(max(knapsack.bound, knapsack.value))
        if proves:
            search.raise_gain_bound(knapsack.value if knapsack.solved else knapsack.bound)

    proof = pursue(solve_exactly, True)
    if not instance.rules.free:
        return [favoured(3, proof)]
    # A guillotine layout is a free one too, but a bound on those is no bound on these.
    return [proof, favoured(0.3, limited(1_000_000, pursue(best_first_search, False)))]


def warm_up() -> None:
    """Compiles every kernel."""
    items = Item(3, 2, True, 6, Fraction(6), 4), Item(2, 2, True, 4, Fraction(3), 4)
    instance = Instance(
        items, (Stock((5, 5), Fraction(1), 1, Sheet(5, 5)),), Saw(Rules(False, 3, ANY_AXIS)), optional=True
    )
    finish(greedy.construct(instance))
    annealer = Annealer(instance, 1, False, rng := np.random.default_rng(0))
    annealer.set_values(instance.values)
    annealer.load([Slot(Layout(0, ()))], instance.demand)
    annealer.anneal(1, 1)
    SkylinePacker(instance, [(0, (5, 5))], instance.demand, instance.values, 0, rng).anneal(1, 1)
    filler = StripFiller(instance, 0, 0, rng)
    filler.start(instance.values, instance.demand)
    filler.anneal(1, 0, 0)
    table = GuillotineTable(instance.shapes, instance.plates[0], 3, 0, 5)
    finish(table.fill(instance.values))
    table.counts()
    finish(strip_layouts(instance, 0, instance.values, 0))
    for method in (best_first_search, lambda knapsack: SubsetSearch(knapsack).steps()):
        finish(method(Knapsack(instance, 0, instance.values, instance.demand, 1, lambda _: None)))
