"""The method `auto`."""

from solvers.core.steps import finish
from solvers.plates.greedy import construct, steps
from solvers.plates.problem import ANY_AXIS, Fraction, Item, Problem, Rules, Stock

__all__ = ["steps", "warm_up"]


def warm_up() -> None:
    """Compiles every kernel."""
    item, stock = Item(3, 2, True, 6, Fraction(6), 4), Stock(5, 5, Fraction(1), 2)
    finish(construct(Problem((item,), (stock,), Rules(False, 3, ANY_AXIS))))
