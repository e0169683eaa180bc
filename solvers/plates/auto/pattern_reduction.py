"""Pattern reduction by Haessler's sequential heuristic (1975), and by merging a few layouts into fewer.

Merging follows the idea of Foerster and Wäscher (2000), but anneals plates that are cut several times.
"""

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.steps import Steps, Working
from solvers.plates.auto.ruin_and_recreate.annealer import Slot
from solvers.plates.auto.ruin_and_recreate.refitting import can_anneal, refit
from solvers.plates.layout import UNLIMITED, Layout
from solvers.plates.published.greedy import GreedyFiller
from solvers.plates.solution import Search, Solution

_MOST_MERGED, _DRAWS, _MOST_COUNTS = 6, 12, 10
_FIRST_EFFORT, _GREATEST_EFFORT = 1000.0, 30_000.0


def reduce_setups(search: Search) -> Steps:
    """Merges layouts, and now and then constructs a whole solution anew. It never ends."""
    instance, effort = search.problem, _FIRST_EFFORT
    filler, constructing, merging = GreedyFiller(instance, instance.values), 0.0, 0.0
    while True:
        constructs = 3 * constructing <= merging
        for work in (
            construct_sequentially(search, filler) if constructs else merge_layouts(search, search.best, effort)
        ):
            constructing, merging = constructing + work * constructs, merging + work * (not constructs)
            yield work
        effort = min(effort * 1.005, _GREATEST_EFFORT)


def construct_sequentially(search: Search, filler: GreedyFiller) -> Steps:
    """Takes the layout that can be cut most often among those that waste little enough, again and again."""
    instance, rng, solution = search.problem, search.rng, Solution()
    left, supply = instance.demand.copy(), instance.supply.copy()
    usual = float(left @ instance.areas) / sum(instance.plate_areas[it.stock] * n for it, n in search.best.items())
    aspiration = min(0.98, usual * rng.uniform(0.8, 1.1))
    while left.any() and supply.any():
        stock = int(rng.choice([it.stock for it in search.best if supply[it.stock]] or np.flatnonzero(supply)))
        layout, count = yield from _most_repeated(search, filler, stock, left, int(supply[stock]), aspiration)
        if not layout.code:
            break
        solution[layout] += instance.cut_repeatedly(layout, left, supply, count)
    search.offer(solution + (yield from filler.cut(left, supply)))
    yield 300.0 + 60 * len(solution)


def _most_repeated(
    search: Search, filler: GreedyFiller, stock: int, left: Integers, supply: int, aspiration: float
) -> Working[tuple[Layout, int]]:
    instance, best, most = search.problem, (Layout(stock, ()), 0), -1.0
    plates = min(supply, int(float(left @ instance.areas) / instance.plate_areas[stock] / aspiration) + 1)
    # Counts that use up an item leave no odd pieces for later layouts.
    counts = np.unique((left[:, None] // np.arange(1, 9)).clip(1, plates))[::-1]
    if len(counts) > _MOST_COUNTS:
        counts = np.unique([1, *search.rng.choice(counts, _MOST_COUNTS, replace=False)])[::-1]
    for count in counts.tolist():
        _, layout = filler.fill(stock, left // count)
        yield 100.0 + len(layout.code) + len(left) / 20
        if layout.code and (fill := instance.fill(layout)) > most:
            best, most = (layout, count), fill
            if fill >= aspiration or (instance.tally([best])[0] == left).all():
                break
    return best


def merge_layouts(search: Search, among: Solution, effort: float, stages: int = UNLIMITED) -> Working[bool]:
    """Tries once to cut the pieces of a few layouts with fewer layouts, or with as many and a plate less."""
    instance, rng, layouts = search.problem, search.rng, list(filter(can_anneal, among))
    yield 150.0 + len(among)
    if not layouts:
        return False
    weights = np.array([among[layout] ** -0.5 for layout in layouts])
    size = min(len(layouts), int(rng.integers(2, _MOST_MERGED + 1)))
    chosen = rng.choice(len(layouts), size, replace=False, p=weights / weights.sum())
    old = Solution({layouts[index]: among[layouts[index]] for index in chosen})
    demand = instance.tally(old.items())[0]
    for _ in range(_DRAWS):
        slots = _fewer_slots(search, old, demand)
        if slots and _can_make(demand, [slot.copies for slot in slots]):
            return (yield from refit(search, old, slots, effort, stages))
    yield 40.0 * _DRAWS
    return False


def _fewer_slots(search: Search, old: Solution, demand: Integers) -> list[Slot]:
    """Draws empty plates and how often each is cut. Where that saves set-ups, they may be more plates than before."""
    instance, rng, layouts = search.problem, search.rng, list(old)
    stock = layouts[rng.integers(len(layouts))].stock
    fewer = int(rng.integers(1, len(old))) if len(old) > 1 and rng.random() < 0.3 else min(1, len(old) - 1)
    if instance.setup_cost and rng.random() < 0.2:
        fewer = 0
    budget = sum(instance.cost(layout) * count for layout, count in old.items()) + fewer * float(instance.setup_cost)
    if instance.setup_cost and instance.flat_costs and rng.random() < 0.3:
        stock = int(rng.integers(len(instance.stocks)))
    price = instance.costs[stock] if instance.setup_cost else 0
    most = int(min(budget * (1 - 1e-12) / price, demand.sum())) if price and instance.flat_costs else old.total()
    most = min(most, int(instance.left_by(search.best - old)[1][stock]))
    plates = most if most <= old.total() or rng.random() < 0.5 else int(rng.integers(old.total(), most + 1))
    counts, wanted = [], demand[demand > 0]
    for _ in range(len(old) - fewer - 1):
        share = int(wanted[rng.integers(len(wanted))] // rng.integers(1, 5))
        count = rng.choice([share, old[layouts[rng.integers(len(layouts))]], int(rng.integers(plates + 1))])
        counts.append(int(min(count, plates - 1)))
        plates -= max(0, counts[-1])
    return [Slot(Layout(stock, ()), copies=count) for count in [*counts, plates] if count > 0]


def _can_make(demand: Integers, counts: list[int]) -> bool:
    """Says whether each item's demand is a sum of multiples of the counts."""
    most, sums = int(demand.max()), 1
    for count in set(counts):
        for doubling in range((most // count).bit_length()):
            sums = (sums | sums << (count << doubling)) & ((2 << most) - 1)
    return all(sums >> wanted & 1 for wanted in set(demand.tolist()))
