"""A round solves the counting model once, and realises what it proposes."""

from pyscipopt import SCIP_PARAMSETTING, Model  # type: ignore[attr-defined]

from solvers.core.scip import minimise, new_model
from solvers.core.steps import Steps, Working
from solvers.precast.auto.counting import CountingModel, Proposal
from solvers.precast.auto.fitting import Depth
from solvers.precast.auto.lessons import Assumptions, Lessons
from solvers.precast.auto.realising import Realiser
from solvers.precast.search import Search

_NODES, _NODES_FOR_A_PART, _WORK_TO_FIT = 200, 20, 200_000
# While the gap is wider than this, a round is content to close all but a share of it. A proposal may not hold anyway.
_WIDE_GAP, _SHARE_LEFT = 0.01, 1 / 8


class Rounds:
    """The rounds of one search, which share their lessons. They seek to cast more if `fuller`, and else to save."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._lessons = Lessons(search.plant)
        self._realiser = Realiser(search, self._lessons)

    def size(self) -> int:
        """About the number of variables in the model of the whole plant."""
        plant = self._search.plant
        halves = 0 if plant.overlap is None else 2 * sum(bar.remnant for bar in plant.stock)
        patterns = sum(len(plant.molds if own is None else own) for own in self._lessons.patterns)
        return (len(plant.types) + halves) * len(plant.molds) + patterns

    def one(self, fuller: bool, assumed: Assumptions, effort: int) -> Working[bool]:
        """Returns whether a lesson or an assumption was added."""
        nodes = _NODES_FOR_A_PART if assumed.fixed else _NODES
        proposal = yield from self._propose(fuller, assumed, nodes * effort)
        return bool(proposal and (yield from self._realiser.realise(proposal, assumed, _WORK_TO_FIT * effort)))

    def in_fractions(self, fuller: bool, assumed: Assumptions, depth: Depth) -> Steps:
        """A quick round on the model's LP."""
        if proposal := (yield from self._propose(fuller, assumed, 0)):
            yield from self._realiser.round_off(proposal, _WORK_TO_FIT, depth)

    def _propose(self, fuller: bool, assumed: Assumptions, nodes: int) -> Working[Proposal | None]:
        search, found = self._search, []
        best, least = (search.allowance, search.unmet_bound) if fuller else (search.value, search.bound)
        with new_model(int(search.rng.integers(2**30))) as model:
            counting = CountingModel(model, search, self._lessons, assumed, fuller)
            _configure(model, nodes)
            if search.score:
                model.setObjlimit(counting.scale.below(best))
            if search.score and nodes and best - least > _WIDE_GAP * best and not assumed.fixed:
                model.setParam("limits/absgap", _SHARE_LEFT * counting.scale(best - least))
            outcome = minimise(model, search.tracker, lambda values: found.append(counting.proposal(values)))
        bound = counting.scale.bound(outcome, best)
        if not assumed and fuller:
            search.raise_unmet_bound(search.allowance if bound >= best else int(max(0, bound) * (1 - 1e-7)))
        elif not assumed:
            search.raise_bound(bound)
        yield outcome.work
        return found[-1] if found and bound < best else None


def _configure(model: Model, nodes: int) -> None:
    """With no nodes, the LP alone."""
    model.setHeuristics(SCIP_PARAMSETTING.FAST if nodes else SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.FAST)
    model.setPresolve(SCIP_PARAMSETTING.FAST if nodes else SCIP_PARAMSETTING.OFF)
    if nodes:
        model.setParam("limits/totalnodes", nodes)
    else:
        model.relax()
