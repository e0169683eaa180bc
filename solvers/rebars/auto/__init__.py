"""The method `auto`: an LP and a dive, then Benders decomposition, neighbourhood searches and reduced-cost fixing."""

from solvers.algorithms.bars import solution as bar_engine
from solvers.algorithms.bars.auto import optimise
from solvers.core.shortage import most_first
from solvers.core.steps import Steps, favoured, interleave, until
from solvers.rebars.auto.augmented_lagrangian.relaxation import Relaxation
from solvers.rebars.auto.benders_decomposition.master import BendersSearch
from solvers.rebars.auto.diving import dive, has_conversions
from solvers.rebars.auto.elastic_stock import fit_into_stock
from solvers.rebars.auto.fix_and_optimise import fix_and_optimise
from solvers.rebars.auto.large_neighbourhood_search import large_neighbourhood_search
from solvers.rebars.auto.preferences import polish_steels, seconds_until_polishing
from solvers.rebars.auto.reduced_cost_fixing import reduced_cost_fixing
from solvers.rebars.auto.splicing import over_all_splits
from solvers.rebars.components import Component
from solvers.rebars.construction import greedy_solution, solution_near
from solvers.rebars.solution import Search, Solution

# The LP counts as solved when its estimated value is this near to the bound, for this many rounds in a row.
_LP_GAP, _AGREEMENTS = 3e-4, 3
_MOST_LP_ROUNDS = 80
# The LP of a large instance takes a while, so it is rounded roughly after these rounds, in case the time ends first.
_MANY_ROWS, _ROUGH_AFTER = 3000, (5, 15)
# Up to this many rows in a steel, the simplex method is quick enough to use again and again.
_MOST_SIMPLEX_ROWS = 400
# Up to this many rows SCIP beats the heuristics, and so it gets this many times the work of each.
_FEW_ROWS, _EXACT_SHARE = 60, 8


def portfolio(search: Search, baseline: Steps, component: Component | None = None) -> Steps:
    """Makes the most, at the least cost. The baseline shares the time once there is a first solution.

    `component` must be given if the instance does not list every split of its lapped marks.
    """
    improving, run = (
        over_all_splits(search, component, _optimise) if component else _optimise(search),
        search.tracker.run,
    )
    yield from until(lambda: search.score is not None, improving)
    searches = interleave([improving, baseline])
    yield from until(lambda: seconds_until_polishing(run) <= 0, searches)
    yield from polish_steels(search)
    yield from searches


def _optimise(search: Search) -> Steps:
    return most_first(search, greedy_solution, lambda inner: until(inner.done, _improve_or_fit(inner)))


def _improve_or_fit(search: Search) -> Steps:
    """While the objective is the unmet length, the elastic search for a complete solution gets most of the time."""
    if not search.problem.unmet_cost:
        return _improve(search)
    return interleave([favoured(3, fit_into_stock(search, _improve)), _improve(search)])


def _improve(search: Search) -> Steps:
    instance = search.problem
    has_choice = len(instance.options) > 2 * len(instance.demands) or instance.allowance
    small = max(len(steel.items) for steel in instance.steels) <= _MOST_SIMPLEX_ROWS
    if len(instance.steels) == 1 and not has_choice and (small or not instance.steels[0].timed):
        yield from _run_bar_engine(search)
        return
    relaxation = Relaxation(search)
    yield from _solve_lp(search, relaxation)
    yield from dive(search, relaxation)
    share = _EXACT_SHARE if instance.first_row[-1] <= _FEW_ROWS else 1
    searches = [favoured(share, reduced_cost_fixing(search, relaxation)), favoured(1 / 4, fix_and_optimise(search))]
    if has_choice and small:
        searches.insert(0, BendersSearch(search, relaxation).steps())
    if has_conversions(instance) or not small:
        searches.append(large_neighbourhood_search(search, relaxation))
    yield from interleave(searches)


def _run_bar_engine(search: Search) -> Steps:
    """Solves an instance with one steel and no choice, which is a plain cutting stock problem."""
    lots = search.best.lots
    part = search.problem.part(0, search.problem.needs(lots))

    def pass_on(inner: bar_engine.Search) -> None:
        search.offer(Solution(lots, (part.outward(inner.best),)))
        search.raise_bound(inner.bound)

    inner = bar_engine.Search(part.problem, search.tracker, search.rng, pass_on)
    inner.offer(part.inward(search.best.cuttings[0]))
    yield from optimise(inner)


def _solve_lp(search: Search, relaxation: Relaxation) -> Steps:
    """Advances the LP until its value and its bound agree several times in a row, since once can be chance."""
    agreed = 0
    for rounds in range(1, _MOST_LP_ROUNDS):
        yield from relaxation.advance()
        if rounds in _ROUGH_AFTER and search.problem.first_row[-1] > _MANY_ROWS:
            search.offer((yield from solution_near(search.problem, relaxation.lots(), relaxation.cuttings())))
        near = relaxation.dual and abs(relaxation.value() - relaxation.dual.bound) <= _LP_GAP * search.value
        if (agreed := agreed + 1 if near else 0) == _AGREEMENTS:
            return
