"""The engine's whole search: constructions, column generation and a dive, then searches that share the time."""

from copy import deepcopy
from dataclasses import replace
from itertools import chain

import numpy as np

from solvers.algorithms.bars.aggregation import Aggregation
from solvers.algorithms.bars.bounds import least_setups, material_bound
from solvers.algorithms.bars.column_generation.branch_and_price import BranchAndPrice
from solvers.algorithms.bars.column_generation.pricing import Pricer
from solvers.algorithms.bars.column_generation.root_node import RootNode
from solvers.algorithms.bars.construction.sequential_heuristic import construct
from solvers.algorithms.bars.instance import Band, Instance, Item, Pattern, Stock
from solvers.algorithms.bars.large_neighbourhood_search import LargeNeighbourhoodSearch
from solvers.algorithms.bars.local_search import regroup
from solvers.algorithms.bars.pattern_reduction.annealing import Annealer
from solvers.algorithms.bars.pattern_reduction.restarts import reduce_for_ever
from solvers.algorithms.bars.preferences import keep_polished, polish
from solvers.algorithms.bars.repair import with_spares, without_spares
from solvers.algorithms.bars.scope import Scope
from solvers.algorithms.bars.solution import Search
from solvers.core.steps import Steps, favoured, finish, interleave, limited, until
from solvers.core.tracker import meets

# The numbers of classes that a problem with many more lengths is solved on first.
_CLASSES = (80, 250, 800, 2500)
_MANY_ITEMS = 400
_MOST_STOCK_TO_BRANCH_ON = 200
# With few stocks, branching on their counts is what closes the gap.
_FEW_STOCK, _TREE_SHARE = 12, 5
_FEW_KINDS_OF_BAR = 4
_REGROUPING_A_PART = 5000
# With set-ups, the problem is first solved without them for this much work, which is enough for most orders.
_PLAIN_FIRST = 1_000_000
# The usual searches then get this much work, in which they prove most small problems.
_HEAD_START = 100_000.0
# Pattern reduction then gets as much work as they do for each so many patterns, up to a limit.
_PATTERNS_PER_SHARE, _MOST_REDUCTION_SHARE = 6, 4
# It may save about this share of the patterns.
_REDUCIBLE = 0.2


def optimise(search: Search) -> Steps:
    """Improves the search's cutting until it is proved or good enough, and then what is preferred among equals."""
    improving = _with_setups(search) if search.problem.setup_cost else _improve(_at_flat_costs(search) or search)
    starting = chain(_construct(search), _with_one_bar_fewer(search), [0.0])  # pauses, as that may be enough
    yield from until(search.done, chain(starting, interleave([improving, keep_polished(search)])))
    yield from polish(search)


def _with_setups(search: Search) -> Steps:
    """Solves the problem without its set-ups and reduces the patterns of the result, beside the usual searches."""
    problem, setups = search.problem, least_setups(search.problem)

    def pass_on(inner: Search) -> None:
        search.offer(inner.best)
        search.raise_bound(inner.bound + setups)

    def reduction_share() -> float:
        """With few patterns SCIP may well prove the optimum, so the reduction then gets less."""
        return min(max(len(search.best) / _PATTERNS_PER_SHARE, 0.25), _MOST_REDUCTION_SHARE)

    def plain_share() -> float:
        """The search without set-ups is weighed against the reduction by what each may still save."""
        bars, patterns = plain.value - plain.bound, _REDUCIBLE * problem.setup_cost * len(search.best)
        return reduction_share() * min(max(bars / (patterns or 1.0), 0.1), 5)

    # It starts as an order without set-ups does, and draws the same random numbers, so it comes to the same cutting.
    plain = search.on(problem.without_setups(), pass_on)
    plain.rng = deepcopy(search.rng)
    if plain.offer((yield from construct(plain.problem))) is None:
        plain.offer(without_spares(problem, search.best))
    without = optimise(plain)
    yield from limited(_PLAIN_FIRST, without)
    solving = (work / plain_share() for work in without)
    reducing = (work / reduction_share() for work in reduce_for_ever(search, plain))
    yield from interleave([_improve(search), solving, chain([_HEAD_START], reducing)])


def _improve(search: Search) -> Steps:
    problem = search.problem
    search.raise_bound(material_bound(problem))
    root = RootNode(search)
    neighbourhoods = LargeNeighbourhoodSearch(search, _solve_part, lambda: root.relaxation.duals).steps()
    if problem.required > _MANY_ITEMS and not problem.timed:
        yield from interleave([chain(_by_aggregation(search), _from_root(root)), neighbourhoods])
    else:
        yield from _from_root(root, neighbourhoods)


def _from_root(root: RootNode, *others: Steps) -> Steps:
    search = root.search
    yield from root.relax()
    yield from root.dive()
    searches = [root.diver.dive_repeatedly(), root.fix_by_reduced_costs(), *others]
    if 1 < len(search.problem.stock) <= _MOST_STOCK_TO_BRANCH_ON and not search.problem.unmet_cost:
        share = _TREE_SHARE if len(search.problem.stock) <= _FEW_STOCK else 1
        searches.insert(0, favoured(share, BranchAndPrice(search, root.pricer, root.relaxation).steps()))
    yield from interleave(searches)


def _solve_part(search: Search) -> Steps:
    search.raise_bound(material_bound(search.problem))
    yield from _construct(search)
    root = RootNode(search)
    yield from root.relax()
    yield from root.dive()
    if search.problem.setup_cost:
        yield from regroup(search, _REGROUPING_A_PART)
    yield from root.fix_by_reduced_costs()


def _construct(search: Search) -> Steps:
    problem = search.problem
    for effort in (30, 1000):
        search.offer((yield from construct(problem, effort=effort, setup_cost=problem.setup_cost)))
    # A pattern chosen now decides how well the rest repeats, so the best weight of a set-up is not its cost.
    for weight in (0.25, 4, 16) if problem.setup_cost else ():
        search.offer((yield from construct(problem, effort=200, setup_cost=weight * problem.setup_cost)))


def _with_one_bar_fewer(search: Search) -> Steps:
    """Constructs again on the best cutting's bars, less one bar that the bound says can be saved.

    The construction takes the bar that is cheapest for its load, so it often takes a remnant that is not needed.
    """
    problem = search.problem
    used = problem.bars_used(search.best)
    kinds = [stock for stock, count in enumerate(used) if count]
    if not 1 < len(kinds) <= _FEW_KINDS_OF_BAR or problem.required > _MANY_ITEMS:
        return
    for stock in sorted(kinds, key=lambda stock: -problem.stock[stock].least_cost):
        if meets(search.bound, search.value - problem.stock[stock].least_cost):
            fewer = (replace(bar, available=used[index] - (index == stock)) for index, bar in enumerate(problem.stock))
            search.offer((yield from construct(replace(problem, stock=tuple(fewer)), effort=1000)))


def _by_aggregation(search: Search) -> Steps:
    """Gets cuttings from lengths rounded up, and bounds from lengths rounded down, on ever finer classes."""
    problem = search.problem
    for count in (count for count in _CLASSES if 2 * count <= problem.required):
        if problem.monotone and not (problem.joints and problem.allowance):
            shorter = search.on(
                Aggregation(problem, count, round_up=False).problem, lambda s: search.raise_bound(s.bound)
            )
            yield from _construct(shorter)
            yield from RootNode(shorter).relax(tolerance=0.05 / count)
        if problem.joints:
            continue
        classes = Aggregation(problem, count, round_up=True)
        longer = search.on(classes.problem)
        yield from _construct(longer)
        if longer.score:
            root = RootNode(longer)
            yield from root.relax(tolerance=0.05 / count)
            yield from root.dive()
            search.offer(with_spares(problem, classes.refined(longer.best)))


def _at_flat_costs(search: Search) -> Search | None:
    """Returns an equivalent search with a fixed cost for each bar, or None if there is none.

    There is one if every bar's cost falls at the same rate with its load, because the total load is a constant.
    """
    problem = search.problem
    rate = problem.stock[0].bands[0].rate
    same_rate = all([(band.low, band.rate) for band in bar.bands] == [(0, rate)] for bar in problem.stock)
    if rate <= 0 or not same_rate or problem.allowance or problem.joints or problem.required < len(problem.items):
        return None
    constant = rate * (problem.total_length + problem.kerf * problem.pieces)

    def pass_on(flat: Search) -> None:
        search.offer(flat.best)
        search.raise_bound(flat.bound * (1 - 1e-12) - constant)

    stock = tuple(bar.at_flat_cost(bar.bands[0].cost + rate * bar.bands[0].high) for bar in problem.stock)
    flat = search.on(replace(problem, stock=stock), pass_on)
    flat.offer(search.best)
    return flat


def warm_up() -> None:
    """Compiles the kernels, or loads them from their cache, by using each once."""
    problem = Instance((Item(3, 2), Item(2, 2)), (Stock(7, 7, None, 1.0, (Band(0, 7, 1.0),)),))
    pricer, scope = Pricer(problem), Scope.whole(problem)
    finish(construct(problem))
    pricer.best(np.ones(2), scope, np.zeros(1), scope.most)
    pricer.every(scope, 10)
    finish(Annealer(problem, {Pattern(0, ((0, 1),)): 2}, np.random.default_rng(0)).cold(8))
