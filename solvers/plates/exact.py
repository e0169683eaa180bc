"""The method `exact`: the floating-cuts models in SCIP, on one plate after another.

A model is optimal only for its depth, and for one plate, so its dual bound is never passed on.
"""

from functools import partial
from itertools import count, islice, takewhile

import numpy as np

from solvers.core.errors import SolveError
from solvers.core.scip import Values, minimise, new_model
from solvers.core.steps import Steps, until
from solvers.plates import greedy
from solvers.plates.floating import FloatingCuts
from solvers.plates.floating_models import FC2, FC4, FC5
from solvers.plates.floating_trees import Tree, two_way_nodes
from solvers.plates.greedy import Filler
from solvers.plates.problem import UNLIMITED, Cutting, Layout, Problem, Search
from solvers.plates.quest import Quest
from solvers.plates.workbench import MOST_CELLS, Workbench

MOST_VARIABLES, MOST_LAYOUTS = 50_000, 100
_LEAST_USEFUL_DEPTH = 2
_ANNEALING, _HEAT = 20_000, 0.1
# While the tree can still deepen, one depth gets this share of the time that is left for the plate.
_DEPTH_SHARE = 0.6


def steps(search: Search, depth: int | None) -> Steps:
    """Refuses a problem that is too large before any plan is reported."""
    problem, needed = search.problem, depth or _LEAST_USEFUL_DEPTH
    if _variables(problem, len(problem.items), needed) > MOST_VARIABLES:
        raise SolveError(
            "too_large_for_method",
            f"a material with {len(problem.items):,} piece sizes needs more than {MOST_VARIABLES:,} variables in a "
            f"floating-cuts tree of depth {needed}; use {'a lesser depth or ' if depth else ''}the method auto",
        )
    filler = Filler(problem, problem.values)
    start = yield from filler.cut(problem.demand, problem.supply)
    if len(start) > MOST_LAYOUTS:
        raise SolveError(
            "too_large_for_method",
            f"a material takes about {len(start):,} layouts, and exact solves a model for each of at most "
            f"{MOST_LAYOUTS}; use the method auto",
        )
    yield from greedy.steps(search)
    yield from until(search.done, _plate_after_plate(search, filler, start, depth))


def _variables(problem: Problem, items: int, depth: int) -> int:
    """About how many a model has; counted only until that is too many."""
    if _model_for(problem) is FC2:
        nodes = sum(1 for _ in islice(two_way_nodes(problem.rules, depth, False), MOST_VARIABLES))
    else:
        nodes = (5 ** (depth + 1) - 1) // 4
    return nodes * (5 + 3 * items * (1 + any(item.rotatable for item in problem.items)))


def _model_for(problem: Problem) -> type[FloatingCuts]:
    return FC5 if problem.rules.free else FC4 if problem.rules.stages == UNLIMITED else FC2


def _plate_after_plate(search: Search, filler: Filler, rest: Cutting, depth: int | None) -> Steps:
    """The model improves the first layout of the greedy `rest`, which is then repeated while it can be."""
    problem, fixed, run = search.problem, Cutting(), search.tracker.run
    budget = search.share * run.time_limit
    while rest:
        began, plate = run.seconds, _Plate(search, fixed, next(iter(rest)))
        plate.deepen(depth, began + min(budget, run.remaining) / len(rest))
        budget, fixed = budget - (run.seconds - began), plate.cutting
        rest = yield from filler.cut(*problem.left_by(fixed))
        search.offer(fixed + rest)
        yield 1e6


class _Plate:
    """The next plate after the `fixed` ones. `cutting` is those, and the best layout as often as it can be cut."""

    def __init__(self, search: Search, fixed: Cutting, start: Layout) -> None:
        problem = search.problem
        self._search, self._problem, self._fixed, self._start = search, problem, fixed, start
        self._demand, self._supply = problem.left_by(fixed)
        grid = problem.grid if problem.optional else 1.0
        self._quest = Quest(problem, start.stock, problem.values, self._demand, grid, self._keep)
        self._tree: Tree | None = None
        self._quest.take(start, problem.worth(start, problem.values))
        self._anneal()

    def _anneal(self) -> None:
        """The heuristic start. It stays a cut tree, which all three models can take."""
        problem, quest = self._problem, self._quest
        if len(self._start.code) < MOST_CELLS // 2:
            bench = Workbench(problem, [quest.stock], False, self._search.rng)
            bench.value_by(problem.values)
            bench.load([self._start], self._demand)
            bench.anneal(_ANNEALING, _HEAT * quest.value / self._start.items().total())
            if (worth := problem.worth(layout := bench.layouts()[0], problem.values)) > quest.value:
                self._start = layout
                quest.take(layout, worth)

    def deepen(self, depth: int | None, end: float) -> None:
        """Solves the model of this depth, or else of one depth after another, until the run's clock shows `end`."""
        run, quest = self._search.tracker.run, self._quest
        items, pieces = int(np.count_nonzero(quest.demand)), int(quest.demand.sum())
        # With a level for each piece, a tree holds every layout that a deeper one does.
        deeper = takewhile(lambda h: h <= pieces and _variables(self._problem, items, h) <= MOST_VARIABLES, count(2))
        depths = [depth] if depth else [1, *deeper]
        for each in depths:
            if quest.value >= quest.bound * (1 - 1e-10) or self._search.done() or run.expired or run.seconds >= end:
                return
            self._solve(each, run.seconds + (end - run.seconds) * (1 if each == depths[-1] else _DEPTH_SHARE))

    def _solve(self, depth: int, end: float) -> None:
        search, run = self._search, self._search.tracker.run
        with new_model(int(search.rng.integers(2**30))) as model:
            built = _model_for(self._problem)(model, self._quest, depth)
            for _ in built.build():
                if run.expired or run.seconds >= end:
                    return
            built.start_from(built.tree_of(self._start))
            if self._tree:
                built.start_from(self._tree)
            built.branch_from_the_top()
            seconds = max(0.0, end - run.seconds)
            minimise(model, search.tracker, partial(self._note, built), lambda _: None, seconds)

    def _note(self, built: FloatingCuts, values: Values) -> None:
        """SCIP's tolerances can let in a layout that is too large by a hair, so it is measured again."""
        problem, quest, tree = self._problem, self._quest, built.tree_in(values)
        layout = built.layout_of(tree)
        if layout.code and (problem.extent(layout)[:2] <= quest.plate).all():
            self._tree = tree
            if (worth := problem.worth(layout, problem.values)) > quest.value:
                quest.take(layout, worth)

    def _keep(self, layout: Layout) -> None:
        times = min(self._supply[layout.stock], *(self._demand[item] // n for item, n in layout.items().items()))
        self.cutting = self._fixed + Cutting({layout: int(times)})
        self._search.offer(self.cutting)
