"""A pallet order, and the rules that it must meet to be accepted."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from solvers.core.errors import Fault
from solvers.core.fields import ANY_CASE, NUMERIC, SIX_DECIMALS, Count, Length, OptionalName, Record, Share
from solvers.core.lengths import decimal
from solvers.core.order import NUMBERED, Limits, Line, Options, Order, repeated_ids

Weight = Annotated[float, Field(ge=0, le=10**9), NUMERIC, SIX_DECIMALS]
Fitness = Literal[
    "lowest_x",
    "lowest_y",
    "bounding_box",
    "bounding_square",
    "simple_contacts",
    "complex_contacts",
    "distance_sum",
    "center_of_gravity",
]


class Pallet(Record):
    """The empty pallets, which are all alike."""

    length: Length
    width: Length
    max_height: Length
    """Of the load, without the pallet itself."""
    max_weight: Weight | None = None
    """Of the load, in the unit of the boxes' weights. Left out, there is no limit."""
    quantity: Count | None = None
    """Left out, there is no limit."""


class PalletBox(Line):
    """Equal boxes."""

    length: Length
    width: Length
    height: Length
    weight: Weight = 0
    """Of one box, in any one unit."""
    quantity: Count = 1
    rotatable: bool = True
    """Whether it may take a quarter turn about the vertical axis. Boxes stay upright."""
    family: OptionalName = None
    """Boxes of one family may share a layer that carries another."""
    stackability: Annotated[float, Field(ge=-(10**15), le=10**15), NUMERIC] = 0
    """No box lies in a layer above a box of lower stackability."""


class PalletOptions(Options):
    """How to search."""

    method: Annotated[Literal["auto", "greedy", "grasp", "matheuristic"], ANY_CASE] = "auto"
    fitness: Annotated[Fitness, ANY_CASE] = "bounding_box"
    """For `greedy`, and for the first plan of `grasp` and `matheuristic`: how a box's place is chosen."""
    grasp: bool = True
    """For `matheuristic`: whether the reactive GRASP runs, or one pass only."""
    layer_model: bool = True
    """For `matheuristic`: whether SCIP tries to add boxes to each layer."""
    stacking_model: bool = True
    """For `matheuristic`: whether SCIP puts the layers on pallets."""
    epsilon: Share | None = None
    """For the first pass of the thesis's methods: the share of the best boxes and places that is drawn from at random.

    Left out, that pass is deterministic.
    """


class PalletOrder(Order):
    """Boxes to load in layers on the fewest pallets."""

    demand_lists: ClassVar[tuple[str, ...]] = ("boxes",)

    options: PalletOptions = PalletOptions()
    pallet: Pallet
    boxes: Annotated[tuple[PalletBox, ...], NUMBERED]
    min_fill: Share | None = None
    """The share of the pallet's area that a layer must cover to carry another.

    Left out it is 0.75, and a layer of one id also carries if it has as many boxes as the better plain grid.
    """
    contiguity: bool = True
    """Whether the boxes of one id must lie together in each layer."""
    visibility: bool = True
    """Whether each id in a layer must have a box at an edge of the pallet."""
    max_gap: Length | None = None
    """The widest gap that contiguity and visibility bridge. A gap must also be under the layer's shortest base edge."""
    strong_contiguity: bool = False
    """Whether two boxes are neighbours only if they face each other over half of their shorter base edge."""
    strict_stackability: bool = False
    """Whether a single-family layer needs a higher stackability in the single-item layers below, not an equal one."""
    min_support: Share = 0
    """The share of each box's base that must rest on boxes of the layer below."""
    height_tolerance: Length = 0
    """Heights that differ by no more count as level: for support, and for boxes without a family to share a layer."""

    @property
    def carrying_fill(self) -> float:
        """The share of the pallet's area from which any layer of one family carries."""
        return 0.75 if self.min_fill is None else self.min_fill

    def faults(self, limits: Limits) -> Iterator[Fault]:
        """Yields what is wrong with the order. Lines with quantity 0 are passed over."""
        boxes = [(index, box) for index, box in enumerate(self.boxes) if box.quantity]
        if not self.boxes:
            yield Fault("/boxes", "the order lists no boxes")
        total = sum(box.quantity for _, box in boxes)
        if total > limits.placed_pieces:
            yield Fault("/boxes", f"the order has {total:,} boxes; the limit is {limits.placed_pieces:,}")
        yield from repeated_ids("box", "boxes", boxes)
        flat = [name for name in ("length", "width", "max_height") if not getattr(self.pallet, name)]
        for name in flat:
            yield Fault(f"/pallet/{name}", f"pallet.{name} must be more than 0")
        if boxes and self.pallet.quantity == 0 and not self.allow_unmet:
            yield Fault("/pallet/quantity", "no box can be loaded: the order has no pallets")
        for index, box in boxes:
            for name in ("length", "width", "height"):
                if not getattr(box, name):
                    yield Fault(f"/boxes/{index}/{name}", f"box {box.id}: {name} must be more than 0")
            if not flat and not self.allow_unmet:
                yield from (Fault(f"/boxes/{index}{field}", message) for field, message in self.misfits(box))

    def misfits(self, box: PalletBox) -> Iterator[tuple[str, str]]:
        """Yields each reason why the box fits no pallet, as a pointer within its line and a sentence."""
        pallet = self.pallet
        fits_turned = box.width <= pallet.length and box.length <= pallet.width
        if not (box.length <= pallet.length and box.width <= pallet.width) and not (box.rotatable and fits_turned):
            sizes = [f"{decimal(each.length)} x {decimal(each.width)} {self.unit}" for each in (box, pallet)]
            fixed = " and may not be rotated" if fits_turned else ""
            yield "", f"box {box.id} is {sizes[0]}{fixed}; the pallet is {sizes[1]}"
        if box.height > pallet.max_height:
            high, most = (f"{decimal(height)} {self.unit}" for height in (box.height, pallet.max_height))
            yield "/height", f"box {box.id} is {high} high; a load may be {most} high"
        if pallet.max_weight is not None and box.weight > pallet.max_weight:
            yield "/weight", f"box {box.id} weighs {decimal(box.weight)}; a load may weigh {decimal(pallet.max_weight)}"
