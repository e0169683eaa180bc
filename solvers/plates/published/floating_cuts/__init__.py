"""The method `exact`: the floating-cuts models of Silveira's thesis (chapter 8) in SCIP, on one plate after another.

A model is optimal only for its depth, and for one plate, so its dual bound is never passed on.
"""

from functools import partial
from itertools import count, islice, takewhile

import numpy as np

from solvers.core.errors import SolveError
from solvers.core.scip import Values, minimise, new_model
from solvers.core.steps import Steps, until
from solvers.plates.auto.ruin_and_recreate.annealer import MOST_CELLS, Annealer, Slot
from solvers.plates.instance import Instance
from solvers.plates.knapsack_problem import Knapsack
from solvers.plates.layout import UNLIMITED, Layout
from solvers.plates.published import greedy
from solvers.plates.published.floating_cuts.base_model import FloatingCuts
from solvers.plates.published.floating_cuts.conversion import Tree, two_way_nodes
from solvers.plates.published.floating_cuts.models import FC2, FC4, FC5
from solvers.plates.published.greedy import GreedyFiller
from solvers.plates.solution import Search, Solution

MOST_VARIABLES, MOST_LAYOUTS = 50_000, 100
_LEAST_USEFUL_DEPTH = 2
_ANNEALING, _TEMPERATURE = 20_000, 0.1
# While the tree can still deepen, one depth gets this share of the time that is left for the plate.
_DEPTH_SHARE = 0.6


def steps(search: Search, depth: int | None) -> Steps:
    """Runs the method on one material. One that is too large is refused before any plan is reported."""
    instance, needed = search.problem, depth or _LEAST_USEFUL_DEPTH
    if _variables(instance, len(instance.items), needed) > MOST_VARIABLES:
        raise SolveError(
            "too_large_for_method",
            f"a material with {len(instance.items):,} piece sizes needs more than {MOST_VARIABLES:,} variables in a "
            f"floating-cuts tree of depth {needed}; use {'a lesser depth or ' if depth else ''}the method auto",
        )
    filler = GreedyFiller(instance, instance.values)
    start = yield from filler.cut(instance.demand, instance.supply)
    if len(start) > MOST_LAYOUTS:
        raise SolveError(
            "too_large_for_method",
            f"a material takes about {len(start):,} layouts, and exact solves a model for each of at most "
            f"{MOST_LAYOUTS}; use the method auto",
        )
    yield from greedy.steps(search)
    yield from until(search.done, _plate_after_plate(search, filler, start, depth))


def _variables(instance: Instance, items: int, depth: int) -> int:
    """Estimates a model's variables. The count stops once they are too many."""
    if _model_for(instance) is FC2:
        nodes = sum(1 for _ in islice(two_way_nodes(instance.rules, depth, False), MOST_VARIABLES))
    else:
        nodes = (5 ** (depth + 1) - 1) // 4
    return nodes * (5 + 3 * items * (1 + any(item.rotatable for item in instance.items)))


def _model_for(instance: Instance) -> type[FloatingCuts]:
    return FC5 if instance.rules.free else FC4 if instance.rules.stages == UNLIMITED else FC2


def _plate_after_plate(search: Search, filler: GreedyFiller, rest: Solution, depth: int | None) -> Steps:
    """Improves the first layout of the greedy `rest` by the model, repeats it while it can, and goes on so."""
    instance, fixed, run = search.problem, Solution(), search.tracker.run
    budget = search.share * run.time_limit
    while rest:
        began, plate = run.seconds, _Plate(search, fixed, next(iter(rest)))
        plate.deepen(depth, began + min(budget, run.remaining) / len(rest))
        budget, fixed = budget - (run.seconds - began), plate.solution
        rest = yield from filler.cut(*instance.left_by(fixed))
        search.offer(fixed + rest)
        yield 1e6


class _Plate:
    """The next plate after the `fixed` ones. `solution` is those, and the best layout as often as it can be cut."""

    def __init__(self, search: Search, fixed: Solution, start: Layout) -> None:
        instance = search.problem
        self._search, self._instance, self._fixed, self._start = search, instance, fixed, start
        self._demand, self._supply = instance.left_by(fixed)
        grid = instance.grid if instance.optional else 1.0
        self._knapsack = Knapsack(instance, start.stock, instance.values, self._demand, grid, self._keep)
        self._tree: Tree | None = None
        self._knapsack.take(start, instance.worth(start, instance.values))
        self._anneal()

    def _anneal(self) -> None:
        """Improves the starting layout by a short annealing. It stays a cut tree, which all three models can take."""
        instance, knapsack = self._instance, self._knapsack
        if len(self._start.code) < MOST_CELLS // 2:
            annealer = Annealer(instance, 1, False, self._search.rng)
            annealer.set_values(instance.values)
            annealer.load([Slot(self._start)], self._demand)
            annealer.anneal(_ANNEALING, _TEMPERATURE * knapsack.value / self._start.items().total())
            if (worth := instance.worth(layout := next(iter(annealer.solution())), instance.values)) > knapsack.value:
                self._start = layout
                knapsack.take(layout, worth)

    def deepen(self, depth: int | None, end: float) -> None:
        """Solves the model of this depth, or else of one depth after another, until the run's clock shows `end`."""
        run, knapsack = self._search.tracker.run, self._knapsack
        items, pieces = int(np.count_nonzero(knapsack.demand)), int(knapsack.demand.sum())
        # With a level for each piece, a tree holds every layout that a deeper one does.
        deeper = takewhile(lambda h: h <= pieces and _variables(self._instance, items, h) <= MOST_VARIABLES, count(2))
        depths = [depth] if depth else [1, *deeper]
        for each in depths:
            solved = knapsack.value >= knapsack.bound * (1 - 1e-10) or self._search.done()
            if solved or run.expired or run.seconds >= end:
                return
            self._solve(each, run.seconds + (end - run.seconds) * (1 if each == depths[-1] else _DEPTH_SHARE))

    def _solve(self, depth: int, end: float) -> None:
        search, run = self._search, self._search.tracker.run
        with new_model(int(search.rng.integers(2**30))) as model:
            built = _model_for(self._instance)(model, self._knapsack, depth)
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
        """Takes one of SCIP's solutions. Its tolerances can let in a layout that is too large, so it is measured."""
        instance, knapsack, tree = self._instance, self._knapsack, built.tree_in(values)
        layout = built.layout_of(tree)
        if layout.code and instance.outline(layout).valid:
            self._tree = tree
            if (worth := instance.worth(layout, instance.values)) > knapsack.value:
                # Each plate has a start of its own, so the start ends only when SCIP first improves on one.
                self._search.mark_start()
                knapsack.take(layout, worth)

    def _keep(self, layout: Layout) -> None:
        times = self._instance.cut_repeatedly(layout, self._demand.copy(), self._supply.copy())
        self.solution = self._fixed + Solution({layout: times})
        self._search.offer(self.solution)
