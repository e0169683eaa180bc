"""The stacking model of Silveira's thesis, 6.1 to 6.8: given layers onto the fewest pallets."""

from itertools import combinations, pairwise

import numpy as np
from pyscipopt import Model

from solvers.core.arrays import Integers, integers
from solvers.core.errors import SolveError
from solvers.core.scip import Values, linear, minimise, new_model
from solvers.core.steps import Steps
from solvers.pallets.kernels.layers import may_rest
from solvers.pallets.kernels.stacks import add_pallet, walk
from solvers.pallets.layering import Builder

# The conflicts have up to layers² × pallets / 2 entries.
MOST_LAYERS, MOST_VARIABLES = 300, 10_000
_NODES = 200


def refuse_if_large(builder: Builder) -> None:
    """Raises `SolveError` if the model cannot hold the builder's last solution."""
    if not _fits(builder):
        raise SolveError(
            "too_large_for_method",
            f"the stacking model holds {MOST_LAYERS} layers and {MOST_VARIABLES:,} pairs of a layer and a pallet; "
            f"this order has {len(builder.layers):,} layers on {builder.yard.state['pallets']:,} pallets. "
            "Use the method auto, or set options.stacking_model to false",
        )


def _fits(builder: Builder) -> bool:
    return bool(len(builder.layers) <= min(MOST_LAYERS, MOST_VARIABLES / builder.yard.state["pallets"]))


def restack_layers(builder: Builder) -> Steps:
    """Starts from the greedy stacks in the builder's yard, and replaces them if it finds fewer.

    The model is not built when the layers' height, weight or residual count rule out a better plan than the best.
    """
    search, yard = builder.search, builder.yard
    layers, best = yard.layers[builder.layers], search.best
    totals = (-(-sum(layers[name].tolist()) // max(1, int(yard.rules[name]))) for name in ("height", "weight"))
    least = max(*totals, len(layers) - int(layers["carries"].sum()))
    if least >= (best.pallets if best and not best.unmet else yard.state["pallets"]) or not _fits(builder):
        return
    with new_model(int(search.rng.integers(2**30))) as model:
        stacking = _StackingModel(model, builder, least)
        outcome = minimise(model, search.tracker, stacking.take)
    yield outcome.work


class _StackingModel:
    def __init__(self, model: Model, builder: Builder, least: int) -> None:
        self.model, self.builder, self.yard = model, builder, builder.yard
        carries = self.yard.layers["carries"][builder.layers] > 0
        # In this sequence the layers of any pallet lie from the floor up.
        self.layers = np.concatenate([builder.layers[carries], builder.layers[~carries]])
        self.rows = self.yard.layers[self.layers]
        self.start = self._greedy_pallets()
        pallets = range(self.yard.state["pallets"])
        self.used = [model.addVar(vtype="B", obj=1, lb=float(pallet < least)) for pallet in pallets]
        self.on = [[model.addVar(vtype="B") for _ in pallets] for _ in self.layers]
        self._each_layer_once()
        self._capacities()
        self._conflicts()
        self._start_from_greedy()
        model.setParams({"limits/totalnodes": _NODES, "separating/maxroundsroot": 3, "separating/maxrounds": 0})

    def _greedy_pallets(self) -> list[int]:
        """A layer and its copy on a pallet have the same blocks."""
        yard, pallet_at = self.yard, {}
        for pallet in range(yard.state["pallets"]):
            for layer in yard.path[: walk(yard.layers, yard.tops[pallet], yard.path)]:
                pallet_at[yard.layers["start"][layer]] = pallet
        return [pallet_at[start] for start in self.rows["start"]]

    def _each_layer_once(self) -> None:
        """6.3, and the used pallets come first."""
        for places in self.on:
            self.model.addCons(linear((place, 1) for place in places) == 1)
        for earlier, later in pairwise(self.used):
            self.model.addCons(earlier >= later)

    def _capacities(self) -> None:
        """6.2 for height, the same for weight, and 6.4 for the one residual layer."""
        rows, rules = self.rows, self.yard.rules
        limits = [rows["height"] / rules["height"], 1 - rows["carries"]]
        if rows["weight"].any():
            limits.append(rows["weight"] / rules["weight"])
        for shares in limits:
            for pallet, used in enumerate(self.used):
                terms = [(places[pallet], share) for places, share in zip(self.on, shares, strict=True) if share]
                self.model.addCons(linear([*terms, (used, -1)]) <= 0)

    def _conflicts(self) -> None:
        """6.5 and 6.6: a layer shares no pallet with those that it may not rest on.

        Layers that lack support on each other may still share a pallet in the greedy stacks, with others between.
        """
        barred: list[list[int]] = [[] for _ in self.layers]
        for lower, upper in combinations(range(len(self.layers)), 2):
            apart = self.rows["carries"][lower] and self.start[lower] != self.start[upper]
            if apart and not may_rest(self.yard, self.layers[lower], self.layers[upper]):
                barred[upper].append(lower)
        fitting = int(self.yard.rules["height"] // self.rows["height"].min())
        for places, others in zip(self.on, barred, strict=True):
            most = min(len(others), fitting)
            for pallet, place in enumerate(places if others else []):
                self.model.addCons(linear([(place, most), *((self.on[other][pallet], 1) for other in others)]) <= most)

    def _start_from_greedy(self) -> None:
        solution = self.model.createSol()
        for variable in (*self.used, *(places[pallet] for places, pallet in zip(self.on, self.start, strict=True))):
            self.model.setSolVal(solution, variable, 1)
        self.model.addSol(solution)

    def take(self, values: Values) -> None:
        """Stacks the solution's pallets in the yard, unless exact arithmetic or support rejects one."""
        yard = self.yard
        pallets = np.array([[values(place) for place in places].index(1) for places in self.on])
        stacks = [integers(self.layers[pallets == pallet]) for pallet in np.unique(pallets)]
        if len(stacks) < yard.state["pallets"] and all(map(self._stands, stacks)):
            yard.state["pallets"], yard.state["layers"] = 0, 1 + len(self.layers)
            for stack in stacks:
                add_pallet(yard, stack)
            self.builder.offer()

    def _stands(self, stack: Integers) -> bool:
        yard = self.yard
        within = all(sum(yard.layers[name][stack].tolist()) <= yard.rules[name] for name in ("height", "weight"))
        return within and all(may_rest(yard, lower, upper) for lower, upper in pairwise(stack))
