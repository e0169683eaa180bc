"""Chooses lapped marks' segment lengths by column-and-row generation, and bounds them by discretisation."""

from collections.abc import Callable

from solvers.core.steps import Steps, favoured, interleave, until
from solvers.rebars.auto.splicing.discretisation import bound_all_splits
from solvers.rebars.auto.splicing.split_generation import generate_splits
from solvers.rebars.bounds import material_bound
from solvers.rebars.components import Component
from solvers.rebars.construction import greedy_solution
from solvers.rebars.solution import Search


def over_all_splits(search: Search, component: Component, method: Callable[[Search], Steps]) -> Steps:
    """Seeks better splits and a bound on all splits side by side, until they meet or the stock is proved short."""
    search.offer((yield from greedy_solution(search.problem)))
    yield 0.0  # so that the first plan is reported at once
    searches = [
        generate_splits(search, component, method),
        favoured(1 / 2, bound_all_splits(search, component, method)),
    ]
    unmet = None
    for work in until(lambda: _is_settled(search), interleave(searches)):
        # The relaxation may leave less unmet than any true plan, and then its bounds do not apply. This one does.
        if search.problem.allowance and search.score and search.score.unmet != unmet:
            unmet = search.score.unmet
            search.adopt_bound(search.rounded_up(material_bound(search.problem.allowing(unmet))))
        yield work


def _is_settled(search: Search) -> bool:
    if search.score is None:
        return search.unmet_bound > search.problem.allowance
    return search.tracker.content or (search.proved() and search.score.unmet <= search.unmet_bound)
