"""Adds boxes to EPMH's layers with the layer model, one at a time (Silveira's thesis, 7.3.3)."""

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.records import Row, Table
from solvers.core.scip import minimise, new_model
from solvers.core.steps import Steps, Working
from solvers.pallets.layers.records import NO_FAMILY
from solvers.pallets.layers.stack import add_layer
from solvers.pallets.published.epmh.construction import Epmh
from solvers.pallets.published.matheuristic.layer_model import LayerModel
from solvers.pallets.shares import layer_shares

MOST_BOXES = 30
_MOST_OTHERS = 100
_BUILDING_A_PAIR = 400.0


class LayerFiller:
    """Fills layers with the layer model. Each layer adds `allowance` to the work that may be spent."""

    def __init__(self, epmh: Epmh, allowance: float) -> None:
        self.epmh, self.workspace, self.search = epmh, epmh.workspace, epmh.search
        self._allowance, self._credit = allowance, 0.0
        self._shares = layer_shares(self.workspace.boxes, self.workspace.rules)
        self._known: dict[tuple[int, ...], Table | None] = {}

    def __call__(self, queue: Integers) -> Steps:
        """Adds boxes to the workspace's last layer: first of the ids that it has, then of the queue's other ids."""
        workspace, state = self.workspace, self.workspace.state
        layer = workspace.layers[state["layers"] - 1]
        self._credit += self._allowance
        for box in dict.fromkeys([*self.epmh.blocks_of(layer)["box"].tolist(), *queue[:_MOST_OTHERS].tolist()]):
            while self._may_take(layer, box):
                blocks = yield from self._with(self.epmh.blocks_of(layer), box)
                if blocks is None:
                    break
                state["layers"], state["blocks"] = state["layers"] - 1, layer["start"]
                add_layer(workspace, blocks)
                workspace.boxes["left"][box] -= 1

    def _may_take(self, layer: Row, index: int) -> bool:
        box, rules, ids = self.workspace.boxes[index], self.workspace.rules, self.epmh.blocks_of(layer)["box"]
        if not box["left"] or layer["weight"] + box["weight"] > rules["weight"] or len(ids) >= MOST_BOXES:
            return False
        spread = max(layer["height"], box["height"]) - min(layer["lowest"], box["height"])
        if self.workspace.opening["carrying"] and box["family"] == NO_FAMILY and spread > rules["tolerance"]:
            return False
        return bool((self._shares[:, ids].sum(axis=1) + self._shares[:, index]).max() <= 1 + 1e-9)

    def _with(self, blocks: Table, box: int) -> Working[Table | None]:
        """Returns a layout of the blocks' boxes and one more, if the model finds one."""
        ids = sorted([*blocks["box"].tolist(), box])
        if tuple(ids) not in self._known and self._credit > 0:
            found: list[Table | None] = []
            with new_model(int(self.search.rng.integers(2**30))) as model:
                built = LayerModel(model, self.workspace.rules, self.workspace.boxes, ids)
                new = len(ids) - 1 - ids[::-1].index(box)
                places = [index for index in range(len(ids)) if index != new]
                built.start_from(dict(zip(places, blocks[np.argsort(blocks["box"], kind="stable")], strict=True)))
                outcome = minimise(model, self.search.tracker, lambda values: found.append(built.layout(values)))
            self._known[tuple(ids)] = found[-1] if found else None
            work = outcome.work + _BUILDING_A_PAIR * len(ids) ** 2 / 2
            self._credit -= work
            yield work
        return self._known.get(tuple(ids))
