"""A diving heuristic: rounds the LP's choice of diameters step by step, from the largest mark down."""

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.steps import Steps
from solvers.rebars.auto.augmented_lagrangian.relaxation import Relaxation
from solvers.rebars.construction import solution_for
from solvers.rebars.instance import Instance
from solvers.rebars.solution import Search

ROUNDS = 20
# During a dive, the penalty on a mark that is split between diameters grows from the first weight to the second.
_FIRST_PENALTY, _LAST_PENALTY = 0.1, 0.7
# Up to this share of each limited stock is hidden from the LP, as room for the bars that rounding adds.
_MOST_RESERVE = 0.015


def has_conversions(instance: Instance) -> bool:
    """Whether some demand must go whole to one of several options."""
    table = instance.table
    return bool(np.bincount(table.demand, (table.most == 1) & (table.unmet == 0)).max() > 1)


def dive(search: Search, relaxation: Relaxation, rounds: int = ROUNDS, free: Integers | None = None) -> Steps:
    """Fixes the `free` demands, or all, from the largest down while the LP adjusts the rest, and then cuts the bars."""
    like = None if free is None else search.best
    moving = np.arange(len(search.problem.demands)) if free is None else free
    rounds = rounds if has_conversions(search.problem) else 2
    stiffness = float(np.exp(search.rng.uniform(0.3, 1.6)))
    relaxation.reserve = _MOST_RESERVE * search.rng.random() ** 2
    still_free = np.linspace(len(moving), len(moving) / 10, rounds + 1)[1:]
    for penalty, kept in zip(np.geomspace(_FIRST_PENALTY, _LAST_PENALTY, rounds), still_free, strict=True):
        yield from relaxation.advance(penalty, stiffness, moving)
        moving = relaxation.fix_largest(moving, int(kept))
    relaxation.reserve = 0.0
    search.offer((yield from solution_for(search, relaxation.lots(), relaxation.patterns, like=like)))
