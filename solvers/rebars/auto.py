"""The method `auto`: a first-order LP, marks settled by its prices, and then searches that share the time."""

from itertools import count

import numpy as np

from solvers.algorithms.bars import solution as engine
from solvers.algorithms.bars.auto import optimise
from solvers.core.arrays import Integers
from solvers.core.shortage import most_first
from solvers.core.steps import Steps, favoured, interleave, limited, until
from solvers.rebars.closing import close
from solvers.rebars.cutting import first_schedule, rough_schedule, schedule_for
from solvers.rebars.estimating import Estimator
from solvers.rebars.problem import Problem, Schedule, Search
from solvers.rebars.relaxation import Relaxation

_LP_GAP = 3e-4
_AGREEMENTS = 3
_MOST_LP_ROUNDS = 80
# The LP of a large problem takes a while, so it is rounded roughly after these rounds, in case the time ends first.
_MANY_ROWS, _ROUGH_AFTER = 3000, (5, 15)
_MOST_RESERVE = 0.015
_FIRST_SETTLING, _LONGEST_SETTLING = 20, 60
# With few demands many quick attempts find more than a few slow ones.
_FEW_DEMANDS = 300
_SOFTEST, _FIRMEST = 0.1, 0.7
# Up to this many rows in a steel, the simplex method is quick enough to use again and again.
_MOST_SIMPLEX_ROWS = 400
_RECUTTING = 200_000


def steps(search: Search, beside: Steps) -> Steps:
    """Makes the most, at the least cost. Once there is a first plan, `beside` shares the time."""
    improving = most_first(search, first_schedule, lambda inner: until(inner.done, _improve(inner)))
    yield from until(lambda: search.score is not None, improving)
    yield from interleave([improving, beside])


def _improve(search: Search) -> Steps:
    problem = search.problem
    chooses = len(problem.options) > 2 * len(problem.demands) or problem.allowance
    largest = max(len(steel.items) for steel in problem.steels)
    if len(problem.steels) == 1 and not chooses and not (problem.steels[0].timed and largest > _MOST_SIMPLEX_ROWS):
        yield from _cut_alone(search)
        return
    relaxation = Relaxation(search, search.best)
    yield from _relax(search, relaxation)
    yield from _settle(search, relaxation, _FIRST_SETTLING)
    searches = [close(search, relaxation), favoured(1 / 4, _recut(search))]
    if chooses and largest <= _MOST_SIMPLEX_ROWS:
        searches.insert(0, Estimator(search, relaxation).steps())
    if _converts(problem) or largest > _MOST_SIMPLEX_ROWS:
        searches.append(_resettle(search, relaxation))
    yield from interleave(searches)


def _converts(problem: Problem) -> bool:
    """Whether some demand must go whole to one of several options."""
    choices = problem.choices
    return bool(np.bincount(choices.demand, (choices.most == 1) & (choices.unmet == 0)).max() > 1)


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
    """The estimate of the LP's value can pass the bound by chance, so they must agree several times in a row."""
    agreed = 0
    for rounds in range(1, _MOST_LP_ROUNDS):
        yield from relaxation.advance()
        if rounds in _ROUGH_AFTER and search.problem.first_row[-1] > _MANY_ROWS:
            search.offer((yield from rough_schedule(search.problem, relaxation.lots(), relaxation.cuttings())))
        near = relaxation.quote and abs(relaxation.value() - relaxation.quote.bound) <= _LP_GAP * search.value
        if (agreed := agreed + 1 if near else 0) == _AGREEMENTS:
            return


def _settle(search: Search, relaxation: Relaxation, rounds: int, free: Integers | None = None) -> Steps:
    """Fixes the demands from the largest down, while the rest, the prices and the patterns adjust; then cuts.

    A growing push towards one diameter each makes most marks whole before their turn comes.
    """
    like = None if free is None else search.best
    moving = np.arange(len(search.problem.demands)) if free is None else free
    rounds = rounds if _converts(search.problem) else 2
    stiffness = float(np.exp(search.rng.uniform(0.3, 1.6)))
    relaxation.hold_back(_MOST_RESERVE * search.rng.random() ** 2)
    still_free = np.linspace(len(moving), len(moving) / 10, rounds + 1)[1:]
    for firmness, kept in zip(np.geomspace(_SOFTEST, _FIRMEST, rounds), still_free, strict=True):
        yield from relaxation.advance(firmness, stiffness, moving)
        moving = relaxation.fix_largest(moving, int(kept))
    relaxation.hold_back(0)
    search.offer((yield from schedule_for(search, relaxation.lots(), relaxation.patterns, like=like)))


def _resettle(search: Search, relaxation: Relaxation) -> Steps:
    """Frees a random share of the best schedule's demands, lets the LP move them, and settles them again."""
    demands = len(search.problem.demands)
    for attempt in count(1):
        share = search.rng.uniform(0.3, 1.0)
        free = np.sort(search.rng.permutation(demands)[: 1 + int(share * demands)])
        relaxation.move_to(search.best)
        rounds = min(_LONGEST_SETTLING, _FIRST_SETTLING + 5 * attempt * (demands > _FEW_DEMANDS))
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
        yield 5000.0
        if key in proved or not needs.any():
            continue
        part = problem.part(steel, needs)
        inner = engine.Search(part.problem, search.tracker, search.rng)
        start = inner.offer(part.inward(before.cuttings[steel]))
        yield from limited(_RECUTTING * (1 + attempt // len(problem.steels)), optimise(inner))
        now = search.best
        if np.array_equal(problem.needs(now.lots)[problem.rows(steel)], needs):
            cuttings = (*now.cuttings[:steel], part.outward(inner.best), *now.cuttings[steel + 1 :])
            if inner.score != start:
                search.offer(Schedule(now.lots, cuttings))
            if inner.proved() and search.best.cuttings[steel] == cuttings[steel]:
                proved.add(key)
