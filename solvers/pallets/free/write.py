"""Writes a solution with free stacking as a plan."""

from functools import lru_cache

import numpy as np

from solvers.core.arrays import floats
from solvers.core.lengths import MILLION, exact, in_units
from solvers.pallets.free.instance import FreeInstance
from solvers.pallets.free.loads import Load
from solvers.pallets.plan import PalletFreePlacement, PalletLoad, PalletPlan, PalletPoint
from solvers.pallets.solution import Solution
from solvers.pallets.write import plan_of

_NO_WEIGHTS = "max_load has no effect, because no box has a weight. Give the boxes' weights, or use max_above."


class FreeWriter:
    """Writes the plans of one instance. Its loads must be finished."""

    def __init__(self, instance: FreeInstance) -> None:
        self.instance = instance
        self.weights = [exact(box.weight) for box in instance.lines]
        self.masses = floats(box.weight for box in instance.lines)
        idle_limits = instance.order.weightless and any(box.max_load is not None for box in instance.lines)
        self.warnings = [_NO_WEIGHTS] * idle_limits
        # Most loads stay from plan to plan.
        self.load = lru_cache(instance.most_pallets)(self._load)

    def __call__(self, solution: Solution) -> PalletPlan:
        loads: tuple[Load, ...] = solution.loading
        least_support = min((float(load.placements["support"].min()) for load in loads), default=1.0)
        pallets = [self.load(load) for load in loads]
        return plan_of(self.instance, solution, pallets, round(min(1.0, least_support), 6), self.warnings)

    def _load(self, load: Load) -> PalletLoad:
        placed, lines, step = load.placements, self.instance.lines, self.instance.length_step
        low = np.stack([placed["x"], placed["y"], placed["z"]], axis=1) * step
        high = np.stack([placed["x2"], placed["y2"], placed["top"]], axis=1) * step
        boxes, figures = placed["box"].tolist(), (np.hstack([low, high - low]) / MILLION).tolist()
        weight = sum(self.weights[box] for box in boxes)
        masses = (self.masses if weight else self.instance.boxes["volume"])[boxes]
        centre = np.round(np.average((low + high) / (2 * MILLION), axis=0, weights=masses), 6).tolist()
        return PalletLoad(
            height=in_units(load.height * step),
            weight=in_units(weight),
            center_of_gravity=PalletPoint(**dict(zip("xyz", centre, strict=True))),
            layers=[],
            placements=[
                PalletFreePlacement(box=lines[box].id, x=x, y=y, z=z, length=dx, width=dy, height=dz)
                for box, (x, y, z, dx, dy, dz) in zip(boxes, figures, strict=True)
            ],
        )
