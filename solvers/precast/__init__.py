"""Precast: concrete beams cast in molds over periods, and the bars that the castings need."""

from solvers.precast.order import PrecastOrder
from solvers.precast.plan import PrecastPlan
from solvers.precast.solve import solve

__all__ = ["PrecastOrder", "PrecastPlan", "solve"]
