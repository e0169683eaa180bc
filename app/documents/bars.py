"""A bar to scale, with what is cut from it in words beneath. Beams, rebars and precast share it."""

from collections.abc import Sequence
from typing import NamedTuple

from app.documents.drawing import Figures, Stored
from app.documents.measures import dimension
from app.documents.mitres import Placed, draw_row, saw_list
from app.documents.paper import BODY, LEADING, WIDTH, Paper
from app.documents.shapes import PALE, SCRAP, WHITE, Box, Piece, hatched, rectangle

_THICKNESS = 22
# Pieces narrower than this would print as a black patch, so their stretch is drawn as one pale block.
_NARROWEST = 2


class Stretch(NamedTuple):
    """Equal pieces, one after the other."""

    name: str
    length: float
    quantity: int = 1
    remnant: bool = False
    piece: Piece | None = None
    """Gives it its colour."""

    @property
    def words(self) -> str:
        return f"{self.quantity} × {dimension(self.length)}" + (f" ({self.name})" if self.name else "")


class Bar(NamedTuple):
    title: str
    length: float
    stretches: Sequence[Stretch]
    words: Sequence[str]
    """The whole of the instruction, since a narrow piece has no room for a label."""
    trim: float = 0
    kerf: float = 0
    mitred: Sequence[Placed] = ()
    """The pieces of a bar with mitres. They are drawn in place of the stretches, and listed with the saw's cuts."""


def saw_figures(order: Stored) -> Figures:
    """The rules of the saw, as far as the order has them."""
    return {
        "Kerf": dimension(order.kerf),
        "Trim at each end": dimension(order.trim) if order.trim else None,
        "Clamp needs": dimension(grip) if (grip := getattr(order, "grip", 0)) else None,
        "Most pieces on a bar": getattr(order, "max_pieces_per_bar", None),
    }


def sawn_bar(
    title: str, order: Stored, stock: Stored, pattern: Stored, stretches: list[Stretch], words: list[str]
) -> Bar:
    """For a pattern of an order with `kerf` and `trim`."""
    trim = 0 if stock.remnant else order.trim
    kept = [Stretch("remnant", pattern.leftover, remnant=True)] if pattern.remnant else []
    rest = f"{'keep remnant' if kept else 'scrap'} {dimension(pattern.leftover)}" if pattern.leftover else "no leftover"
    return Bar(title, stock.length, stretches + kept, [*words, rest], trim, order.kerf)


def draw_bars(paper: Paper, bars: Sequence[Bar], longest: float) -> None:
    """All to one scale, at which `longest` fills the page's width."""
    for bar in bars:
        scale = WIDTH / longest
        title = paper.wrapped([bar.title], WIDTH, bold=True)
        words = paper.wrapped(bar.words, WIDTH, joint="  |  ")
        height = _THICKNESS + (13 if bar.mitred else 4)
        paper.skip(7)
        paper.keep((len(title) + min(len(words), 20)) * BODY * LEADING + height)
        paper.lines(title, bold=True)
        whole = Box(0, paper.take(height) + 2, bar.length * scale, _THICKNESS)
        paper.add(rectangle(whole, SCRAP))
        remnant = sum(stretch.length for stretch in bar.stretches if stretch.remnant)
        if bar.mitred:
            draw_row(paper, whole, scale, bar.mitred, bar.kerf, remnant)
        x = bar.trim * scale
        for stretch in () if bar.mitred else bar.stretches:
            _draw_run(
                paper, stretch, whole._replace(x=x, width=stretch.length * scale), (stretch.length + bar.kerf) * scale
            )
            x += stretch.quantity * (stretch.length + bar.kerf) * scale
        paper.lines(words)
        if bar.mitred:
            paper.grid("Saw list", list(saw_list(bar.mitred, bar.kerf, remnant)))


def _draw_run(paper: Paper, stretch: Stretch, first: Box, step: float) -> None:
    whole = first._replace(width=first.width + step * (stretch.quantity - 1))
    length, labelled = dimension(stretch.length), False
    choices = [[stretch.name, length], [length]] if stretch.name else [[length]]
    if first.width < _NARROWEST:
        paper.add(rectangle(whole, PALE, piece=stretch.piece))
    for index in range(stretch.quantity if first.width >= _NARROWEST else 0):
        box = first._replace(x=first.x + index * step)
        paper.add(*(hatched(box) if stretch.remnant else [rectangle(box, WHITE, piece=stretch.piece)]))
        labelled = bool(
            paper.label(box, *choices, backed=stretch.remnant)
            or paper.label(box, [length], turn=True, backed=stretch.remnant)
        )
    if not labelled and stretch.quantity > 1:
        paper.label(whole, *([*lines[:-1], f"{stretch.quantity} × {length}"] for lines in choices), backed=True)
