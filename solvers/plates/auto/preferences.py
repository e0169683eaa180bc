"""Polishing, for the preferences among solutions of equal value: a large leftover, few layouts and few cuts."""

from solvers.core.grouping import grouped
from solvers.core.steps import Steps, limited
from solvers.plates.auto.ruin_and_recreate import emptiest_first, fit_all
from solvers.plates.auto.ruin_and_recreate.annealer import Annealer
from solvers.plates.instance import Layout
from solvers.plates.solution import Search, Solution

_WORK, _EFFORT = 150_000, 6000
_MOST_PLATES = 10


def polish(search: Search) -> Steps:
    """Improves the preferences of the best solution, within a bounded amount of work."""
    yield from limited(_WORK, _enlarge_leftover(search))
    _unify(search)
    yield 20.0 * len(search.best)


def _unify(search: Search) -> None:
    """Gives all plates of one stock that hold the same pieces the best of their layouts."""
    outline, solution = search.problem.outline, Solution()
    for twins in grouped(search.best, lambda layout: (layout.stock, frozenset(outline(layout).items.items()))).values():
        best = min(twins, key=lambda layout: (-outline(layout).leftover, outline(layout).cuts))
        solution[best] = sum(search.best[layout] for layout in twins)
    search.offer(solution)


def _enlarge_leftover(search: Search) -> Steps:
    """Makes the last plate shorter or narrower, and seeks room for all the pieces again."""
    instance = search.problem
    for axis, share in ((0, 0.3), (1, 0.3), (0, 0.1), (1, 0.1), (0, 0.0), (1, 0.0)):
        before = None
        while search.score != before:
            before = search.score
            chosen = emptiest_first(instance, search.best, search.rng, _MOST_PLATES)
            if chosen:
                yield from _squeeze(search, chosen, axis, share)


def _squeeze(search: Search, chosen: list[Layout], axis: int, share: float) -> Steps:
    instance, kept = search.problem, search.best - Solution(chosen)
    demand = instance.tally(Solution(chosen).items())[0]
    last = max(chosen, key=lambda layout: instance.outline(layout).leftover)
    chosen.remove(last)
    sides = instance.stocks[last.stock]
    room = int((sides[axis] - instance.outline(last).leftover // sides[1 - axis] - 1) * (1 - share))
    area = instance.plate_areas[[layout.stock for layout in chosen]].sum() + room * sides[1 - axis]
    yield 100.0 + 10 * len(kept)
    if room <= 0 or area < demand @ instance.areas:
        return
    plates = [*chosen, Layout(last.stock, ())]
    annealer = Annealer(instance, len(plates), instance.rules.free, search.rng)
    annealer.load(plates, demand)
    annealer.workspace.plates["sides"][len(plates) - 1, axis] = room
    layouts = yield from fit_all(search, annealer, demand, _EFFORT)
    if (instance.tally(Solution(layouts).items())[0] == demand).all():
        search.offer(kept + Solution(layouts))
