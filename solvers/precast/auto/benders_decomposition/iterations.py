"""The Benders iteration: solve the master problem once, then the subproblems of its solution."""

import math

from pyscipopt import SCIP_PARAMSETTING, Model  # type: ignore[attr-defined]

from solvers.core.steps import Steps, Working
from solvers.precast.auto.benders_decomposition.benders_cuts import BendersCuts, Restrictions
from solvers.precast.auto.benders_decomposition.bin_packing import Depth
from solvers.precast.auto.benders_decomposition.master import Master, MasterSolution
from solvers.precast.auto.benders_decomposition.subproblems import BendersSubproblems
from solvers.precast.models import timed_model
from solvers.precast.solution import Search

_NODES, _NODES_FOR_A_PART, _WORK_TO_FIT = 200, 20, 200_000
_WORK_OF_A_MODEL_GIVEN_UP = 1_000_000
# While the gap is wider than this, a master stops with a share of it left, as its solution may be cut off anyway.
_WIDE_GAP, _SHARE_LEFT = 0.01, 1 / 8


class BendersDecomposition:
    """The iterations of one search, which share their cuts. They minimise the unmet length or else the cost."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self.cuts = BendersCuts(search.problem)
        self._subproblems = BendersSubproblems(search, self.cuts)

    def size(self) -> int:
        """Estimates the number of variables in the master problem of the whole instance."""
        instance = self._search.problem
        halves = 0 if instance.overlap is None else 2 * sum(bar.remnant for bar in instance.stock)
        patterns = sum(len(instance.molds if own is None else own) for own in self.cuts.cutting_patterns)
        return (len(instance.types) + halves) * len(instance.molds) + patterns

    def iterate(self, for_unmet: bool, restrictions: Restrictions, effort: int) -> Working[bool]:
        """Runs one iteration, and returns whether it added a cut or a restriction."""
        nodes = _NODES_FOR_A_PART if restrictions.fixed else _NODES
        proposal = yield from self._propose(for_unmet, restrictions, nodes * effort)
        if not (proposal or restrictions.bars_later or self._search.score or self._search.tracker.run.expired):
            # Where stock is just enough, SCIP finds a first solution sooner among patterns than in pooled lengths.
            return self.cuts.list_more_patterns()
        return bool(proposal and (yield from self._subproblems.solve(proposal, restrictions, _WORK_TO_FIT * effort)))

    def iterate_on_lp(self, for_unmet: bool, restrictions: Restrictions, depth: Depth) -> Steps:
        """Runs a quick iteration on the master's LP relaxation, and rounds its solution."""
        if proposal := (yield from self._propose(for_unmet, restrictions, 0)):
            yield from self._subproblems.round_off(proposal, _WORK_TO_FIT, depth)

    def _propose(self, for_unmet: bool, restrictions: Restrictions, nodes: int) -> Working[MasterSolution | None]:
        search, found, outcome = self._search, [], None
        best, least = (search.allowance, search.unmet_bound) if for_unmet else (search.value, search.bound)
        cutoff = best - search.problem.beam_grid if for_unmet else search.cutoff
        with timed_model(search, for_unmet) as model:
            master = Master(model, search, self.cuts, restrictions)
            _configure(model.scip, nodes)
            if search.score and nodes and best - least > _WIDE_GAP * best and not restrictions.fixed:
                model.scip.setParam("limits/absgap", _SHARE_LEFT * model.scale(best - least))
            if not search.score:
                model.scip.setParam("limits/solutions", 1)  # any plan comes before a cheap one
            outcome = model.solve(lambda values: found.append(master.proposal(values)), cutoff)
        if outcome is None:
            yield _WORK_OF_A_MODEL_GIVEN_UP
            return None
        if not restrictions and for_unmet:
            search.raise_unmet_bound(min(search.allowance, math.ceil(max(0, outcome.bound))))
        elif not restrictions:
            search.raise_bound(outcome.bound)
        yield outcome.work
        return found[-1] if found and outcome.bound < best else None


def _configure(model: Model, nodes: int) -> None:
    """Limits SCIP to so many nodes. With 0 nodes it solves only the LP relaxation."""
    model.setHeuristics(SCIP_PARAMSETTING.FAST if nodes else SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.FAST)
    model.setPresolve(SCIP_PARAMSETTING.FAST if nodes else SCIP_PARAMSETTING.OFF)
    if nodes:
        model.setParam("limits/totalnodes", nodes)
    else:
        model.relax()
