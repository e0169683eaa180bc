"""The main loop of ruin and recreate for free stacking, with simulated annealing.

The pallets have ceilings, and the boxes that do not fit under them wait in a pool. The search lowers the pool's price,
as goal-driven ruin and recreate does (Gardeyn and Wauters, 2022). With an empty pool, the same steps polish the loads.
"""

import math

from solvers.core.compiling import inner, lean_kernel, plain
from solvers.core.random_numbers import random_below, random_fraction
from solvers.core.records import Table
from solvers.pallets.auto.free.ruin_and_recreate.records import Workspace
from solvers.pallets.auto.free.ruin_and_recreate.recreate import recreate
from solvers.pallets.auto.free.ruin_and_recreate.ruin import rearrange, ruin
from solvers.pallets.free.loads import load_cost
from solvers.pallets.free.records import Pile
from solvers.pallets.free.statics import restack

# The chances that a step changes two pallets, and that a step of polishing moves boxes without taking any out.
_TWO_PALLETS, _REARRANGING = 0.3, 0.4
_ADD, _TAKE = plain(1), plain(-1)


@lean_kernel
def anneal(workspace: Workspace, pile: Pile, work: float) -> None:
    """Ruins and recreates until `work` is done or the pool holds less volume than `state.volume_to_beat`."""
    state, end = workspace.state, pile.state.work + work
    for index in range(state.pallets):
        pallet = workspace.pallets[index]
        pallet.cost = _cost(workspace, pile, workspace.stored[index, : pallet.count])
    while pile.state.work < end:
        first = second = random_below(pile.state, state.pallets)
        if random_fraction(pile.state) < _TWO_PALLETS:
            second = random_below(pile.state, state.pallets)
        chosen = (first, second)
        change = _try_step(workspace, pile, chosen)
        accepted = change <= -state.temperature * math.log(1 - random_fraction(pile.state))
        if _end_step(workspace, pile, chosen, accepted) < state.volume_to_beat:
            return


@inner
def _try_step(workspace: Workspace, pile: Pile, chosen: tuple[int, int]) -> float:
    """Changes one or two pallets in the trial rows, and returns the change in cost."""
    state, change, rows = workspace.state, 0.0, 1 + (chosen[0] != chosen[1])
    for row in range(rows):
        pallet, trial = workspace.pallets[chosen[row]], workspace.trial[row]
        for index in range(pallet.count):
            trial[index] = workspace.stored[chosen[row], index]
        pallet.new_count = pallet.count
        _release(workspace, pile, trial[: pallet.count], _ADD)
        if state.polishing and pallet.count and random_fraction(pile.state) < _REARRANGING:
            rearrange(pile, trial[: pallet.count], workspace.trial[2])
        else:
            pallet.new_count = ruin(pile, trial[: pallet.count], workspace.settings.most_ruined)
        _release(workspace, pile, trial[: pallet.new_count], _TAKE)
    for row in range(rows):
        pallet, trial = workspace.pallets[chosen[row]], workspace.trial[row]
        pile.state.ceiling = pallet.ceiling
        restack(pile, trial, pallet.new_count)
        _release(workspace, pile, trial[: pallet.new_count], _ADD)
        _release(workspace, pile, pile.placed[1 : pile.state.count], _TAKE)
        recreate(workspace, pile)
        pallet.new_count = pile.state.count - 1
        for index in range(pallet.new_count):
            trial[index] = pile.placed[index + 1]
        pallet.new_cost = _cost(workspace, pile, trial[: pallet.new_count])
        change += pallet.new_cost - pallet.cost
    return change + _pool_change(workspace, pile)


@inner
def _release(workspace: Workspace, pile: Pile, placements: Table, count: int) -> None:
    """Adds each of the boxes to the pool `count` times."""
    state = workspace.state
    for placed in placements:
        box = pile.boxes[placed.box]
        box.left += count
        if not box.listed:
            box.listed, workspace.pool[state.pool] = 1, placed.box
            state.pool += 1
    pile.state.work += 0.003 * len(placements)


@inner
def _cost(workspace: Workspace, pile: Pile, placements: Table) -> float:
    """Returns a load's cost when polishing. Otherwise it is a small charge for boxes that stand high."""
    if workspace.state.polishing:
        return load_cost(pile.rules, pile.boxes, placements, workspace.state.mean_mass)[0]
    moment = 0.0
    for placed in placements:
        moment += pile.boxes[placed.box].worth * (placed.z + placed.top)
    return float(workspace.settings.moment * moment / (2 * pile.rules.height))


@inner
def _pool_change(workspace: Workspace, pile: Pile) -> float:
    """Returns the change in the pool's price. A step that empties it always wins, and polishing must leave it empty."""
    change, left = 0.0, 0
    for line in workspace.pool[: workspace.state.pool]:
        box = pile.boxes[line]
        change, left = change + (box.left - box.kept) * box.price, left + box.left
    if workspace.state.polishing:
        return math.inf if left else 0.0
    return change if left else -math.inf


@inner
def _end_step(workspace: Workspace, pile: Pile, chosen: tuple[int, int], accepted: bool) -> float:
    """Keeps or undoes the step, and makes the boxes that stay out dearer. Returns the pool's volume."""
    state, size, volume = workspace.state, 0, 0.0
    for row in range(1 + (chosen[0] != chosen[1]) if accepted else 0):
        pallet = workspace.pallets[chosen[row]]
        pallet.count, pallet.cost, pallet.changed = pallet.new_count, pallet.new_cost, 1
        for index in range(pallet.count):
            workspace.stored[chosen[row], index] = workspace.trial[row, index]
    for line in workspace.pool[: state.pool]:
        box = pile.boxes[line]
        box.left = box.kept = box.left if accepted else box.kept
        box.listed, workspace.pool[size] = box.left > 0, line
        box.price += state.price_rate * box.worth * box.listed
        size, volume = size + box.listed, volume + box.left * box.volume
    state.pool = size
    pile.state.work += 0.5
    return volume
