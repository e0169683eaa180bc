"""Runs SCIP models under a run's deadline."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, Eventhdlr, Expr, Model, Variable  # type: ignore[attr-defined]
from pyscipopt.scip import Term

from solvers.core.tracker import Tracker

_WATCH_EVERY = 0.05
# An unfinished search's bound comes from LPs that are solved to about this relative tolerance.
_LP_TOLERANCE = 1e-6

Terms = list[tuple[Variable, float]]
"""(variable, coefficient) pairs."""


class Values:
    """One solution. Called with an integer variable, it gives that variable's value."""

    def __init__(self, model: Model) -> None:
        self._model, self._solution = model, model.getBestSol()

    def __call__(self, variable: Variable) -> int:
        """The variable's value, rounded to the nearest whole number."""
        return round(self.unrounded(variable))

    def unrounded(self, variable: Variable) -> float:
        """The value of a continuous variable."""
        return float(self._model.getSolVal(self._solution, variable))


class Outcome(NamedTuple):
    """How a solve ended."""

    bound: float
    """No solution of the model is better. Infinite if it has none within the objective limit."""
    finished: bool
    work: float


@contextmanager
def new_model(seed: int) -> Iterator[Model]:
    """A silent model on one core, freed on leaving."""
    model = Model()
    try:
        model.hideOutput()
        model.setParams({"misc/catchctrlc": False, "randomization/randomseedshift": seed % 2**30})
        yield model
    finally:
        model.free()


def keep_short(model: Model, nodes: int) -> None:
    """Settings for a search of few nodes that starts from a good objective limit: plain branching pays best."""
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setPresolve(SCIP_PARAMSETTING.FAST)
    model.setParams({
        "limits/totalnodes": nodes, "presolving/maxrestarts": 0, "misc/usesymmetry": 0, "conflict/enable": False,
        "branching/pscost/priority": 100_000, "separating/maxroundsroot": 10,
        "separating/gomory/freq": 0, "separating/zerohalf/freq": 0, "separating/clique/freq": 0,
    })  # fmt: skip


def linear(terms: Iterable[tuple[Variable, float]]) -> Expr:
    """The sum of (variable, coefficient) pairs in which no variable repeats. Much faster than adding them up."""
    return Expr({Term(variable): float(coefficient) for variable, coefficient in terms})


def minimise(
    model: Model, tracker: Tracker[Any, Any], on_solution: Callable[[Values], object],
    on_bound: Callable[[float], None] | None = None, seconds: float = math.inf,
) -> Outcome:  # fmt: skip
    """Solves the model once, passing on each better solution and bound, until the run ends.

    A model with `on_bound` works on the order's objective, so it also stops once the tracker is content.
    """
    listener = _Listener(tracker, on_solution, on_bound)
    model.includeEventhdlr(listener, "listener", "passes on solutions and bounds")
    model.setParam("limits/time", min(seconds, tracker.run.remaining))
    size = model.getNVars() + model.getNConss()
    rows = model.getNConss()
    with _watched(model, listener):
        model.optimizeNogil()
    if listener.failure:
        raise listener.failure
    nodes = model.getNTotalNodes()
    finished = model.getStatus() in ("optimal", "infeasible")
    if model.getStatus() == "infeasible":
        bound = math.inf
    else:
        bound = model.getDualbound() if finished else _with_margin(model.getDualbound())
    return Outcome(
        bound, finished, 8000 + 40 * size + nodes * (100 + size / 2) + listener.pivots * (10 + rows / 6 + size / 100)
    )


def _with_margin(bound: float) -> float:
    return bound - _LP_TOLERANCE * max(1.0, abs(bound))


class _Listener(Eventhdlr):
    def __init__(
        self,
        tracker: Tracker[Any, Any],
        on_solution: Callable[[Values], object],
        on_bound: Callable[[float], None] | None,
    ) -> None:
        self.tracker, self.on_solution, self.on_bound = tracker, on_solution, on_bound
        self.failure: Exception | None = None
        self.pivots = 0

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.BESTSOLFOUND, self)
        self.model.catchEvent(SCIP_EVENTTYPE.NODESOLVED, self)

    def eventexec(self, event: Any) -> None:
        model = self.model
        try:
            if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
                self.on_solution(Values(model))
            else:
                self.pivots = model.getNLPIterations() + model.getNStrongbranchLPIterations()
                if self.on_bound:
                    self.on_bound(_with_margin(min(model.getDualbound(), model.getPrimalbound())))
        except Exception as error:  # noqa: BLE001  # SCIP would swallow it
            self.failure = error
        if self.failure or (self.on_bound and self.tracker.content):
            model.interruptSolve()


@contextmanager
def _watched(model: Model, listener: _Listener) -> Iterator[None]:
    """Keeps the listeners informed while SCIP runs, and interrupts it when the run ends."""
    ended = threading.Event()

    def watch() -> None:
        while not ended.wait(_WATCH_EVERY):
            try:
                listener.tracker.report()
            except Exception as error:  # noqa: BLE001  # raised again in the solving thread
                listener.failure = error
            # SCIP forgets an interrupt between some of its stages, so it is repeated.
            if listener.failure or listener.tracker.run.expired:
                model.interruptSolve()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        ended.set()
        watcher.join()
