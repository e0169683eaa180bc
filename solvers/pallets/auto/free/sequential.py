"""Sequential value correction (Belov and Scheithauer, 2007): pallets are filled one after another by beam search.

After each pass, the boxes that ended on poorly filled pallets get dearer, so that the next pass loads them sooner.
"""

from collections.abc import Callable, Sequence

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.records import Row
from solvers.core.steps import Steps, Working
from solvers.pallets.auto.free.beam_search.search import MOST_WIDTH, BeamSearch
from solvers.pallets.auto.free.goal import Goal, counts_of
from solvers.pallets.auto.free.incumbent import Incumbent
from solvers.pallets.free.loads import NO_LOAD, Load
from solvers.pallets.free.records import MOST_BOXES

_BISECTIONS = 4
# From pass to pass the beam widens by a factor, as long as the work that is left would do for so many passes.
_WIDENING, _LAST_PASSES = 1.4, 4
# A pass has this chance of a bold style, and raises each price by up to this share at random.
_BOLD, _PRICE_NOISE = 0.7, 0.1
# After a pass, prices go this share of the way to their new values, which are at most this many times the worths.
_CORRECTION, _MOST_FACTOR = 0.2, 2.0
# A goal has up to so many pallets built anew at a time, with a beam of one to two times this width. Then the boxes in
# the pool get dearer by a share of their worth, and all prices go a share of the way back.
_MOST_REBUILT, _REBUILDING_WIDTH, _PRICE_RISE, _DRIFT = 3, 3, 0.05, 0.02


class Sequential:
    """Builds whole solutions, and builds a few of a goal's pallets anew. `worths` are the boxes' first prices."""

    def __init__(self, incumbent: Incumbent, beam: BeamSearch, worths: Floats) -> None:
        self.incumbent, self.beam, self.worths = incumbent, beam, worths
        self.instance, self.rng = incumbent.instance, incumbent.search.rng
        self.height = int(self.instance.rules["height"])

    def fill(self, left: Integers, prices: Floats, style: Row, ceilings: Sequence[int]) -> Working[list[Load]]:
        """Fills a pallet under each ceiling until no box is left. Takes the loaded boxes out of `left`."""
        loads: list[Load] = []
        alone = self.instance.most_pallets == 1 and left.sum() == self.instance.count
        while left.any() and len(loads) < len(ceilings):
            ceiling = ceilings[len(loads)]
            on_better = (lambda load: self.incumbent.offer([load])) if alone and style["width"] > 1 else None
            load = yield from self.beam.fill(left, prices, style, ceiling, on_better)
            if not load.height:  # the boxes that are left may need the overhang that this style does without
                load = yield from self.beam.fill(left, prices, self.beam.style(1, varied=False, bold=False), ceiling)
                if not load.height:
                    break
            lines, counts = np.unique(load.placements["box"], return_counts=True)
            while (left[lines] >= counts).all() and len(loads) < len(ceilings) and ceilings[len(loads)] == ceiling:
                left[lines] -= counts
                loads.append(load)
        return loads

    def build(self, prices: Floats, style: Row) -> Working[list[Load]]:
        """Makes one pass and offers its loads. If they could be the best, the last one is built again, but lower."""
        left = self.instance.boxes["quantity"].copy()
        loads = yield from self.fill(left, prices, style, [self.height] * self.instance.most_pallets)
        self.incumbent.offer(loads)
        yield 50 * len(loads)
        if not left.any() and len(loads) <= self.incumbent.rank[1]:
            loads[-1] = yield from self._lowered(loads[-1], style)
            self.incumbent.offer(loads)
        return loads

    def _lowered(self, load: Load, style: Row) -> Working[Load]:
        counts = counts_of(self.instance, [load])
        too_low = int(counts @ self.instance.boxes["volume"] / self.instance.area) - 1
        for _ in range(_BISECTIONS):
            if (ceiling := (2 * too_low + load.height) // 3 + 1) >= load.height:
                break
            lower = yield from self.beam.fill(counts, self.worths, style, ceiling)
            load, too_low = (lower, too_low) if len(lower.placements) == len(load.placements) else (load, ceiling)
        return load

    def passes(self, budget: float, on_pass: Callable[[list[Load]], object]) -> Steps:
        """Makes passes with ever wider beams, and with narrower ones again when the `budget` of work runs out.

        A single pallet gains little from prices, so its beams widen fast. `on_pass` hears of the loads of each pass.
        """
        prices, width, single = self.worths.copy(), 1.0, self.instance.most_pallets == 1
        while True:
            style = self.style(int(width), varied=not single or (width < 8 and self.rng.random() < 0.5))
            # While boxes stay out and may do so, every other pass seeks only the most that it can load.
            plain = self.instance.order.allow_unmet and not self.incumbent.complete and self.rng.random() < 0.5
            noisy = (self.worths if plain else prices) * (
                1 + (0.001 if single else _PRICE_NOISE) * self.rng.random(len(prices))
            )
            loads, work = yield from _metered(self.build(noisy, style))
            on_pass(loads)
            if not self.incumbent.by_volume:
                self._correct(prices, loads)
            # A beam's work grows with the square of its width.
            budget -= work
            affordable = width * (max(budget, work / 4) / work / (1 if single else _LAST_PASSES)) ** 0.5
            width = max(1.0, min(MOST_WIDTH, width * (2 if single else _WIDENING), affordable))

    def style(self, width: int, varied: bool) -> Row:
        """Draws a style. It is bold only if the pallets hold few enough boxes for the statics."""
        fullest = max((len(load.placements) for load in self.incumbent.loads), default=0)
        return self.beam.style(width, varied, bold=2 * fullest < MOST_BOXES and self.rng.random() < _BOLD)

    def _correct(self, prices: Floats, loads: list[Load]) -> None:
        """Moves each box's price towards its worth divided by the fill of its pallet."""
        quantity = self.instance.boxes["quantity"]
        fills = np.array([load.worth for load in loads])
        factors = fills.max() / np.maximum(fills, fills.max() / _MOST_FACTOR)
        boxes = np.concatenate([load.placements["box"] for load in loads])
        sums = np.bincount(boxes, np.repeat(factors, [len(load.placements) for load in loads]), len(prices))
        sums += (quantity - np.bincount(boxes, minlength=len(prices))) * _MOST_FACTOR
        prices += _CORRECTION * (self.worths * sums / quantity - prices)

    def rebuild(self, goal: Goal) -> Steps:
        """Fills a few of the goal's pallets anew from their boxes and the pool, unless the pool would get dearer."""
        chosen = self.rng.permutation(len(goal.loads))[: self.rng.integers(1, _MOST_REBUILT + 1)].tolist()
        left = goal.left + counts_of(self.instance, [goal.loads[index] for index in chosen])
        prices = goal.prices * (1 + _PRICE_NOISE * goal.price_rate * self.rng.random(len(left)))
        style = self.style(int(_REBUILDING_WIDTH * (1 + self.rng.random())), varied=True)
        loads = yield from self.fill(left, prices, style, [goal.ceilings[index] for index in chosen])
        loads += [NO_LOAD] * (len(chosen) - len(loads))
        if left @ goal.prices <= goal.left @ goal.prices:
            goal.left = left
            for index, load in zip(chosen, loads, strict=True):
                goal.loads[index] = load
        goal.prices += _PRICE_RISE * goal.price_rate * goal.worths * (goal.left > 0)
        goal.drift(_DRIFT)
        yield 100


def _metered(working: Working[list[Load]]) -> Working[tuple[list[Load], float]]:
    """Passes the steps on, and returns their result with the sum of their work."""
    spent = 0.0
    while True:
        try:
            work = next(working)
        except StopIteration as end:
            return end.value, spent
        spent += work
        yield work
