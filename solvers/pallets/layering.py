"""EPMH's layers (Silveira's thesis, 4.3.1.4), with the random choices of GREP (5.2.2.1), and its greedy stacks."""

import math
from collections.abc import Callable
from typing import NamedTuple, get_args

import numpy as np

from solvers.core.arrays import Integers, integers
from solvers.core.errors import SolveError
from solvers.core.steps import Steps, Working
from solvers.pallets.kernels.extreme_points import CHOICE, POINT, SETTING, Corners, pack_layer, stack_greedily
from solvers.pallets.kernels.tables import HUGE, Row, Table, row_of
from solvers.pallets.order import Fitness
from solvers.pallets.search import Search
from solvers.pallets.yards import loading_of, pallet_volumes, work_done

FUNCTIONS: tuple[Fitness, ...] = get_args(Fitness)
MOST_BOXES_IN_A_LAYER = 1000
_MOST_POINTS = 4096

Families = list[Integers]
"""The thesis's structure S: the families in sequence, each a sequence of boxes."""


class Recipe(NamedTuple):
    """How to build one solution. `epsilon` is the share of the best families, boxes and points to draw from."""

    families: Families
    function: int
    epsilon: float = 0.0


class Builder:
    """Builds solutions, one at a time, in its yard. `layers` are those of the last, in the sequence of stacking.

    `densify`, if set, may add boxes of the given ids to the layer that was made last.
    """

    def __init__(self, search: Search) -> None:
        self.search = search
        _refuse_small_boxes(search)
        self.yard = search.new_yard()
        self.layers = np.zeros(0, np.int64)
        self.densify: Callable[[Integers], Steps] | None = None
        points, choices = np.zeros(_MOST_POINTS, POINT), np.zeros(2 * _MOST_POINTS + 4, CHOICE)
        self._corners = Corners(row_of(SETTING), points, choices)

    def families(self, by: str) -> Families:
        """The strongest family first, and in each the boxes by a falling size."""
        boxes = self.yard.boxes
        sequence = np.lexsort((-boxes[by], boxes["group"]))
        families = np.split(sequence, np.flatnonzero(np.diff(boxes["group"][sequence])) + 1)
        return sorted(families, key=lambda family: -boxes["strength"][family].max())

    def first_recipe(self) -> Recipe:
        """EPMH as in section 4.4.2, with the order's fitness function."""
        return Recipe(self.families("height"), FUNCTIONS.index(self.search.problem.order.options.fitness))

    def build(self, recipe: Recipe) -> Steps:
        """Carrying layers family by family, residual layers of what is left, and then the stacks."""
        yard, waiting = self.yard, list(recipe.families)
        yard.state["layers"], yard.state["blocks"] = 1, 0
        yard.boxes["left"] = yard.boxes["quantity"]
        self._corners.setting["function"], self._corners.setting["epsilon"] = recipe.function, recipe.epsilon
        drawn, residual = [], np.zeros(len(yard.boxes), np.int64)
        while waiting:
            drawn.append(waiting.pop(int(self.search.rng.random() * math.ceil(recipe.epsilon * len(waiting)))))
            yield from self._carrying_layers(drawn[-1], residual)
        yard.boxes["left"] += residual
        queue = np.concatenate(drawn)
        while len(queue := queue[yard.boxes["left"][queue] > 0]):
            yield from self._layer(queue, carrying=False)
        yield from self._stack()

    def offer(self) -> None:
        """Offers the yard's pallets or, if they are too many, the fullest."""
        yard, most = self.yard, self.search.problem.most_pallets
        loading, pallets = loading_of(yard), yard.state["pallets"]
        if pallets > most:
            yard.tops[:pallets] = yard.tops[np.argsort(-pallet_volumes(yard.boxes, loading), kind="stable")]
            yard.state["pallets"] = most
            loading, yard.state["pallets"] = loading_of(yard), pallets
        self.search.offer(loading)

    def blocks_of(self, layer: Row) -> Table:
        """A view of the layer's blocks."""
        return self.yard.blocks[layer["start"] : layer["end"]]

    def _carrying_layers(self, family: Integers, residual: Integers) -> Steps:
        """A layer that is too empty is taken apart, and its boxes wait for the residual layers."""
        yard, left = self.yard, self.yard.boxes["left"]
        while len(family := family[left[family] > 0]):
            if left[family] @ yard.boxes["area"][family] < yard.rules["carrying_area"]:
                return
            layer = yield from self._layer(family, carrying=True)
            if not layer["carries"]:
                np.add.at(residual, self.blocks_of(layer)["box"], 1)
                yard.state["layers"] -= 1
                yard.state["blocks"] = layer["start"]

    def _layer(self, queue: Integers, carrying: bool) -> Working[Row]:
        yard, gap = self.yard, self.yard.gap
        gap["carrying"], gap["most"], gap["weight"], gap["area"] = carrying, HUGE, yard.rules["weight"], math.inf
        layer = yard.layers[pack_layer(yard, self._corners, queue.copy())]
        np.subtract.at(yard.boxes["left"], self.blocks_of(layer)["box"], 1)
        yield 40 + len(queue) / 50 + work_done(yard)
        if self.densify:
            yield from self.densify(queue)
        return layer

    def _stack(self) -> Steps:
        """Residual, single-item and single-family layers, each by falling stackability and then height (4.3.2)."""
        yard = self.yard
        layers = yard.layers[1 : yard.state["layers"]]
        keys = -layers["flat"], -layers["height"], -layers["weakest"], -layers["strongest"], layers["kind"]
        self.layers = 1 + np.lexsort((*keys, layers["carries"]))
        waiting, lowest, yard.state["pallets"] = integers(self.layers), int(layers["height"].min()), 0
        while len(waiting):
            waiting = waiting[stack_greedily(yard, waiting, lowest) :]
            yield 10 + work_done(yard)


def _refuse_small_boxes(search: Search) -> None:
    """The time for a layer grows with the cube of its boxes."""
    problem = search.problem
    smallest = np.sort(np.repeat(problem.boxes["area"], problem.boxes["quantity"]))[: MOST_BOXES_IN_A_LAYER + 1]
    if len(smallest) > MOST_BOXES_IN_A_LAYER and smallest.sum() <= problem.area:
        raise SolveError(
            "too_large_for_method",
            f"more than {MOST_BOXES_IN_A_LAYER:,} of these boxes may fit in one layer, which is too many for "
            f"{problem.order.options.method}; use the method auto",
        )
