"""Finds and says what is short when the stock cannot cover an order."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.algorithms.bars.bounds import material_shortage
from solvers.core.lengths import spell
from solvers.core.phrasing import listed, short_stock
from solvers.rebars.groups import Group
from solvers.rebars.order import RebarMark, RebarOrder, steel_name
from solvers.rebars.problem import Problem, Search


def steel_shortage(problem: Problem) -> int:
    """A length that stays unmet because the demands with one option alone outweigh some steel's stock."""
    choices = problem.choices
    alone = (np.diff(choices.first) == 2)[choices.demand]
    needs, short = problem.needs(choices.most * alone), False
    for index, steel in enumerate(problem.steels):
        items = tuple(
            item._replace(demand=n) for item, n in zip(steel.items, needs[problem.rows(index)].tolist(), strict=True)
        )
        short |= material_shortage(replace(steel, items=items)) > 0
    return min(demand.options[-1].unmet for demand in problem.demands) if short else 0


def shortage_message(order: RebarOrder, short: Sequence[tuple[Group, Search]]) -> str:
    """One sentence or two for each group of steels that is short."""
    return short_stock("steels", partial(_of_group, order), short)


def _of_group(order: RebarOrder, group: Group, search: Search) -> str:
    pairs = zip(group.steels, group.problem.steels, strict=True)
    limited = [steel_name(steel) for steel, own in pairs if any(bar.available is not None for bar in own.stock)]
    lacking = spell(search.unmet_bound, order.unit)
    sentence = f"The {listed(limited)} stock is short: marks and products of at least {lacking} cannot be cut."
    if search.fullest is None:
        return sentence
    lots = search.fullest.lots[group.problem.choices.first[1:] - 1].tolist()
    left = [
        f"mark {line.id}" if isinstance(line, RebarMark) else f"{count} of product {line.id}"
        for line, count in zip(group.lines, lots, strict=True)
        if count
    ]
    return f"{sentence} The fullest plan found leaves out {listed(left)}."
