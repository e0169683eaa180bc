"""The drawing as SVG, and as an HTML page that prints as the PDF does."""

from collections.abc import Iterator
from html import escape

from app.documents.colours import colour
from app.documents.drawing import KindDocuments, Stored, draw_plan
from app.documents.paper import MARGIN, Page, Paper
from app.documents.shapes import Outline, Text

_ROOT = (
    'xmlns="http://www.w3.org/2000/svg" font-family="Roboto, Arial, Helvetica, sans-serif" stroke-linejoin="round" '
    'text-rendering="geometricPrecision"'
)
_STYLE = """
body { margin: 0; background: #ddd }
svg { display: block; width: 100%; max-width: 60rem; height: auto; margin: 1rem auto; background: #fff }
@media print { body { background: none } svg { width: 99.5vw; margin: 0 } svg + svg { break-before: page } }
"""
_GAP = 8


def write_svg(kind: KindDocuments, order: Stored, plan: Stored) -> bytes:
    """One strip, without the blank ends of the pages."""
    paper, top, groups = draw_plan(kind, order, plan), MARGIN / 2, []
    for page in paper.pages:
        groups.append(_group(paper, page, top))
        top += page.used + _GAP
    width, height = paper.size[0], round(top + MARGIN / 2, 2)
    root = f'<svg {_ROOT} width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}">'
    ground = '<rect width="100%" height="100%" fill="#fff"/>'
    return "\n".join([root, f"<title>{escape(paper.title)}</title>", ground, *groups, "</svg>\n"]).encode()


def write_html(kind: KindDocuments, order: Stored, plan: Stored, size: str = "a4") -> bytes:
    paper = draw_plan(kind, order, plan, size=size)
    width, height = paper.size
    paper.number_pages()
    pages = [f'<svg {_ROOT} viewBox="0 0 {width} {height}">{_group(paper, page, MARGIN)}</svg>' for page in paper.pages]
    head = '<!doctype html>\n<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    title = f"<title>{escape(paper.title)}</title><style>@page {{ size: {size}; margin: 0 }}{_STYLE}</style>"
    return "\n".join([head, title, "<body>", *pages, "</body></html>\n"]).encode()


def _group(paper: Paper, page: Page, top: float) -> str:
    shapes = (
        _text(shape) if isinstance(shape, Text) else _outline(shape, paper.piece_numbers.get(shape.piece))
        for shape in page.shapes
    )
    return "\n".join([f'<g transform="translate({paper.left:.2f} {top:.2f})">', *shapes, "</g>"])


def _outline(shape: Outline, number: int | None) -> str:
    """`data-line` is the number of the piece's line, by which the page finds its row and its copies."""
    points = " ".join(f"{x:.2f},{y:.2f}" for x, y in shape.points)
    pen = f' stroke="#{colour(shape.shade).hex()}" stroke-width="{shape.pen}"' if shape.pen else ""
    if shape.fill is None:
        return f'<polyline points="{points}" fill="none"{pen}/>'
    line = "" if number is None else f' data-line="{number}"'
    return f'<polygon points="{points}" fill="#{colour(shape.fill, number).hex()}"{pen}{line}/>'


def _text(shape: Text) -> str:
    return f"<text {' '.join(_attributes(shape))}>{escape(shape.text)}</text>"


def _attributes(shape: Text) -> Iterator[str]:
    yield f'x="{shape.x:.2f}" y="{shape.y:.2f}" font-size="{shape.size:.3g}"'
    # The viewer may have another font, and the text must still take the room that was measured.
    yield f'textLength="{shape.width:.2f}" lengthAdjust="spacingAndGlyphs"'
    if "  " in shape.text:  # Chromium does not hand this down from the root
        yield 'xml:space="preserve"'
    if shape.bold:
        yield 'font-weight="bold"'
    if shape.upright:
        yield f'transform="rotate(-90 {shape.x:.2f} {shape.y:.2f})"'
