"""SCIP chooses the options of some demands anew. Patterns stay fractional, but each stock's bars are whole."""

import os

import numpy as np

from solvers.bars.problem import Pattern
from solvers.core.arrays import Integers
from solvers.core.scip import Values, keep_short, new_model
from solvers.core.steps import Steps, Working
from solvers.rebars.constraints import Column
from solvers.rebars.cutting import schedule_for
from solvers.rebars.pattern_model import PatternModel, columns_of
from solvers.rebars.problem import Schedule, Search
from solvers.rebars.relaxation import Relaxation

P = dict(nodes=200, size=12, pool=1500, short=1, effort=30000) | eval(os.environ.get("P", "{}"))
_MOST_ROWS = 700


class Rechooser:
    """Frees more demands while SCIP finishes within its nodes, and fewer when it does not."""

    def __init__(self, search: Search, relaxation: Relaxation) -> None:
        self._search, self._relaxation, self._problem = search, relaxation, search.problem
        self._size = float(P["size"])
        self._pool: dict[Column, None] = {}
        choices = self._problem.choices
        steels = self._problem.steel_of_row[choices.row]
        self._thinnest = np.full(len(choices.most), len(self._problem.steels))
        self._thickest = np.full(len(choices.most), -1)
        np.minimum.at(self._thinnest, choices.option, steels)
        np.maximum.at(self._thickest, choices.option, steels)

    def steps(self) -> Steps:
        """Ends only where the steels are too large for SCIP."""
        search, problem = self._search, self._problem
        if np.count_nonzero(problem.needs(search.best.lots)) > _MOST_ROWS * len(problem.steels) / 2:
            return
        yield from self._fill_pool()
        while True:
            before = search.best
            yield 1000.0
            if open_ := self._open_options(before.lots):
                lots, hints = yield from self._solve(before, open_)
                if lots is not None and (lots != before.lots).any():
                    schedule = yield from schedule_for(search, lots, lambda s: hints.get(s, ()), P["effort"], before)
                    self._pool |= dict.fromkeys(columns_of(schedule))
                    search.offer(schedule)

    def _fill_pool(self) -> Steps:
        """The patterns of least reduced cost, as many as make a small model."""
        relaxation, quote = self._relaxation, self._relaxation.quote
        excess = max(bar.least_cost for steel in self._problem.steels for bar in steel.stock) / 4
        for _ in range(8 if quote else 0):
            yield 10_000.0
            if quote and (found := relaxation.market.within(quote, excess, P["pool"])) is not None:
                self._pool = dict.fromkeys(found)
                return
            excess /= 3

    def _open_options(self, lots: Integers) -> list[int]:
        """Of some demands, the options that lie in a run of neighbouring steels."""
        rng, choices, steels = self._search.rng, self._problem.choices, len(self._problem.steels)
        span = int(rng.integers(2, 5)) if (self._thickest <= self._thinnest).all() else steels
        low = int(rng.integers(max(1, steels - span + 1)))
        inside = (self._thinnest >= low) & (self._thickest < low + span) & ((choices.unmet == 0) | bool(self._problem.allowance))
        movable = np.bincount(choices.demand, inside) > 1
        movable &= np.bincount(choices.demand, inside & (lots > 0)) > 0
        freed = rng.permutation(np.flatnonzero(movable))[: int(self._size)]
        self._size = min(self._size, len(movable) + 1)
        return np.flatnonzero(inside & np.isin(choices.demand, freed)).tolist()

    def _solve(self, before: Schedule, open_: list[int]) -> Working[tuple[Integers | None, dict[int, list[Pattern]]]]:
        search, problem = self._search, self._problem
        steels = sorted({int(problem.steel_of_row[row]) for option in open_ for row, _ in problem.options[option].bill})
        columns = [column for column in [*columns_of(before), *self._pool] if column[0] in steels]
        columns += [(steel, pattern) for steel in steels for pattern in self._relaxation.patterns(steel, idle_too=True)]
        found: list[tuple[Integers, dict[int, list[Pattern]]]] = []
        with new_model(int(search.rng.integers(2**30))) as model:
            built = PatternModel(model, search, before.lots, open_)
            built.add_patterns(columns, whole=False)
            built.start_from(before, built.values(before))

            def note(values: Values) -> None:
                found.append((built.chosen(values), dict(enumerate(map(list, built.cuttings(values))))))

            if P["short"]: keep_short(model, P["nodes"])
            else: model.setParam("limits/totalnodes", P["nodes"])
            if P["short"] == 2: model.setHeuristics(2)
            if P["short"] == 3: model.setHeuristics(0)
            outcome = built.objective.minimise(note)
        if os.environ.get("DBG"): print("   mip", round(search.tracker.run.seconds, 1), int(self._size), len(columns), outcome.finished, round(outcome.work / 1e6, 2), search.value)
        self._size = max(3.0, self._size * (1.15 if outcome.finished else 0.87))
        yield outcome.work + 10 * len(columns)
        return found[-1] if found else (None, {})
