"""The method `sequential`, which is also the baseline of the others: usual options, and each period cut alone."""

from collections.abc import Callable

from solvers.algorithms.bars.instance import Cutting
from solvers.algorithms.bars.scope import Part
from solvers.core.arrays import integers
from solvers.core.steps import Steps, Working
from solvers.rebars.cutting import completed, cut_fast, cut_in_periods, cut_well, usual_lots
from solvers.rebars.problem import Problem, Schedule, Search

_EFFORT = 30_000


def first_steps(search: Search) -> Steps:
    """A quick plan."""
    search.offer((yield from _schedule(search.problem, cut_fast)))


def schedule(search: Search) -> Working[Schedule]:
    """Each period cut well. It is the same on every run, whatever the seed."""
    return (yield from _schedule(search.problem, lambda part: cut_well(search, part, effort=_EFFORT)))


def _schedule(problem: Problem, cut: Callable[[Part], Working[Cutting]]) -> Working[Schedule]:
    lots, periods = usual_lots(problem), integers(demand.period for demand in problem.demands)
    return (yield from completed(problem, lots, (yield from cut_in_periods(problem, lots, periods, cut)), retry=False))
