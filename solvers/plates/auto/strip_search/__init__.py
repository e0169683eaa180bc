"""Strip search for two and three stages: large-neighbourhood search on one plate, whose strips come from knapsacks."""

from itertools import cycle

import numpy as np

from solvers.core.steps import Steps
from solvers.plates.auto.strip_search.filler import StripFiller
from solvers.plates.instance import Instance
from solvers.plates.solution import Search, Solution

_SLICE, _FIRST_EFFORT, _GREATEST_EFFORT, _GROWTH = 4000.0, 40_000.0, 1_500_000.0, 1.5
# As shares of the plate's value.
_HOT, _COLD = 0.002, 0.0003
_NOISE = 0.03
_MOST_PIECES = 400


def suits_strips(instance: Instance) -> bool:
    """Says whether there are stages enough, no defects, and not so many pieces on a plate that a strip overflows."""
    typical = float(instance.areas @ instance.demand / instance.demand.sum())
    return (
        instance.rules.stages > 1 and not instance.has_defects and instance.plate_areas.max() <= _MOST_PIECES * typical
    )


def fill_only_plate(search: Search) -> Steps:
    """Anneals the one plate of an order for the most value again and again, each time for longer."""
    instance, effort = search.problem, _FIRST_EFFORT
    for filler in cycle([StripFiller(instance, 0, axis, search.rng) for axis in instance.rules.first_axes]):
        yield 500.0
        if filler.start(instance.values, instance.demand):
            for temperature in np.geomspace(_HOT, _COLD, int(effort / _SLICE)):
                yield filler.anneal(_SLICE, temperature, _NOISE)
                if filler.best > search.gain * (1 + 1e-12):
                    search.offer(Solution([filler.layout()]))
        effort = min(effort * _GROWTH, _GREATEST_EFFORT)
