"""The stacking model of Silveira's thesis, equations 6.1 to 6.8, which puts given layers on the fewest pallets."""

from itertools import combinations, pairwise

import numpy as np
from pyscipopt import Model

from solvers.core.arrays import Integers, integers
from solvers.core.errors import SolveError
from solvers.core.scip import Values, linear, minimise, new_model
from solvers.core.steps import Steps
from solvers.pallets.layers.layer import may_rest
from solvers.pallets.layers.stack import add_pallet, list_layers
from solvers.pallets.published.epmh.construction import Epmh

# The conflicts have up to layers² × pallets / 2 entries.
MOST_LAYERS, MOST_VARIABLES = 300, 10_000
_NODES = 200


def refuse_if_large(epmh: Epmh) -> None:
    """Raises `SolveError` if the model cannot hold EPMH's last solution."""
    if not _fits(epmh):
        raise SolveError(
            "too_large_for_method",
            f"the stacking model holds {MOST_LAYERS} layers and {MOST_VARIABLES:,} pairs of a layer and a pallet; "
            f"this order has {len(epmh.layers):,} layers on {epmh.workspace.state['pallets']:,} pallets. "
            "Use the method auto, or set options.stacking_model to false",
        )


def _fits(epmh: Epmh) -> bool:
    return bool(len(epmh.layers) <= min(MOST_LAYERS, MOST_VARIABLES / epmh.workspace.state["pallets"]))


def restack_layers(epmh: Epmh) -> Steps:
    """Starts from the greedy stacks in EPMH's workspace, and replaces them if it finds fewer.

    The model is not built when the layers' height, weight or residual count rule out a better plan than the best.
    """
    search, workspace = epmh.search, epmh.workspace
    layers = workspace.layers[epmh.layers]
    totals = (-(-sum(layers[name].tolist()) // max(1, int(workspace.rules[name]))) for name in ("height", "weight"))
    least = max(*totals, len(layers) - int(layers["carries"].sum()))
    if least >= (search.best.pallets if search.complete else workspace.state["pallets"]) or not _fits(epmh):
        return
    with new_model(int(search.rng.integers(2**30))) as model:
        stacking = _StackingModel(model, epmh, least)
        outcome = minimise(model, search.tracker, stacking.take)
    yield outcome.work


class _StackingModel:
    def __init__(self, model: Model, epmh: Epmh, least: int) -> None:
        self.model, self.epmh, self.workspace = model, epmh, epmh.workspace
        carries = self.workspace.layers["carries"][epmh.layers] > 0
        # In this sequence the layers of any pallet lie from the floor up.
        self.layers = np.concatenate([epmh.layers[carries], epmh.layers[~carries]])
        self.rows = self.workspace.layers[self.layers]
        self.start = self._greedy_pallets()
        pallets = range(self.workspace.state["pallets"])
        self.used = [model.addVar(vtype="B", obj=1, lb=float(pallet < least)) for pallet in pallets]
        self.on = [[model.addVar(vtype="B") for _ in pallets] for _ in self.layers]
        self._each_layer_once()
        self._capacities()
        self._conflicts()
        self._start_from_greedy()
        model.setParams({"limits/totalnodes": _NODES, "separating/maxroundsroot": 3, "separating/maxrounds": 0})

    def _greedy_pallets(self) -> list[int]:
        """Returns each layer's pallet in the greedy stacks. A layer and its copy there share their blocks."""
        workspace, pallet_at = self.workspace, {}
        for pallet in range(workspace.state["pallets"]):
            for layer in workspace.path[: list_layers(workspace.layers, workspace.tops[pallet], workspace.path)]:
                pallet_at[workspace.layers["start"][layer]] = pallet
        return [pallet_at[start] for start in self.rows["start"]]

    def _each_layer_once(self) -> None:
        """Puts each layer on one pallet (6.3), and makes the used pallets come first."""
        for places in self.on:
            self.model.addCons(linear((place, 1) for place in places) == 1)
        for earlier, later in pairwise(self.used):
            self.model.addCons(earlier >= later)

    def _capacities(self) -> None:
        """Limits the height (6.2), the weight, and the residual layers to one (6.4)."""
        rows, rules = self.rows, self.workspace.rules
        limits = [rows["height"] / rules["height"], 1 - rows["carries"]]
        if rows["weight"].any():
            limits.append(rows["weight"] / rules["weight"])
        for shares in limits:
            for pallet, used in enumerate(self.used):
                terms = [(places[pallet], share) for places, share in zip(self.on, shares, strict=True) if share]
                self.model.addCons(linear([*terms, (used, -1)]) <= 0)

    def _conflicts(self) -> None:
        """Keeps a layer off the pallets of those that it may not rest on (6.5 and 6.6).

        Layers that lack support on each other may still share a pallet in the greedy stacks, with others between.
        """
        barred: list[list[int]] = [[] for _ in self.layers]
        for lower, upper in combinations(range(len(self.layers)), 2):
            apart = self.rows["carries"][lower] and self.start[lower] != self.start[upper]
            if apart and not may_rest(self.workspace, self.layers[lower], self.layers[upper]):
                barred[upper].append(lower)
        fitting = int(self.workspace.rules["height"] // self.rows["height"].min())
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
        """Stacks the solution's pallets in the workspace, unless exact arithmetic or support rejects one."""
        workspace = self.workspace
        pallets = np.array([[values(place) for place in places].index(1) for places in self.on])
        stacks = [integers(self.layers[pallets == pallet]) for pallet in np.unique(pallets)]
        if len(stacks) < workspace.state["pallets"] and all(map(self._stands, stacks)):
            workspace.state["pallets"], workspace.state["layers"] = 0, 1 + len(self.layers)
            for stack in stacks:
                add_pallet(workspace, stack)
            self.epmh.offer()

    def _stands(self, stack: Integers) -> bool:
        workspace = self.workspace
        within = all(
            sum(workspace.layers[name][stack].tolist()) <= workspace.rules[name] for name in ("height", "weight")
        )
        return within and all(may_rest(workspace, lower, upper) for lower, upper in pairwise(stack))
