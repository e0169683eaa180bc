"""A bar to scale, with what is cut from it in words beneath. Beams, rebars and precast share it."""

from collections.abc import Sequence
from typing import NamedTuple

from app.documents.drawing import Stored
from app.documents.measures import dimension
from app.documents.mitres import Placed, draw_row, saw_list
from app.documents.paper import BODY, LEADING, WIDTH, Paper
from app.documents.shapes import PALE, SCRAP, WHITE, Box, Piece, hatched, rectangle

_THICKNESS = 22
# Pieces narrower than this would print as a black patch, so their run is drawn as one pale block.
_NARROWEST = 2


class Run(NamedTuple):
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
    runs: Sequence[Run]
    words: Sequence[str]
    """The whole of the instruction, since a narrow piece has no room for a label."""
    trim: float = 0
    kerf: float = 0
    mitred: Sequence[Placed] = ()
    """The pieces of a bar with mitres. They are drawn in place of the runs, and listed with the saw's cuts."""


def sawn_bar(title: str, order: Stored, stock: Stored, pattern: Stored, runs: list[Run], words: list[str]) -> Bar:
    """For a pattern of an order with `kerf` and `trim`."""
    trim = 0 if stock.remnant else order.trim
    kept = [Run("remnant", pattern.leftover, remnant=True)] if pattern.remnant else []
    rest = f"{'keep remnant' if kept else 'scrap'} {dimension(pattern.leftover)}" if pattern.leftover else "no leftover"
    return Bar(title, stock.length, runs + kept, [*words, rest], trim, order.kerf)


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
        remnant = sum(run.length for run in bar.runs if run.remnant)
        if bar.mitred:
            draw_row(paper, whole, scale, bar.mitred, bar.kerf, remnant)
        x = bar.trim * scale
        for run in () if bar.mitred else bar.runs:
            _draw_run(paper, run, whole._replace(x=x, width=run.length * scale), (run.length + bar.kerf) * scale)
            x += run.quantity * (run.length + bar.kerf) * scale
        paper.lines(words)
        if bar.mitred:
            paper.grid("Saw list", list(saw_list(bar.mitred, bar.kerf, remnant)))


def _draw_run(paper: Paper, run: Run, first: Box, step: float) -> None:
    whole = first._replace(width=first.width + step * (run.quantity - 1))
    length, labelled = dimension(run.length), False
    choices = [[run.name, length], [length]] if run.name else [[length]]
    if first.width < _NARROWEST:
        paper.add(rectangle(whole, PALE, piece=run.piece))
    for index in range(run.quantity if first.width >= _NARROWEST else 0):
        box = first._replace(x=first.x + index * step)
        paper.add(*(hatched(box) if run.remnant else [rectangle(box, WHITE, piece=run.piece)]))
        labelled = bool(
            paper.label(box, *choices, backed=run.remnant) or paper.label(box, [length], turn=True, backed=run.remnant)
        )
    if not labelled and run.quantity > 1:
        paper.label(whole, *([*lines[:-1], f"{run.quantity} × {length}"] for lines in choices), backed=True)
