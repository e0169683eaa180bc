"""Scales an objective for SCIP, and turns SCIP's bounds into bounds that are proved.

SCIP's tolerances are absolute, so what it can tell apart depends on the unit. The largest cost in a model is
therefore at most ten million units. Where one step of the cost grid is then a whole unit or more, the model counts in
steps and its bounds are exact. Otherwise each bound gives up a margin that covers the tolerances.
"""

import math
from collections.abc import Callable
from typing import Any

from pyscipopt import Model, Variable

from solvers.core.scip import Outcome, Values, minimise
from solvers.core.search import SearchState

_LARGEST_COST = 1e7
# The margin is this many units, ten thousand times SCIP's tolerance on reduced costs, and this share of the bound.
_MARGIN, _RELATIVE_MARGIN = 1e-3, 2e-13


class Scale:
    """A unit for amounts that are multiples of `grid` and at most `largest`. A grid of 0 means that none is known."""

    def __init__(self, grid: float, largest: float) -> None:
        self.whole = bool(grid) and largest <= _LARGEST_COST * grid
        self.unit = grid if self.whole else (largest or 1.0) / _LARGEST_COST

    def __call__(self, amount: float) -> float:
        """Converts a multiple of the grid to the model's unit."""
        return round(amount / self.unit) if self.whole else amount / self.unit

    def limit(self, cutoff: float) -> float:
        """SCIP's objective limit for a search that must see every solution with a value of at most `cutoff`."""
        units = cutoff / self.unit
        return math.floor(units + 1e-6) + 0.5 if self.whole else units + 2 * _margin(units)

    def proved(self, bound: float) -> float:
        """Converts a bound that SCIP reports to one that holds despite its tolerances."""
        if not math.isfinite(bound):
            return bound
        if self.whole:
            return math.ceil(bound - 0.1 - _margin(bound)) * self.unit
        return (bound - _margin(bound)) * self.unit


def _margin(units: float) -> float:
    return _MARGIN + _RELATIVE_MARGIN * abs(units)


class Objective:
    """Makes the variables of one model, and minimises their cost. `dearest` is the greatest cost of a variable.

    The objective is the search's value unless `grid` and `best`, the least value known, describe another.

    A cost far above `best`, such as a price that means "never use this", would make the unit too coarse for all the
    other costs. It is lowered to twice `best`. Bounds stay valid, and no better solution can afford it either way.
    """

    def __init__(
        self, model: Model, search: SearchState[Any, Any], dearest: float,
        grid: float | None = None, best: float | None = None,
    ) -> None:  # fmt: skip
        self._model, self._tracker = model, search.tracker
        grid = search.problem.grid if grid is None else grid
        best = (search.score.value if search.score else math.inf) if best is None else best
        self._cap = 2 * best if best > 0 and not Scale(grid, dearest).whole else math.inf
        self.scale = Scale(grid, min(dearest, self._cap))
        # SCIP would treat costs that differ by a billionth as whole multiples of one another, and prune on that.
        model.setParam("misc/scaleobj", self.scale.whole)

    def variable(self, cost: float, most: int | None = None, whole: bool = True) -> Variable:
        """Adds a variable that runs from 0 to `most`."""
        return self._model.addVar(vtype="I" if whole else "C", ub=most, obj=self.scale(min(cost, self._cap)))

    def minimise(
        self, on_solution: Callable[[Values], object], cutoff: float = math.inf,
        on_bound: Callable[[float], None] | None = None, seconds: float = math.inf,
    ) -> Outcome:  # fmt: skip
        """Seeks solutions with a value of at most `cutoff`.

        The bounds are in the search's terms, and hold for all of the model's solutions, also those above the cutoff.
        """
        limit = math.inf
        if cutoff < math.inf:
            limit = self.scale.limit(cutoff)
            self._model.setObjlimit(limit)

        def proved(bound: float) -> float:
            return self.scale.proved(min(bound, limit))

        def pass_on(bound: float) -> None:
            if on_bound:
                on_bound(proved(bound))

        outcome = minimise(self._model, self._tracker, on_solution, pass_on, seconds)
        return outcome._replace(bound=proved(outcome.bound))
