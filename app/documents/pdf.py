"""The drawing as a PDF, with its font embedded."""

import io
from functools import lru_cache
from typing import Any

from reportlab.pdfgen.canvas import Canvas

from app.documents.colours import colour
from app.documents.drawing import KindDocuments, Stored, draw_plan
from app.documents.lettering import FONTS
from app.documents.paper import MARGIN
from app.documents.shapes import Outline, Text


def write_pdf(kind: KindDocuments, order: Stored, plan: Stored, size: str = "a4") -> bytes:
    paper, file = draw_plan(kind, order, plan, font_only=True, size=size), io.BytesIO()
    paper.number_pages()
    canvas = new_canvas(file, paper.size, paper.title)
    for page in paper.pages:
        canvas.translate(paper.left, paper.size[1] - MARGIN)
        canvas.setLineJoin(1)
        for shape in page.shapes:
            if isinstance(shape, Text):
                draw_text(canvas, shape)
            else:
                canvas.addLiteral(_outline(shape, paper.piece_numbers.get(shape.piece)))
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def new_canvas(file: io.BytesIO, size: tuple[float, float], title: str) -> Canvas:
    font: Any = FONTS[False].fontName  # reportlab's stubs take this name for a number
    canvas = Canvas(file, size, invariant=True, initialFontName=font)
    canvas.setTitle(title)
    canvas.setCreator("Offcut")
    return canvas


@lru_cache(maxsize=4096)
def _fill(shade: float, number: int | None) -> str:
    if number is None:
        return f"{shade:.2f} g"
    return " ".join(f"{part / 255:.2f}" for part in colour(shade, number)) + " rg"


def _outline(shape: Outline, number: int | None) -> str:
    """PDF's own path operators: a large plan has 100,000 outlines, and reportlab formats numbers slowly."""
    first, *rest = (f"{x:.2f} {-y:.2f}" for x, y in shape.points)
    paint = "S" if shape.fill is None else "b" if shape.pen else "f"
    fill = _fill(shape.fill or 0, number)
    return f"q {fill} {shape.shade:.2f} G {shape.pen} w {first} m {' l '.join(rest)} l {paint} Q"


def draw_text(canvas: Canvas, shape: Text) -> None:
    text = canvas.beginText(shape.x, -shape.y)
    if shape.upright:
        text.setTextTransform(0, 1, -1, 0, shape.x, -shape.y)
    text.setFont(FONTS[shape.bold].fontName, shape.size)
    text.textLine(shape.text)
    canvas.drawText(text)
