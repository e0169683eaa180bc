"""Plates: rectangles from sheets."""

from solvers.plates.order import PlateOrder
from solvers.plates.plan import PlatePlan
from solvers.plates.solve import solve

__all__ = ["PlateOrder", "PlatePlan", "solve"]
