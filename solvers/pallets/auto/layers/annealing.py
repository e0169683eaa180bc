"""The main loops of ruin and recreate for layers, with simulated annealing at a fixed temperature."""

import math

from solvers.core.arrays import Integers
from solvers.core.compiling import inner, lean_kernel
from solvers.core.random_numbers import random_below, random_fraction
from solvers.pallets.auto.layers.pool import close_step, release, release_layer
from solvers.pallets.auto.layers.recreate import recreate
from solvers.pallets.auto.layers.ruin import activate, ruin
from solvers.pallets.layers.centring import SHEET_SUPPORT, centre_load
from solvers.pallets.layers.records import ACTIVE, FLOOR, OLD_TOPS, Workspace
from solvers.pallets.layers.stack import list_layers

# The first loading sees this many ids at a time, which keeps it linear in the size of the order.
_POOL_WINDOW = 128
# In pallets, as prices are.
_HEIGHT_PRICE, _TEMPERATURE = 0.1, 0.001
_PRICE_RISE = 0.005
# With more pallets a box gets its turn more seldom, so its price is remembered for longer.
_DRIFT_EVERY, _DRIFT, _LEAST_DRIFT = 100, 0.1, 0.002


@lean_kernel
def load_pallets(workspace: Workspace, queue: Integers, most: int, work: float) -> int:
    """Fills new pallets, up to `most` in all, until `work` is done. Returns how many of the queue's ids it took."""
    state, taken, end = workspace.state, 0, workspace.state.work + work
    while state.work < end and not _needs_compacting(workspace):
        while taken < len(queue) and (state.pool < _POOL_WINDOW or state.pallets == most):
            release(workspace, queue[taken], workspace.boxes[queue[taken]].quantity)
            taken += 1
        close_step(workspace, True)
        if not state.pool or state.pallets == most:
            break
        workspace.tops[state.pallets] = FLOOR
        state.active = state.lifted = 0
        activate(workspace, state.pallets)
        state.pallets += 1
        recreate(workspace)
        close_step(workspace, True)
    return taken


@inner
def _needs_compacting(workspace: Workspace) -> bool:
    """Whether the tables should be cleared of the layers that are on no pallet."""
    return bool(
        2 * workspace.state.layers > len(workspace.layers) or 2 * workspace.state.blocks > len(workspace.blocks)
    )


@lean_kernel
def unload_pallet(workspace: Workspace, pallet: int) -> None:
    """Empties the pallet into the pool, and takes it away."""
    for layer in workspace.path[: list_layers(workspace.layers, workspace.tops[pallet], workspace.path)]:
        release_layer(workspace, workspace.layers[layer])
    workspace.state.pallets -= 1
    workspace.tops[pallet] = workspace.tops[workspace.state.pallets]
    close_step(workspace, True)


@lean_kernel
def repack(workspace: Workspace, work: float, record: float, polishing: bool) -> None:
    """Ruins and recreates until `work` is done or the pool's volume is less than `record`.

    When `polishing`, the pool is empty and the loads are centred. A step must then keep both so and lower the cost.
    """
    state, boxes, end = workspace.state, workspace.boxes, workspace.state.work + work
    while (state.pool or polishing) and state.work < end and not _needs_compacting(workspace):
        mark = state.layers, state.blocks
        if polishing:
            focus = random_below(state, len(boxes))
            state.support = max(workspace.rules.min_support, SHEET_SUPPORT if random_fraction(state) < 0.5 else 0.0)
        else:
            focus = workspace.pool[random_below(state, state.pool)]
        ruin(workspace, boxes[focus])
        recreate(workspace)
        _end_step(workspace, _accepts_for_stability(workspace) if polishing else _accepts_for_count(workspace), mark)
        if not polishing and _raise_prices(workspace) < record:
            return


@inner
def _accepts_for_count(workspace: Workspace) -> bool:
    """Whether annealing accepts the step, by the pool's price and, slightly, by the height of the stacks."""
    change, emptied = _HEIGHT_PRICE * _added_height(workspace), True
    for index in workspace.pool[: workspace.state.pool]:
        box = workspace.boxes[index]
        change += (box.left - box.kept) * box.price
        emptied = emptied and not box.left
    return bool(emptied or change <= -_TEMPERATURE * math.log(1 - random_fraction(workspace.state)))


@inner
def _accepts_for_stability(workspace: Workspace) -> bool:
    for index in workspace.pool[: workspace.state.pool]:
        if workspace.boxes[index].left:
            return False
    change = 0.0
    for position in range(workspace.state.active):
        pallet, old = workspace.lists[ACTIVE, position], workspace.lists[OLD_TOPS, position]
        if workspace.tops[pallet] != old:
            change += centre_load(workspace, pallet) - workspace.layers[old].cost
    return change <= 0


@inner
def _added_height(workspace: Workspace) -> float:
    """Sums the changes in the roots of the stacks' heights. The root favours one low stack, with room for a layer."""
    added = 0.0
    for position in range(workspace.state.active):
        new = workspace.layers[workspace.tops[workspace.lists[ACTIVE, position]]].total_height
        old = workspace.layers[workspace.lists[OLD_TOPS, position]].total_height
        added += math.sqrt(new / workspace.rules.height) - math.sqrt(old / workspace.rules.height)
    return added


@inner
def _end_step(workspace: Workspace, accepted: bool, mark: tuple[int, int]) -> None:
    """Keeps the step, or goes back to the active pallets' old tops and the tables' old lengths."""
    state = workspace.state
    if not accepted:
        state.layers, state.blocks = mark
        for position in range(state.active):
            workspace.tops[workspace.lists[ACTIVE, position]] = workspace.lists[OLD_TOPS, position]
    close_step(workspace, accepted)
    state.steps += 1
    state.work += 1 + 0.01 * state.pool


@inner
def _raise_prices(workspace: Workspace) -> float:
    """Makes the pool's boxes dearer, and lets all prices drift back to the worth. Returns the pool's volume."""
    state, volume = workspace.state, 0.0
    for index in workspace.pool[: state.pool]:
        box = workspace.boxes[index]
        box.price += _PRICE_RISE * state.price_rate * box.worth
        volume += box.left * box.volume
    if state.steps % _DRIFT_EVERY == 0:
        drift = max(_LEAST_DRIFT, _DRIFT / state.pallets)
        for box in workspace.boxes:
            box.price += drift * (box.worth - box.price)
        state.work += 0.005 * len(workspace.boxes)
    return volume
