"""The layer model of Silveira's thesis, equations 7.1 to 7.36, which places a given set of boxes in one layer."""

from collections.abc import Sequence
from itertools import combinations, groupby, product
from typing import NamedTuple

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Expr, Model, Variable, quicksum  # type: ignore[attr-defined]

from solvers.core.records import Row, Table
from solvers.core.scip import Values
from solvers.pallets.layers.records import BLOCK

_AXES = (0, 1)
_NODES = 300
# The model's longer side. The places that it finds are worked out again in the instance's integers.
_SCALE = 1000


class _Precedence(NamedTuple):
    """If `switch` is 1, then along `axis` one corner is at most `gap` beyond another.

    A corner is (box, 0) for its low side or (box, 1) for its high side. The box after the last is the pallet.
    """

    switch: Variable
    axis: int
    corner: tuple[int, int]
    limit: tuple[int, int]
    gap: int


class LayerModel:
    """Builds the model. `ids` has one entry for each box, with equal boxes next to each other."""

    def __init__(self, model: Model, rules: Row, boxes: Table, ids: Sequence[int]) -> None:
        self.model, self.ids, self.boxes = model, ids, boxes[ids]
        self.deck = int(rules["length"]), int(rules["width"])
        self.unit = _SCALE / max(self.deck)
        self.near = min(int(self.boxes["edge"].min()), int(rules["xi"])) // 2
        self.strong = bool(rules["strong_contiguity"])
        self.groups = [list(group) for _, group in groupby(range(len(ids)), ids.__getitem__)]
        self.precedences: list[_Precedence] = []
        self.turned = [model.addVar(vtype="B", ub=int(box["turns"])) for box in self.boxes]
        self.corners = [self._corners(box, turned) for box, turned in zip(self.boxes, self.turned, strict=True)]
        self.corners.append([(Expr(), Expr() + side * self.unit) for side in self.deck])
        self._no_overlap()
        for group in self.groups:
            if rules["contiguity"] and len(group) > 1:
                self._contiguity(group)
            if rules["visibility"]:
                self._visibility(group[0])
            self._bounding_box(group)
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.setPresolve(SCIP_PARAMSETTING.FAST)
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setParams({
            "limits/totalnodes": _NODES, "limits/solutions": 1, "misc/usesymmetry": 0,
            "nodeselection/dfs/stdpriority": 10**6, "branching/inference/priority": 10**6,
            "heuristics/completesol/freq": 0, "heuristics/completesol/maxunknownrate": 1.0,
            "heuristics/completesol/maxnodes": _NODES, "heuristics/completesol/solutions": 1,
        })  # fmt: skip

    def _corners(self, box: Row, turned: Variable) -> list[tuple[Expr, Expr]]:
        """Makes a box's low and high corner along each axis, and keeps it on the pallet (7.6 to 7.10)."""
        corners = []
        for side, plain, other in zip(self.deck, ("length", "width"), ("width", "length"), strict=True):
            low = self.model.addVar(ub=side * self.unit)
            high = low + self.unit * int(box[plain]) + self.unit * int(box[other] - box[plain]) * turned
            self.model.addCons(high <= side * self.unit)
            corners.append((low + 0, high))
        return corners

    def _require(self, precedence: _Precedence) -> Variable:
        (one, side), (other, its_side) = precedence.corner, precedence.limit
        beyond = self.corners[one][precedence.axis][side] - self.corners[other][precedence.axis][its_side]
        self.model.addCons(
            beyond <= self.unit * (precedence.gap + self.deck[precedence.axis] * (1 - precedence.switch))
        )
        self.precedences.append(precedence)
        return precedence.switch

    def _switch(self) -> Variable:
        switch: Variable = self.model.addVar(vtype="B")
        return switch

    def _no_overlap(self) -> None:
        """Requires a separating axis for each pair of boxes (7.1 to 7.5)."""
        for pair in combinations(range(len(self.ids)), 2):
            ways = product(_AXES, (pair, pair[::-1]))
            switches = [self._require(_Precedence(self._switch(), axis, (a, 1), (b, 0), 0)) for axis, (a, b) in ways]
            self.model.addCons(quicksum(switches) >= 1)

    def _contiguity(self, group: list[int]) -> None:
        """Makes every box send a unit of flow to the first, through pairs at most ξ / 2 apart (7.12 to 7.25)."""
        balance = dict.fromkeys(group, Expr())
        for pair in combinations(group, 2):
            touching = self._switch()
            if self.strong:
                self._facing(pair, touching)
            for one, other in (pair, pair[::-1]):
                for axis in _AXES:
                    self._require(_Precedence(touching, axis, (one, 0), (other, 1), self.near))
                if one != group[0]:
                    flow = self.model.addVar()
                    self.model.addCons(flow <= len(group) * touching)
                    balance[one], balance[other] = balance[one] + flow, balance[other] - flow
        for box in group[1:]:
            self.model.addCons(balance[box] == 1)

    def _facing(self, pair: tuple[int, int], touching: Variable) -> None:
        """Makes two boxes that count as touching face each other over half of their shorter edge (7.2.1, Remark 1)."""
        half, ways = (int(self.boxes["edge"][pair[0]]) + 1) // 2, product(_AXES, (pair, pair[::-1]))
        switches = [self._require(_Precedence(self._switch(), axis, (a, 0), (b, 1), -half)) for axis, (a, b) in ways]
        self.model.addCons(touching <= quicksum(switches) - 2)

    def _visibility(self, box: int) -> None:
        """Requires the box to be near one of the pallet's edges (7.26 to 7.31)."""
        pallet = len(self.ids)
        ways = product(_AXES, (((box, 0), (pallet, 0)), ((pallet, 1), (box, 1))))
        switches = [self._require(_Precedence(self._switch(), axis, *corners, self.near)) for axis, corners in ways]
        self.model.addCons(quicksum(switches) >= 1)

    def _bounding_box(self, group: list[int]) -> None:
        """Adds half the perimeter of the group's bounding box to the objective (7.32 to 7.36)."""
        for axis in _AXES:
            low, high = (self.model.addVar(obj=sign, ub=_SCALE) for sign in (-1, 1))
            for box in group:
                self.model.addCons(low <= self.corners[box][axis][0])
                self.model.addCons(high >= self.corners[box][axis][1])

    def start_from(self, blocks: dict[int, Row]) -> None:
        """Gives SCIP a partial solution: how those boxes that have a place lie beside each other."""
        solution, separated = self.model.createPartialSol(), set()
        for switch, axis, (one, side), (other, _), _ in self.precedences:
            if side and one in blocks and other in blocks and frozenset((one, other)) not in separated:
                low, high = ("x", "x2") if axis == 0 else ("y", "y2")
                if blocks[one][high] <= blocks[other][low]:
                    separated.add(frozenset((one, other)))
                    self.model.setSolVal(solution, switch, 1)
        self.model.addSol(solution)

    def layout(self, values: Values) -> Table | None:
        """Returns the least whole places that obey the solution's switches, or None if only rounding made it fit."""
        blocks, turned = np.zeros(len(self.ids), BLOCK), [values(each) == 1 for each in self.turned]
        blocks["box"], blocks["count"] = self.ids, 1
        blocks["dx"] = np.where(turned, self.boxes["width"], self.boxes["length"])
        blocks["dy"] = np.where(turned, self.boxes["length"], self.boxes["width"])
        chosen = [precedence for precedence in self.precedences if values(precedence.switch)]
        for axis, name in zip(_AXES, "xy", strict=True):
            sizes = [*blocks[f"d{name}"].tolist(), self.deck[axis]]
            places = _least_places([precedence for precedence in chosen if precedence.axis == axis], sizes)
            if places is None:
                return None
            blocks[name] = places
            blocks[f"{name}2"] = blocks[name] + blocks[f"d{name}"]
        return blocks


def _least_places(precedences: list[_Precedence], sizes: list[int]) -> list[int] | None:
    """Finds the places as longest paths (Bellman and Ford). The last size is the pallet's, which must stay at 0."""
    places = [0] * len(sizes)
    for _ in range(len(sizes) + 1):
        before = places.copy()
        for _, _, (one, side), (other, its_side), gap in precedences:
            places[other] = max(places[other], places[one] + side * sizes[one] - its_side * sizes[other] - gap)
        if places == before:
            inside = all(place + size <= sizes[-1] for place, size in zip(places, sizes, strict=True))
            return places[:-1] if inside else None
    return None
