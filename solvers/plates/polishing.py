"""The preferences among cuttings of equal value: one large leftover, then few layouts, then few cuts."""

from solvers.core.grouping import grouped
from solvers.core.steps import Steps, limited
from solvers.plates.problem import Cutting, Layout, Search
from solvers.plates.rebuilding import emptiest_first, shed
from solvers.plates.workbench import Workbench

_WORK, _EFFORT = 150_000, 6000
_MOST_PLATES = 10


def polish(search: Search) -> Steps:
    """Takes a bounded amount of work."""
    yield from limited(_WORK, _enlarge_leftover(search))
    _unify(search)
    yield 20.0 * len(search.best)


def _unify(search: Search) -> None:
    """Plates of one stock that hold the same pieces all get the best of their layouts."""
    outline, cutting = search.problem.outline, Cutting()
    for twins in grouped(search.best, lambda layout: (layout.stock, frozenset(outline(layout).items.items()))).values():
        best = min(twins, key=lambda layout: (-outline(layout).leftover, outline(layout).cuts))
        cutting[best] = sum(search.best[layout] for layout in twins)
    search.offer(cutting)


def _enlarge_leftover(search: Search) -> Steps:
    """The pieces must make do with a shorter or narrower last plate."""
    problem = search.problem
    for axis, share in ((0, 0.3), (1, 0.3), (0, 0.1), (1, 0.1), (0, 0.0), (1, 0.0)):
        before = None
        while search.score != before:
            before = search.score
            chosen = emptiest_first(problem, search.best, search.rng, _MOST_PLATES)
            if chosen:
                yield from _squeeze(search, chosen, axis, share)


def _squeeze(search: Search, chosen: list[Layout], axis: int, share: float) -> Steps:
    problem, kept = search.problem, search.best - Cutting(chosen)
    demand = problem.tally(Cutting(chosen).items())[0]
    last = max(chosen, key=lambda layout: problem.outline(layout).leftover)
    chosen.remove(last)
    sides = problem.stocks[last.stock]
    room = int((sides[axis] - problem.outline(last).leftover // sides[1 - axis] - 1) * (1 - share))
    area = problem.plate_areas[[layout.stock for layout in chosen]].sum() + room * sides[1 - axis]
    yield 100.0 + 10 * len(kept)
    if room <= 0 or area < demand @ problem.areas:
        return
    plates = [*chosen, Layout(last.stock, ())]
    bench = Workbench(problem, [layout.stock for layout in plates], problem.rules.free, search.rng)
    bench.load(plates, demand)
    bench.floor.plates[-1, axis] = room
    layouts = yield from shed(search, bench, demand, _EFFORT)
    if (problem.tally(Cutting(layouts).items())[0] == demand).all():
        search.offer(kept + Cutting(layouts))
