"""The drawing as a PDF on A4, with its font embedded."""

import io
from typing import Any

from reportlab.pdfgen.canvas import Canvas

from app.documents.drawing import KindDocuments, Stored, draw_plan
from app.documents.lettering import FONTS
from app.documents.paper import MARGIN, PAGE_HEIGHT, PAGE_WIDTH
from app.documents.shapes import Outline, Text


def write_pdf(kind: KindDocuments, order: Stored, plan: Stored) -> bytes:
    paper, file = draw_plan(kind, order, plan, font_only=True), io.BytesIO()
    paper.number_pages()
    font: Any = FONTS[False].fontName  # reportlab's stubs take this name for a number
    canvas = Canvas(file, (PAGE_WIDTH, PAGE_HEIGHT), invariant=True, initialFontName=font)
    canvas.setTitle(paper.title)
    canvas.setCreator("Offcut")
    for page in paper.pages:
        canvas.translate(MARGIN, PAGE_HEIGHT - MARGIN)
        canvas.setLineJoin(1)
        for shape in page.shapes:
            if isinstance(shape, Text):
                _text(canvas, shape)
            else:
                canvas.addLiteral(_outline(shape))
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def _outline(shape: Outline) -> str:
    """PDF's own path operators: a large plan has 100,000 outlines, and reportlab formats numbers slowly."""
    first, *rest = (f"{x:.2f} {-y:.2f}" for x, y in shape.points)
    paint = "S" if shape.fill is None else "b" if shape.pen else "f"
    return f"q {shape.fill or 0:.2f} g {shape.shade:.2f} G {shape.pen} w {first} m {' l '.join(rest)} l {paint} Q"


def _text(canvas: Canvas, shape: Text) -> None:
    text = canvas.beginText(shape.x, -shape.y)
    if shape.upright:
        text.setTextTransform(0, 1, -1, 0, shape.x, -shape.y)
    text.setFont(FONTS[shape.bold].fontName, shape.size)
    text.textLine(shape.text)
    canvas.drawText(text)
