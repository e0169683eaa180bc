"""Lengths are floats in orders and plans, and whole millionths of the order's unit everywhere between."""

from fractions import Fraction
from typing import Literal

UnitName = Literal["mm", "cm", "m", "in", "ft"]

MILLION = 10**6
MILLIMETRES: dict[UnitName, float] = {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "ft": 304.8}


def exact(length: float) -> int:
    """A length in millionths of its unit."""
    return round(length * MILLION)


def in_units(millionths: int) -> float:
    """The inverse of `exact`."""
    return millionths / MILLION


def as_written(number: float) -> Fraction:
    """The decimal that the caller wrote: 0.1 is one tenth, not the nearest float."""
    return Fraction(repr(number))


def decimal(number: float) -> str:
    """A number for people: six decimals at most, and no exponent or trailing zeros."""
    return f"{number:.6f}".rstrip("0").rstrip(".")


def spell(millionths: int, unit: str) -> str:
    """A length for a message, such as `96 in`."""
    return f"{decimal(in_units(millionths))} {unit}"
