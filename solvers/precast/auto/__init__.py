"""The method `auto`: a greedy start, then logic-based Benders decomposition and large neighbourhood search in turns."""

from inspect import GEN_CLOSED, getgeneratorstate
from itertools import count

from solvers.core.steps import Steps, Working, favoured, interleave, until
from solvers.precast.auto.benders_decomposition.benders_cuts import Restrictions
from solvers.precast.auto.benders_decomposition.bin_packing import Depth
from solvers.precast.auto.benders_decomposition.iterations import BendersDecomposition
from solvers.precast.auto.large_neighbourhood_search import large_neighbourhood_search, plentiful_stocks
from solvers.precast.greedy import greedy
from solvers.precast.solution import Search

# Past these numbers of variables: LPs go first; those LPs leave out most stocks; only neighbourhoods are modelled.
_LARGE, _MANY_STOCKS, _TOO_LARGE = 100, 4000, 60_000
_WORK_FOR_A_VARIABLE = 400
_MOST_EFFORT = 2**16
_FIRST_SOLUTION_SHARE = 3
# SCIP cannot close a relative gap this small, so there the search ends unproved after so many idle iterations.
_PRECISION, _PATIENCE = 1e-8, 3


def steps(search: Search) -> Steps:
    """Seeks the solution that casts the most, and among those the one with the least objective."""
    search.offer((yield from greedy(search.problem)))
    yield from improve(search)


def improve(search: Search) -> Steps:
    """Goes on from the search's solution, if it has one, until all is proved."""
    yield from until(search.done, _improve(search))


def _improve(search: Search) -> Steps:
    yield 1000.0
    benders = BendersDecomposition(search)
    if search.score is None:
        yield from benders.cuts.list_tight_patterns()
    if benders.size() > _LARGE:
        yield from _on_the_lp(search, benders)
    neighbourhoods = large_neighbourhood_search(search, benders)
    if benders.size() <= _TOO_LARGE or search.score is None:
        whole, first = _whole(search, benders), favoured(_FIRST_SOLUTION_SHARE, _first_solution(search, benders))
        yield from until(lambda: getgeneratorstate(whole) == GEN_CLOSED, interleave([first, whole, neighbourhoods]))
    else:
        yield from neighbourhoods


def _on_the_lp(search: Search, benders: BendersDecomposition) -> Steps:
    """Iterates on the master's LP, which gives a good solution and the first cuts much sooner.

    Where there are many stocks, only the last iteration has them all.
    """
    instance, many_stocks = search.problem, benders.size() > _MANY_STOCKS
    if len(instance.types) * len(instance.molds) > _TOO_LARGE:
        return
    restrictions = Restrictions(stocks=plentiful_stocks(instance) if many_stocks else None)
    for for_unmet in [True, False] if search.score and not search.casts_the_most() else [False]:
        for depth in (Depth.CONSTRUCT, Depth.RELAX, Depth.DIVE):
            yield from benders.iterate_on_lp(for_unmet, restrictions, depth)
        if many_stocks and benders.size() <= _TOO_LARGE:
            yield from benders.iterate_on_lp(for_unmet, Restrictions(), Depth.CONSTRUCT)


def _first_solution(search: Search, benders: BendersDecomposition) -> Steps:
    """Iterates with a master that leaves the bars to the subproblem, which is far easier where time is just enough."""
    goal = _Goal(search, benders, for_unmet=False, bars_later=True)
    while search.score is None:
        yield from goal.iterate()


def _whole(search: Search, benders: BendersDecomposition) -> Working[None]:
    """Iterates on the whole instance. While the unmet length keeps falling, the cost gets only every third turn."""
    fuller, cheaper = _Goal(search, benders, for_unmet=True), _Goal(search, benders, for_unmet=False)
    for turn in count():
        yield _WORK_FOR_A_VARIABLE * benders.size()  # in advance, so that on a large instance neighbourhoods go first
        unmet = search.allowance
        if search.score and not search.casts_the_most():
            yield from fuller.iterate()
        if not search.proved() and (search.allowance == unmet or turn % 3 == 1):
            yield from cheaper.iterate()
        if search.casts_the_most() and cheaper.stalled() and search.bound >= search.value * (1 - _PRECISION):
            return


class _Goal:
    """The Benders iterations on the whole instance for one objective: the unmet length, or the cost."""

    def __init__(
        self, search: Search, benders: BendersDecomposition, for_unmet: bool, bars_later: bool = False
    ) -> None:
        self._search, self._benders, self._for_unmet = search, benders, for_unmet
        self._restrictions, self._effort, self._idle = Restrictions(bars_later=bars_later), 1, 0

    def iterate(self) -> Steps:
        """Runs one iteration. If it achieves nothing, the restrictions are dropped and the effort doubles."""
        before = self._search.score
        tightened = yield from self._benders.iterate(self._for_unmet, self._restrictions, self._effort)
        self._idle = 0 if tightened or self._search.score != before else self._idle + 1
        if self._idle:
            self._restrictions = Restrictions(bars_later=self._restrictions.bars_later)
            self._effort = min(2 * self._effort, _MOST_EFFORT)

    def stalled(self) -> bool:
        """Whether the last few iterations have achieved nothing."""
        return self._idle >= _PATIENCE
