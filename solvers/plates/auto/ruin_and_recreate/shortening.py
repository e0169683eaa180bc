"""Ruin and recreate on a shortened plate, which uses less of a roll or keeps more for a credit."""

from solvers.core.steps import Steps, Working
from solvers.plates.auto.ruin_and_recreate.annealer import Slot
from solvers.plates.auto.ruin_and_recreate.refitting import (
    area_of_slots,
    can_anneal,
    emptiest_first,
    fit_most,
    paid_slot,
    refit,
)
from solvers.plates.layout import Layout, joined, top_strips
from solvers.plates.solution import Search, Solution

_MOST_PLATES, _SECTION_CELLS = 12, 120
_FIRST_EFFORT, _GREATEST_EFFORT, _GROWTH = 3000.0, 400_000.0, 1.1


def shorten(search: Search) -> Steps:
    """Shortens one plate after another. Each failure makes the next step smaller and the effort greater."""
    instance, rng, effort, boldness = search.problem, search.rng, _FIRST_EFFORT, 0.5
    while layouts := [it for it in search.best if instance.remnant_value or instance.stocks[it.stock].sheet.roll]:
        layout = layouts[rng.integers(len(layouts))]
        if can_anneal(layout) and (len(layout.code) < _SECTION_CELLS or rng.random() < 0.3):
            better = yield from _shorten_plate(search, layout, boldness * rng.random(), effort)
        else:
            better = yield from _shorten_section(search, layout, effort / 4)
        effort = effort if better else min(effort * _GROWTH ** (1 / len(layouts)), _GREATEST_EFFORT)
        boldness = min(1.0, boldness * 1.5) if better else boldness * 0.8 if boldness > 0.02 else 1.0
    yield 1000.0


def _shorten_plate(search: Search, layout: Layout, boldness: float, effort: float) -> Working[bool]:
    """Takes a share of the waste off one plate. Some other plates may take its pieces."""
    instance, rng = search.problem, search.rng
    others = emptiest_first(instance, search.best - Solution([layout]), rng, int(rng.integers(_MOST_PLATES)))
    slots, stock = [paid_slot(instance, each) for each in others], instance.stocks[layout.stock]
    axis = int(rng.integers(2)) if instance.remnant_value and not (stock.sheet.roll and rng.random() < 0.5) else 0
    ends = instance.outline(layout).ends
    breadth = ends[0] if axis and stock.sheet.roll else stock.sides[1 - axis]
    held = sum(instance.worth(each, instance.areas) for each in [layout, *others])
    waste = area_of_slots(instance, slots) + ends[axis] * breadth - held
    side = ends[axis] - max(1, int(min(ends[axis], waste / breadth) * boldness))
    slots += [Slot(layout, (breadth, side) if axis else (side, breadth))] * (side > 0)
    return (yield from refit(search, Solution([layout, *others]), slots, effort))


def _shorten_section(search: Search, layout: Layout, effort: float) -> Working[bool]:
    """Saws a few strips of a long layout anew, as one shorter section. The strips must run across the plate."""
    instance, rng, before = search.problem, search.rng, search.score
    strips = top_strips(layout.code, 0)
    yield 500.0 + 2 * len(layout.code)
    if layout.corners or len(strips) < 3:
        return False
    order, section = rng.permutation(len(strips)).tolist(), list[tuple[int, ...]]()
    while order and sum(map(len, section)) < _SECTION_CELLS * rng.uniform(0.3, 1):
        section.append(strips[order.pop()])
    old = Layout(layout.stock, joined(0, *section))
    if not can_anneal(old) or (length := instance.outline(old).ends[0] - 1) < 1:
        return False
    slot = Slot(old, (length, instance.stocks[layout.stock].sides[1]), first_axis=0)
    stages = instance.rules.stages - (instance.rules.first_axis == 1)
    for new in (yield from fit_most(search, [slot], instance.tally([(old, 1)])[0], effort, stages)):
        if new.items() == old.items() and not new.corners and layout in search.best:
            whole = Layout(layout.stock, joined(0, *(strips[index] for index in sorted(order)), new.code))
            search.offer(search.best - Solution([layout]) + Solution([whole]))
            yield 5.0 * len(layout.code)
    return search.score != before
