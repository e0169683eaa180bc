"""The method `auto`: a logic-based Benders decomposition.

A small model proposes how many castings each type gets in each mold length. The bar engine then fills them with
beams and fits them into the molds. Where that fails the model learns why, so it stays a relaxation and gives the bound.
"""

from itertools import count

from solvers.core.steps import Steps, interleave, until
from solvers.precast.auto.fitting import Depth
from solvers.precast.auto.lessons import Assumptions
from solvers.precast.auto.neighbourhood import neighbourhoods, plentiful_stocks
from solvers.precast.auto.rounds import Rounds
from solvers.precast.greedy import greedy
from solvers.precast.search import Search

# Numbers of variables, past which LPs go first, they leave out most stocks, and only parts of the plant are modelled.
_LARGE, _LARGE_RACK, _TOO_LARGE = 100, 4000, 60_000
_WORK_FOR_A_VARIABLE = 400
_MOST_EFFORT = 2**16


def steps(search: Search) -> Steps:
    """Casts the most, at the least objective."""
    search.offer((yield from greedy(search.plant)))
    yield from improve(search)


def improve(search: Search) -> Steps:
    """Goes on from the search's solution, if it has one, until all is proved."""
    yield from until(search.done, _improve(search))


def _improve(search: Search) -> Steps:
    yield 1000.0
    rounds = Rounds(search)
    if rounds.size() > _LARGE:
        yield from _in_fractions(search, rounds)
    searches = [neighbourhoods(search, rounds)]
    if rounds.size() <= _TOO_LARGE or search.score is None:
        searches.insert(0, _whole(search, rounds))
    yield from interleave(searches)


def _in_fractions(search: Search, rounds: Rounds) -> Steps:
    """LPs give a good solution and the first lessons much sooner. A large rack is left out until the last one."""
    plant, large_rack = search.plant, rounds.size() > _LARGE_RACK
    if len(plant.types) * len(plant.molds) > _TOO_LARGE:
        return
    assumed = Assumptions(stocks=plentiful_stocks(plant) if large_rack else None)
    for fuller in [True, False] if search.score and not search.fullest() else [False]:
        for depth in (Depth.CONSTRUCT, Depth.RELAX, Depth.DIVE):
            yield from rounds.in_fractions(fuller, assumed, depth)
        if large_rack and rounds.size() <= _TOO_LARGE:
            yield from rounds.in_fractions(fuller, Assumptions(), Depth.CONSTRUCT)


def _whole(search: Search, rounds: Rounds) -> Steps:
    """While the unmet length falls, cost gets only every third turn."""
    fuller, cheaper = _Goal(search, rounds, fuller=True), _Goal(search, rounds, fuller=False)
    for turn in count():
        yield _WORK_FOR_A_VARIABLE * rounds.size()  # in advance, so that on a large plant the parts go first
        unmet = search.allowance
        if search.score and not search.fullest():
            yield from fuller.pursue()
        if not search.cheapest() and (search.allowance == unmet or turn % 3 == 1):
            yield from cheaper.pursue()


class _Goal:
    """The rounds on the whole plant for one objective."""

    def __init__(self, search: Search, rounds: Rounds, fuller: bool) -> None:
        self._search, self._rounds, self._fuller = search, rounds, fuller
        self._assumed, self._effort = Assumptions(), 1

    def pursue(self) -> Steps:
        """One round. If it gets nowhere, the assumptions are dropped and the effort doubles."""
        before = self._search.score
        learnt = yield from self._rounds.one(self._fuller, self._assumed, self._effort)
        if not learnt and self._search.score == before:
            self._assumed, self._effort = Assumptions(), min(2 * self._effort, _MOST_EFFORT)
