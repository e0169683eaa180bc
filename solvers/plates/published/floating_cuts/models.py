"""The floating-cuts models FC5, FC4 and FC2 (Silveira's thesis, chapter 8). Brackets hold the thesis's equations."""

from collections.abc import Iterator

import numpy as np
from pyscipopt import Model, Variable

from solvers.core.scip import linear
from solvers.plates.knapsack_problem import Knapsack
from solvers.plates.layout import ANY_AXIS, Layout
from solvers.plates.published.floating_cuts.base_model import FloatingCuts, Rectangle
from solvers.plates.published.floating_cuts.conversion import (
    BL,
    BR,
    CC,
    TL,
    TR,
    Tree,
    axes_allowed,
    five_way_tree,
    pinwheel_layout,
    sawn_layout,
    two_way_nodes,
    two_way_tree,
)


class FC5(FloatingCuts):
    """First-order non-guillotine cuts, section 8.4: a cut makes four rectangles around a fifth."""

    ways = 5

    def nodes(self) -> Iterator[tuple[int, tuple[int, ...], tuple[int, ...]]]:
        """Yields every node of the full tree."""
        inner = (5**self.depth - 1) // 4
        return ((index, (0,) * (index < inner), (0, 1)) for index in range(5 * inner + 1))

    def children_fill_their_father(self, index: int, father: Rectangle) -> None:
        """[8.15 to 8.28; 8.34, 8.35; 8.38]"""
        lines = ((TL, TR), (TL, CC, BR), (BL, BR)), ((TL, BL), (TR, CC, BL), (TR, BR))
        for axis, most in enumerate(self.plate):
            sides = self.sides_of_children(index, axis)
            for line in lines[axis]:
                self.equal_if_cut([sides[child] for child in line], father.sides[axis], father.cuts[0], most)
            self.at_most([*((side, 1) for side in sides), (father.cuts[0], -3 * most)], 0)
        lengths = self.sides_of_children(index, 0)
        self.at_most([(lengths[TL], 1), (lengths[BL], -1)], 0)
        self.at_most([(lengths[BR], 1), (lengths[TL], -1)], 0)
        self.no_descendants_unless_cut(index, 5)

    def tree_of(self, layout: Layout) -> Tree:
        """Turns two levels of the layout's cut tree into one cut."""
        return five_way_tree(self.knapsack.instance, layout, self.depth)

    def layout_of(self, tree: Tree) -> Layout:
        """Returns a free layout."""
        return pinwheel_layout(self.knapsack.instance, self.knapsack.stock, tree)

    def sides_of_children(self, index: int, axis: int) -> list[Variable]:
        """Returns the children's sides along an axis, in the order TL, TR, BR, BL, CC."""
        return [self.rectangles[5 * index + 1 + child].sides[axis] for child in range(5)]


class FC4(FC5):
    """Guillotine cuts in any number of stages, section 8.6: FC5 with a centre of no length or no width."""

    def children_fill_their_father(self, index: int, father: Rectangle) -> None:
        """[8.39, 8.40; 8.41 to 8.44]"""
        super().children_fill_their_father(index, father)
        flat = self.switches[index] = self.model.addVar(vtype="B")
        (length, width), lengths, widths = self.plate, *(self.sides_of_children(index, axis) for axis in (0, 1))
        self.at_most([(lengths[CC], 1), (flat, -length)], 0)
        self.at_most([(widths[CC], 1), (flat, width)], width)
        for shorter, longer in ((BR, BL), (TR, TL)):
            self.at_most([(lengths[shorter], 1), (lengths[longer], -1), (flat, length)], length)
        for narrower, wider in ((BL, TL), (TR, BR)):
            self.at_most([(widths[narrower], 1), (widths[wider], -1), (flat, -width)], 0)

    def layout_of(self, tree: Tree) -> Layout:
        """Returns a cut tree."""
        return sawn_layout(self.knapsack.instance, self.knapsack.stock, tree, self.ways)


class FC2(FloatingCuts):
    """Guillotine cuts in limited stages, section 8.6.3: a cut makes a left and a right, or a top and a bottom."""

    ways = 4

    def __init__(self, model: Model, knapsack: Knapsack, depth: int) -> None:
        super().__init__(model, knapsack, depth)
        self._turns = _plate_may_turn(knapsack)
        self._most = max(self.plate)
        if self._turns:
            self.limits = [self._most] * 2

    def nodes(self) -> Iterator[tuple[int, tuple[int, ...], tuple[int, ...]]]:
        """Yields only the sub-rectangles that the stages reach (section 8.6.3.6)."""
        rules = self.knapsack.instance.rules
        for index, level, stage in two_way_nodes(rules, self.depth, self._turns):
            axes = axes_allowed(rules, stage)
            yield index, () if level == self.depth else (0,) if self._turns and not index else axes, axes

    def children_fill_their_father(self, index: int, father: Rectangle) -> None:
        """[8.46 to 8.61; 8.64, 8.65; 8.66 to 8.69]"""
        most = self._most
        for axis, cut in father.cuts.items():
            first, second = (self.rectangles[4 * index + 2 * axis + child].sides for child in (1, 2))
            self.equal_if_cut([first[axis], second[axis]], father.sides[axis], cut, most)
            self.at_most([(first[axis], 1), (second[axis], 1), (cut, -most)], 0)
            for child in (first, second):
                self.equal_if_cut([child[1 - axis]], father.sides[1 - axis], cut, most)
            self.at_most([(first[1 - axis], 1), (second[1 - axis], 1), (cut, -2 * most)], 0)
            self.at_most([(second[axis], 1), (first[axis], -1), (cut, most)], most)
        self.at_most([(each, 1.0) for each in self.used_children(index)] + [(h, 2.0) for h in father.holds.values()], 2)
        self.no_descendants_unless_cut(index, 2)

    def root_is_the_plate(self) -> None:
        """Gives the root the sides of the plate, which may be turned [8.70 to 8.73]."""
        if not self._turns:
            super().root_is_the_plate()
            return
        root = self.rectangles[0]
        turned = self.switches[0] = self.model.addVar(vtype="B")
        self.model.chgVarLb(root.cuts[0], 1)
        for side, own, other in zip(root.sides, self.plate, self.plate[::-1], strict=True):
            self.model.addCons(linear([(side, 1), (turned, own - other)]) == own)

    def tree_of(self, layout: Layout) -> Tree:
        """Halves the layout's rows of strips again and again."""
        return two_way_tree(self.knapsack.instance, layout, self.depth, self._turns)

    def layout_of(self, tree: Tree) -> Layout:
        """Returns a cut tree."""
        return sawn_layout(self.knapsack.instance, self.knapsack.stock, tree, self.ways)


def _plate_may_turn(knapsack: Knapsack) -> bool:
    """Whether FC2 may turn the plate with all its pieces, and in return fix the direction of the first cut."""
    items = (knapsack.instance.items[item] for item in np.flatnonzero(knapsack.demand))
    return knapsack.instance.rules.first_axis == ANY_AXIS and all(i.rotatable or i.length == i.width for i in items)
