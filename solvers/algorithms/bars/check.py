"""The rules of the saw, for the checkers of the kinds that use it. Shares no code with the search."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Protocol

from solvers.algorithms.bars.order import SawOrder, StockLine
from solvers.core.lengths import exact, spell
from solvers.core.plan import Violation, broken


class SawnCut(Protocol):
    """Equal pieces of a pattern."""

    @property
    def quantity(self) -> int: ...


class SawnBars(Protocol):
    """A pattern of a plan. `leftover` and `remnant` are what it claims, if anything."""

    @property
    def stock(self) -> str: ...
    @property
    def count(self) -> int: ...
    @property
    def cuts(self) -> Sequence[SawnCut]: ...
    @property
    def leftover(self) -> float | None: ...
    @property
    def remnant(self) -> bool | None: ...


class SawRules:
    """Checks bars against the saw. `taken` is always the sum of a bar's pieces, each with the kerf behind it."""

    def __init__(self, order: SawOrder, stock: Mapping[str, StockLine]) -> None:
        self._order, self._stock = order, stock
        self.kerf = exact(order.kerf)

    def usable(self, pattern: SawnBars) -> int:
        """The bar's length less its trims."""
        bar = self._stock[pattern.stock]
        return exact(bar.length) - (0 if bar.remnant else 2 * exact(self._order.trim))

    def kept(self, leftover: int) -> bool:
        """Whether a leftover is a remnant."""
        return leftover > 0 and self._order.min_remnant is not None and leftover >= exact(self._order.min_remnant)

    def bar(self, at: str, pattern: SawnBars, taken: int, last_cut: int = 0) -> Iterator[Violation]:
        """Checks that the pieces fit, and that the leftover is as claimed. A mitre's `last_cut` shortens it."""
        usable, unit = self.usable(pattern), self._order.unit
        leftover = max(0, usable - taken - last_cut)
        behind = usable - taken + self.kerf + (0 if self._stock[pattern.stock].remnant else exact(self._order.trim))
        pieces, most = sum(cut.quantity for cut in pattern.cuts), self._order.max_pieces_per_bar
        if most is not None and pieces > most:
            yield broken(
                "max_pieces_per_bar", f"{at}/cuts", f"{pieces} pieces are cut from one bar, at most {most} may be"
            )
        if not taken:
            yield broken("empty_pattern", f"{at}/cuts", f"nothing is cut from stock {pattern.stock}")
        elif taken - self.kerf > usable:
            sizes = f"{spell(taken - self.kerf, unit)} with kerfs; stock {pattern.stock} has room for"
            yield broken("bar_length", at, f"the cuts take {sizes} {spell(usable, unit)}")
        elif behind < exact(self._order.grip):
            needed = spell(exact(self._order.grip), unit)
            yield broken("grip", at, f"{spell(behind, unit)} is left after the last piece; the clamp needs {needed}")
        elif pattern.leftover is not None and exact(pattern.leftover) != leftover:
            yield broken("leftover", f"{at}/leftover", f"the leftover is {spell(leftover, unit)}")
        elif pattern.remnant is not None and pattern.remnant != self.kept(leftover):
            fate = "kept" if self.kept(leftover) else "scrap"
            yield broken("leftover", f"{at}/remnant", f"a leftover of {spell(leftover, unit)} is {fate}")

    def stock_limits(self, patterns: Iterable[SawnBars]) -> Iterator[Violation]:
        """Checks that no more bars are cut than are in stock."""
        used = Counter[str]()
        for pattern in patterns:
            used[pattern.stock] += pattern.count
        for name, count in used.items():
            held = self._stock[name].quantity
            if held is not None and count > held:
                yield broken("stock_quantity", "/patterns", f"stock {name}: {count} bars are cut, {held} are in stock")
