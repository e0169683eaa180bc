"""Runs the beam search over blocks on one pallet, with the boxes and prices that the caller offers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.records import Row, Table, row_of
from solvers.core.steps import Working
from solvers.pallets.auto.free.beam_search import records
from solvers.pallets.auto.free.beam_search.beam import advance, write_boxes
from solvers.pallets.free.instance import FreeInstance
from solvers.pallets.free.loads import Load, load_of, new_pile, work_done
from solvers.pallets.free.records import MOST_BOXES, PLACEMENT, Pile
from solvers.pallets.free.statics import restack

MOST_WIDTH = 200
_MOST_CANDIDATES, _MOST_NODES, _MOST_SPACES, _MOST_WALLS, _CELLS = 400, 30_000, 1024, 64, 1024
_SLICE, _LONGEST_EXPANSION = 5000.0, 100_000.0
# A block's score falls with this power of its number of boxes.
_COUNT_POWER = 0.12
_USUAL = {"contact_power": 2, "loss_power": 1, "level_bonus": 0.25, "height_weight": 50, "tie_break": 0.005}
_VARIED: dict[str, list[float]] = {
    "contact_power": [1, 2, 3],
    "loss_power": [1, 2, 3],
    "level_bonus": [0.25, 1],
    "height_weight": [2, 50, 50],
}
# A block loses up to this share of its score for being heavy and high, or light and low.
_SINKING = 0.15
# One pallet is offered at least so many lines, and enough of them to fill so many pallets.
_LEAST_LINES, _LEAST_PALLETS = 128, 3


class _Tables(NamedTuple):
    """All that one running search writes to."""

    beam: records.Beam
    tree: records.Tree
    pile: Pile


class BeamSearch:
    """Fills pallets. Several calls of `fill` may be paused at once, so each takes its own tables."""

    def __init__(
        self, instance: FreeInstance, units: Table, slots: Table, rng: np.random.Generator, by_volume: bool
    ) -> None:
        self.instance, self._rng, self._units = instance, rng, units
        self._slots, self._lines_of_units = slots, units["box"].copy()
        rules, boxes = instance.rules, instance.boxes
        # Where boxes must stay out, a box that uses more of the weight limit than of the room is less appealing.
        self._efficiency = boxes["volume"] / instance.room / boxes["worth"] if by_volume else np.ones(len(boxes))
        self._priority = np.lexsort((-boxes["height"], -boxes["strength"]))
        # A box thinner than the tolerance lets weight pass it by, which the blocks' pressures do not allow for.
        self._always_verified = rules["lowest"] <= rules["tolerance"] and np.isfinite(boxes["max_load"]).any()
        self._idle: list[_Tables] = []
        self._greedy_work = 1.0
        """The most that filling one pallet greedily has taken."""

    def _new_tables(self) -> _Tables:
        pile, blocks = new_pile(self.instance, self._rng), np.zeros(max(MOST_BOXES, self.instance.count), records.BLOCK)
        spaces, ranked = np.zeros(_MOST_SPACES, records.SPACE), np.zeros(_MOST_CANDIDATES + 1, records.BLOCK)
        beam = records.Beam(
            pile.rules, row_of(records.STYLE), row_of(records.STATE), pile.state, pile.boxes, self._units, blocks,
            spaces, np.zeros(_MOST_WALLS, records.WALL), ranked, np.zeros((2, _CELLS + 1)),
            np.maximum(1, np.arange(4096)) ** -_COUNT_POWER,
        )  # fmt: skip
        tree = records.Tree(
            np.zeros(_MOST_NODES, records.BLOCK), ranked[:-1].copy(), ranked.copy(), np.zeros(_MOST_NODES, np.int64),
            spaces.copy(), np.zeros(len(blocks), records.BLOCK), self._slots, np.zeros(MOST_BOXES, PLACEMENT),
        )  # fmt: skip
        return _Tables(beam, tree, pile)

    def style(self, width: int, varied: bool, bold: bool) -> Row:
        """Returns a way to search: the usual one, or with `varied` a random one.

        A `bold` search counts small gaps and steps as support, if the order's rules leave room for that.
        """
        rules, draw = self.instance.rules, self._rng.choice
        style = row_of(records.STYLE, width=width, **_USUAL)
        style["sinking"] = 0 if self.instance.order.weightless else _SINKING
        style["overhang"] = rules["overhang"] if self.instance.order.min_support < 1 else 0
        if varied:
            for name, choices in _VARIED.items():
                style[name] = draw(choices)
            style["overhang"] *= draw([0, 0.25, 0.5, 1, 1, 1])
        if bold and (self.instance.order.min_support < 1 or rules["tolerance"]):
            edges = np.minimum(self.instance.stances["dx"], self.instance.stances["dy"])
            style["bridge"] = (1 - rules["min_support"]) * edges.mean() * draw([0.5, 1, 1.5])
            style["tolerance"], style["verified"] = rules["firm_tolerance"], True
        style["verified"] |= self._always_verified
        return style

    def fill(
        self, left: Integers, prices: Floats, style: Row, ceiling: int, on_better: Callable[[Load], None] | None = None
    ) -> Working[Load]:
        """Returns the dearest load that it finds of the boxes `left`. `on_better` hears of those on the way."""
        tables = self._idle.pop() if self._idle else self._new_tables()
        beam, tree, pile, reported = self._start(tables.beam, left, prices, style), tables.tree, tables.pile, 0.0
        pile.state["ceiling"], spent = ceiling, 0.0
        # A node is expanded without a pause, so it gets fewer children where each takes long.
        tree = tree._replace(candidates=tree.candidates[: max(1, int(_LONGEST_EXPANSION / self._greedy_work))])
        if len(tree.candidates) == 1:
            style["width"] = 1
        yield 150 + 0.01 * len(self._units) + 0.3 * len(beam.units)
        while not beam.state["ended"]:
            advance(beam, tree, pile, _SLICE)
            if on_better and beam.state["best_value"] > reported:
                reported = beam.state["best_value"]
                on_better(_best_load(beam, tree, pile))
            spent += (work := work_done(pile))
            yield 60 + work
        self._greedy_work = max(self._greedy_work, spent if style["width"] == 1 else 0.0)
        self._idle.append(tables)
        return _best_load(beam, tree, pile)

    def _start(self, beam: records.Beam, left: Integers, prices: Floats, style: Row) -> records.Beam:
        """Sets up a search on the first lines that are left, with the strongest first."""
        boxes, rules = beam.boxes, self.instance.rules
        lines = self._priority[left[self._priority] > 0]
        volumes = left[lines] * boxes["volume"][lines]
        if len(lines) > _LEAST_LINES:
            count = max(_LEAST_LINES, int(np.searchsorted(np.cumsum(volumes), _LEAST_PALLETS * self.instance.room)))
            lines, volumes = lines[:count], volumes[:count]
        boxes["left"][lines], boxes["price"][lines] = left[lines], prices[lines]
        strengths = boxes["strength"][lines]
        bearable = np.zeros(len(boxes))
        bearable[lines] = np.cumsum(np.bincount(strengths, volumes))[strengths] / volumes.sum()
        units = self._units[bearable[self._lines_of_units] > 0]
        own = units["box"]
        appeals, factors = prices[own] * self._efficiency[own], beam.count_factors
        units["bearable"], units["appeal"] = bearable[own], appeals * units["count"]
        units["most"] = appeals * left[own] * factors[np.minimum(left[own], len(factors) - 1)]
        longest = max(rules["length"], rules["width"], rules["height"]) + 2 * rules["overhang"]
        state = row_of(records.STATE, units=len(units), on_offer=left[lines].sum(), cells_a_step=_CELLS / longest)
        state["height_a_pressure"] = volumes.sum() / (left[lines] @ boxes["mass"][lines])
        blocks = beam.blocks[: MOST_BOXES if style["verified"] else None]
        return beam._replace(
            style=style, state=state, units=units[np.argsort(-units["most"], kind="stable")], blocks=blocks
        )


def _best_load(beam: records.Beam, tree: records.Tree, pile: Pile) -> Load:
    rules, placed = pile.rules, np.zeros(beam.state["best_count"], PLACEMENT)
    write_boxes(beam.units, tree.slots, tree.best, beam.state["best_blocks"], placed)
    if beam.style["verified"]:
        restack(pile, placed, len(placed))
        placed = pile.placed[1 : pile.state["count"]]
    elif beam.style["overhang"]:
        for low, high, side in (("x", "x2", "length"), ("y", "y2", "width")):
            on_deck = np.minimum(placed[high], rules[side]) - np.maximum(placed[low], 0)
            placed["support"] *= np.where(placed["z"], 1, on_deck / (placed[high] - placed[low]))
    return load_of(pile.boxes, placed)
