"""Runs ruin and recreate on a few of a goal's pallets."""

import numpy as np

from solvers.core.records import row_of
from solvers.pallets.auto.free.goal import Goal
from solvers.pallets.auto.free.ruin_and_recreate import records
from solvers.pallets.auto.free.ruin_and_recreate.annealing import anneal
from solvers.pallets.free.instance import FreeInstance
from solvers.pallets.free.loads import load_of, new_pile, work_done
from solvers.pallets.free.records import MOST_BOXES, PLACEMENT

_MOST_PALLETS, _MOST_LINES, _PLACES = 6, 48, 3
_SETTINGS = {
    "most_ruined": 45, "most_choices": 8, "sorting_noise": 1.8, "noise": 0.3, "depth": 1.5, "support": 1.0,
    "contact": 2.0, "level": 1.0, "headroom": 0.6, "price": 0.7, "near": 0.06, "moment": 0.6,
}  # fmt: skip
# In each step that leaves a box out, its price rises by a share of its worth. Each run takes a share back.
_PRICE_RATE, _DRIFT = 0.008, 0.1
_SLICE = 5000.0


class RuinAndRecreate:
    """Changes the loads of a goal, a short run at a time."""

    def __init__(self, instance: FreeInstance, rng: np.random.Generator) -> None:
        self._instance, self._rng, self._pile = instance, rng, new_pile(instance, rng)
        settings = row_of(records.SETTINGS, **_SETTINGS)
        self._workspace = records.Workspace(
            settings, row_of(records.STATE), instance.stances, np.zeros(_MOST_PALLETS, records.PALLET),
            np.zeros((_MOST_PALLETS, MOST_BOXES), PLACEMENT), np.zeros((3, MOST_BOXES), PLACEMENT),
            np.zeros(len(instance.boxes) + 1, np.int64), np.zeros(records.MOST_SURFACES + 1, records.SURFACE),
            np.zeros((2, 4 * records.MOST_SURFACES + 5), records.OFFSET), np.zeros(_PLACES, records.PLACE),
        )  # fmt: skip

    def run(self, goal: Goal, temperature: float, volume_to_beat: float, mean_mass: float = 0.0) -> float:
        """Anneals for a moment, or until the goal's pool has less than that volume. Returns the work done.

        With a `mean_mass` for the pallets, it polishes a goal whose pool is empty.
        """
        workspace, boxes, state = self._workspace, self._pile.boxes, self._workspace.state
        drawn = self._rng.permutation(len(goal.loads))[:_MOST_PALLETS].tolist()
        chosen = [index for index in drawn if len(goal.loads[index].placements) < MOST_BOXES]
        if not chosen:
            return _SLICE
        for row, index in enumerate(chosen):
            placements = goal.loads[index].placements
            workspace.stored[row, : len(placements)] = placements
            workspace.pallets[row] = len(placements), goal.ceilings[index], 0, 0, 0, 0
        lines = self._rng.permutation(np.flatnonzero(goal.left))[:_MOST_LINES]
        goal.drift(_DRIFT)
        boxes["price"], boxes["left"], boxes["listed"] = goal.prices, 0, 0
        boxes["left"][lines], boxes["listed"][lines], goal.left[lines] = goal.left[lines], 1, 0
        boxes["kept"], workspace.pool[: len(lines)] = boxes["left"], lines
        state["pallets"], state["pool"], state["temperature"] = len(chosen), len(lines), temperature
        state["polishing"], state["mean_mass"] = mean_mass > 0, mean_mass
        state["price_rate"] = _PRICE_RATE * goal.price_rate
        state["volume_to_beat"] = max(volume_to_beat - goal.left @ boxes["volume"], 0.5 * (len(lines) > 0))
        anneal(workspace, self._pile, _SLICE)
        goal.left += boxes["left"]
        goal.prices[:] = boxes["price"]
        for index, pallet, placements in zip(chosen, workspace.pallets, workspace.stored, strict=False):
            if pallet["changed"]:
                goal.loads[index] = load_of(boxes, placements[: pallet["count"]])
        return 100 + 30 * len(chosen) + 0.05 * len(boxes) + work_done(self._pile)
