"""A pallet plan, and the part of it that is enough to score a plan made by hand."""

from operator import not_
from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from solvers.core.fields import ANY_CASE, LONGEST, NUMERIC, SIX_DECIMALS, Length, Name, PositiveCount, Share
from solvers.core.plan import Draft, Plan, Result

LayerKind = Literal["single_item", "single_family", "residual"]
Coordinate = Annotated[float, Field(ge=-LONGEST, le=2 * LONGEST), NUMERIC, SIX_DECIMALS]
Total = Annotated[float, Field(ge=0, le=10**15), NUMERIC]


class PalletPlacement(Result):
    """One box. (x, y) is its corner nearest the origin, and x runs along the pallet's length."""

    box: str
    x: float
    y: float
    rotated: bool
    """Whether the box's length runs along y."""


class PalletLayer(Result):
    """Boxes that stand at one level."""

    kind: LayerKind
    z: float
    """The height of the layers below."""
    height: float
    """Of the highest box."""
    fill: float
    """The share of the pallet's area that the boxes cover."""
    least_support: float
    """The least share of a box's base that rests on the layer below; 1 on the pallet itself."""
    needs_sheet: bool
    """Whether a box has under 70% support, so that a rigid sheet must go under this layer."""
    boxes: list[PalletPlacement]
    """In loading order."""


class PalletFreePlacement(Result):
    """One freely stacked box. (x, y, z) is its corner nearest the origin, which is a corner of the deck."""

    box: str
    x: float
    y: float
    z: float
    length: float
    """The extent along x, which runs along the pallet's length."""
    width: float
    """The extent along y."""
    height: float
    """The extent along z."""


class PalletPoint(Result):
    """A point of a load."""

    x: float
    y: float
    z: float


class PalletLoad(Result):
    """What one pallet holds."""

    height: float
    weight: float
    center_of_gravity: PalletPoint
    """By weight, or by volume if the load weighs nothing."""
    layers: list[PalletLayer]
    """From the floor up. A free load has none."""
    placements: list[PalletFreePlacement] = Field(default=[], exclude_if=not_)
    """The boxes of a free load, in loading order. A load with layers does not have this field."""


class PalletUnmet(Result):
    """Boxes that are on no pallet."""

    box: str
    quantity: int


class PalletSummary(Result):
    """The plan's totals."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    pallets: int
    boxes: int
    weight: float
    yield_: float = Field(alias="yield")
    """The boxes' volume over that of the pallets up to `max_height`."""
    layers: int
    residual_layers: int
    sheets: int
    """The layers that need one."""
    least_support: float


class PalletPlan(Plan):
    """How to load a pallet order."""

    kind: Literal["pallets"] = "pallets"
    summary: PalletSummary
    pallets: list[PalletLoad]
    unmet: list[PalletUnmet]


class PalletDraftPlacement(Draft):
    """One box."""

    box: Name
    x: Coordinate
    y: Coordinate
    rotated: bool = False


class PalletDraftLayer(Draft):
    """A layer. All fields but `boxes` are checked only if they are given."""

    boxes: list[PalletDraftPlacement]
    kind: Annotated[LayerKind, ANY_CASE] | None = None
    z: Total | None = None
    height: Total | None = None
    least_support: Share | None = None
    needs_sheet: bool | None = None


class PalletDraftFreePlacement(Draft):
    """One freely stacked box, with its extents along x, y and z."""

    box: Name
    x: Coordinate
    y: Coordinate
    z: Coordinate
    length: Length
    width: Length
    height: Length


class PalletDraftLoad(Draft):
    """One pallet's `layers` from the floor up or, with free stacking, its `placements` in loading order.

    `height` and `weight` are checked if they are given.
    """

    layers: list[PalletDraftLayer] = Field(default=[])
    placements: list[PalletDraftFreePlacement] = Field(default=[])
    height: Total | None = None
    weight: Total | None = None


class PalletDraftUnmet(Draft):
    """Boxes that are on no pallet."""

    box: Name
    quantity: PositiveCount = 1


class PalletDraft(Draft):
    """A pallet plan as the checker reads it. `unmet` is checked if it is given."""

    pallets: list[PalletDraftLoad]
    unmet: list[PalletDraftUnmet] | None = None
