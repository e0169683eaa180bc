"""What the orders of all kinds share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, ClassVar, TypeVar
from urllib.parse import urlsplit

from pydantic import BeforeValidator, Field, field_validator

from solvers.core.errors import Fault
from solvers.core.fields import ANY_CASE, BLANK_IS_NONE, NUMERIC, FrozenTags, Name, OptionalName, Record, Share, Tags
from solvers.core.lengths import UnitName

DEFAULT_PRIORITY = 5


@dataclass(frozen=True)
class Limits:
    """The largest order that is accepted. `placed_pieces` binds the kinds whose plans list every piece."""

    lines: int = 20_000
    pieces: int = 10_000_000
    placed_pieces: int = 200_000

    @property
    def plan_lines(self) -> int:
        """The most lines in a plan that is sent to be checked. Each placement may bring two cuts and a remnant."""
        return self.lines + 4 * self.placed_pieces


class Line(Record):
    """A row of an order."""

    id: Name = ""
    """How the plan names this line. Left out, it is the line's number, from 1."""
    tags: Tags = Field(default_factory=FrozenTags, exclude_if=lambda tags: not tags)
    """Texts by name, such as the room or the heat number. They reach the sheets and do not bind the search."""


class Stocked(Line):
    """A row of an order's stock. A plan's remnant can be sent as one."""

    parent: OptionalName = Field(default=None, exclude_if=lambda parent: parent is None)
    """For a remnant, the id of the stock line that it was cut from. It does not bind the search."""


LineT = TypeVar("LineT", bound=Line)


def _number_lines(lines: object) -> object:
    if not isinstance(lines, list | tuple):
        return lines
    return [_numbered(line, str(number)) for number, line in enumerate(lines, 1)]


def _numbered(line: object, number: str) -> object:
    if isinstance(line, Line) and not line.id:
        return line.model_copy(update={"id": number})
    if isinstance(line, dict):
        name = line.get("id")
        if name is None or (isinstance(name, str) and not name.strip()):
            return {**line, "id": number}
    return line


NUMBERED = BeforeValidator(_number_lines)


class Options(Record):
    """How to search."""

    method: str = "auto"
    time_limit: Annotated[float, Field(gt=0, le=3600), NUMERIC] = 10
    """Seconds from the job's start, model building included."""
    gap: Share = 0
    """Stop once the plan's `gap` is at most this: 0.01 is one percent."""
    patience: Annotated[float, Field(gt=0, le=3600), NUMERIC] | None = None
    """Stop after so many seconds without a better plan."""
    seed: Annotated[int, Field(ge=0, lt=2**53), NUMERIC] = 0
    """A run that the clock did not cut short gives the same plan again."""


class Order(Record):
    """The fields of every order."""

    demand_lists: ClassVar[tuple[str, ...]] = ()
    """The lists whose lines are judged each on its own, so that one bad line hides no fault of another."""

    unit: Annotated[UnitName, ANY_CASE] = "mm"
    """Of every length in the order and its plan."""
    reference: OptionalName = None
    """The caller's order number; echoed and searchable."""
    webhook_url: Annotated[Annotated[str, Field(max_length=2000)] | None, BLANK_IS_NONE] = None
    """Called when the job ends."""
    priority: Annotated[int, Field(ge=0, le=10), NUMERIC] = DEFAULT_PRIORITY
    """Among your queued jobs, those with a higher priority start first."""
    allow_unmet: bool = False
    """When not everything can be made, make the most and list the rest in `unmet`."""
    options: Options = Options()

    @field_validator("webhook_url")
    @classmethod
    def _is_web_address(cls, url: str | None) -> str | None:
        if url is None:
            return None
        try:
            parts = urlsplit(url)
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable or not url.isprintable() or " " in url:
            raise ValueError("must be an http or https address, such as https://erp.example/offcut")
        return url

    def faults(self, limits: Limits) -> Iterator[Fault]:
        """What is wrong with an order whose fields are each well formed."""
        del limits
        return iter(())


def repeated_ids(noun: str, field: str, lines: Sequence[tuple[int, Line]]) -> Iterator[Fault]:
    """A plan names lines by id, so no two of the (index, line) pairs may share one."""
    seen = set()
    for index, line in lines:
        if line.id in seen:
            yield Fault(f"/{field}/{index}/id", f"an earlier {noun} line has the id {line.id} too; give each its own")
        seen.add(line.id)


def by_id(lines: Sequence[LineT]) -> dict[str, LineT]:
    """Indexes the lines by id. Where two share an id, one with quantity 0 gives way to the other."""
    return {line.id: line for line in sorted(lines, key=lambda line: getattr(line, "quantity", None) != 0)}
