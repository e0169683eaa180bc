"""The methods by name, each with the baseline that its plan is compared to."""

import math
from itertools import chain

import numpy as np

from solvers.algorithms.bars import auto as engine
from solvers.algorithms.bars.instance import Band, Item, Stock
from solvers.algorithms.bars.instance import Instance as Steel
from solvers.core.lengths import MILLIMETRES, exact
from solvers.core.steps import Steps
from solvers.rebars import auto, column_generation, genetic, graphs, sequential
from solvers.rebars import exact as flow
from solvers.rebars.annealing import Cooling, Estimates, anneal
from solvers.rebars.cutting import usual_lots
from solvers.rebars.descent import warm_up as warm_up_descent
from solvers.rebars.fitness import Shop, fitness
from solvers.rebars.order import RebarOrder
from solvers.rebars.problem import Demand, Option, Problem, Search

_ROUNDING_MILLIMETRES = 50


class Methods:
    """Runs the order's method on each group of steels, and sums up what `sequential` would cost."""

    def __init__(self, order: RebarOrder, groups: int) -> None:
        self._order, self._groups = order, groups
        self._baselines: list[float] = []

    @property
    def sequential_objective(self) -> float | None:
        """None until it is known for every group, and if `sequential` leaves something unmet."""
        return math.fsum(self._baselines) if len(self._baselines) == self._groups else None

    def steps(self, search: Search) -> Steps:
        """The order's method."""
        baseline, start = self._baseline(search, offer=False), self._baseline(search, offer=True)
        match self._order.options.method:
            case "auto":
                return auto.steps(search, start)
            case "exact":
                return flow.steps(search, graphs.reflect, start)
            case "arc_flow":
                return flow.steps(search, graphs.arc_flow, start)
            case "reflect_rounded":
                step = exact(_ROUNDING_MILLIMETRES / MILLIMETRES[self._order.unit])
                return flow.steps(search, graphs.reflect, baseline, step)
            case "column_generation":
                return column_generation.steps(search, baseline, whole=True)
            case "column_generation_rounded":
                return column_generation.steps(search, baseline, whole=False)
            case "genetic":
                return genetic.steps(search, baseline)
            case "sequential":
                return chain(sequential.first_steps(search), start)

    def _baseline(self, search: Search, offer: bool) -> Steps:
        schedule = yield from sequential.schedule(search)
        score = search.offer(schedule) if offer else search.problem.score(schedule)
        if score is not None and not score.unmet:
            self._baselines.append(score.value)


def warm_up() -> None:
    """Compiles the kernels, or loads them from their cache, by using each once."""
    engine.warm_up()
    warm_up_descent()
    steel = Steel((Item(3, 1),), (Stock(7, 7, None, 1.0, (Band(0, 7, 1.0),)),))
    problem = Problem((steel,), (1.0,), (Demand(1, 1, (Option(1, ((0, 1),)), Option(1, (), 3))),))
    estimates = Estimates(np.zeros((1, 1)), np.zeros((1, 1)), problem.steel_of_row, np.zeros(1))
    anneal(problem.choices, estimates, usual_lots(problem), Cooling(1.0, 1.0, 1, 0.0, 0.0), np.random.default_rng(0))
    fitness(Shop.of(problem), np.zeros(1, np.int64), np.zeros(1, np.int64))
