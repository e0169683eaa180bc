"""The master problem's constraints on time: the curing times of a mold length fit into its molds by the makespan."""

import math
from collections import defaultdict
from collections.abc import Mapping

from pyscipopt import Variable

from solvers.core.scip import linear
from solvers.precast.instance import Instance
from solvers.precast.models import TimedModel

_MOST_VARIABLES = 3000
# A model of each mold is smaller than the flow, but its symmetry soon makes it slower as the molds get more.
_SYMMETRY = 8
_MOST_DIVISORS = 12


class MakespanConstraints:
    """Time counts in the instance's time steps, so that every curing time is a whole number of them."""

    def __init__(self, model: TimedModel, instance: Instance, first: int, last: int) -> None:
        """The makespan is from period `first` to `last`."""
        self._model, self._variable, self._instance = model.scip, model.variable, instance
        self._step = instance.time_step
        self._first, self._last = -(-first // self._step), last // self._step
        self.makespan = model.variable(instance.costs.period * self._step)
        self._model.chgVarLb(self.makespan, self._first)
        self._model.addCons(self.makespan <= self._last)
        self._model.chgVarBranchPriority(self.makespan, 3)
        self._turns = {
            curing: self._times_within(curing // self._step) for curing in instance.curing_times[:_MOST_DIVISORS]
        }
        self._ends: dict[int, Variable] = {}
        self._blocks: Variable | None = None

    def _times_within(self, steps: int) -> Variable:
        if steps == 1:
            return self.makespan
        times = self._variable()
        self._model.addCons(linear([(times, steps), (self.makespan, -1)]) <= 0)
        self._model.chgVarBranchPriority(times, 2)
        return times

    def fit_in_sum(self, molds: int, castings: Mapping[int, Variable], idle: int) -> None:
        """Adds a relaxation: the curing times fit in sum, and also when counted in whole multiples of each one."""
        steps = ((variable, curing // self._step) for curing, variable in castings.items())
        self._model.addCons(linear([*steps, (self.makespan, -molds)]) <= -(idle // self._step))
        for divisor in castings.keys() & self._turns.keys() - {self._step}:
            turns = ((variable, curing // divisor) for curing, variable in castings.items() if curing >= divisor)
            self._model.addCons(linear([*turns, (self._turns[divisor], -molds)]) <= 0)

    def fit_exactly(self, molds: int, castings: Mapping[int, Variable]) -> None:
        """Adds an arc-flow model or an assignment model of the molds, or nothing if both would be too large."""
        arcs = _block_and_tail(self._instance, self._last * self._step)[2] * len(castings)
        if arcs <= min(_MOST_VARIABLES, _SYMMETRY * molds**2):
            self._fit_as_flow(molds, castings)
        elif molds * len(castings) <= _MOST_VARIABLES:
            self._fit_mold_by_mold(molds, castings)

    def _fit_mold_by_mold(self, molds: int, castings: Mapping[int, Variable]) -> None:
        model = self._model
        shares = {curing: [self._variable() for _ in range(molds)] for curing in castings}
        for curing, own in shares.items():
            model.addCons(linear([*((share, 1) for share in own), (castings[curing], -1)]) == 0)
        for mold in range(molds):
            steps = ((own[mold], curing // self._step) for curing, own in shares.items())
            model.addCons(linear([*steps, (self.makespan, -1)]) <= 0)

    def _fit_as_flow(self, molds: int, castings: Mapping[int, Variable]) -> None:
        """An arc-flow model: each mold's time is some blocks and a tail, and the molds flow through the tail's steps.

        A block is as long as the curing times' least common multiple, and holds castings of one curing time. What
        is left of any mold's work after such blocks fits into the tail, so the size does not grow with the makespan.
        """
        model, (block, _, tail) = self._model, _block_and_tail(self._instance, self._last * self._step)
        self._choose_tail()
        balance = defaultdict(list, {step: [(end, -molds)] for step, end in self._ends.items()})
        blocks = []
        for curing, count in [*castings.items(), (self._step, None)]:  # the last one stands for a step of idling
            steps = curing // self._step
            arcs = [self._variable(most=molds, whole=count is not None) for _ in range(tail - steps + 1)]
            for start, arc in enumerate(arcs):
                balance[start].append((arc, -1))
                balance[start + steps].append((arc, 1))
            if count is not None:
                own = [] if self._blocks is None else [(self._variable(), block // steps)]
                model.addCons(linear([*((arc, 1) for arc in arcs), *own, (count, -1)]) >= 0)
                blocks += [(variable, 1) for variable, _ in own]
        for step, terms in balance.items():
            model.addCons(linear(terms) == (0 if step else -molds))
        if self._blocks is not None:
            model.addCons(linear([*blocks, (self._blocks, -molds)]) <= 0)

    def _choose_tail(self) -> None:
        """Requires the makespan to be a number of blocks plus one chosen length of tail."""
        if self._ends:
            return
        model, (block, leftover, tail) = self._model, _block_and_tail(self._instance, self._last * self._step)
        shortest = min(self._first, tail if tail == self._last else leftover)
        self._ends = {step: self._variable(most=1) for step in range(shortest, tail + 1)}
        self._blocks = self._variable() if tail < self._last else None
        length = [(end, step) for step, end in self._ends.items()]
        length += [] if self._blocks is None else [(self._blocks, block)]
        model.addCons(linear((end, 1) for end in self._ends.values()) == 1)
        model.addCons(linear([*length, (self.makespan, -1)]) == 0)
        for end in self._ends.values():
            model.chgVarBranchPriority(end, 2)


def _block_and_tail(instance: Instance, last: int) -> tuple[int, int, int]:
    """Returns, in time steps, a block, the most work of a mold that fills no block, and the longest tail needed."""
    step = instance.time_step
    block = math.lcm(*instance.curing_times) // step
    leftover = sum(block - curing // step for curing in instance.curing_times)
    return block, leftover, min(last // step, leftover + block - 1)
