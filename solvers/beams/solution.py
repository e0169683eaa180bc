"""Turns a profile's cutting into bars of the order's own lines. The search state itself is the bar engine's."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby

from solvers.algorithms.bars.instance import Cutting, Instance, Pattern
from solvers.algorithms.bars.queues import Queue
from solvers.algorithms.bars.repair import with_spares
from solvers.beams.geometry import Flip, flipped
from solvers.beams.instance import Profile
from solvers.beams.order import BeamPiece, BeamStock

NamedCuts = tuple[tuple[str, int], ...]
"""(piece id, quantity) pairs."""
PlacedCuts = list[tuple[str, Flip | None, int]]
"""(piece id, flip, quantity) in the order along the bar."""


@dataclass
class Bars:
    """Bars of one stock line that are cut alike."""

    stock: BeamStock
    cuts: NamedCuts
    placed: PlacedCuts
    leftover: int
    kept: bool
    count: int = 0
    spares: Counter[NamedCuts] = field(default_factory=Counter)


class BarNamer:
    """Hands out the lines of one profile to the bars of one cutting, in the order in which the lines were given."""

    def __init__(self, profile: Profile) -> None:
        problem = self._problem = profile.with_spares
        self._has_spares = profile.problem is problem
        items = list(zip(problem.items, profile.pieces, strict=True))
        self._lines = {piece.id: piece for lines in profile.pieces for piece in lines}
        self._shapes = {piece.id: item.shape for item, lines in items for piece in lines}
        self._pieces = [Queue((p.id, p.max_extra if item.spare else p.demand) for p in lines) for item, lines in items]
        self._stock = [Queue((bar, bar.quantity or problem.pieces) for bar in lines) for lines in profile.stock]

    def bars(self, cutting: Cutting) -> Iterable[Bars]:
        """Names the cutting's bars, and adds the spare pieces that the search left out."""
        problem, found = self._problem, dict[tuple[str, NamedCuts], Bars]()
        filled = cutting if self._has_spares else with_spares(problem, cutting)
        for pattern, total in sorted(filled.items(), key=lambda bars: (-bars[1], bars[0])):
            load, stocks, left = problem.taken(pattern), self._stock[pattern.stock], total
            leftover, kept = problem.leftover(pattern.stock, load), problem.remnant(pattern.stock, load) > 0
            while left:
                count = min(left, stocks.alike(1), *(self._pieces[item].alike(n) for item, n in pattern.cuts))
                [(stock, _)] = stocks.take(count)
                cuts, spares = self._name_cuts(pattern, count)
                if (stock.id, cuts) not in found:
                    found[stock.id, cuts] = Bars(stock, cuts, self._place(pattern, cuts), leftover, kept)
                found[stock.id, cuts].count += count
                left -= count
                if spares:
                    found[stock.id, cuts].spares[spares] += count
        return found.values()

    def _name_cuts(self, pattern: Pattern, count: int) -> tuple[NamedCuts, NamedCuts]:
        """Returns all the cuts of one of `count` bars, longest first, and the spare ones among them."""
        cuts: dict[str, int] = defaultdict(int)
        spares = []
        for item, quantity in pattern.cuts:
            for name, taken in self._pieces[item].take(quantity * count):
                cuts[name] += taken // count
                if item >= self._problem.required:
                    spares.append((name, taken // count))
        return tuple(sorted(cuts.items(), key=lambda cut: (-self._lines[cut[0]].length, cut[0]))), tuple(spares)

    def _place(self, pattern: Pattern, cuts: NamedCuts) -> PlacedCuts:
        """Orders the pieces along the bar. Square ones go longest first, and mitred ones as they nest best."""
        if not self._problem.joints or not any(self._lines[name].mitred for name, _ in cuts):
            return [(name, None, quantity) for name, quantity in cuts]
        waiting: dict[int, list[str]] = defaultdict(list)
        for name, quantity in reversed(cuts):
            waiting[self._shapes[name]] += [name] * quantity
        lines = [(self._lines[waiting[shape].pop()], angles) for shape, angles in _sequence(self._problem, pattern)]
        placed = [(piece.id, _flip_to(piece, angles)) for piece, angles in lines]
        return [(name, flip, len(list(run))) for (name, flip), run in groupby(placed)]


def _sequence(problem: Instance, pattern: Pattern) -> list[tuple[int, tuple[float, float]]]:
    assert problem.joints
    allowance = problem.stock[pattern.stock].capacity - problem.overall(pattern.cuts)
    return problem.joints.sequence(problem.shapes(pattern.cuts), allowance)


def _flip_to(piece: BeamPiece, angles: tuple[float, float]) -> Flip | None:
    """Returns the flip that gives the piece these angles, or None if it has them as ordered."""
    return next(flip for flip in (None, *piece.flips) if flipped(piece.start_angle, piece.end_angle, flip) == angles)
