"""The variables and constraints that the floating-cuts models share (Silveira's thesis, chapter 8).

A tree of sub-rectangles is laid out in advance. The model chooses which of them are cut, and leaves their sides
continuous. One that is not cut holds a *strip* of one shape, side by side along one axis. The numbers in
brackets are the thesis's equations.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Model, Variable  # type: ignore[attr-defined]

from solvers.core.scip import Terms, Values, linear
from solvers.core.steps import Steps
from solvers.plates.knapsack_problem import Knapsack
from solvers.plates.layout import Layout
from solvers.plates.published.floating_cuts.conversion import Node, Strip, Tree

# Sides and values are scaled down to these, which suit SCIP's tolerances.
_LONGEST_SIDE, _GREATEST_VALUE = 10**4, 10**6


class Rectangle(NamedTuple):
    """The variables of one sub-rectangle."""

    sides: tuple[Variable, Variable]
    """L and W"""
    cuts: dict[int, Variable]
    """x, and in FC2 also y, by the axis divided. Leaves have none [8.37, 8.63]."""
    holds: dict[int, Variable]
    """δ, by shape"""
    strips: tuple[dict[int, Variable], dict[int, Variable]]
    """s and t, by shape"""
    lengthwise: Variable
    """z"""


class FloatingCuts(ABC):
    """One plate as a tree of some depth. The model minimises minus the value."""

    ways: int
    """The children of a sub-rectangle: those of j are `ways * j + 1` and the next ones."""

    def __init__(self, model: Model, knapsack: Knapsack, depth: int) -> None:
        self.model, self.knapsack, self.depth = model, knapsack, depth
        self.rectangles: dict[int, Rectangle] = {}
        self.switches: dict[int, Variable] = {}
        """β of each sub-rectangle in FC4, and r of the root in FC2."""
        self.unit = max(1.0, int(knapsack.plate.max()) / _LONGEST_SIDE)
        self.plate: list[float] = (knapsack.plate / self.unit).tolist()
        self.limits = self.plate
        """The longest sides that any sub-rectangle can have."""
        self._sides = (knapsack.instance.shapes / self.unit).tolist()
        self._demand = knapsack.demand.tolist()
        dearest = float(knapsack.values[knapsack.demand > 0].max())
        step = (
            knapsack.grid if knapsack.grid and dearest <= _GREATEST_VALUE * knapsack.grid else dearest / _GREATEST_VALUE
        )
        self._gains = np.round(knapsack.values / step, 6).tolist()

    @abstractmethod
    def nodes(self) -> Iterator[tuple[int, tuple[int, ...], tuple[int, ...]]]:
        """Yields each sub-rectangle's index, the cuts that it may get, and the axes along which its strip may lie."""

    @abstractmethod
    def children_fill_their_father(self, index: int, father: Rectangle) -> None:
        """Adds the constraints of one sub-rectangle that may be cut, with their strengthening."""

    @abstractmethod
    def tree_of(self, layout: Layout) -> Tree:
        """Returns a solution with as much of a guillotine layout as the depth holds."""

    @abstractmethod
    def layout_of(self, tree: Tree) -> Layout:
        """Returns the pieces of a solution, pushed together."""

    def build(self) -> Steps:
        """Builds the model, and pauses after each sub-rectangle."""
        fits = (self.knapsack.instance.shapes / self.unit <= self.limits).all(1)
        shapes = np.flatnonzero(fits & (np.repeat(self.knapsack.demand, 2) > 0)).tolist()
        for index, cuts, axes in self.nodes():
            self.rectangles[index] = rectangle = self._rectangle(shapes, cuts, axes)
            self._is_cut_or_holds_one_shape(rectangle)
            self._strip_fits(rectangle)
            yield 200.0 * len(shapes)
        for index, rectangle in self.rectangles.items():
            if rectangle.cuts:
                self.children_fill_their_father(index, rectangle)
                yield 300.0 + 10 * len(shapes)
        self.root_is_the_plate()
        self._within_demand_and_area()

    def at_most(self, terms: Terms, limit: float) -> None:
        """Adds one inequality."""
        self.model.addCons(linear(terms) <= limit)

    def equal_if_cut(self, parts: list[Variable], whole: Variable, cut: Variable, most: float) -> None:
        """Makes the parts add up to the whole if the cut is made, by a pair of big-M constraints."""
        for sign in (1.0, -1.0):
            self.at_most([*((part, sign) for part in parts), (whole, -sign), (cut, most)], most)

    def no_descendants_unless_cut(self, index: int, most: int) -> None:
        """Lets the children be used only if their father is cut [8.38, 8.68, 8.69]."""
        used: Terms = [(variable, 1) for variable in self.used_children(index)]
        self.at_most(used + [(cut, -most) for cut in self.rectangles[index].cuts.values()], 0)

    def used_children(self, index: int) -> list[Variable]:
        """Returns the variables that say that a child is cut or holds a shape."""
        children = [self.rectangles[child] for child in self._children(index)]
        return [variable for child in children for variable in (*child.cuts.values(), *child.holds.values())]

    def root_is_the_plate(self) -> None:
        """Gives the root the sides of the plate [8.12, 8.13]."""
        for side, size in zip(self.rectangles[0].sides, self.plate, strict=True):
            self.model.chgVarLb(side, size)

    def _rectangle(self, shapes: list[int], cuts: tuple[int, ...], axes: tuple[int, ...]) -> Rectangle:
        """[8.1, 8.29 to 8.33, 8.62]. Where the stages allow no strip along an axis, it has one piece at most."""
        add, demand = self.model.addVar, self._demand
        along, across = (
            {s: add(vtype="I", ub=demand[s >> 1] if axis in axes else 1, obj=-self._gains[s >> 1]) for s in shapes}
            for axis in (0, 1)
        )
        sides = add(ub=self.limits[0]), add(ub=self.limits[1])
        holds = {shape: add(vtype="B") for shape in shapes}
        return Rectangle(sides, {kind: add(vtype="B") for kind in cuts}, holds, (along, across), add(vtype="B"))

    def _is_cut_or_holds_one_shape(self, rectangle: Rectangle) -> None:
        """[8.2, 8.45; 8.4, 8.5; 8.10, 8.11; 8.14]"""
        self.at_most([(variable, 1) for variable in (*rectangle.cuts.values(), *rectangle.holds.values())], 1)
        for shape, holds in rectangle.holds.items():
            along, across, most = rectangle.strips[0][shape], rectangle.strips[1][shape], self._demand[shape >> 1]
            self.at_most([(along, 1), (holds, -most)], 0)
            self.at_most([(across, 1), (holds, -most)], 0)
            self.at_most([(along, 1), (rectangle.lengthwise, -most)], 0)
            self.at_most([(across, 1), (rectangle.lengthwise, most)], most)
            self.at_most([(holds, 1), (along, -1), (across, -1)], 0)

    def _strip_fits(self, rectangle: Rectangle) -> None:
        """[8.6, 8.7; 8.8, 8.9]. At most one δ is 1, so the rows of the last two are summed and need no big M."""
        for axis, side in enumerate(rectangle.sides):
            for variables in (rectangle.strips[axis], rectangle.holds):
                self.at_most([*((each, self._sides[s][axis]) for s, each in variables.items()), (side, -1)], 0)

    def _within_demand_and_area(self) -> None:
        """[8.3, for a shape and its turned replica together; 8.36]"""
        counts: dict[int, list[Variable]] = {}
        for rectangle in self.rectangles.values():
            for shape, variable in (*rectangle.strips[0].items(), *rectangle.strips[1].items()):
                counts.setdefault(shape >> 1, []).append(variable)
        for item, variables in counts.items():
            self.at_most([(variable, 1) for variable in variables], self._demand[item])
        areas = (self.knapsack.instance.areas / self.unit**2).tolist()
        covered = [(variable, areas[item]) for item, variables in counts.items() for variable in variables]
        self.at_most(covered, self.plate[0] * self.plate[1])

    def branch_from_the_top(self) -> None:
        """Makes SCIP branch on the upper cuts first, since the LP knows little but the area until those are fixed.

        Solution planes and strong branching cost more here than they gain.
        """
        model = self.model
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.setPresolve(SCIP_PARAMSETTING.FAST)
        model.setParams({"presolving/maxrestarts": 0, "misc/usesymmetry": 0, "branching/pscost/priority": 100_000})
        for rank, (index, rectangle) in enumerate(sorted(self.rectangles.items(), reverse=True), 2):
            for variable in [*rectangle.cuts.values(), *([self.switches[index]] if index in self.switches else [])]:
                model.chgVarBranchPriority(variable, rank)
            for variable in rectangle.holds.values():
                model.chgVarBranchPriority(variable, 1)

    def start_from(self, tree: Tree) -> None:
        """Hands SCIP a solution."""
        model, start = self.model, self.model.createSol()
        for index, node in tree.items():
            for variable, value in self._settings(index, node):
                model.setSolVal(start, variable, value)
        model.addSol(start)

    def tree_in(self, values: Values) -> Tree:
        """Reads the sub-rectangles that exist in one of SCIP's solutions."""
        tree, pending = {}, [0]
        while pending:
            rectangle = self.rectangles[index := pending.pop()]
            length, width = (values.unrounded(side) * self.unit for side in rectangle.sides)
            cut = next((kind for kind, variable in rectangle.cuts.items() if values(variable)), None)
            strips = (Strip(s, axis, values(each)) for axis in (0, 1) for s, each in rectangle.strips[axis].items())
            switch = values(self.switches[index]) if index in self.switches else 0
            tree[index] = Node((length, width), cut, next((strip for strip in strips if strip.pieces), None), switch)
            pending += [] if cut is None else self._children(index)
        return tree

    def _children(self, index: int) -> list[int]:
        return [
            child for child in range(self.ways * index + 1, self.ways * (index + 1) + 1) if child in self.rectangles
        ]

    def _settings(self, index: int, node: Node) -> Iterator[tuple[Variable, float]]:
        rectangle = self.rectangles[index]
        yield from zip(rectangle.sides, (side / self.unit for side in node.sides), strict=True)
        if index in self.switches:
            yield self.switches[index], node.switch
        if node.cut is not None:
            yield rectangle.cuts[node.cut], 1
        elif node.strip:
            shape, axis, count = node.strip
            yield from ((rectangle.holds[shape], 1), (rectangle.strips[axis][shape], count))
            yield rectangle.lengthwise, 1 - axis
