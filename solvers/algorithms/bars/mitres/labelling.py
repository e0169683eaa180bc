"""Fills one bar with valuable mitred pieces, by the labelling algorithm of the kernels."""

import numpy as np

from solvers.algorithms.bars.instance import Cuts, Instance, as_cuts
from solvers.algorithms.bars.mitres.kernels import LABEL, Choice, bound_values, extend_labels
from solvers.core.arrays import Floats, Integers, integers
from solvers.core.records import Table

# The table of `upper_bounds` has at most so many rows, and takes about so many steps.
_MOST_ROWS, _BOUND_STEPS = 12_000, 1_500_000


class Labelling:
    """Knows the turns of one problem's items. `work` adds up what its calls have cost."""

    def __init__(self, problem: Instance) -> None:
        assert problem.joints
        self._joints, self._places = problem.joints, problem.places
        shapes, first = integers(item.shape for item in problem.items), problem.joints.first_turn
        sizes = first[shapes + 1] - first[shapes]
        items = np.repeat(np.arange(len(shapes)), sizes)
        turns = problem.joints.turns[np.arange(len(items)) + (first[shapes] - np.cumsum(sizes) + sizes)[items]]
        turns["item"], turns["weight"] = items, integers(problem.weights)[items]
        turns["length"] = integers(item.length + problem.kerf for item in problem.items)[items]
        self._turns, self._sizes, self._first = turns, sizes, np.cumsum(sizes) - sizes
        self.work = 0.0

    def offer(self, items: Integers, values: Floats, most: Integers) -> Table:
        """Returns the turns of these items with their values and limits. Their `item` is the position in `items`."""
        sizes = self._sizes[items]
        position = np.repeat(np.arange(len(items)), sizes)
        turns: Table = self._turns[np.arange(len(position)) + (self._first[items] - np.cumsum(sizes) + sizes)[position]]
        turns["item"], turns["value"], turns["most"] = position, values[position], most[position]
        return turns

    def best(self, items: Integers, turns: Table, capacity: int, rows: int, count: int) -> list[tuple[float, Cuts]]:
        """Returns up to `count` fills with their values, best first. The table has about so many `rows`."""
        joints = self._joints
        rows = max(rows, 2 * min(capacity // int(turns["weight"].min()), int(turns["most"].sum()), self._places))
        choice = Choice(joints.ends, joints.groups, turns, capacity, capacity // rows + 1, self._places)
        labels, endings = np.zeros((rows + 2) * len(joints.groups), LABEL), np.zeros(len(items), LABEL)
        extend_labels(choice, labels, endings)
        found = np.flatnonzero(endings["size"])
        found = found[np.argsort(-endings["value"][found], kind="stable")[:count]]
        self.work += 60 + rows * (len(turns) + len(joints.groups) ** 2) / 200 + 12 * len(found)
        item_of, turn_of, parent_of = items[turns["item"]], labels["turn"], labels["parent"]
        fills = []
        for turn, parent, value in endings[found][["turn", "parent", "value"]].tolist():
            sequence, label = [turn], parent
            while label >= 0:
                sequence.append(turn_of[label])
                label = parent_of[label]
            fills.append((value, as_cuts((item, 1) for item in item_of[sequence].tolist())))
        return fills

    def upper_bounds(self, turns: Table, capacities: Integers) -> Floats:
        """Returns a value for each capacity that no fill exceeds. It is infinite if there are too many angles."""
        joints, steps = self._joints, len(turns) + len(self._joints.groups) ** 2
        cell = int(capacities.max()) // min(_MOST_ROWS, 1 + _BOUND_STEPS // steps) + 1
        if len(joints.groups) < len(joints.ends) or turns["weight"].min() < cell:
            return np.full(len(capacities), np.inf)
        bounds = np.zeros(int(capacities.max()) // cell + 1)
        values = np.full((len(bounds), 2 * len(joints.groups)), -np.inf)
        bound_values(Choice(joints.ends, joints.groups, turns, 0, cell, 0), values, bounds)
        self.work += 50 + len(bounds) * steps / 400
        return bounds[capacities // cell] * (1 + 1e-12)
