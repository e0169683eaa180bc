"""Goal-driven ruin and recreate at equal cost, for a large leftover, few stages and few layouts."""

from solvers.core.steps import Steps, Working, limited
from solvers.plates.auto.pattern_reduction import construct_sequentially, merge_layouts
from solvers.plates.auto.ruin_and_recreate.annealer import Slot
from solvers.plates.auto.ruin_and_recreate.refitting import can_anneal, emptiest_first, paid_slot, refit
from solvers.plates.instance import USUAL_STAGES
from solvers.plates.layout import Layout
from solvers.plates.published.greedy import GreedyFiller
from solvers.plates.solution import Search, Solution, unified

_WORK, _EFFORT = 150_000, 6000
_MOST_PLATES = 10
_MERGES_PER_LAYOUT, _CONSTRUCTIONS = 8, 6


def polish(search: Search) -> Steps:
    """Improves the preferences of the best solution, within a bounded amount of work."""
    yield from limited(_WORK, _fewer_stages(search, USUAL_STAGES))
    yield from limited(_WORK, _enlarge_leftover(search))
    yield from limited(_WORK, _fewer_stages(search, 2))
    search.offer(unified(search.problem, search.best))
    yield 20.0 * len(search.best)
    yield from limited(2 * _WORK, _fewer_layouts(search))


def _stages(search: Search) -> int:
    return max((search.problem.outline(layout).stages for layout in search.best), default=0)


def _with_leftover(search: Search, layouts: list[Layout] | Solution) -> Layout:
    return max(layouts, key=lambda layout: search.problem.outline(layout).leftover)


def _enlarge_leftover(search: Search) -> Steps:
    """Makes the last plate shorter or narrower, and seeks room for all the pieces again."""
    for axis, share in ((0, 0.3), (1, 0.3), (0, 0.1), (1, 0.1), (0, 0.0), (1, 0.0)):
        while (yield from _squeeze(search, axis, share)):
            pass


def _squeeze(search: Search, axis: int, share: float) -> Working[bool]:
    instance = search.problem
    chosen = emptiest_first(instance, search.best, search.rng, _MOST_PLATES)
    if not chosen:
        return False
    old, last = Solution(chosen), _with_leftover(search, chosen)
    chosen.remove(last)
    sides = instance.stocks[last.stock].sides
    room = int((sides[axis] - instance.outline(last).leftover // sides[1 - axis] - 1) * (1 - share))
    if room <= 0 or (instance.stocks[last.stock].sheet.roll and not instance.optional):
        return False
    slots = [paid_slot(instance, layout) for layout in chosen]
    slots.append(_beside_leftover(search, last.stock, axis, room))
    return (yield from refit(search, old, slots, _EFFORT, max(USUAL_STAGES, _stages(search))))


def _beside_leftover(search: Search, stock: int, axis: int, room: int) -> Slot:
    """Returns an empty plate that is shortened along an axis, and whose first cuts leave that leftover whole."""
    length, width = search.problem.stocks[stock].sides
    free_to_choose = axis in search.problem.rules.first_axes
    return Slot(
        Layout(stock, ()), (length, room) if axis else (room, width), first_axis=axis if free_to_choose else None
    )


def _fewer_stages(search: Search, fewest: int) -> Steps:
    """Cuts the plates that take the most stages anew with one stage less, a few plates at a time."""
    instance = search.problem
    while (stages := _stages(search)) > fewest:
        # The score counts only the worst layout, so the steps on the way there are kept in a search of their own.
        trial = search.on(instance)
        trial.offer(search.best)
        while deep := [layout for layout in trial.best if instance.outline(layout).stages == stages]:
            if not can_anneal(deep[0]) or not (yield from _resaw(trial, deep[0], stages - 1)):
                return
        search.offer(trial.best)
        if _stages(search) >= stages:
            return


def _resaw(trial: Search, layout: Layout, stages: int) -> Working[bool]:
    """Replaces the trial's solution by one that cuts a layout's pieces in fewer stages, alone or with other plates."""
    instance, start = trial.problem, trial.best
    last = _with_leftover(trial, start)
    shallow = Solution({it: n for it, n in start.items() if instance.outline(it).stages <= stages})
    for others in ([], emptiest_first(instance, shallow, trial.rng, _MOST_PLATES // 2)):
        slots = [paid_slot(instance, each) for each in others]
        slots.append(
            paid_slot(instance, layout)._replace(layout=Layout(layout.stock, ()), copies=1 if others else start[layout])
        )
        old = Solution(others) + Solution({layout: slots[-1].copies})
        for index, each in enumerate([*others, layout]):
            if each == last and not slots[index].sides:
                slots[index] = _keeping_leftover(trial, slots[index], last)
        trial.score = None
        if (yield from refit(trial, old, slots, 2 * _EFFORT, stages)):
            return True
    return False


def _keeping_leftover(search: Search, slot: Slot, layout: Layout) -> Slot:
    """Limits a slot to the room that leaves the layout's leftover in its class of size."""
    instance, outline = search.problem, search.problem.outline(layout)
    sides, axis = instance.stocks[layout.stock].sides, outline.leftover_axis
    wanted = outline.leftover // instance.leftover_class * instance.leftover_class
    limited_slot = _beside_leftover(search, layout.stock, axis, sides[axis] + wanted // -sides[1 - axis])
    return slot._replace(sides=limited_slot.sides) if slot.layout.code else limited_slot._replace(copies=slot.copies)


def _fewer_layouts(search: Search) -> Steps:
    """Merges layouts until that has failed many times in a row. The plate with the largest leftover stays as it is."""
    instance, failures = search.problem, 0
    if len(search.best) < 2 or instance.demand.max() < 2:
        return
    if not instance.optional and instance.demand.min() > 1:
        staged = instance.within_stages(max(2, _stages(search)) if not instance.rules.free else USUAL_STAGES)
        filler = GreedyFiller(staged, instance.values)
        for _ in range(_CONSTRUCTIONS):
            yield from construct_sequentially(search, filler)
    while len(search.best) > 1 and failures < _MERGES_PER_LAYOUT * len(search.best):
        last = _with_leftover(search, search.best)
        spared = instance.outline(last).leftover >= instance.leftover_class and failures % 4
        among = search.best - Solution({last: search.best[last]} if spared else {})
        failures = (
            0 if (yield from merge_layouts(search, among, _EFFORT / 4, max(2, _stages(search)))) else failures + 1
        )
