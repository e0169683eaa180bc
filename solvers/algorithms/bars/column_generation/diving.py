"""A diving heuristic: it fixes the patterns that the LP favours and solves the LP again, until all is cut."""

import math

from solvers.algorithms.bars.bounds import least_setups
from solvers.algorithms.bars.column_generation.master import Master, Relaxation
from solvers.algorithms.bars.construction.sequential_heuristic import construct
from solvers.algorithms.bars.instance import Pattern, as_cutting
from solvers.algorithms.bars.scope import Scope
from solvers.algorithms.bars.solution import Search
from solvers.core.steps import Steps, Working

_WHOLE = 1 - 1e-6
# After this many dead ends in a row, a random part of the fixed patterns is freed.
_MOST_DEAD_ENDS = 3
_TABU_MOVES = 30
# Column generation ends when the LP may improve by less than this share of the room under the cutoff.
_TAILING_OFF = 0.02


class Diver:
    """Dives in one scope, and backs out of each dead end at random. Only cuttings up to `ceiling` are sought.

    With `haste`, a move fixes that share of the LP's patterns, not just one.
    """

    def __init__(
        self, search: Search, master: Master, scope: Scope, ceiling: float = math.inf, haste: float = 0.0
    ) -> None:
        self._search, self._master, self._scope, self._ceiling = search, master, scope, ceiling
        self._haste = haste
        self._setups = least_setups(search.problem)
        self._fixed: list[tuple[Pattern, int]] = []
        self._tabu: dict[Pattern, int] = {}
        self._moves = 0
        self._floor = -math.inf
        self._most_completed = 0

    def descend(self) -> Working[int]:
        """Fixes patterns down to a dead end or a cutting, and returns how many the last move fixed."""
        fixed = 0
        while (relaxation := (yield from self._relax())) is not None:
            before = len(self._fixed)
            self._fix(relaxation)
            fixed = len(self._fixed) - before
            if not fixed:
                break
        if len(self._fixed) > self._most_completed or self._search.problem.allowance:
            self._most_completed = len(self._fixed)
            self._search.offer((yield from construct(self._search.problem, as_cutting(self._fixed), effort=200)))
        return fixed

    def dive_repeatedly(self) -> Steps:
        """Dives until the LP shows that the scope holds nothing better."""
        dead_ends = 0
        while True:
            last = yield from self.descend()
            if not self._fixed:
                return
            dead_ends += 1
            self._floor = -math.inf
            if last and dead_ends < _MOST_DEAD_ENDS:
                self._free(set(range(len(self._fixed) - last, len(self._fixed))))
            else:
                dead_ends = 0
                self._free(self._random_part())

    def _relax(self) -> Working[Relaxation | None]:
        search, problem = self._search, self._search.problem
        cutting = as_cutting(self._fixed)
        rest = self._scope.after(cutting)
        spent = sum(count * problem.cost(pattern) for pattern, count in cutting.items())
        yield 100.0 + 5 * len(cutting)
        if not rest.demand[: problem.required].any():
            search.offer(cutting)
            return None
        cutoff = min(search.cutoff, self._ceiling) - self._setups - spent
        floor, bar = self._floor - spent, max(bar.least_cost for bar in problem.stock) or math.inf

        def enough(bound: float, value: float) -> bool:
            known = max(bound, floor)
            return known > -math.inf and value - known <= _TAILING_OFF * min(cutoff - known, bar / 10)

        relaxation = yield from self._master.relax(rest, cutoff, enough)
        self._floor = max(floor, relaxation.duals.bound) + spent
        return relaxation if relaxation.value <= cutoff else None

    def _fix(self, relaxation: Relaxation) -> None:
        """Fixes the whole part of every pattern, or if there is none, one bar of each of those used most."""
        self._moves += 1
        bars = {p: share for p, share in relaxation.bars.items() if self._tabu.get(p, 0) < self._moves}
        if all(share % 1 < 1e-6 or share % 1 > _WHOLE for share in relaxation.bars.values()):
            bars = relaxation.bars
        bars = bars or relaxation.bars
        chosen = [(pattern, int(share + 1e-6)) for pattern, share in bars.items() if share > _WHOLE]
        if bars and not chosen:
            noise = 1 + (0.2 if self._tabu else 0.0) * self._search.rng.random(len(bars))
            ranked = sorted(zip(noise * list(bars.values()), bars, strict=True), reverse=True)
            chosen = [(pattern, 1) for _, pattern in ranked[: max(1, int(self._haste * len(bars)))]]
        rest = self._scope.after(as_cutting(self._fixed))
        for pattern, wanted in chosen:
            if count := min(wanted, rest.room_for(pattern)):
                rest.take(pattern, count)
                # A large count is fixed in two parts, so that freeing can take back the last bar alone.
                self._fixed += [(pattern, count - 1), (pattern, 1)] if count > 1 else [(pattern, 1)]

    def _random_part(self) -> set[int]:
        rng, count = self._search.rng, len(self._fixed)
        size = min(count, 1 + int(rng.integers(2, 6 + count // 3)))
        return {count - 1, *rng.choice(count, size, replace=False).tolist()}

    def _free(self, positions: set[int]) -> None:
        freed = [self._fixed[position][0] for position in sorted(positions)]
        self._fixed = [bars for position, bars in enumerate(self._fixed) if position not in positions]
        self._tabu |= dict.fromkeys(freed, self._moves + _TABU_MOVES)
        self._master.suggest(freed)
