"""Dynamic discretisation discovery (Boland et al.), which bounds the cost over all choices of segment lengths.

Segments are rounded down to a few lengths, so every true plan stays possible and costs no more. Where the best solution
of this relaxation gains from the rounding, the rounding is made finer. A solution that gains nothing is a true plan.
"""

from collections.abc import Callable
from functools import partial
from itertools import chain, count

from solvers.core.steps import Steps, limited, until
from solvers.rebars.components import Component
from solvers.rebars.solution import Search
from solvers.rebars.splits import discretisation, refined

# At first each lapped mark gets up to this many entries, and all of them together about that many.
_FIRST_ENTRIES, _FIRST_TOTAL = 60, 1500
# An entry that is refined gives way to about this many, as long as all marks together have at most that many.
_FINER_ENTRIES, _LARGEST_TOTAL = 16, 20_000
_WORK_PER_ROW = 1000


def bound_all_splits(search: Search, component: Component, method: Callable[[Search], Steps]) -> Steps:
    """Applies the method to ever finer relaxations, and passes on their bounds and their true solutions."""
    most = max(2, min(_FIRST_ENTRIES, _FIRST_TOTAL // len(component.lapped)))
    entries = {mark.demand: discretisation(mark.lapping, mark.step, most) for mark in component.lapped}
    for attempt in count():
        relaxed = component.with_splits(entries)
        yield relaxed.work
        inner = search.on(relaxed.instance)
        steps = _passing_on(search, inner, relaxed, method(inner))
        work = (1 + attempt / 4) * _WORK_PER_ROW * (100 + relaxed.instance.first_row[-1])
        yield from limited(work, until(partial(_is_spent, search, inner, relaxed), steps))
        # While there is nothing to refine, the same relaxation gets more time.
        yield from until(partial(_gains_from_rounding, inner, relaxed), steps)
        if not _gains_from_rounding(inner, relaxed) or sum(map(len, entries.values())) > _LARGEST_TOTAL:
            yield from steps
            return
        used = relaxed.splits_in_use(inner.best.lots)
        for mark in component.lapped:
            entries[mark.demand] = refined(
                mark.lapping, mark.step, entries[mark.demand], used[mark.demand], _FINER_ENTRIES
            )


def _gains_from_rounding(inner: Search, relaxed: Component) -> bool:
    """Whether the relaxation's best solution has a spliced bar whose segments are too short."""
    if inner.score is None:
        return False
    used = relaxed.splits_in_use(inner.best.lots)
    return any(sum(split) < mark.lapping.total for mark in relaxed.lapped for split in used[mark.demand])


def _is_spent(search: Search, inner: Search, relaxed: Component) -> bool:
    """Whether the relaxation has a solution that rules out a higher bound than `search` has."""
    cheap = inner.score is not None and not inner.score.unmet and inner.value <= search.bound
    return cheap and _gains_from_rounding(inner, relaxed)


def _passing_on(search: Search, inner: Search, relaxed: Component, steps: Steps) -> Steps:
    seen = None
    for work in chain(steps, [0.0]):  # the last pause passes on the last result
        if inner.score is not seen:
            seen = inner.score
            if not _gains_from_rounding(inner, relaxed):
                search.offer(inner.best._replace(component=relaxed))
        search.raise_unmet_bound(inner.unmet_bound)
        # A bound holds only for solutions that leave no more unmet than the best of the search that proved it.
        if not search.problem.allowance or (search.score and inner.score and search.score.unmet <= inner.score.unmet):
            search.adopt_bound(inner.bound)
        yield work
