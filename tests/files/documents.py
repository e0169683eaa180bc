"""Stored orders with their plans, which every later version must still draw, and ways to look at the result."""

import csv
import io
import json
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

from app.documents.drawing import draw_plan
from app.documents.formats import FORMATS
from app.documents.paper import HEIGHT, WIDTH
from app.documents.shapes import Text

PLANS = {path.stem: path for path in sorted(Path(__file__).with_name("plans").glob("*.json"))}
_NAMES = ("id", "reference", "stock", "piece", "box", "mark", "mold", "beam", "beam_type", "profile", "material")


def stored(kind, prefix=""):
    """With `prefix` before every name that a user chose."""

    def renamed(fields):
        for name in (*_NAMES, "product", "mode"):
            value = fields.get(name)
            if isinstance(value, str):
                fields[name] = prefix + value
            elif isinstance(value, list) and value and isinstance(value[0], str):
                fields[name] = [prefix + each for each in value]
        return fields

    return json.loads(PLANS[kind].read_text(), object_hook=renamed)


def render(job, name):
    return FORMATS[name].render(job["plan"]["kind"], *(json.dumps(job[part]).encode() for part in ("order", "plan")))


def csv_rows(job):
    return list(csv.DictReader(io.StringIO(render(job, "csv").decode("utf-8-sig"))))


def pages(job):
    parts = json.loads(json.dumps(job), object_hook=lambda fields: SimpleNamespace(**fields))
    return draw_plan(import_module(f"app.documents.{parts.plan.kind}"), parts.order, parts.plan, font_only=True).pages


def texts(job):
    return [shape.text for page in pages(job) for shape in page.shapes if isinstance(shape, Text)]


def flaws(job):
    """The texts that are too small, off the page or on top of another."""
    found = []
    for page in pages(job):
        shapes = sorted((shape for shape in page.shapes if isinstance(shape, Text)), key=lambda text: text.box.y)
        boxes = [text.box for text in shapes]
        for index, (text, box) in enumerate(zip(shapes, boxes, strict=True)):
            if text.size < 6.5 or min(box.x, box.y) < -8 or box.x + box.width > WIDTH + 8 or box.y > HEIGHT:
                found.append(text)
            for later in range(index + 1, len(boxes)):
                if boxes[later].y >= box.y + box.height:
                    break
                if box.meets(boxes[later]):
                    found.append((text, shapes[later]))
    return found
