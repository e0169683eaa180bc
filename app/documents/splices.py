"""The splices of a rebar plan: each lapped bar to scale, with its segments overlapping as they are to be fixed."""

from collections import defaultdict

from app.documents.drawing import Stored, counted, joined, lines_by_id
from app.documents.measures import dimension
from app.documents.paper import BODY, LEADING, WIDTH, Paper
from app.documents.shapes import WHITE, Box, rectangle
from solvers.core.grouping import grouped
from solvers.core.lengths import decimal

_THICKNESS = 12


def splices_by_mark(plan: Stored) -> dict[str, list[Stored]]:
    """A stored plan may lack the field, which means that it has none."""
    return grouped(getattr(plan, "splices", []), lambda splice: splice.mark)


def draw_splices(paper: Paper, order: Stored, plan: Stored) -> None:
    """Draws all splices to one scale, at which the longest mark fills the page's width."""
    marks, splices = lines_by_id(order.marks), splices_by_mark(plan)
    if not splices:
        return
    paper.heading("Spliced marks: for the engineer's approval", 70)
    scale = WIDTH / max(marks[name].length for name in splices)
    for name, own in splices.items():
        for splice in own:
            _draw_splice(paper, marks[name], splice, scale)


def _draw_splice(paper: Paper, mark: Stored, splice: Stored, scale: float) -> None:
    steel = f"Ø{decimal(mark.diameter)} {mark.grade or ''}".rstrip()
    title = joined(mark.id, f"{counted(splice.quantity, 'bar')} of {dimension(mark.length)}", steel)
    title_lines = paper.wrapped([title], WIDTH, bold=True)
    laps = f"{counted(len(splice.segments) - 1, 'lap')} of {dimension(mark.lap)}"
    words = paper.wrapped(
        [*map(dimension, splice.segments[:-1]), f"{dimension(splice.segments[-1])}, with {laps}"], WIDTH, joint=" + "
    )
    paper.skip(7)
    paper.keep((len(title_lines) + len(words)) * BODY * LEADING + 2 * _THICKNESS + 4)
    paper.lines(title_lines, bold=True)
    top, x = paper.take(2 * _THICKNESS + 4) + 2, 0.0
    for index, length in enumerate(splice.segments):
        box = Box(x, top + index % 2 * _THICKNESS, length * scale, _THICKNESS)
        paper.add(rectangle(box, WHITE, piece=str(mark.id)))
        paper.label(box, [dimension(length)])
        x += (length - mark.lap) * scale
    paper.lines(words)


def segment_of(order: Stored, plan: Stored) -> dict[tuple[str | None, float], str]:
    """For each mark and segment length, the splices that take such a segment, in words for a spreadsheet's cell."""
    marks, texts = lines_by_id(order.marks), defaultdict[tuple[str | None, float], list[str]](list)
    for name, own in splices_by_mark(plan).items():
        for splice in own:
            segments = " + ".join(map(decimal, splice.segments))
            text = (
                f"{splice.quantity} × {decimal(marks[name].length)} from {segments} with lap {decimal(marks[name].lap)}"
            )
            for length in set(splice.segments):
                texts[name, length].append(text)
    return {key: " | ".join(own) for key, own in texts.items()}
