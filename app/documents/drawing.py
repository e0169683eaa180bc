"""What the drawings of all kinds share, and what each kind's module must have."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Protocol

from app.documents.colours import piece_numbers
from app.documents.measures import dimension, lengths_in, readable
from app.documents.paper import BODY, WIDTH, Paper
from app.documents.shapes import SCRAP, Box, hatched, rectangle
from app.forms.words import CHOICES, in_shop_words
from solvers.core.lengths import decimal

Stored = Any
"""A stored order or plan, or a part of one, with its fields as attributes."""
Figures = dict[str, object]
Rows = Iterator[Sequence[object]]


class KindDocuments(Protocol):
    """The module `app.documents.KIND`. The first of any rows is their header."""

    TITLE: str

    def figures(self, order: Stored, plan: Stored) -> Figures:
        """The totals at the top; a float is a length, and None is left out."""

    def unmet(self, plan: Stored) -> Rows: ...

    def draw(self, paper: Paper, order: Stored, plan: Stored) -> None: ...

    def rows(self, order: Stored, plan: Stored) -> Rows:
        """One for each cut or placement."""


def draw_plan(kind: KindDocuments, order: Stored, plan: Stored, font_only: bool = False, size: str = "a4") -> Paper:
    title = f"{kind.TITLE}: {order.reference}" if order.reference else kind.TITLE
    paper = Paper(title, f"lengths in {_unit(plan)}", font_only, size)
    paper.piece_numbers.update(piece_numbers(order).items())
    paper.paragraph(title, 17, bold=True)
    with lengths_in(plan.unit):
        _draw_summary(paper, kind, order, plan)
        kind.draw(paper, order, plan)
    return paper


def _draw_summary(paper: Paper, kind: KindDocuments, order: Stored, plan: Stored) -> None:
    header, *unmet = kind.unmet(plan)
    # Where the goal is the most value, pieces are left out by choice.
    short = bool(unmet) and getattr(order, "objective", None) != "value"
    paper.paragraph(f"Lengths in {_unit(plan)}. {_verdict(order, plan)}{' for what is made' * short}.")
    _figures(paper, {name: value for name, value in kind.figures(order, plan).items() if value is not None})
    for warning in plan.warnings:
        paper.paragraph(f"Warning: {in_shop_words(warning)}", bold=True)
    paper.table("NOT in this plan", [str(name).replace("_", " ").capitalize() for name in header], unmet)


def _unit(plan: Stored) -> str:
    return CHOICES["unit"][plan.unit]


def _verdict(order: Stored, plan: Stored) -> str:
    """Says what is proved. A pallet plan in layers is held only against other plans in layers."""
    layers = " in such layers" * (plan.kind == "pallets" and getattr(order, "stacking", "layers") == "layers")
    if not plan.optimal:
        return f"Within {max(1, math.ceil(plan.gap * 1000 - 1e-9)) / 10:g}% of the best possible{layers}"
    if plan.kind == "pallets":
        return f"No plan{layers} needs fewer pallets"
    by_cost = plan.kind != "precast" and getattr(order, "objective", "cost") == "cost"
    return f"No {'cheaper' if by_cost else 'better'} plan exists"


def _figures(paper: Paper, figures: Figures) -> None:
    x, top = WIDTH, 0.0
    paper.skip(6)
    for name, value in figures.items():
        text = readable(value) if isinstance(value, float) else str(value)
        width = max(paper.measure(name, 8), paper.measure(text, 12, bold=True))
        if x + width > WIDTH:
            x, top = 0, paper.take(30)
        paper.write(x, top + 8, name, 8)
        paper.write(x, top + 22, text, 12, bold=True)
        x += width + 16


def rounded(number: float) -> str:
    return decimal(round(number, 3))


def draw_key(paper: Paper, *white: str) -> None:
    """`white` names what is drawn white, if anything is. Pieces have their colours."""
    top, x = paper.take(16), 0.0
    for name in (*white, "remnant: keep", "scrap"):
        box = Box(x, top + 2, 18, 9)
        paper.add(*(hatched(box) if name.startswith("remnant") else [rectangle(box, SCRAP if name == "scrap" else 1)]))
        paper.write(x + 22, top + 9.5, name, 8)
        x += 40 + paper.measure(name, BODY)


def lines_by_id(lines: Iterable[Stored]) -> dict[str, Stored]:
    """A line with quantity 0 may share its id with the one that the plan means."""
    return {line.id: line for line in lines if line.quantity != 0}


def sides(line: Stored, rotated: bool) -> tuple[float, float]:
    """Along x and along y."""
    return (line.width, line.length) if rotated else (line.length, line.width)


def size(line: Stored) -> str:
    return f"{dimension(line.length)} × {dimension(line.width)}"


def percent(share: float) -> str:
    return f"{share:.1%}"


def joined(*parts: object) -> str:
    return "  ·  ".join(str(part) for part in parts if part)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 'es' if noun.endswith('x') else 's'}"


def price(lines: Iterable[Stored], cost: float) -> str | None:
    """Stock that has no costs is priced by its size, which is no figure to print as a cost."""
    return f"{cost:.2f}" if any(line.cost is not None for line in lines) else None


def costs(order: Stored, summary: Stored) -> Figures:
    """The stock's cost, and what set-ups add to it and remnants take off. Older plans lack the last two."""
    setups, credit = (getattr(summary, name, 0) for name in ("setup_cost", "remnant_credit"))
    return {
        "Cost": price(order.stock, summary.cost),
        "Set-up cost": f"{setups:.2f}" if setups else None,
        "Credit for remnants": price(order.stock, credit) if credit else None,
    }
