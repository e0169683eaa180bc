"""Recomputes a beam plan's rules and objective from order and plan alone. Shares no code with the search."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby, pairwise

from solvers.algorithms.bars.check import SawRules
from solvers.beams.geometry import cut_width, flipped, joint
from solvers.beams.order import BeamOrder
from solvers.beams.plan import (
    BeamCut,
    BeamDraft,
    BeamDraftCut,
    BeamDraftPattern,
    BeamDraftSpares,
    BeamPattern,
    BeamPlacedCut,
    BeamPlan,
    BeamSpares,
)
from solvers.core.lengths import MILLION, as_written, exact, spell
from solvers.core.order import by_id
from solvers.core.plan import Verdict, Violation, broken

Pattern = BeamDraftPattern | BeamPattern
Cuts = Sequence[BeamDraftCut | BeamCut]
PlacedCuts = Sequence[BeamDraftCut | BeamPlacedCut]


def check(order: BeamOrder, plan: BeamDraft | BeamPlan) -> Verdict:
    """Every rule that the plan breaks, and its objective."""
    checker = _Checker(order, plan)
    if unknown := list(checker.unknown_lines()):
        return Verdict(valid=False, violations=unknown, objective=None)
    violations = [*checker.bars(), *checker.demand(), *checker.spares()]
    return Verdict(valid=not violations, violations=violations, objective=checker.objective())


def _tally(cuts: Cuts, bars: int = 1, into: Counter[str] | None = None) -> Counter[str]:
    pieces = Counter[str]() if into is None else into
    for cut in cuts:
        pieces[cut.piece] += bars * cut.quantity
    return pieces


def _spares(pattern: Pattern) -> Iterator[tuple[int, BeamDraftSpares | BeamSpares]]:
    spares: Sequence[BeamDraftSpares | BeamSpares] = pattern.spares
    return enumerate(spares)


class _Checker:
    def __init__(self, order: BeamOrder, plan: BeamDraft | BeamPlan) -> None:
        self.order = order
        self.unmet = plan.unmet
        patterns: Sequence[Pattern] = plan.patterns
        self.patterns = {f"/patterns/{index}": pattern for index, pattern in enumerate(patterns)}
        self.stock, self.pieces = by_id(order.stock), by_id(order.pieces)
        self.saw = SawRules(order, self.stock)
        self.lengths = {name: exact(piece.length) for name, piece in self.pieces.items()}
        self.centre_lines = {name: piece.centre_line for name, piece in self.pieces.items()}
        self.mitred = {name for name, piece in self.pieces.items() if piece.mitred}
        self.made = Counter[str]()
        for pattern in plan.patterns:
            _tally(pattern.cuts, pattern.count, self.made)

    def spell(self, length: int) -> str:
        return spell(length, self.order.unit)

    def taken(self, cuts: Cuts) -> int:
        """Sums the cuts' centre lines, each with the kerf behind it. The rule for spare pieces counts so."""
        return sum((self.centre_lines[cut.piece] + self.saw.kerf) * cut.quantity for cut in cuts)

    def angles(self, cut: BeamDraftCut | BeamPlacedCut) -> tuple[float, float]:
        return flipped(self.pieces[cut.piece].start_angle, self.pieces[cut.piece].end_angle, cut.flip)

    def has_mitres(self, pattern: Pattern) -> bool:
        return bool(self.mitred) and any(cut.piece in self.mitred for cut in pattern.cuts)

    def laid_out(self, pattern: Pattern) -> tuple[int, int]:
        """Returns the length that the pieces span plus one kerf, and what the last cut takes beyond that kerf."""
        cuts: PlacedCuts = pattern.cuts
        if not self.has_mitres(pattern):
            return self.taken(cuts), 0
        height = max(exact(self.pieces[cut.piece].height or 0) for cut in cuts if cut.piece in self.mitred)
        kerf, angles = self.saw.kerf, [self.angles(cut) for cut in cuts]
        span = sum(joint(height, kerf, end, start) for (_, end), (start, _) in pairwise(angles))
        for cut, (start, end) in zip(cuts, angles, strict=True):
            span += cut.quantity * self.lengths[cut.piece] + (cut.quantity - 1) * joint(height, kerf, end, start)
        return span + kerf, cut_width(kerf, angles[-1][1]) - kerf

    def leftover(self, pattern: Pattern) -> int:
        return max(0, self.saw.usable(pattern) - sum(self.laid_out(pattern)))

    def setup(self, pattern: Pattern) -> object:
        """Bars share a set-up if they have the same stock and pieces, and with mitres the same sequence and angles."""
        cuts: PlacedCuts = pattern.cuts
        if not self.has_mitres(pattern):
            return pattern.stock, frozenset(_tally(cuts).items())
        runs = groupby(cuts, lambda cut: (cut.piece, self.angles(cut)))
        return pattern.stock, tuple((placed, sum(cut.quantity for cut in run)) for placed, run in runs)

    def unknown_lines(self) -> Iterator[Violation]:
        lists: list[tuple[str, Cuts]] = [("/unmet", self.unmet or [])]
        for at, pattern in self.patterns.items():
            if pattern.stock not in self.stock:
                yield broken("unknown_stock", f"{at}/stock", f"the order has no stock {pattern.stock}")
            lists.append((f"{at}/cuts", pattern.cuts))
            lists += [(f"{at}/spares/{index}/cuts", spares.cuts) for index, spares in _spares(pattern)]
        for at, cuts in lists:
            for index, cut in enumerate(cuts):
                if cut.piece not in self.pieces:
                    yield broken("unknown_piece", f"{at}/{index}/piece", f"the order has no piece {cut.piece}")

    def bars(self) -> Iterator[Violation]:
        for at, pattern in self.patterns.items():
            yield from self.cuts(at, pattern)
            yield from self.saw.bar(at, pattern, *self.laid_out(pattern))
        yield from self.saw.stock_limits(self.patterns.values())

    def cuts(self, at: str, pattern: Pattern) -> Iterator[Violation]:
        bar = self.stock[pattern.stock]
        cuts: PlacedCuts = pattern.cuts
        for index, cut in enumerate(cuts):
            piece = self.pieces[cut.piece]
            if piece.profile != bar.profile:
                yield broken("profile", f"{at}/cuts/{index}", f"piece {piece.id} and stock {bar.id} differ in profile")
            if cut.flip and cut.flip not in piece.flips:
                yield broken("flip", f"{at}/cuts/{index}/flip", f"piece {piece.id} may not be turned by {cut.flip}")
            if cut.length is not None and cut.length != piece.length:
                message = f"piece {piece.id} is {self.spell(self.lengths[piece.id])} long"
                yield broken("piece_length", f"{at}/cuts/{index}/length", message)

    def demand(self) -> Iterator[Violation]:
        listed = _tally(self.unmet or [])
        for name, piece in self.pieces.items():
            made, short = self.made[name], max(0, piece.demand - self.made[name])
            most = piece.demand + piece.max_extra if piece.quantity else 0
            if made > most:
                yield broken("surplus", "/patterns", f"piece {name}: {made} are cut, at most {most} may be")
            elif short and not self.order.allow_unmet:
                yield broken("demand", "/patterns", f"piece {name}: {made} are cut, {piece.demand} are needed")
            elif self.unmet is not None and listed[name] != short:
                yield broken("unmet", "/unmet", f"piece {name}: {short} are unmet, {listed[name]} are listed")

    def spares(self) -> Iterator[Violation]:
        """Without its spare pieces a bar must still hold a piece, and its leftover must be scrap."""
        surplus = self.made - Counter({name: piece.demand for name, piece in self.pieces.items()})
        if not any(pattern.spares for pattern in self.patterns.values()):
            allowed = {name: min(extra, self.pieces[name].max_extra) for name, extra in surplus.items()}
            yield from self.unmarked_spares(+Counter(allowed))
            return
        marked = Counter[str]()
        for at, pattern in self.patterns.items():
            for index, spares in _spares(pattern):
                _tally(spares.cuts, spares.count, marked)
                if not _tally(spares.cuts) < _tally(pattern.cuts):
                    yield broken("spares", f"{at}/spares/{index}", "spare pieces must be some, not all, of the cuts")
                elif self.saw.kept(self.saw.usable(pattern) - self.taken(pattern.cuts) + self.taken(spares.cuts)):
                    yield broken("spares", f"{at}/spares/{index}", "spare pieces are cut from a leftover that is kept")
            if sum(spares.count for spares in pattern.spares) > pattern.count:
                yield broken("spares", f"{at}/spares", "spare pieces are marked on more bars than the pattern has")
        for name in (marked - surplus) + (surplus - marked):
            yield broken("spares", "/patterns", f"piece {name}: {surplus[name]} are spare, {marked[name]} are marked")

    def unmarked_spares(self, surplus: Counter[str]) -> Iterator[Violation]:
        """A plan made by hand need not mark its spares: each is sought, longest first, in any bar's scrap."""
        if not surplus:
            return
        lots: dict[str, list[list[_Lot]]] = {name: [] for name in surplus}
        for pattern in self.patterns.values():
            shared = [_Lot(pattern, pattern.count, 0)]
            for name in _tally(pattern.cuts).keys() & lots.keys():
                lots[name].append(shared)
        for name in sorted(surplus, key=lambda name: -self.pieces[name].length):
            left = surplus[name]
            for shared in lots[name]:
                left = self.claim_spares(name, left, shared)
            if left:
                message = f"piece {name}: {left} spare pieces were not found in what would be scrap"
                yield broken("spares", "/patterns", f"{message}; if they are, mark them in `spares`")

    def claim_spares(self, name: str, left: int, lots: list["_Lot"]) -> int:
        """Counts as many as it can of `left` pieces as spares of these bars, and returns the rest."""
        length = self.centre_lines[name] + self.saw.kerf
        for lot in list(lots):
            room = self.taken(lot.pattern.cuts) - 1
            if self.order.min_remnant is not None:
                rest = self.saw.usable(lot.pattern) - self.taken(lot.pattern.cuts)
                room = min(room, max(1, exact(self.order.min_remnant)) - 1 - rest)
            most = min(_tally(lot.pattern.cuts)[name], (room - lot.spare) // length)
            while (each := min(most, left)) > 0 and lot.bars:
                bars = min(lot.bars, left // each)
                lot.bars -= bars
                left -= bars * each
                lots.append(_Lot(lot.pattern, bars, lot.spare + each * length))
        return left

    def objective(self) -> float:
        order, patterns = self.order, self.patterns.values()
        if order.objective == "scrap":
            return round(float(sum(p.count * self.weighted_leftover(p) for p in patterns)), 9)
        setups = {self.setup(p) for p in patterns if order.setup_cost}
        return round(math.fsum(p.count * self.net_cost(p) for p in patterns) + len(setups) * order.setup_cost, 9)

    def net_cost(self, pattern: Pattern) -> float:
        bar, leftover = self.stock[pattern.stock], self.leftover(pattern)
        credited = self.order.remnant_value * leftover if self.saw.kept(leftover) else 0
        return bar.price * ((exact(bar.length) - credited) / exact(bar.length)) if credited else bar.price

    def weighted_leftover(self, pattern: Pattern) -> Fraction:
        """Equations 6 to 8 of Gracia et al.: c = gamma * delta * r."""
        order, leftover = self.order, self.leftover(pattern)
        gamma = 1 if leftover < order.negligible or self.saw.kept(leftover) else as_written(order.scrap_penalty)
        delta = as_written(order.remnant_discount) if self.stock[pattern.stock].remnant else 1
        return gamma * delta * Fraction(leftover, MILLION)


class _Lot:
    """Bars of one pattern, of which each has `spare` length counted as spare pieces so far."""

    def __init__(self, pattern: Pattern, bars: int, spare: int) -> None:
        self.pattern, self.bars, self.spare = pattern, bars, spare
