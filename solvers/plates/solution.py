"""The search's answer for one material, and the state of that search."""

from collections import Counter
from typing import Any

from solvers.core.grouping import grouped
from solvers.core.search import Score, SearchState
from solvers.plates.instance import Instance
from solvers.plates.layout import Layout

Solution = Counter[Layout]
"""How many plates are cut by each layout."""


def unified(instance: Instance, solution: Solution) -> Solution:
    """Gives all plates of one stock that hold the same pieces the best of their layouts."""

    def rank(layout: Layout) -> tuple[bool, float, int, int, int, int]:
        outline = instance.outline(layout)
        size_class = outline.leftover // instance.leftover_class
        return not outline.valid, outline.share, -size_class, outline.stages, -outline.leftover, outline.cuts

    alike = grouped(solution, lambda layout: (layout.stock, frozenset(instance.pieces(layout).items())))
    return Solution({min(twins, key=rank): sum(solution[each] for each in twins) for twins in alike.values()})


class Search(SearchState[Instance, Solution]):
    """The best solution and bound for one material."""

    def __init__(self, instance: Instance, *others: Any) -> None:
        super().__init__(instance, *others)
        self.bound = instance.least_value

    def offer(self, solution: Solution) -> Score | None:
        """Keeps the solution if it is the best so far. Where set-ups are charged, it is unified first."""
        return super().offer(unified(self.problem, solution) if self.problem.setup_cost else solution)

    def raise_gain_bound(self, gain: float) -> None:
        """Takes a proof that no better solution holds pieces worth more than `gain`. Pieces must be optional."""
        self.raise_bound(float(self.problem.offset) - gain * (1 + 1e-12))

    @property
    def gain(self) -> float:
        """The value of the pieces in the best solution. Pieces must be optional."""
        return float(self.problem.offset) - self.value if self.score else 0.0
