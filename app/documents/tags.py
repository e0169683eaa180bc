"""Adds the tags of an order's lines to the rows of its sheets."""

from collections.abc import Iterator, Sequence

from app.documents.drawing import Rows, Stored

Tags = dict[str, str]

# The columns that hold a line's id, each with the order's list in which that line stands.
_LISTS = {
    "piece": "pieces", "mark": "marks", "product": "products", "box": "boxes", "beam_type": "beam_types",
    "mold": "molds", "stock": "stock", "second_stock": "stock",
}  # fmt: skip
# Such a line's id is its own only within the line that another column names.
_NESTED = {"beam": ("beam_type", "beams"), "mode": ("product", "modes")}
# Every line may name its tags differently, so those past this many names share one column.
_MOST_NAMES = 60


def with_tags(rows: Rows, order: Stored) -> Rows:
    """The rows with a column for each tag, such as `piece: Room`. An order without tags gets none."""
    header = list(next(rows))
    groups = [_TagColumns(header, names, tags) for names, tags in _tagged_lines(header, order) if tags]
    yield [*header, *(name for group in groups for name in group.headers)]
    for row in rows:
        yield [*row, *(cell for group in groups for cell in group.cells(row))] if groups else row


def tags_of(line: Stored) -> Tags:
    """A stored line has the field only if it has tags."""
    return vars(line.tags) if hasattr(line, "tags") else {}


def _tagged_lines(header: list[object], order: Stored) -> Iterator[tuple[list[str], dict[tuple[object, ...], Tags]]]:
    """For each list of the order, the columns that name its lines, and the tags by the ids in those columns."""
    for column in map(str, header):
        if column in _LISTS:
            yield [column], {(line.id,): tags for line in _live(order, _LISTS[column]) if (tags := tags_of(line))}
        elif column in _NESTED and _NESTED[column][0] in header:
            outer, field = _NESTED[column]
            pairs = ((owner, line) for owner in _live(order, _LISTS[outer]) for line in _live(owner, field))
            yield [outer, column], {(owner.id, line.id): tags for owner, line in pairs if (tags := tags_of(line))}


def _live(owner: Stored, field: str) -> list[Stored]:
    """A line with quantity 0 may share its id with the one that the plan means."""
    return [line for line in getattr(owner, field, ()) if getattr(line, "quantity", None) != 0]


class _TagColumns:
    """The columns for the tags of one list of the order."""

    def __init__(self, header: list[object], id_columns: list[str], tags: dict[tuple[object, ...], Tags]) -> None:
        self._positions = [header.index(column) for column in id_columns]
        names = list(dict.fromkeys(name for each in tags.values() for name in each))
        own, shared = names[:_MOST_NAMES], set(names[_MOST_NAMES:])
        self.headers = [f"{id_columns[-1]}: {name}" for name in own + ["other tags"] * bool(shared)]
        self._blank = [None] * len(self.headers)
        self._cells: dict[tuple[object, ...], list[str | None]] = {}
        for ids, each in tags.items():
            others = ", ".join(f"{name}: {text}" for name, text in each.items() if name in shared)
            self._cells[ids] = [each.get(name) for name in own] + [others or None] * bool(shared)

    def cells(self, row: Sequence[object]) -> Sequence[object]:
        return self._cells.get(tuple(row[position] for position in self._positions), self._blank)
