"""The colours that tell an order's pieces apart, in the drawings and on the page."""

from collections.abc import Iterator
from typing import Any

from app.documents.shapes import Piece

# All are pale. Printed in black and white, they stay lighter than scrap, and black text on them stays legible.
PALETTE = (
    "#a9d3f7", "#ffd08f", "#b3e3a8", "#fbb9c0", "#d8c6f7", "#f7ee94", "#9fe6de", "#e6cdb2", "#f9c6ee",
    "#d3e884", "#c0ccff", "#ffc2a3", "#d2f5e0", "#e3efff", "#fff0d1", "#ffe0e6", "#b5ecff", "#e0dba4",
)  # fmt: skip


def piece_numbers(order: Any) -> dict[Piece, int]:
    """Each piece's line, counted from 0 through the stored order's lists. A line with quantity 0 is only counted."""
    return {piece: number for number, (piece, line) in enumerate(_lines(order)) if line.quantity != 0}


def _lines(order: Any) -> Iterator[tuple[Piece, Any]]:
    for name in ("pieces", "boxes", "marks"):
        yield from ((line.id, line) for line in getattr(order, name, ()))
    yield from ((("product", line.id), line) for line in getattr(order, "products", ()))
    for kind in getattr(order, "beam_types", ()):
        yield from (((kind.id, line.id), line) for line in kind.beams)


def colour(shade: float, number: int | None = None) -> bytes:
    """Red, green and blue: a grey, or the colour of the line with this number, darkened by the shade."""
    full = bytes.fromhex("ffffff" if number is None else PALETTE[number % len(PALETTE)][1:])
    return bytes(round(part * shade) for part in full)
