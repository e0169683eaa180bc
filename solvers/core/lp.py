"""A linear program that keeps its basis while columns are added and bounds change."""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np

from solvers.core.arrays import Floats, Integers

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "threads": 1,
    "solver": "simplex",
    # Each of these costs more than it saves on an LP that is solved again after every small change.
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex, not steepest edge
    "primal_simplex_bound_perturbation_multiplier": 0.0,
}
Column = Sequence[tuple[int, float]]
"""A column as (row, coefficient) pairs, in which no row stands twice."""


class Optimum(NamedTuple):
    """An optimal basic solution."""

    value: float
    primal: Floats
    duals: Floats
    pivots: int


class LinearProgram:
    """Minimises over columns that are at least 0."""

    def __init__(self, rows: int) -> None:
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        none = np.zeros(0, np.int32)
        self._highs.addRows(rows, np.zeros(rows), np.zeros(rows), 0, none, none, np.zeros(0))
        self._rows = np.arange(rows, dtype=np.int32)
        self._bounds_changed = True

    def add_columns(self, costs: Sequence[float], columns: Sequence[Column]) -> None:
        """Appends columns with no upper bound."""
        entries = np.array([entry for column in columns for entry in column], np.float64).reshape(-1, 2)
        starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)[:-1]
        count = len(columns)
        self._highs.addCols(
            count, np.array(costs, np.float64), np.zeros(count), np.full(count, np.inf),
            len(entries), starts, entries[:, 0].astype(np.int32), entries[:, 1].copy(),
        )  # fmt: skip

    def remove_columns(self, columns: Integers) -> None:
        """Removes the columns, given in ascending order. Later ones move up."""
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def bound_rows(self, lower: Floats, upper: Floats) -> None:
        """Sets the sides of every row."""
        self._highs.changeRowsBounds(len(self._rows), self._rows, lower, upper)  # type: ignore[attr-defined]
        self._bounds_changed = True

    def solve(self, seconds: float) -> Optimum | None:
        """Solves the LP from its last basis. Returns None if the time ran out or the arithmetic failed."""
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX if self._bounds_changed else _PRIMAL_SIMPLEX)
        self._bounds_changed = False
        highs.run()
        if highs.getModelStatus() not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
            highs.clearSolver()
            highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
            highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = highs.getSolution()
        pivots = int(highs.getInfoValue("simplex_iteration_count")[1])
        return Optimum(highs.getObjectiveValue(), np.array(solution.col_value), np.array(solution.row_dual), pivots)
