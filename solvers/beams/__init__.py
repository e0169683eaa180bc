"""Beams: pieces from bars of several lengths, with remnants."""

from solvers.beams.order import BeamOrder
from solvers.beams.plan import BeamPlan
from solvers.beams.solve import solve

__all__ = ["BeamOrder", "BeamPlan", "solve"]
