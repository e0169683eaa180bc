"""Chooses the runs of simulated annealing: one short run for the preference, and restarts for a set-up cost."""

from itertools import count

from solvers.algorithms.bars.bounds import fewest_patterns
from solvers.algorithms.bars.instance import Cutting
from solvers.algorithms.bars.pattern_reduction.annealing import Annealer
from solvers.algorithms.bars.solution import Search
from solvers.core.steps import Steps

# A run's length in moves for each pattern: without a set-up cost, and for the first and the longest restart.
_BRIEF, _FIRST, _LONGEST = 8000, 4000, 300_000
_MOST_BRIEF_MOVES, _MOST_MOVES = 1_000_000, 25_000_000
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
    """Makes ever longer runs. The three schedules take turns, and the last one to succeed gets an extra turn.

    Most runs start from the best cutting. Some start from the cheapest bars, those of the search `without_setups`.
    """
    gains = {Annealer.cold: 0, Annealer.hot: 0, Annealer.relaxed: 0}
    for number in count():
        cheapest = without_setups.best if number % 5 == 4 or _has_cheaper_bars(without_setups, search) else None
        start = cheapest or search.best
        yield 1000 + 30.0 * len(start)
        if not start:
            continue
        annealer, before = Annealer(search.problem, start, search.rng, _extra_bars(search, start)), search.value
        schedule = max(gains, key=gains.__getitem__) if number % 4 == 3 else list(gains)[number % 4]
        moves = min(_MOST_MOVES, len(start) * min(_LONGEST, int(_FIRST * 1.5 ** min(number, 30))))
        offered = annealer.patterns
        for index, work in enumerate(schedule(annealer, moves)):
            yield work
            if index % (10 + len(start) // 10) == 0 and annealer.patterns < offered:
                offered = annealer.patterns
                _offer(search, annealer)
        _offer(search, annealer)
        if search.value < before:
            gains[schedule] = number


def _has_cheaper_bars(without_setups: Search, search: Search) -> bool:
    """Tells whether the best cutting pays more for its additional bars than fewer set-ups are likely to repay."""
    setups = search.problem.setup_cost * len(search.best)
    return search.value - setups - without_setups.value > setups


def _extra_bars(search: Search, start: Cutting) -> tuple[int, int]:
    """Draws the bars that a run may add, as (stock, number). More waste leaves room for fewer patterns."""
    problem, rng = search.problem, search.rng
    used = problem.bars_used(start)
    stock = int(rng.choice([pattern.stock for pattern in start]))
    affordable = _SAVING * problem.setup_cost * len(start) / max(problem.stock[stock].price, 1e-9)
    most = min(affordable, problem.most_bars[stock] - used[stock], sum(used))
    return stock, int((most + 1) ** rng.random()) if most >= 1 and not problem.timed and rng.random() < 0.6 else 0


def _offer(search: Search, annealer: Annealer) -> None:
    if cutting := annealer.best():
        search.offer(cutting)
