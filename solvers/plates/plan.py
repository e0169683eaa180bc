"""A plate plan, and the part of it that is enough to score a plan made by hand.

x runs along the plate's length and y along its width, both from its untrimmed corner.
"""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from solvers.core.fields import LONGEST, NUMERIC, Length, Name, PositiveCount
from solvers.core.plan import Draft, Plan, Result
from solvers.core.remnants import Remnant

Coordinate = Annotated[float, Field(ge=-LONGEST, le=LONGEST), NUMERIC]


class PlatePlacement(Result):
    """One piece, by its corner of least x and y."""

    piece: str
    x: float
    y: float
    rotated: bool
    """False: the piece's length lies along x."""


class PlateCut(Result):
    """A cut from (x1, y1) to (x2, y2), right across one part. The kerf lies on the side of greater x or y."""

    stage: int
    """From 1. A stage past the order's `stages` only trims a piece."""
    x1: float
    y1: float
    x2: float
    y2: float


class PlateLeftover(Result):
    """A remnant or a defect where it lies, by its corner of least x and y. Its length lies along x."""

    x: float
    y: float
    length: float
    width: float


class PlateLayout(Result):
    """`count` plates that are cut alike."""

    stock: str
    count: int
    placements: list[PlatePlacement]
    cuts: list[PlateCut]
    """In sawing order, on the trimmed plate. Empty for free cutting."""
    remnants: list[PlateLeftover]
    """The rest of a roll is not among them. It is in the plan's `remnants` only."""
    length_used: float | None = None
    """On a roll: the length up to the farthest piece, plus the trim."""


class PlateRemnant(Remnant):
    """Kept leftovers, in the form of a stock line."""

    material: str | None
    length: float
    width: float
    quantity: int
    cost: float | None
    """What was credited for it, or else its share of the plate's cost by area. Null if that is just its area."""
    remnant: bool = True
    """False only for the rest of a roll whose edges are still to be trimmed."""
    roll: bool = False
    defects: tuple[PlateLeftover, ...] = ()
    """Those that lie in the rest of a roll."""


class PlateUnmet(Result):
    """Pieces that are not cut."""

    piece: str
    quantity: int


class PlateStockUse(Result):
    """The plates taken from one stock line."""

    stock: str
    material: str | None
    length: float
    width: float
    count: int
    cost: float


class PlateSummary(Result):
    """The plan's totals. `stock_area` is `piece_area` + `remnant_area` + `scrap`.

    A roll counts with the length that is used of it, so its rest is in none of these figures.
    """

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    plates: int
    cost: float
    """The cost of the plates used."""
    pieces: int
    value: float
    """The value of the pieces cut."""
    stock_area: float
    piece_area: float
    yield_: float = Field(alias="yield")
    """`piece_area` over `stock_area`."""
    scrap: float
    """The area of kerfs, trims and the leftovers that are not kept."""
    remnants: int
    remnant_area: float
    layouts: int
    cuts: int
    """The cuts on all plates, without the edge trims."""
    cut_length: float
    stock_used: list[PlateStockUse]
    trim_cut_length: float = 0
    """The length of the edge trims on all plates, and of the cuts that part a layout from its roll."""
    setup_cost: float = 0
    remnant_credit: float = 0
    """For `cost`, the objective is `cost` + `setup_cost` - `remnant_credit`."""


class PlatePlan(Plan):
    """How to cut a plate order."""

    kind: Literal["plates"] = "plates"
    summary: PlateSummary
    layouts: list[PlateLayout]
    """By material. Each material's last layout has its largest leftover."""
    remnants: list[PlateRemnant]
    """The new ones, ready to send back as `stock`."""
    unmet: list[PlateUnmet]


class PlateDraftPlacement(Draft):
    """One piece, by its corner of least x and y."""

    piece: Name
    x: Coordinate
    y: Coordinate
    rotated: bool = False


class PlateDraftCut(Draft):
    """A cut right across one part. The kerf lies on the side of greater x or y."""

    stage: PositiveCount
    x1: Coordinate
    y1: Coordinate
    x2: Coordinate
    y2: Coordinate


class PlateDraftLeftover(Draft):
    """A remnant where it lies."""

    x: Coordinate
    y: Coordinate
    length: Length
    width: Length


class PlateDraftLayout(Draft):
    """`count` plates that are cut alike. `cuts`, `remnants` and `length_used` are checked if they are given."""

    stock: Name
    count: PositiveCount = 1
    placements: list[PlateDraftPlacement]
    cuts: tuple[PlateDraftCut, ...] = ()
    remnants: tuple[PlateDraftLeftover, ...] = ()
    length_used: Length | None = None


class PlateDraftUnmet(Draft):
    """Pieces that are not cut."""

    piece: Name
    quantity: PositiveCount = 1


class PlateDraft(Draft):
    """A plate plan as the checker reads it. `unmet` is checked if it is given."""

    layouts: list[PlateDraftLayout]
    unmet: list[PlateDraftUnmet] | None = None
