"""Chooses the runs of simulated annealing: one short run for the preference, and restarts for a set-up cost."""

from itertools import cycle

from solvers.algorithms.bars.bounds import fewest_patterns
from solvers.algorithms.bars.instance import Cutting
from solvers.algorithms.bars.pattern_reduction.annealing import Annealer
from solvers.algorithms.bars.solution import Search
from solvers.core.steps import Steps

# A run's length in moves for each pattern: without a set-up cost, and for the first and the longest restart.
_BRIEF, _FIRST, _LONGEST = 8000, 8000, 150_000
_MOST_BRIEF_MOVES, _MOST_MOVES = 1_000_000, 25_000_000
_GROWTH, _OTHERS = 1.5, 0.25
# More bars are tried as long as they cost less than this share of the set-ups.
_SAVING = 0.4


def reduce_briefly(search: Search) -> Steps:
    """Makes one short run from the best cutting, unless that has as few patterns as there can be."""
    if len(search.best) > max(1, fewest_patterns(search.problem)):
        annealer = Annealer(search.problem, search.best, search.rng)
        yield 30.0 * len(search.best)
        yield from annealer.cold(min(_MOST_BRIEF_MOVES, _BRIEF * len(search.best)))
        _offer(search, annealer)


def reduce_for_ever(search: Search, without_setups: Search) -> Steps:
    """Makes ever longer runs with each schedule in turn. The schedule that last found a better cutting runs longest.

    Most runs start from the best cutting. Some start from the cheapest bars, those of the search `without_setups`.
    """
    winner = Annealer.cold
    for number, schedule in enumerate(cycle((Annealer.cold, Annealer.hot, Annealer.relaxed))):
        from_cheapest = number % 7 == 6 or _has_cheaper_bars(without_setups, search)
        start = (without_setups.best if from_cheapest else None) or search.best
        yield 1000 + 30.0 * len(start)
        if not start:
            continue
        annealer, before = Annealer(search.problem, start, search.rng, _extra_bars(search, start)), search.value
        length = min(_LONGEST, _FIRST * _GROWTH ** min(number, 30))
        favoured = schedule is winner or (schedule is Annealer.relaxed and annealer.tight)
        moves = int(min(_MOST_MOVES, len(start) * length) * (1 if favoured else _OTHERS))
        yield from _offering(search, annealer, schedule(annealer, moves), every=10 + len(start) // 10)
        winner = schedule if search.value < before else winner


def _offering(search: Search, annealer: Annealer, steps: Steps, every: int) -> Steps:
    """Takes the steps of a run, and offers its best cutting after `every` so many of them and at the end."""
    offered = annealer.patterns
    for index, work in enumerate(steps, 1):
        yield work
        if index % every == 0 and annealer.patterns < offered:
            offered = annealer.patterns
            _offer(search, annealer)
    _offer(search, annealer)


def _has_cheaper_bars(without_setups: Search, search: Search) -> bool:
    """Tells whether the cheapest bars undercut those of the best cutting by more than all its set-ups cost."""
    setups = search.problem.setup_cost * len(search.best)
    return search.value - setups - without_setups.value > setups


def _extra_bars(search: Search, start: Cutting) -> tuple[int, int]:
    """Draws the bars that a run may add, as (stock, number). More waste leaves room for fewer patterns."""
    problem, rng = search.problem, search.rng
    used = problem.bars_used(start)
    stock = int(rng.choice([pattern.stock for pattern in start]))
    affordable = _SAVING * problem.setup_cost * len(start) / max(problem.stock[stock].price, 1e-9)
    most = min(affordable, problem.most_bars[stock] - used[stock], sum(used))
    usable = most >= 1 and not problem.timed and not problem.joints
    return stock, int((most + 1) ** rng.random()) if usable and rng.random() < 0.6 else 0


def _offer(search: Search, annealer: Annealer) -> None:
    if cutting := annealer.best():
        search.offer(cutting)
