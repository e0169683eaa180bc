"""The starting solution of the paper's methods: the greedy one, completed by `auto` where it leaves beams out."""

from dataclasses import replace

from solvers.core.steps import Steps, Working, limited, until
from solvers.precast import auto
from solvers.precast.greedy import greedy
from solvers.precast.instance import FREE
from solvers.precast.solution import Search, Solution

_WORK_TO_CAST_MORE = 1_000_000


def starting_solution(search: Search) -> Working[Solution | None]:
    """Returns the greedy solution if that casts everything, and None if the instance has no solution.

    Otherwise `auto` settles how much can be cast, without regard to the objective, and the search is told at once.
    """
    instance = search.problem
    first = yield from greedy(instance)
    if (found := instance.score(first)) and found.unmet <= search.unmet_bound:
        return first

    def pass_on(inner: Search) -> None:
        search.raise_unmet_bound(inner.unmet_bound)
        if inner.score:
            search.offer(inner.best)

    inner = search.on(replace(instance, rates=FREE), pass_on)
    inner.raise_unmet_bound(search.unmet_bound)
    inner.offer(first)
    casting_more = auto.improve(inner)
    yield from until(lambda: inner.score is not None, casting_more)
    yield from limited(_WORK_TO_CAST_MORE, casting_more)
    return search.best if search.score else None


def offer_start(search: Search) -> Steps:
    """Gives the search its starting solution, if the instance has one."""
    if start := (yield from starting_solution(search)):
        search.offer(start)
    search.mark_start()
