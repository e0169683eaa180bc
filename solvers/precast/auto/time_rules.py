"""The counting model's part on periods: the curing times of a mold length fit into its molds by the makespan."""

import math
from collections import defaultdict
from collections.abc import Mapping

from pyscipopt import Model, Variable

from solvers.core.scip import linear
from solvers.precast.plant import Plant

_MOST_VARIABLES = 3000
# A model of each mold is smaller than the flow, but its symmetry soon makes it slower as the molds get more.
_SYMMETRY = 8
_MOST_DIVISORS = 12


class TimeRules:
    """Time counts in beats, the greatest number of periods that divides every curing time."""

    def __init__(self, model: Model, plant: Plant, first: int, last: int, cost: float) -> None:
        """The makespan is from period `first` to `last`, and `cost` is that of one beat."""
        self._model, self._plant = model, plant
        self._beat = plant.beat
        self._first, self._last = -(-first // self._beat), last // self._beat
        self.makespan = model.addVar(vtype="I", lb=self._first, obj=cost)
        model.addCons(self.makespan <= self._last)
        model.chgVarBranchPriority(self.makespan, 3)
        self._turns = {
            curing: self._times_within(curing // self._beat) for curing in plant.curing_times[:_MOST_DIVISORS]
        }
        self._ends: dict[int, Variable] = {}
        self._blocks: Variable | None = None

    def _times_within(self, beats: int) -> Variable:
        if beats == 1:
            return self.makespan
        times = self._model.addVar(vtype="I")
        self._model.addCons(linear([(times, beats), (self.makespan, -1)]) <= 0)
        self._model.chgVarBranchPriority(times, 2)
        return times

    def fit_in_sum(self, molds: int, castings: Mapping[int, Variable], idle: int) -> None:
        """A relaxation: the sum of the curing times, and the same in whole multiples of each curing time."""
        beats = ((variable, curing // self._beat) for curing, variable in castings.items())
        self._model.addCons(linear([*beats, (self.makespan, -molds)]) <= -(idle // self._beat))
        for divisor in castings.keys() & self._turns.keys() - {self._beat}:
            turns = ((variable, curing // divisor) for curing, variable in castings.items() if curing >= divisor)
            self._model.addCons(linear([*turns, (self._turns[divisor], -molds)]) <= 0)

    def fit_exactly(self, molds: int, castings: Mapping[int, Variable]) -> None:
        """Adds nothing where both exact models would be too large."""
        arcs = _block_and_tail(self._plant, self._last * self._beat)[2] * len(castings)
        if arcs <= min(_MOST_VARIABLES, _SYMMETRY * molds**2):
            self._fit_as_flow(molds, castings)
        elif molds * len(castings) <= _MOST_VARIABLES:
            self._fit_mold_by_mold(molds, castings)

    def _fit_mold_by_mold(self, molds: int, castings: Mapping[int, Variable]) -> None:
        model = self._model
        shares = {curing: [model.addVar(vtype="I") for _ in range(molds)] for curing in castings}
        for curing, own in shares.items():
            model.addCons(linear([*((share, 1) for share in own), (castings[curing], -1)]) == 0)
        for mold in range(molds):
            beats = ((own[mold], curing // self._beat) for curing, own in shares.items())
            model.addCons(linear([*beats, (self.makespan, -1)]) <= 0)

    def _fit_as_flow(self, molds: int, castings: Mapping[int, Variable]) -> None:
        """Each mold's time is a number of blocks and a tail, and the molds flow through the tail's beats.

        A block is as long as the curing times' least common multiple, and holds castings of one curing time. What
        is left of any mold's work after such blocks fits into the tail, so the size does not grow with the makespan.
        """
        model, (block, _, tail) = self._model, _block_and_tail(self._plant, self._last * self._beat)
        self._choose_tail()
        balance = defaultdict(list, {beat: [(end, -molds)] for beat, end in self._ends.items()})
        blocks = []
        for curing, count in [*castings.items(), (self._beat, None)]:  # the last one stands for a beat of idling
            beats = curing // self._beat
            arcs = [model.addVar(vtype="C" if count is None else "I", ub=molds) for _ in range(tail - beats + 1)]
            for start, arc in enumerate(arcs):
                balance[start].append((arc, -1))
                balance[start + beats].append((arc, 1))
            if count is not None:
                own = [] if self._blocks is None else [(model.addVar(vtype="I"), block // beats)]
                model.addCons(linear([*((arc, 1) for arc in arcs), *own, (count, -1)]) >= 0)
                blocks += [(variable, 1) for variable, _ in own]
        for beat, terms in balance.items():
            model.addCons(linear(terms) == (0 if beat else -molds))
        if self._blocks is not None:
            model.addCons(linear([*blocks, (self._blocks, -molds)]) <= 0)

    def _choose_tail(self) -> None:
        """The makespan is the blocks and one length of tail."""
        if self._ends:
            return
        model, (block, leftover, tail) = self._model, _block_and_tail(self._plant, self._last * self._beat)
        shortest = min(self._first, tail if tail == self._last else leftover)
        self._ends = {beat: model.addVar(vtype="B") for beat in range(shortest, tail + 1)}
        self._blocks = model.addVar(vtype="I") if tail < self._last else None
        length = [(end, beat) for beat, end in self._ends.items()]
        length += [] if self._blocks is None else [(self._blocks, block)]
        model.addCons(linear((end, 1) for end in self._ends.values()) == 1)
        model.addCons(linear([*length, (self.makespan, -1)]) == 0)
        for end in self._ends.values():
            model.chgVarBranchPriority(end, 2)


def _block_and_tail(plant: Plant, last: int) -> tuple[int, int, int]:
    """In beats: a block, the most work of a mold that fills no block, and the longest tail needed."""
    beat = plant.beat
    block = math.lcm(*plant.curing_times) // beat
    leftover = sum(block - curing // beat for curing in plant.curing_times)
    return block, leftover, min(last // beat, leftover + block - 1)
