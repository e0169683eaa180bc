"""Puts an objective into numbers that SCIP handles well, and reads its bounds back."""

import math

from solvers.core.scip import Outcome
from solvers.core.tracker import TOLERANCE
from solvers.precast.instance import Instance

# SCIP copes with whole coefficients up to this size.
_LARGEST = 1e7
# SCIP's optimum may lie this much, relatively, below the same solution once that is rounded to whole numbers.
_ROUNDING = 1e-7


class Scale:
    """Counts in steps of the grid where the largest amount allows it, so that SCIP knows the objective to be whole."""

    def __init__(self, grid: float, largest: float) -> None:
        self.whole = bool(grid) and largest <= _LARGEST * grid
        self.unit = grid if self.whole else (largest or 1.0) / _LARGEST

    def __call__(self, amount: float) -> float:
        """A multiple of the grid, in the model's unit."""
        return round(amount / self.unit) if self.whole else amount / self.unit

    def below(self, best: float) -> float:
        """The objective limit that admits exactly the solutions that are better than `best`."""
        return self(best) - 0.5 if self.whole else self(best) * (1 - TOLERANCE / 2)

    def bound(self, outcome: Outcome, best: float) -> float:
        """What the outcome proves, given the best value known."""
        bound = outcome.bound
        if self.whole and math.isfinite(bound):
            # SCIP's figure may lie a tolerance above a whole number, which must not be rounded up to the next.
            return min(math.ceil(bound - 0.1 - TOLERANCE * abs(bound)) * self.unit, best)
        close = outcome.finished and math.isclose(bound * self.unit, best, rel_tol=_ROUNDING)
        return best if close else min(bound * self.unit, best)


def cost_scale(instance: Instance) -> Scale:
    """For the objective of equation 3.1."""
    period, *waste = instance.costs
    bars = (2 * max(waste) * bar.length + bar.price for bar in instance.stock)
    return Scale(instance.grid, max([period * instance.time_step, *bars]))


def length_scale(instance: Instance) -> Scale:
    """For lengths of beams."""
    return Scale(instance.beam_grid, instance.total_length)
