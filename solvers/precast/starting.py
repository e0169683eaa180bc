"""The solution from which the paper's methods start."""

from dataclasses import replace

from solvers.core.steps import Working, limited, until
from solvers.precast import auto
from solvers.precast.greedy import greedy
from solvers.precast.plant import FREE
from solvers.precast.search import Search
from solvers.precast.solution import Solution, score

_WORK_TO_CAST_MORE = 1_000_000


def starting_solution(search: Search) -> Working[Solution | None]:
    """The greedy solution if that casts everything. None if the plant has no solution.

    Else `auto` settles how much can be cast, without regard to the objective, and the search is told at once.
    """
    plant = search.plant
    first = (yield from greedy(plant))._replace(stand_in=True)
    if (found := score(plant, first)) and found.unmet <= search.unmet_bound:
        return first

    def pass_on(inner: Search) -> None:
        search.raise_unmet_bound(inner.unmet_bound)
        if inner.best:
            search.offer(inner.best._replace(stand_in=True))

    inner = Search(replace(plant, rates=FREE), search.tracker, int(search.rng.integers(2**30)), pass_on)
    inner.raise_unmet_bound(search.unmet_bound)
    inner.offer(first)
    casting_more = auto.improve(inner)
    yield from until(lambda: inner.score is not None, casting_more)
    yield from limited(_WORK_TO_CAST_MORE, casting_more)
    return search.best
