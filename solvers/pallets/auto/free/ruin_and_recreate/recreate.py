"""The recreate step: drops the pool's boxes onto a pile, each time at the best place of the next few."""

import math

from solvers.core.compiling import inner
from solvers.core.random_numbers import random_below, random_fraction
from solvers.pallets.auto.free.ruin_and_recreate.places import find_surfaces, rank_places
from solvers.pallets.auto.free.ruin_and_recreate.records import Workspace
from solvers.pallets.free.records import Pile
from solvers.pallets.free.statics import add_box

_NO_PLACE = 1e300
_BY_PRICE, _BY_HEIGHT, _BY_CHANCE, _BY_HEAVINESS = range(4)


@inner
def recreate(workspace: Workspace, pile: Pile) -> None:
    """Adds boxes until none has a place. A box that had none is tried again once others have been added."""
    state, settings, added = workspace.state, workspace.settings, True
    _sort_pool(workspace, pile)
    state.noise = settings.noise * random_fraction(pile.state)
    state.depth = settings.depth * (0.25 + 1.5 * random_fraction(pile.state))
    choices = 1 + random_below(pile.state, settings.most_choices)
    while added:
        added = False
        for line in workspace.pool[: state.pool]:
            pile.boxes[line].stuck = 0
        while _rank_next(workspace, pile, choices):
            added |= _add_best(workspace, pile)


@inner
def _sort_pool(workspace: Workspace, pile: Pile) -> None:
    """Sorts the pool by a key that is drawn for this step, with noise. Boxes that can carry more tend to come first."""
    state, pool, boxes, rules = workspace.state, workspace.pool, pile.boxes, pile.rules
    way = random_below(pile.state, 4 if state.polishing else 3)
    noise = workspace.settings.sorting_noise * random_fraction(pile.state)
    by_strength = random_fraction(pile.state) < 0.8
    for count in range(state.pool):
        line = pool[count]
        box, at = boxes[line], count
        key = box.price if way == _BY_PRICE else box.height if way == _BY_HEIGHT else 1.0
        key = box.heaviness + 1e-3 if way == _BY_HEAVINESS else key
        box.key = math.log(key) + noise * random_fraction(pile.state)
        if by_strength:
            borne = min(box.chain, box.max_load / rules.mean_mass, rules.height / rules.mean_height)
            box.key += 100 * box.strength + borne / 2
        while at and boxes[pool[at - 1]].key < box.key:
            pool[at] = pool[at - 1]
            at -= 1
        pool[at] = line
    pile.state.work += 0.04 * state.pool


@inner
def _rank_next(workspace: Workspace, pile: Pile, choices: int) -> bool:
    """Ranks the places of the first `choices` lines that have any. Returns whether one has."""
    state, listed = workspace.state, False
    for place in workspace.places:
        place.score = _NO_PLACE
    for line in workspace.pool[: state.pool]:
        box = pile.boxes[line]
        if choices and box.left and not box.stuck and pile.state.weight + box.weight <= pile.rules.weight:
            if not listed:
                find_surfaces(workspace, pile)
            listed, box.stuck, merit = True, 1, workspace.settings.price * math.log(box.price)
            for stance in workspace.stances[box.first_stance : box.last_stance]:
                if rank_places(workspace, pile, stance, merit):
                    box.stuck = 0
            choices -= not box.stuck
    return bool(workspace.places[0].score < _NO_PLACE)


@inner
def _add_best(workspace: Workspace, pile: Pile) -> bool:
    """Adds a box at the best place that the statics allow. If there is none, the best place's line is set aside."""
    for place in workspace.places:
        if place.score < _NO_PLACE:
            new = pile.placed[pile.state.count]
            new.box, new.x, new.y, new.z = place.box, place.x, place.y, 0
            new.x2, new.y2, new.top = place.x + place.dx, place.y + place.dy, place.dz
            if add_box(pile):
                pile.boxes[place.box].left -= 1
                return True
    pile.boxes[workspace.places[0].box].stuck = 1
    return False
