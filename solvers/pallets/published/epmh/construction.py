"""EPMH of Silveira's thesis: layers by extreme points (4.3.1.4) with random choices (5.2.2.1), then greedy stacks."""

import math
from collections.abc import Callable
from typing import NamedTuple, get_args

import numpy as np

from solvers.core.arrays import Integers, integers
from solvers.core.errors import SolveError
from solvers.core.records import Row, Table, row_of
from solvers.core.steps import Steps, Working
from solvers.pallets.layers.records import HUGE
from solvers.pallets.layers.workspace import loading_of, new_workspace, pallet_volumes, solution_of, work_done
from solvers.pallets.order import Fitness
from solvers.pallets.published.epmh.extreme_points import (
    CANDIDATE,
    POINT,
    SETTING,
    ExtremePoints,
    pack_layer,
    stack_greedily,
)
from solvers.pallets.solution import Search

FUNCTIONS: tuple[Fitness, ...] = get_args(Fitness)
MOST_BOXES_IN_A_LAYER = 1000
_MOST_POINTS = 4096

Families = list[Integers]
"""The thesis's structure S: the families in sequence, each a sequence of boxes."""


class Choices(NamedTuple):
    """What one pass goes by: a sequence, a fitness function, and the share ε of the best options to draw from."""

    families: Families
    function: int
    epsilon: float = 0.0


def greedy(search: Search) -> Steps:
    """The method `greedy`, which is one pass of EPMH."""
    epmh = Epmh(search)
    return epmh.construct(epmh.first_choices())


class Epmh:
    """Builds one solution at a time in its workspace. `layers` lists the layers of the last, in stacking order.

    If `fill_layer` is set, it is called after each new layer and may add boxes of the given ids to it.
    """

    def __init__(self, search: Search) -> None:
        self.search = search
        _refuse_small_boxes(search)
        self.workspace = new_workspace(search.problem, search.rng)
        self.layers = np.zeros(0, np.int64)
        self.fill_layer: Callable[[Integers], Steps] | None = None
        points, candidates = np.zeros(_MOST_POINTS, POINT), np.zeros(2 * _MOST_POINTS + 4, CANDIDATE)
        self._points = ExtremePoints(row_of(SETTING), points, candidates)

    def families(self, by: str) -> Families:
        """Returns the families with the strongest first, each with its boxes sorted by the falling size `by`."""
        boxes = self.workspace.boxes
        sequence = np.lexsort((-boxes[by], boxes["group"]))
        families = np.split(sequence, np.flatnonzero(np.diff(boxes["group"][sequence])) + 1)
        return sorted(families, key=lambda family: -boxes["strength"][family].max())

    def shuffled_families(self) -> Families:
        """Returns the families in a random sequence, each with its boxes by falling width (section 6.3.1)."""
        families = self.families("width")
        return [families[index] for index in self.search.rng.permutation(len(families))]

    def first_choices(self) -> Choices:
        """Returns the deterministic choices of section 4.4.2 or, with the option `epsilon`, MEPMH's of 6.2.1.1."""
        options = self.search.problem.order.options
        families = self.families("height") if options.epsilon is None else self.shuffled_families()
        return Choices(families, FUNCTIONS.index(options.fitness), options.epsilon or 0.0)

    def construct(self, choices: Choices) -> Steps:
        """Builds a solution and offers it."""
        yield from self.build(choices)
        self.offer()

    def build(self, choices: Choices) -> Steps:
        """Builds carrying layers family by family, residual layers of what is left, and then the stacks."""
        workspace, waiting = self.workspace, list(choices.families)
        workspace.state["layers"], workspace.state["blocks"] = 1, 0
        workspace.boxes["left"] = workspace.boxes["quantity"]
        self._points.setting["function"], self._points.setting["epsilon"] = choices.function, choices.epsilon
        drawn, residual = [], np.zeros(len(workspace.boxes), np.int64)
        while waiting:
            drawn.append(waiting.pop(int(self.search.rng.random() * math.ceil(choices.epsilon * len(waiting)))))
            yield from self._carrying_layers(drawn[-1], residual)
        workspace.boxes["left"] += residual
        queue = np.concatenate(drawn)
        while len(queue := queue[workspace.boxes["left"][queue] > 0]):
            yield from self._layer(queue, carrying=False)
        yield from self._stack()

    def offer(self) -> None:
        """Offers the workspace's pallets or, if they are too many, the fullest."""
        workspace, most = self.workspace, self.search.problem.most_pallets
        pallets = workspace.state["pallets"]
        if pallets > most:
            volumes = pallet_volumes(workspace.boxes, loading_of(workspace))
            workspace.tops[:pallets] = workspace.tops[np.argsort(-volumes, kind="stable")]
            workspace.state["pallets"] = most
        self.search.offer(solution_of(workspace))
        workspace.state["pallets"] = pallets

    def blocks_of(self, layer: Row) -> Table:
        """Returns a view of the layer's blocks."""
        return self.workspace.blocks[layer["start"] : layer["end"]]

    def _carrying_layers(self, family: Integers, residual: Integers) -> Steps:
        """Builds layers of one family. One that is too empty is taken apart, and its boxes count as `residual`."""
        workspace, left = self.workspace, self.workspace.boxes["left"]
        while len(family := family[left[family] > 0]):
            areas = left[family] * workspace.boxes["area"][family]
            if areas.sum() < workspace.rules["carrying_area"] and (areas < workspace.boxes["grid_area"][family]).all():
                return
            layer = yield from self._layer(family, carrying=True)
            if not layer["carries"]:
                np.add.at(residual, self.blocks_of(layer)["box"], 1)
                workspace.state["layers"] -= 1
                workspace.state["blocks"] = layer["start"]

    def _layer(self, queue: Integers, carrying: bool) -> Working[Row]:
        workspace, opening = self.workspace, self.workspace.opening
        opening["carrying"], opening["most"], opening["weight"], opening["area"] = (
            carrying,
            HUGE,
            workspace.rules["weight"],
            math.inf,
        )
        opening["on_single"] = carrying
        layer = workspace.layers[pack_layer(workspace, self._points, queue.copy())]
        np.subtract.at(workspace.boxes["left"], self.blocks_of(layer)["box"], 1)
        yield 40 + len(queue) / 50 + work_done(workspace)
        if self.fill_layer:
            yield from self.fill_layer(queue)
        return layer

    def _stack(self) -> Steps:
        """Stacks residual, single-item and single-family layers, each by falling stackability and height (4.3.2)."""
        workspace = self.workspace
        layers = workspace.layers[1 : workspace.state["layers"]]
        keys = -layers["level_area"], -layers["height"], -layers["weakest"], -layers["strongest"], layers["kind"]
        self.layers = 1 + np.lexsort((*keys, layers["carries"]))
        waiting, lowest, workspace.state["pallets"] = integers(self.layers), int(layers["height"].min()), 0
        while len(waiting):
            waiting = waiting[stack_greedily(workspace, waiting, lowest) :]
            yield 10 + work_done(workspace)


def _refuse_small_boxes(search: Search) -> None:
    """Raises `SolveError` for very small boxes, since a layer's time grows with the cube of its boxes."""
    instance = search.problem
    smallest = np.sort(np.repeat(instance.boxes["area"], instance.boxes["quantity"]))[: MOST_BOXES_IN_A_LAYER + 1]
    if len(smallest) > MOST_BOXES_IN_A_LAYER and smallest.sum() <= instance.area:
        raise SolveError(
            "too_large_for_method",
            f"more than {MOST_BOXES_IN_A_LAYER:,} of these boxes may fit in one layer, which is too many for "
            f"{instance.order.options.method}; use the method auto",
        )
