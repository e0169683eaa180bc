"""Says what is short when the stock cannot cover an order."""

from collections.abc import Sequence
from functools import partial

from solvers.algorithms.bars.solution import Search
from solvers.beams.instance import Profile
from solvers.beams.order import BeamOrder
from solvers.core.lengths import spell
from solvers.core.phrasing import listed, short_stock


def shortage_message(order: BeamOrder, short: Sequence[tuple[Profile, Search]]) -> str:
    """One sentence or two for each profile that is short."""
    return short_stock("profiles", partial(_of_profile, order), short)


def _of_profile(order: BeamOrder, profile: Profile, search: Search) -> str:
    problem, unit = profile.problem, order.unit
    stock = f"The {profile.name} stock" if profile.name else "The stock"
    lacking, total = spell(search.unmet_bound, unit), spell(problem.total_length, unit)
    sentence = f"{stock} is short: of {total} of pieces, at least {lacking} cannot be cut."
    if not search.fullest:
        return sentence
    left = []
    for lines, uncut in zip(profile.pieces, problem.uncut(search.fullest)[: problem.required], strict=False):
        missing = uncut
        for piece in reversed(lines):
            if count := min(missing, piece.demand):
                left.append(f"{count} of piece {piece.id}")
                missing -= count
    return f"{sentence} The fullest plan found leaves out {listed(left)}."
