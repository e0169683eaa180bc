"""Offcut's optimisation library. It knows nothing of HTTP, Celery or Redis.

Public are the names below and those that each kind's package, such as `solvers.beams`, lists in `__all__`.
"""

from solvers.core.errors import OrderError, SolveError

__all__ = ["OrderError", "SolveError"]
