"""The method `auto`: a first-order LP, marks settled by its prices, and then searches that share the time."""

import os
from itertools import count

import numpy as np

from solvers.bars import search as engine
from solvers.bars.auto import optimise
from solvers.core.arrays import Integers
from solvers.core.shortage import most_first
from solvers.core.steps import Steps, interleave, limited, until
from solvers.rebars.closing import close
from solvers.rebars.cutting import first_schedule, schedule_for
from solvers.rebars.problem import Schedule, Search
from solvers.rebars.rechoosing import Rechooser
from solvers.rebars.relaxation import Relaxation

_LP_GAP = 3e-4
_MOST_LP_ROUNDS = 80
_FIRST_SETTLING, _LONGEST_SETTLING = 20, 60
_SOFTEST, _FIRMEST = 0.2, 4.0
# The bar engine's LP is the better one for a single steel with nothing to choose, up to this many rows over periods.
_MOST_TIMED_ROWS = 300
_RECUTTING = 200_000


def steps(search: Search) -> Steps:
    """Makes the most, at the least cost."""
    return most_first(search, first_schedule, lambda inner: until(inner.done, _improve(inner)))


def _improve(search: Search) -> Steps:
    problem = search.problem
    if len(problem.steels) == 1 and len(problem.options) == 2 * len(problem.demands) and not problem.allowance:
        if not problem.steels[0].timed or problem.first_row[-1] <= _MOST_TIMED_ROWS:
            yield from _cut_alone(search)
            return
    relaxation = Relaxation(search, search.best)
    yield from _relax(search, relaxation)
    yield from _settle(search, relaxation, _FIRST_SETTLING)
    searches = dict(settle=_resettle(search, relaxation), mip=Rechooser(search, relaxation).steps(), close=close(search, relaxation), recut=_recut(search))
    if os.environ.get("DBG"):
        print("   first", search.tracker.run.seconds, search.value, search.bound)
    yield from interleave(_dbg(n, search, s) for n, s in searches.items() if n not in os.environ.get("OFF", ""))

T = {}
def _dbg(name, search, steps):
    import time
    while True:
        v = search.value
        t = time.perf_counter()
        w = next(steps, None)
        T.setdefault(name, [0, 0])
        T[name][0] += time.perf_counter() - t
        T[name][1] += 100 * (v - search.value) / v
        if w is None: return
        yield w


def _cut_alone(search: Search) -> Steps:
    """With nothing to choose, the problem is the bar engine's."""
    lots = search.best.lots
    part = search.problem.part(0, search.problem.needs(lots))

    def pass_on(inner: engine.Search) -> None:
        search.offer(Schedule(lots, (part.outward(inner.best),)))
        search.raise_bound(inner.bound)

    inner = engine.Search(part.problem, search.tracker, search.rng, pass_on)
    inner.offer(part.inward(search.best.cuttings[0]))
    yield from optimise(inner)


def _relax(search: Search, relaxation: Relaxation) -> Steps:
    for _ in range(_MOST_LP_ROUNDS):
        yield from relaxation.advance()
        if relaxation.quote and abs(relaxation.value() - relaxation.quote.bound) <= _LP_GAP * search.value:
            return


def _settle(search: Search, relaxation: Relaxation, rounds: int, free: Integers | None = None) -> Steps:
    """Pushes the marks ever harder towards one diameter each, while prices and patterns follow; then cuts."""
    choices, before = search.problem.choices, search.best
    marks = np.bincount(choices.demand, (choices.most == 1) & (choices.unmet == 0)).max() > 1
    stiffness = float(np.exp(search.rng.uniform(0, 1.5)))
    for firmness in np.geomspace(_SOFTEST, _FIRMEST, rounds if marks else 2):
        yield from relaxation.advance(firmness, stiffness, free)
    like = None if free is None else before
    search.offer((yield from schedule_for(search, relaxation.lots(), relaxation.patterns, like=like)))


def _resettle(search: Search, relaxation: Relaxation) -> Steps:
    """Frees a random share of the best schedule's demands, lets the LP move them, and settles them again."""
    demands = len(search.problem.demands)
    for attempt in count(1):
        share = search.rng.uniform(0.3, 1.0)
        free = np.sort(search.rng.permutation(demands)[: 1 + int(share * demands)])
        relaxation.move_to(search.best)
        rounds = min(_LONGEST_SETTLING, _FIRST_SETTLING + 5 * attempt) if demands > 300 else _FIRST_SETTLING
        for _ in range(rounds // 4):
            yield from relaxation.advance(free=free)
        yield from _settle(search, relaxation, rounds, free)


def _recut(search: Search) -> Steps:
    """Gives each steel's cutting in turn to the bar engine, for longer each time, unless that has proved it."""
    problem, proved = search.problem, set[bytes]()
    for attempt in count():
        steel, before = attempt % len(problem.steels), search.best
        needs = problem.needs(before.lots)[problem.rows(steel)]
        key = steel.to_bytes(4) + needs.tobytes()
        yield 20_000.0
        if key in proved or not needs.any():
            continue
        part = problem.part(steel, needs)
        inner = engine.Search(part.problem, search.tracker, search.rng)
        start = inner.offer(part.inward(before.cuttings[steel]))
        yield from (4 * work for work in limited(_RECUTTING * (1 + attempt // len(problem.steels)), optimise(inner)))
        now = search.best
        if np.array_equal(problem.needs(now.lots)[problem.rows(steel)], needs):
            cuttings = (*now.cuttings[:steel], part.outward(inner.best), *now.cuttings[steel + 1 :])
            if inner.score != start:
                search.offer(Schedule(now.lots, cuttings))
            if inner.proved() and search.best.cuttings[steel] == cuttings[steel]:
                proved.add(key)
