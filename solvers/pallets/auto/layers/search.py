"""Ruin and recreate (Schrimpf and others, 2000) of layers and stacks, on one pallet fewer than the best plan has."""

import math

import numpy as np

from solvers.core.steps import Steps, Working, favoured, interleave, limited, until
from solvers.pallets.auto.five_block import MOST_SLOTS, best_pattern
from solvers.pallets.auto.layers.annealing import load_pallets, repack, unload_pallet
from solvers.pallets.layers.records import Workspace
from solvers.pallets.layers.workspace import (
    centre_loads,
    compact,
    loading_of,
    new_workspace,
    pallet_volumes,
    set_loading,
    solution_of,
    work_done,
)
from solvers.pallets.solution import Search

_SLICE, _PATTERN_WORK = 3000.0, 300_000.0
_PRICE_RATE_WHEN_SHORT = 0.02
# The search for fewer pallets gets this many times the work of that for a steadier load.
_FAVOUR = 4.0
# It gives up after this many steps without a better plan, times the square of the number of boxes.
_PATIENCE = 200
# The share of layers that are built in plain rows rises to this, within this share of the patience.
_MOST_PLAIN, _PLAIN_AFTER = 0.4, 0.01
# Work for the preferences once the number of pallets is settled: for each box, and at most.
_POLISH_A_BOX, _MOST_POLISH = 1000.0, 300_000.0


def ruin_and_recreate(search: Search) -> Steps:
    """Builds a first solution, then searches for fewer pallets and for steadier loads side by side."""
    workspace = yield from _with_patterns(new_workspace(search.problem, search.rng))
    yield from _load(search, workspace)
    polishing, ended = _polish(search, workspace), False

    def reducing() -> Steps:
        nonlocal ended
        yield from until(lambda: search.tracker.content, _reduce(search, workspace))
        ended = True

    yield from interleave([favoured(_FAVOUR, reducing()), until(lambda: ended, polishing)])
    if search.score:
        yield from limited(min(_MOST_POLISH, _POLISH_A_BOX * search.problem.count), polishing)


def _with_patterns(workspace: Workspace) -> Working[Workspace]:
    """Returns the workspace with patterns for as many sizes as the budget allows, those that cover most first."""
    boxes, rules = workspace.boxes, workspace.rules
    area = float(rules["length"]) * float(rules["width"])
    ranges: dict[tuple[int, ...], tuple[int, int]] = {}
    patterns, count, spent = [workspace.slots], 0, 0.0
    for index in np.argsort(-boxes["quantity"] * boxes["area"], kind="stable"):
        box = boxes[index]
        size = box["length"], box["width"], box["turns"]
        if size not in ranges and spent < _PATTERN_WORK and box["turns"] and area <= MOST_SLOTS * box["area"]:
            slots, work = best_pattern(int(rules["length"]), int(rules["width"]), int(box["length"]), int(box["width"]))
            ranges[size] = count, count + len(slots)
            patterns.append(slots)
            count, spent = count + len(slots), spent + work
            yield work
        box["first_slot"], box["last_slot"] = ranges.get(size, (0, 0))
    return workspace._replace(slots=np.concatenate(patterns))


def _load(search: Search, workspace: Workspace) -> Steps:
    """Builds the first solution pallet by pallet, with the strongest boxes first."""
    boxes, state, most = workspace.boxes, workspace.state, search.problem.most_pallets
    if search.short:  # then only volume counts, and a box is missed only a little more for having stayed out
        boxes["worth"] = boxes["price"] = boxes["volume"] / search.problem.area / workspace.rules["height"]
        state["price_rate"] = _PRICE_RATE_WHEN_SHORT
    queue = np.lexsort((-boxes["height"], boxes["group"], -boxes["strength"]))
    while len(queue) or (state["pool"] and state["pallets"] < most):
        queue = queue[load_pallets(workspace, queue, most, _SLICE) :]
        compact(workspace)
        yield work_done(workspace)
    search.offer(solution_of(workspace))
    yield _copy_work(workspace)


def _reduce(search: Search, workspace: Workspace) -> Steps:
    """Unloads the emptiest pallet whenever all boxes are loaded, and searches for places for its boxes."""
    boxes, state, record, patience = workspace.boxes, workspace.state, math.inf, _PATIENCE * search.problem.count**2
    while state["steps"] < patience:
        if search.complete and search.best.pallets <= state["pallets"]:
            if state["pool"]:  # the polish has come upon a plan with fewer pallets
                boxes["left"] = boxes["kept"] = 0
            set_loading(workspace, search.best.loading if state["pool"] else loading_of(workspace))
            unload_pallet(workspace, int(pallet_volumes(boxes, loading_of(workspace)).argmin()))
            state["steps"] = 0
        state["plain_rate"] = _MOST_PLAIN * min(1.0, state["steps"] / (_PLAIN_AFTER * patience))
        repack(workspace, _SLICE, _volume_to_beat(search, record), False)
        left = float(boxes["left"] @ boxes["volume"])
        if left < _volume_to_beat(search, record):
            record = left * (1 - 1e-12)
            search.offer(solution_of(workspace))
            state["work"] += _copy_work(workspace)
        compact(workspace)
        yield 20 + work_done(workspace)


def _volume_to_beat(search: Search, least_left: float) -> float:
    """A loading is offered once the pool holds less volume than this. Every box has a volume of at least 1."""
    partial = search.problem.order.allow_unmet and search.score and search.score.unmet
    return least_left if partial else 0.5


def _polish(search: Search, other: Workspace) -> Steps:
    """Lowers the cost of the best solution, and starts again whenever the other search has a better one."""
    workspace = new_workspace(search.problem, search.rng)._replace(slots=other.slots)
    workspace.boxes[["first_slot", "last_slot"]] = other.boxes[["first_slot", "last_slot"]]
    own = None
    while True:
        if not search.score:
            yield _SLICE
            continue
        if search.best is not own:
            own = search.best
            set_loading(workspace, own.loading)
            yield from centre_loads(workspace)
        else:
            repack(workspace, _SLICE + 5 * _copy_work(workspace), 0.0, True)
        compact(workspace)
        if search.best is own:
            search.offer(solution_of(workspace, centred=True))
            own = search.best
        yield _copy_work(workspace) + work_done(workspace)


def _copy_work(workspace: Workspace) -> float:
    return 50 + 0.02 * len(workspace.tops)
