"""Adds spare pieces to a cutting, and takes surplus pieces and bars out."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice

import numpy as np

from solvers.algorithms.bars.instance import Cutting, Instance, Pattern, as_cuts, as_cutting
from solvers.core.arrays import integers

# A mitred spare piece may not fit where its centre line does, so a bar tries several.
_MITRED_TRIES = 8


def with_spares(problem: Instance, cutting: Cutting) -> Cutting:
    """Cuts spare pieces, longest first, from leftovers that would be scrap, where that costs nothing."""
    if problem.required == len(problem.items):
        return cutting
    left = problem.uncut(cutting)
    short = {item.name for item, rest in zip(problem.items[: problem.required], left, strict=False) if rest}
    spares = [i for i in range(problem.required, len(left)) if left[i] and problem.items[i].name not in short]
    weights = integers(problem.weights[item] for item in spares)
    pending, done = list(cutting.items()), []
    while pending:
        pattern, count = pending.pop()
        bar = problem.stock[pattern.stock]
        first = np.searchsorted(-weights, problem.load(pattern.cuts) - bar.capacity)
        # With set-ups all bars of a pattern take a spare piece or none does.
        wanted = (item for item in spares[first:] if left[item] >= (count if problem.setup_cost else 1))
        tries = 0 if problem.weight(pattern.cuts) <= bar.kept_up_to else _MITRED_TRIES if problem.joints else 1
        for item in islice(wanted, tries):
            each = _spares_that_fit(problem, pattern, item, max(1, left[item] // count))
            if each:
                bars = min(count, left[item] // each)
                left[item] -= bars * each
                pending += [(pattern, count - bars)] if bars < count else []
                pending.append((Pattern(pattern.stock, as_cuts([*pattern.cuts, (item, each)])), bars))
                break
        else:
            done.append((pattern, count))
    return as_cutting(done)


def _spares_that_fit(problem: Instance, pattern: Pattern, item: int, most: int) -> int:
    """Returns how many of these spare pieces to add to the bar next, or 0 if they do not fit or make it dearer."""
    room = problem.stock[pattern.stock].capacity - problem.load(pattern.cuts)
    places = problem.places - sum(quantity for _, quantity in pattern.cuts)
    each = min(1 if problem.joints else most, room // problem.weights[item], places)
    fuller = Pattern(pattern.stock, as_cuts([*pattern.cuts, (item, each)]))
    return each if each and problem.holds(fuller) and problem.cost(fuller) <= problem.cost(pattern) else 0


def without_spares(problem: Instance, cutting: Cutting) -> Counter[Pattern]:
    """Takes the spare pieces out of a cutting."""
    return as_cutting(
        (Pattern(stock, tuple(cut for cut in cuts if cut[0] < problem.required)), count)
        for (stock, cuts), count in cutting.items()
    )


def without_surplus(problem: Instance, cutting: Cutting, demand: Sequence[int] | None = None) -> Cutting:
    """Leaves out the pieces that a cutting makes beyond the items' or the given demand, emptiest bars first."""
    left = problem.uncut(cutting, demand)
    if min(left, default=0) >= 0:
        return cutting
    pending, done = sorted(cutting.items(), key=lambda bars: -problem.load(bars[0].cuts)), []
    while pending:
        pattern, count = pending.pop()
        item, quantity = next((cut for cut in pattern.cuts if left[cut[0]] < 0), (0, 0))
        if not quantity:
            done.append((pattern, count))
            continue
        each = min(quantity, -left[item])
        bars = min(count, -left[item] // each)
        left[item] += bars * each
        pending += [(pattern, count - bars)] if bars < count else []
        cuts = as_cuts((other, n - each * (other == item)) for other, n in pattern.cuts)
        pending.append((Pattern(pattern.stock, cuts), bars))
    return as_cutting(done)


def within_stock(problem: Instance, cutting: Cutting) -> Cutting:
    """Leaves out the bars beyond the stock, the emptiest first."""
    idle, kept = list(problem.most_bars), []
    for pattern in sorted(cutting, key=lambda pattern: -problem.load(pattern.cuts)):
        kept.append((pattern, min(cutting[pattern], idle[pattern.stock])))
        idle[pattern.stock] -= kept[-1][1]
    return as_cutting(kept)
