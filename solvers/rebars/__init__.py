"""Rebars: marks that may change diameter, and products with several modes, over periods."""

from solvers.rebars.order import RebarOrder
from solvers.rebars.plan import RebarPlan
from solvers.rebars.solve import solve

__all__ = ["RebarOrder", "RebarPlan", "solve"]
