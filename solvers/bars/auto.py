"""The engine's best effort: constructions, column generation, and then several searches that share the time."""

from dataclasses import replace
from itertools import chain

import numpy as np

from solvers.bars.bounds import Lagrangian, least_setups, material_bound, whole_bars
from solvers.bars.closing import Closer
from solvers.bars.construct import construct
from solvers.bars.dive import Diver
from solvers.bars.master import Master, Relaxation
from solvers.bars.neighbourhood import Neighbourhoods
from solvers.bars.pricing import Pricer
from solvers.bars.problem import Problem
from solvers.bars.scope import Scope
from solvers.bars.search import Search
from solvers.bars.tree import CountTree
from solvers.core.steps import Steps, Working, finish, interleave, until


def optimise(search: Search) -> Steps:
    """Improves the search's cutting until it is proved."""
    yield from until(search.done, _improve(search))


def _improve(search: Search) -> Steps:
    problem = search.problem
    yield from _construct(search)
    pricer = Pricer(problem)
    master = Master(search, pricer, search.best)
    root = yield from _relax(search, master)
    diver = Diver(search, master, Scope.whole(problem))
    yield from diver.descend()
    searches = [diver.wander(), _close(search, pricer, root, master), Neighbourhoods(search, _solve_part, root.duals).steps()]
    if len(problem.stock) > 1 and not problem.unmet_cost:
        searches.append(CountTree(search, pricer, root).steps())
    import os
    if os.environ.get("DBG"):
        searches = [_dbg(n, search, s) for n, s in zip(["dive", "close", "lns", "tree"], searches) if n not in os.environ["DBG"]]
        print(f"root {search.tracker.run.seconds:.2f}", root.value, search.value, search.bound)
    yield from interleave(searches)

T = {}
def _dbg(name, search, steps):
    import time
    while True:
        v = search.value, search.bound
        t = time.perf_counter()
        w = next(steps, None)
        T[name] = T.get(name, 0) + time.perf_counter() - t
        if search.value != v[0]: print(f"   {search.tracker.run.seconds:.2f} {name} {search.value} {search.bound}")
        if search.proved(): print("   proved by", name)
        if w is None: return
        yield w


def _solve_part(search: Search) -> Steps:
    problem = search.problem
    yield from _construct(search)
    pricer = Pricer(problem)
    master = Master(search, pricer, search.best)
    root = yield from _relax(search, master)
    yield from Diver(search, master, Scope.whole(problem)).descend()
    yield from _close(search, pricer, root, master)


def _construct(search: Search) -> Steps:
    problem = search.problem
    search.raise_bound(material_bound(problem))
    for effort in (30, 1000):
        search.offer((yield from construct(problem, effort=effort, setup_cost=problem.setup_cost)))


def _relax(search: Search, master: Master) -> Working[Relaxation]:
    problem, scope = search.problem, Scope.whole(search.problem)
    setups = least_setups(problem)
    root = yield from master.relax(scope, search.cutoff - setups, on_bound=lambda bound: search.raise_bound(bound + setups))
    search.raise_bound(whole_bars(problem, scope, root.duals.bound) + setups)
    yield 100.0
    return root


def _close(search: Search, pricer: Pricer, root: Relaxation, master: Master) -> Steps:
    closer = Closer(search, pricer, Scope.whole(search.problem), root.duals)
    while True:
        search.raise_bound((yield from closer.attack(known=root.bars)))


def warm_up() -> None:
    """Compiles the kernels, or loads them from their cache, by using each once."""
    from solvers.bars.problem import Band, Item, Stock
    problem = Problem((Item(3, 2), Item(2, 2)), (Stock(7, 7, None, 1.0, (Band(0, 7, 1.0),)),))
    pricer, scope = Pricer(problem), Scope.whole(problem)
    finish(construct(problem))
    pricer.best(np.ones(2), scope, np.zeros(1), 1)
    pricer.within(np.ones(2), scope, np.zeros(1), 10, maximal=True)
