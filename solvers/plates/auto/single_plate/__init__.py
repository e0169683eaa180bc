"""Exact searches for the single-plate knapsack: best-first for guillotine cuts, branch and bound for others."""

from solvers.core.steps import Steps
from solvers.plates.auto.single_plate.best_first import best_first_search
from solvers.plates.auto.single_plate.subset_search import SubsetSearch
from solvers.plates.knapsack_problem import Knapsack


def solve_exactly(knapsack: Knapsack) -> Steps:
    """Runs the exact search for the instance's way of cutting."""
    return SubsetSearch(knapsack).steps() if knapsack.instance.rules.free else best_first_search(knapsack)
