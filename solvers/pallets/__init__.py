"""Pallets: mixed boxes, in layers or freely stacked, on the fewest pallets."""

from solvers.pallets.order import PalletOrder
from solvers.pallets.plan import PalletPlan
from solvers.pallets.solve import solve

__all__ = ["PalletOrder", "PalletPlan", "solve"]
