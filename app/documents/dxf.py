"""A plate plan as DXF, full size, with each layout above the one before."""

import io
import re

from ezdxf import units, zoom
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace

from app.documents.drawing import KindDocuments, Stored, lines_by_id, sides
from app.documents.layout import defects_in
from app.documents.lettering import legible
from app.documents.plates import layout_title
from app.documents.sections import length_used

_UNITS = {"mm": units.MM, "cm": units.CM, "m": units.M, "in": units.IN, "ft": units.FT}
# With their colours.
_LAYERS = {"PARTS": 7, "CUTS": 1, "PLATES": 8, "REMNANTS": 3, "LABELS": 5, "DEFECTS": 6}
# In TEXT, %% opens a control code, %< a field, a caret a control character, and \U+ and \M+ an escape.
_ESCAPES = {"%": "%%%", "^": "^ ", "\\": "\\U+005C"}


def write_dxf(_: KindDocuments, order: Stored, plan: Stored) -> bytes:
    document = new("R2010", units=_UNITS[plan.unit])
    for name, colour in _LAYERS.items():
        document.layers.add(name, color=colour)
    document.styles.get("Standard").dxf.font = "arial.ttf"  # the default font has few letters beyond ASCII
    space, stock, pieces, base = document.modelspace(), lines_by_id(order.stock), lines_by_id(order.pieces), 0.0
    for number, layout in enumerate(plan.layouts, 1):
        plate = stock[layout.stock]
        length = length_used(plate, layout)
        height = max(length, plate.width) / 60
        _outline(space, "PLATES", 0, base, length, plate.width)
        for x, y, *extent in defects_in(plate, layout):
            _outline(space, "DEFECTS", x, base + y, *extent)
        heading = (0, base + plate.width, length, 3 * height)
        _label(space, layout_title(number, layout, plate), heading, height)
        for each in layout.placements:
            place = (each.x, base + each.y, *sides(pieces[each.piece], each.rotated))
            _outline(space, "PARTS", *place)
            _label(space, each.piece, place, height)
        for cut in layout.cuts:
            space.add_line((cut.x1, base + cut.y1), (cut.x2, base + cut.y2), dxfattribs={"layer": "CUTS"})
        for each in layout.remnants:
            _outline(space, "REMNANTS", each.x, base + each.y, each.length, each.width)
        base += plate.width + 6 * height
    if plan.layouts:
        zoom.window(space, (0, 0), (max(length_used(stock[layout.stock], layout) for layout in plan.layouts), base))
    file = io.StringIO()
    document.write(file)
    return file.getvalue().encode()


def _outline(space: Modelspace, layer: str, x: float, y: float, length: float, width: float) -> None:
    corners = [(x, y), (x + length, y), (x + length, y + width), (x, y + width)]
    space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})


def _label(space: Modelspace, text: str, place: tuple[float, float, float, float], height: float) -> None:
    x, y, length, width = place
    shown = legible(text, font_only=False)
    escaped = re.sub(r"%(?=[%<])|(?<=%)%|\^|\\(?=[UM]\+)", lambda found: _ESCAPES[found[0]], shown, flags=re.IGNORECASE)
    level, upright = (
        min(height, along / (len(shown) + 1), across / 2) for along, across in ((length, width), (width, length))
    )
    turn = 90 * (upright > level)
    entity = space.add_text(escaped, height=max(level, upright), rotation=turn, dxfattribs={"layer": "LABELS"})
    entity.set_placement((x + length / 2, y + width / 2), align=TextEntityAlignment.MIDDLE_CENTER)
