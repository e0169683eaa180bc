"""Column-and-row generation (Muter, Birbil and Bülbül): finds segment lengths for lapped marks from LP prices.

Every round solves the LP on a short list of splits, and prices new ones. The search then runs on the splits that the LP
or the best solution uses, and on splits that move the best solution's leftovers. No bound follows from such a list.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import count, permutations

import numpy as np

from solvers.algorithms.bars.instance import Pattern
from solvers.core.steps import Steps, Working, limited
from solvers.rebars.auto.augmented_lagrangian.relaxation import Relaxation
from solvers.rebars.auto.splicing.best_fit_decreasing import splits_from_remnants
from solvers.rebars.auto.splicing.split_pricing import SplitPricer
from solvers.rebars.components import Component, LappedMark
from solvers.rebars.construction import greedy_solution, solution_for
from solvers.rebars.solution import Search, Solution
from solvers.rebars.splits import Split

Splits = dict[int, list[Split]]
"""Some splits for each lapped demand."""

_FIRST_LP_ROUNDS, _LATER_LP_ROUNDS = 4, 1
_ADVANCES = 10
_NEW_SPLITS, _MOVED_SPLITS = 4, 8
_WORK_PER_ROW = 1500


def generate_splits(search: Search, component: Component, method: Callable[[Search], Steps]) -> Steps:
    """Improves the search's solution for ever, by applying the method to one list of splits after another."""
    pool: Splits = {mark.demand: [mark.lapping.even(mark.step)] for mark in component.lapped}
    yield from _start_from_remnants(search, component)
    for attempt in count():
        for _ in range(_LATER_LP_ROUNDS if attempt else _FIRST_LP_ROUNDS):
            pool = yield from _priced(search, _restricted(search, component, pool), component)
        moved = _moving_leftovers(search, component) if attempt and search.score else {}
        restricted = _restricted(search, component, {demand: pool[demand] + moved.get(demand, []) for demand in pool})
        yield restricted.work
        inner = search.on(restricted.instance, partial(_pass_on, search, restricted))
        if search.score:
            inner.offer(_translated(search.best, component, restricted))
        work = _WORK_PER_ROW * (50 + restricted.instance.first_row[-1]) * (1 + attempt / 4)
        yield from limited(work, method(inner))


def _start_from_remnants(search: Search, component: Component) -> Steps:
    """Pricing finds only a few splits in a round, which is too slow where each of many remnants needs its own."""
    splits = yield from splits_from_remnants(component)
    if not any(splits.values()):
        return
    fitted = component.with_splits({m.demand: [m.lapping.usual, *splits[m.demand]] for m in component.lapped})
    lots = fitted.instance.whole_lots(fitted.instance.usual_options)
    for demand, own in splits.items():
        first = fitted.instance.usual_options[demand]
        lots[first] -= own.total()
        for index, option in enumerate(fitted.ordered[demand].options, first):
            lots[index] += own[option.split]
    solution = yield from solution_for(search.on(fitted.instance), lots, lambda _: ())
    search.offer(solution._replace(component=fitted))


def _pass_on(search: Search, restricted: Component, inner: Search) -> None:
    if inner.score and (search.score is None or inner.score < search.score):
        search.offer(inner.best._replace(component=restricted))


def _restricted(search: Search, component: Component, pool: Splits) -> Component:
    """The component with the usual splits, those of the best solution, and those of the pool."""
    used = (search.best.component or component).splits_in_use(search.best.lots) if search.score else defaultdict(list)
    return component.with_splits(
        {mark.demand: [mark.lapping.usual, *used[mark.demand], *pool[mark.demand]] for mark in component.lapped}
    )


def _priced(search: Search, restricted: Component, component: Component) -> Working[Splits]:
    """Solves the LP roughly, and returns the splits that it uses and the cheapest splits at its prices."""
    yield restricted.work
    complete = search.score is not None and not search.score.unmet
    inner = search.on(restricted.instance.allowing(0) if complete else restricted.instance.for_the_most())
    if search.score:
        inner.offer(_translated(search.best, component, restricted))
    else:
        inner.offer((yield from greedy_solution(inner.problem)))
    relaxation = Relaxation(inner)
    for _ in range(_ADVANCES):
        yield from relaxation.advance()
    pool, instance, dual = restricted.splits_in_use(relaxation.shares), inner.problem, relaxation.latest
    pricers: dict[tuple[int, int], SplitPricer] = {}
    for mark in restricted.lapped:
        steel, due = instance.steels[mark.steel], instance.demands[mark.demand].periods[0]
        if (key := (mark.steel, due if steel.timed else 0)) not in pricers:
            prices = dual.prices[instance.rows(mark.steel)]
            pricers[key] = SplitPricer(steel, prices, dual.least[mark.steel], due, search.rng)
            yield 6000.0
        pool[mark.demand] += pricers[key].cheapest(mark.lapping, _NEW_SPLITS)
        yield 200.0
    return pool


def _moving_leftovers(search: Search, component: Component) -> Splits:
    """Draws splits in which one segment of the best solution grows into its bar's leftover, or fills another's."""
    own = search.best.component or component
    used, moved = own.splits_in_use(search.best.lots), Splits()
    rooms = {steel: _rooms(own, search.best, steel) for steel in {mark.steel for mark in own.lapped}}
    for mark in own.lapped:
        beside, kerf = rooms[mark.steel], own.instance.steels[mark.steel].kerf
        leftovers = sorted(
            {room - kerf for each in beside.values() for room in each if room - kerf >= mark.lapping.shortest}
        )
        candidates = {
            _resized(mark, split, one, other, length)
            for split in used[mark.demand]
            for one, other in permutations({0, *range(max(0, len(split) - 3), len(split))}, 2)
            for length in [*(split[one] + room for room in beside[split[one]]), *leftovers[-_MOVED_SPLITS:]]
        }
        new = sorted(candidates.difference(used[mark.demand]))
        moved[mark.demand] = [new[index] for index in search.rng.permutation(len(new))[:_MOVED_SPLITS]]
    return moved


def _rooms(component: Component, solution: Solution, index: int) -> dict[int, set[int]]:
    """For each length that is cut from one steel, the unused capacities of the bars that it is cut from."""
    steel, rooms = component.instance.steels[index], defaultdict[int, set[int]](set)
    for stock, cuts in solution.cuttings[index]:
        for item, _ in cuts:
            rooms[steel.items[item].length].add(steel.stock[stock].capacity - steel.load(cuts))
    return rooms


def _resized(mark: LappedMark, split: Split, one: int, other: int, length: int) -> Split:
    """Brings one segment as near to `length` as another segment can make up for."""
    lengths, both = list(split), split[one] + split[other]
    shortest, longest = mark.lapping.shortest, mark.lapping.longest
    lengths[one] = min(max(length, shortest, both - longest), longest, both - shortest)
    lengths[other] = both - lengths[one]
    return tuple(sorted(lengths, reverse=True))


def _translated(solution: Solution, component: Component, target: Component) -> Solution:
    """Renumbers a solution for a component whose splits include those that the solution uses."""
    source = solution.component or component
    lots, before, after = np.zeros_like(target.instance.table.most), source.instance.table, target.instance.table
    lots[target.instance.unmet_options] = solution.lots[source.instance.unmet_options]
    for option in np.flatnonzero(solution.lots * (before.unmet == 0)).tolist():
        demand = before.demand[option]
        ordered = source.ordered[demand].options[option - before.first[demand]]
        lots[after.first[demand] + target.ordered[demand].options.index(ordered)] = solution.lots[option]
    cuttings = []
    for old, new, cutting in zip(source.instance.steels, target.instance.steels, solution.cuttings, strict=True):
        number = {(item.length, item.due): index for index, item in enumerate(new.items)}
        items = [number.get((item.length, item.due), -1) for item in old.items]
        cuttings.append(
            {Pattern(s, tuple((items[i], n) for i, n in cuts)): bars for (s, cuts), bars in cutting.items()}
        )
    return Solution(lots, tuple(cuttings))
