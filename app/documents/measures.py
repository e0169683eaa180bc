"""How a drawing writes a length: in an order in inches, as a tape measure shows it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction

from solvers.core.lengths import MILLION, decimal, exact

_FINEST = 64
# The parts of a unit that a saw's scale shows: a tenth of a millimetre, or a sixty-fourth of an inch.
_MEASURABLE = {"mm": 10, "cm": 100, "m": 10_000, "in": _FINEST, "ft": 1000}
_UNIT = ContextVar("unit", default="mm")


@contextmanager
def lengths_in(unit: str) -> Iterator[None]:
    """Sets the unit of all that `dimension` writes meanwhile."""
    token = _UNIT.set(unit)
    try:
        yield
    finally:
        _UNIT.reset(token)


def dimension(length: float) -> str:
    """Inches that are whole sixty-fourths read like `23 5/8`. Any other length is a decimal, so none is rounded."""
    whole, millionths = divmod(abs(exact(length)), MILLION)
    if _UNIT.get() != "in" or not millionths or millionths * _FINEST % MILLION:
        return decimal(length)
    return "-" * (length < 0) + f"{whole or ''} {Fraction(millionths, MILLION)}".lstrip()


def readable(length: float) -> str:
    """As `dimension`, but a length that follows from an angle, and so has endless decimals, is rounded."""
    parts = _MEASURABLE[_UNIT.get()]
    return dimension(length if exact(length) % (MILLION // 1000) == 0 else round(length * parts) / parts)
