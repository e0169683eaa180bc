"""The searches of `auto`: a first loading, and ruin and recreate on a fixed number of pallets."""

import math

from solvers.core.arrays import Integers
from solvers.core.compiling import inlined, inner, lean_kernel
from solvers.pallets.kernels.chance import any_below, uniform
from solvers.pallets.kernels.pool import close_step, dissolve, release
from solvers.pallets.kernels.recreate import recreate
from solvers.pallets.kernels.ruin import enlist, ruin
from solvers.pallets.kernels.settling import FIRM, settle
from solvers.pallets.kernels.stacks import walk
from solvers.pallets.kernels.tables import FLOOR, OLD_TOPS, SITES, Yard

# The first loading sees this many ids at a time, which keeps it linear in the size of the order.
_IN_SIGHT = 128
# In pallets, as prices are.
_HEIGHT_PRICE, _TEMPERATURE = 0.1, 0.001
_PRICE_RISE = 0.005
# With more pallets a box gets its turn more seldom, so its price is remembered for longer.
_DRIFT_EVERY, _DRIFT, _LEAST_DRIFT = 100, 0.1, 0.002


@lean_kernel
def load_pallets(yard: Yard, queue: Integers, most: int, work: float) -> int:
    """Fills new pallets, up to `most` in all, until `work` is done. Returns how many of the queue's ids it took."""
    state, taken, end = yard.state, 0, yard.state.work + work
    while state.work < end and not _is_crowded(yard):
        while taken < len(queue) and (state.pool < _IN_SIGHT or state.pallets == most):
            release(yard, queue[taken], yard.boxes[queue[taken]].quantity)
            taken += 1
        close_step(yard, True)
        if not state.pool or state.pallets == most:
            break
        yard.tops[state.pallets] = FLOOR
        state.sites = state.lifted = 0
        enlist(yard, state.pallets)
        state.pallets += 1
        recreate(yard)
        close_step(yard, True)
    return taken


@inner
def _is_crowded(yard: Yard) -> bool:
    """Whether the tables should be cleared of the layers that are on no pallet."""
    return bool(2 * yard.state.layers > len(yard.layers) or 2 * yard.state.blocks > len(yard.blocks))


@lean_kernel
def unload_pallet(yard: Yard, pallet: int) -> None:
    """Empties the pallet into the pool, and takes it away."""
    for layer in yard.path[: walk(yard.layers, yard.tops[pallet], yard.path)]:
        dissolve(yard, yard.layers[layer])
    yard.state.pallets -= 1
    yard.tops[pallet] = yard.tops[yard.state.pallets]
    close_step(yard, True)


@lean_kernel
def repack(yard: Yard, work: float, record: float, polishing: bool) -> None:
    """Ruins and recreates until `work` is done or the pool's volume is less than `record`.

    When `polishing`, the pool is empty and the pallets are settled, and a step must keep both so and lower their cost.
    """
    state, boxes, end = yard.state, yard.boxes, yard.state.work + work
    while (state.pool or polishing) and state.work < end and not _is_crowded(yard):
        mark = state.layers, state.blocks
        if polishing:
            focus = any_below(state, len(boxes))
            state.support = max(yard.rules.min_support, FIRM if uniform(state) < 0.5 else 0.0)
        else:
            focus = yard.pool[any_below(state, state.pool)]
        ruin(yard, boxes[focus])
        recreate(yard)
        _end_step(yard, _is_steadier(yard) if polishing else _is_fuller(yard), mark)
        if not polishing and _raise_prices(yard) < record:
            return


@inner
def _is_fuller(yard: Yard) -> bool:
    """Annealing at a fixed temperature on the pool's price and, slightly, on the height of the stacks."""
    change, emptied = _HEIGHT_PRICE * _added_height(yard), True
    for index in yard.pool[: yard.state.pool]:
        box = yard.boxes[index]
        change += (box.left - box.kept) * box.price
        emptied = emptied and not box.left
    return bool(emptied or change <= -_TEMPERATURE * math.log(1 - uniform(yard.state)))


@inlined
def _is_steadier(yard: Yard) -> bool:
    for index in yard.pool[: yard.state.pool]:
        if yard.boxes[index].left:
            return False
    change = 0.0
    for site in range(yard.state.sites):
        pallet, old = yard.lists[SITES, site], yard.lists[OLD_TOPS, site]
        if yard.tops[pallet] != old:
            change += settle(yard, pallet) - yard.layers[old].cost
    return change <= 0


@inner
def _added_height(yard: Yard) -> float:
    """The square root favours one low stack, which has room for a layer, over many that are nearly full."""
    added = 0.0
    for site in range(yard.state.sites):
        new, old = yard.layers[yard.tops[yard.lists[SITES, site]]], yard.layers[yard.lists[OLD_TOPS, site]]
        added += math.sqrt(new.total_height / yard.rules.height) - math.sqrt(old.total_height / yard.rules.height)
    return added


@inner
def _end_step(yard: Yard, accepted: bool, mark: tuple[int, int]) -> None:
    """Keeps the step, or goes back to the sites' old tops and the tables' old lengths."""
    state = yard.state
    if not accepted:
        state.layers, state.blocks = mark
        for site in range(state.sites):
            yard.tops[yard.lists[SITES, site]] = yard.lists[OLD_TOPS, site]
    close_step(yard, accepted)
    state.steps += 1
    state.work += 1 + 0.01 * state.pool


@inner
def _raise_prices(yard: Yard) -> float:
    """Boxes that stay out get dearer, and all prices drift back to the boxes' worth. Returns the pool's volume."""
    state, volume = yard.state, 0.0
    for index in yard.pool[: state.pool]:
        box = yard.boxes[index]
        box.price += _PRICE_RISE * state.urgency * box.worth
        volume += box.left * box.volume
    if state.steps % _DRIFT_EVERY == 0:
        drift = max(_LEAST_DRIFT, _DRIFT / state.pallets)
        for box in yard.boxes:
            box.price += drift * (box.worth - box.price)
        state.work += 0.005 * len(yard.boxes)
    return volume
