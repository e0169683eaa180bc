"""A search's objective inside a SCIP model, in a unit that suits SCIP's tolerances."""

import math
from collections.abc import Callable
from typing import Any

from pyscipopt import Model, Variable

from solvers.core.scip import Outcome, Values, minimise
from solvers.core.search import Score, SearchState

# SCIP copes with whole costs up to this size, and then knows that the objective is whole.
_LARGEST_COST = 1e7
_TYPICAL_COST = 1e4


class Objective:
    """Makes the variables of one model and solves it. `dearest` is the greatest cost of a variable."""

    def __init__(self, model: Model, search: SearchState[Any, Any], dearest: float) -> None:
        self._model, self._search = model, search
        grid = search.problem.grid
        self._whole = bool(grid) and dearest <= _LARGEST_COST * grid
        self._unit = grid if self._whole else (dearest or 1.0) / _TYPICAL_COST

    def variable(self, cost: float, most: int | None = None, whole: bool = True) -> Variable:
        """A new variable from 0 up."""
        scaled = cost / self._unit
        return self._model.addVar(vtype="I" if whole else "C", ub=most, obj=round(scaled) if self._whole else scaled)

    def minimise(
        self, on_solution: Callable[[Values], Score | None], cutoff: float = math.inf,
        on_bound: Callable[[float], None] | None = None, seconds: float = math.inf,
    ) -> Outcome:  # fmt: skip
        """Seeks solutions of a value up to `cutoff`. Bounds are in the search's terms, and hold past the cutoff too.

        `on_solution` returns the score of the solution, if it has one.
        """
        unit, beyond, last = self._unit, math.inf, math.inf
        if cutoff < math.inf:
            beyond = (math.floor(cutoff / unit + 1e-6) + 1) * unit if self._whole else cutoff
            self._model.setObjlimit(beyond / unit - 0.5 * self._whole)

        def note(values: Values) -> None:
            nonlocal last
            score = on_solution(values)
            last = math.inf if score is None else score.value

        def scaled(bound: float) -> None:
            if on_bound:
                on_bound(min(bound * unit, beyond))

        outcome = minimise(self._model, self._search.tracker, note, scaled, seconds)
        bound = outcome.bound * unit
        # SCIP's optimum may lie a tolerance below the same solution once that is rounded to whole numbers.
        if outcome.finished and math.isclose(bound, last, rel_tol=1e-7, abs_tol=1e-6 * unit):
            bound = last
        return outcome._replace(bound=min(bound, beyond))
