"""Pattern enumeration (Araújo, Bonates and Prata, section 4): all packing, cutting and overlapping patterns."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from solvers.algorithms.bars.instance import Pattern
from solvers.core.errors import SolveError
from solvers.precast.castings import as_ordered, casting_problem, full_patterns
from solvers.precast.instance import Instance
from solvers.precast.solution import Solution
from solvers.precast.supply import Supply, Way, cutting_patterns, splicing_patterns
from solvers.precast.timetable import Timetable, with_castings

MOST_PATTERNS = 20_000


class Patterns(NamedTuple):
    """The packing, cutting and overlapping patterns, of which the paper has r, H and O."""

    packing: list[tuple[int, Pattern]]
    """The (beam type, pattern) pairs. Each pattern is maximal in its mold length."""
    ways: list[Way]
    """The cutting patterns, and then the overlapping ones."""


def too_large(reason: str) -> SolveError:
    """The refusal of an order that a method of the paper cannot hold."""
    return SolveError("too_large_for_method", f"{reason}; use the method auto")


def patterns_of(instance: Instance) -> Patterns:
    """Lists all patterns, and refuses an instance that has too many."""
    packing: list[tuple[int, Pattern]] = []
    for index, beam_type in enumerate(instance.types):
        maximal = full_patterns(casting_problem(instance, beam_type), MOST_PATTERNS - len(packing))
        if maximal is None:
            raise too_large(f"this method lists all ways to fill a mold, and there are over {MOST_PATTERNS:,}")
        packing += [(index, pattern) for pattern in maximal]
    cuts, splices = cutting_patterns(instance, MOST_PATTERNS, MOST_PATTERNS), splicing_patterns(instance, MOST_PATTERNS)
    if splices is None or None in cuts:
        raise too_large(f"this method lists all ways to cut or splice a bar, and there are over {MOST_PATTERNS:,}")
    return Patterns(packing, [*(pattern for own in cuts for pattern in own or ()), *splices])


def solution_of(instance: Instance, sequence: Iterable[tuple[int, Pattern, int]], supply: Supply) -> Solution:
    """Decodes a sequence of (beam type, packing pattern, castings). Each casting takes the mold that is free first."""
    castings = [Counter[Pattern]() for _ in instance.types]
    timetables: list[Timetable] = [{(): molds.quantity} for molds in instance.molds]
    for index, pattern, count in sequence:
        castings[index][pattern] += count
        timetables[pattern.stock] = with_castings(timetables[pattern.stock], instance.types[index].curing, count)
    ordered = [as_ordered(instance, *pair) for pair in zip(instance.types, castings, strict=True)]
    return Solution(ordered, timetables, supply)
