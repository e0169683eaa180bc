"""The method `auto`: ruin and recreate of layers and stacks together, on one pallet fewer than the best plan has."""

import math

import numpy as np

from solvers.core.steps import Steps, favoured, interleave, limited, until
from solvers.pallets.kernels.moves import load_pallets, repack, unload_pallet
from solvers.pallets.kernels.tables import Yard
from solvers.pallets.patterns import with_patterns
from solvers.pallets.search import Search
from solvers.pallets.yards import loading_of, pallet_volumes, restock, settle_all, sweep, work_done

_SLICE = 3000.0
_URGENCY_WHEN_SHORT = 0.02
# The search for fewer pallets gets this many times the work of that for a steadier load.
_FAVOUR = 4.0
# It gives up after this many steps without a better plan, times the square of the number of boxes.
_PATIENCE = 200
# Work for the preferences once the number of pallets is settled: for each box, and at most.
_POLISH_A_BOX, _MOST_POLISH = 1000.0, 300_000.0


def steps(search: Search) -> Steps:
    """A first loading, then the two searches side by side, and a last short polish."""
    yard = yield from with_patterns(search.new_yard())
    yield from _load(search, yard)
    polishing, ended = _polish(search, yard), False

    def reducing() -> Steps:
        nonlocal ended
        yield from until(lambda: search.tracker.content, _reduce(search, yard))
        ended = True

    yield from interleave([favoured(_FAVOUR, reducing()), until(lambda: ended, polishing)])
    if search.best:
        yield from limited(min(_MOST_POLISH, _POLISH_A_BOX * search.problem.count), polishing)


def _load(search: Search, yard: Yard) -> Steps:
    """Pallet by pallet, the strongest boxes first."""
    boxes, state, most = yard.boxes, yard.state, search.problem.most_pallets
    if search.short:  # then only volume counts, and a box is missed only a little more for having stayed out
        boxes["worth"] = boxes["price"] = boxes["volume"] / search.problem.area / yard.rules["height"]
        state["urgency"] = _URGENCY_WHEN_SHORT
    queue = np.lexsort((-boxes["height"], boxes["group"], -boxes["strength"]))
    while len(queue) or (state["pool"] and state["pallets"] < most):
        queue = queue[load_pallets(yard, queue, most, _SLICE) :]
        sweep(yard)
        yield work_done(yard)
    search.offer(loading_of(yard))
    yield _copying(yard)


def _reduce(search: Search, yard: Yard) -> Steps:
    """Whenever all boxes are on pallets, the emptiest pallet is unloaded."""
    boxes, state, record, patience = yard.boxes, yard.state, math.inf, _PATIENCE * search.problem.count**2
    while state["steps"] < patience:
        best = search.best
        if best and not best.unmet and best.pallets <= state["pallets"]:
            if state["pool"]:  # the polish has come upon a plan with fewer pallets
                boxes["left"] = boxes["kept"] = 0
            restock(yard, best.loading if state["pool"] else loading_of(yard))
            unload_pallet(yard, int(pallet_volumes(boxes, loading_of(yard)).argmin()))
            state["steps"] = 0
        repack(yard, _SLICE, _record(search, record), False)
        left = float(boxes["left"] @ boxes["volume"])
        if left < _record(search, record):
            record = left * (1 - 1e-12)
            search.offer(loading_of(yard))
            state["work"] += _copying(yard)
        sweep(yard)
        yield 20 + work_done(yard)


def _record(search: Search, least_left: float) -> float:
    """The volume in the pool under which a loading is worth offering. No box's is under 1."""
    partial = search.problem.order.allow_unmet and search.best and search.best.unmet
    return least_left if partial else 0.5


def _polish(search: Search, other: Yard) -> Steps:
    """Lowers the cost of the best solution, and starts again whenever the other search has a better one."""
    yard = search.new_yard()._replace(slots=other.slots)
    yard.boxes[["first_slot", "last_slot"]] = other.boxes[["first_slot", "last_slot"]]
    own = None
    while True:
        if not search.best:
            yield _SLICE
            continue
        if search.best is not own:
            own = search.best
            restock(yard, own.loading)
            yield from settle_all(yard)
        else:
            repack(yard, _SLICE + 5 * _copying(yard), 0.0, True)
        sweep(yard)
        if search.best is own:
            loading = loading_of(yard)
            search.offer(loading, round(math.fsum(loading.layers["cost"][loading.tops]), 6))
            own = search.best
        yield _copying(yard) + work_done(yard)


def _copying(yard: Yard) -> float:
    return 50 + 0.02 * len(yard.tops)
