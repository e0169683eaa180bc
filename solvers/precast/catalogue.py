"""The lists of all packing, cutting and overlapping patterns (section 4), on which the paper's methods work."""

from typing import NamedTuple

from solvers.algorithms.bars.instance import Pattern
from solvers.core.errors import SolveError
from solvers.precast.castings import maximal_patterns
from solvers.precast.plant import Plant
from solvers.precast.solution import Splice
from solvers.precast.supply import cutting_patterns, splicing_patterns

MOST_PATTERNS = 20_000


class Catalogue(NamedTuple):
    """The paper's r, H and O patterns."""

    fillings: list[tuple[int, Pattern]]
    """(type, a pattern that is maximal in its mold length)"""
    cuts: list[Pattern]
    splices: list[Splice]


def too_large(reason: str) -> SolveError:
    """The refusal of an order that a method of the paper cannot hold."""
    return SolveError("too_large_for_method", f"{reason}; use the method auto")


def catalogue_of(plant: Plant) -> Catalogue:
    """Refuses a plant with too many patterns."""
    fillings: list[tuple[int, Pattern]] = []
    for index, kind in enumerate(plant.types):
        patterns = maximal_patterns(plant, kind, MOST_PATTERNS - len(fillings))
        if patterns is None:
            raise too_large(f"this method lists all ways to fill a mold, and there are over {MOST_PATTERNS:,}")
        fillings += [(index, pattern) for pattern in patterns]
    cuts, splices = cutting_patterns(plant, MOST_PATTERNS, MOST_PATTERNS), splicing_patterns(plant, MOST_PATTERNS)
    if splices is None or None in cuts:
        raise too_large(f"this method lists all ways to cut or splice a bar, and there are over {MOST_PATTERNS:,}")
    return Catalogue(fillings, [pattern for own in cuts for pattern in own or ()], splices)
