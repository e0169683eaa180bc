"""Compares the figures that a plan states with those that the checker works out."""

import math
from collections.abc import Iterator

from solvers.core.lengths import decimal, in_units
from solvers.core.plan import Violation, broken


def misstated(at: str, stated: object, **figures: int) -> Iterator[Violation]:
    """Names each stated figure that differs from the true one, which is given in millionths."""
    for name, figure in figures.items():
        value = getattr(stated, name)
        if value is not None and not math.isclose(value, in_units(figure), rel_tol=1e-12, abs_tol=5e-7):
            yield broken("figure", f"{at}/{name}", f"{name} is {decimal(in_units(figure))}, not {decimal(value)}")
