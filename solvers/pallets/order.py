"""A pallet order, and the rules that it must meet to be accepted."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, get_args

from pydantic import Field

from solvers.core.errors import Fault
from solvers.core.fields import ANY_CASE, NUMERIC, SIX_DECIMALS, Count, Length, OptionalName, Record, Share
from solvers.core.lengths import MILLIMETRES, decimal, exact
from solvers.core.order import NUMBERED, Limits, Line, Options, Order, repeated_ids

Weight = Annotated[float, Field(ge=0, le=10**9), NUMERIC, SIX_DECIMALS]
Side = Literal["length", "width", "height"]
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
    overhang: Length = 0
    """How far a box may stick out on each side. Only with free stacking."""


class PalletBox(Line):
    """Equal boxes."""

    length: Length
    width: Length
    height: Length
    weight: Weight = 0
    """Of one box, in any one unit."""
    quantity: Count = 1
    rotatable: bool = True
    """Whether it may take a quarter turn about the vertical axis. If not, its earlier level side runs along x."""
    family: OptionalName = None
    """Boxes of one family may share a layer that carries another."""
    stackability: Annotated[float, Field(ge=-(10**15), le=10**15), NUMERIC] = 0
    """No box lies in a layer above a box of lower stackability or, with free stacking, rests on one."""
    up: tuple[Annotated[Side, ANY_CASE], ...] = ("height",)
    """The sides that may stand upright. Only free stacking allows others than `height`."""
    max_load: Weight | None = None
    """The most weight that one box carries. Only with free stacking."""
    max_above: Count | None = None
    """The most boxes in any chain of supports above one box; 0 means nothing on top. Only with free stacking."""

    def stances(self) -> list[tuple[float, float, float]]:
        """Returns each way that the box may stand, as its extents along x, y and z."""
        found = []
        for upright in self.up:
            one, other = (getattr(self, side) for side in get_args(Side) if side != upright)
            found += [(one, other, getattr(self, upright)), (other, one, getattr(self, upright))][: 1 + self.rotatable]
        return list(dict.fromkeys(found))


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
    """Boxes to load on the fewest pallets, in layers or freely stacked."""

    demand_lists: ClassVar[tuple[str, ...]] = ("boxes",)

    options: PalletOptions = PalletOptions()
    stacking: Annotated[Literal["layers", "free"], ANY_CASE] = "layers"
    """With `free`, boxes stand at any height. Families, `min_fill`, contiguity and visibility then do not bind."""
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
    """The share of each box's base that must rest on the boxes below. With free stacking the default is 0.7."""
    height_tolerance: Length = 0
    """Heights that differ by no more count as level: for support, and for boxes without a family to share a layer.

    With free stacking the default is 5 mm.
    """

    def model_post_init(self, context: Any, /) -> None:
        """Gives a free load its own defaults."""
        del context
        defaults = {"min_support": 0.7, "height_tolerance": round(5 / MILLIMETRES[self.unit], 6)}
        for name in defaults.keys() - self.model_fields_set if self.stacking == "free" else ():
            object.__setattr__(self, name, defaults[name])

    @property
    def weightless(self) -> bool:
        """Whether no box has a weight, so that volume stands in for it where a load is balanced."""
        return not any(box.weight for box in self.boxes if box.quantity)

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
        yield from self._stacking_faults(boxes)
        for index, box in boxes:
            zeros = [name for name in get_args(Side) if not getattr(box, name)]
            yield from (Fault(f"/boxes/{index}/{name}", f"box {box.id}: {name} must be more than 0") for name in zeros)
            if not box.up:
                yield Fault(f"/boxes/{index}/up", f"box {box.id}: up must list at least one side")
            elif not flat and not self.allow_unmet:
                yield from (Fault(f"/boxes/{index}{field}", message) for field, message in self.misfits(box))
        # A box that the deck cannot support may still lie on others that stick out, unless there can be no such.
        hanging = {} if flat or self.allow_unmet else self.too_large_for_the_deck()
        if self.min_support == 1 or len(hanging) == len(boxes):
            yield from (Fault(f"/boxes/{index}", message) for index, message in hanging.items())

    def _stacking_faults(self, boxes: list[tuple[int, PalletBox]]) -> Iterator[Fault]:
        """Yields the fields that do not go with the order's way of stacking."""
        if self.stacking == "free":
            if (method := self.options.method) != "auto":
                yield Fault("/options/method", f"the method {method} builds layers; stacking: free has only auto")
            return
        advice = "needs free stacking; set stacking to free"
        if self.pallet.overhang:
            yield Fault("/pallet/overhang", f"pallet.overhang {advice}")
        for index, box in boxes:
            names = ["up"] * bool(set(box.up) - {"height"})
            names += [name for name in ("max_load", "max_above") if getattr(box, name) is not None]
            yield from (Fault(f"/boxes/{index}/{name}", f"box {box.id}: {name} {advice}") for name in names)

    def fitting_stances(self, box: PalletBox) -> list[tuple[float, float, float]]:
        """Returns the box's stances that are within the pallet's height and its deck with the overhang."""
        return [each for each in box.stances() if self._within_deck(*each[:2]) and each[2] <= self.pallet.max_height]

    def _within_deck(self, along_x: float, along_y: float) -> bool:
        pallet = self.pallet
        excess = max(exact(along_x) - exact(pallet.length), exact(along_y) - exact(pallet.width))
        return excess <= 2 * exact(pallet.overhang)

    def misfits(self, box: PalletBox) -> Iterator[tuple[str, str]]:
        """Yields each reason why the box fits no pallet, as a pointer within its line and a sentence."""
        pallet = self.pallet
        if not self.fitting_stances(box):
            yield from self._size_misfits(box)
        if pallet.max_weight is not None and box.weight > pallet.max_weight:
            yield "/weight", f"box {box.id} weighs {decimal(box.weight)}; a load may weigh {decimal(pallet.max_weight)}"

    def _size_misfits(self, box: PalletBox) -> Iterator[tuple[str, str]]:
        pallet = self.pallet
        deck = self._spelled(pallet.length, pallet.width)
        deck += f" with {self._spelled(pallet.overhang)} of overhang" if pallet.overhang else ""
        most = f"a load may be {self._spelled(pallet.max_height)} high"
        if set(box.up) != {"height"}:
            size, sides = self._spelled(box.length, box.width, box.height), " or ".join(dict.fromkeys(box.up))
            yield "", f"box {box.id} is {size} and does not fit with its {sides} up; the pallet is {deck}, and {most}"
            return
        if not any(self._within_deck(*each[:2]) for each in box.stances()):
            fixed = " and may not be rotated" if self._within_deck(box.width, box.length) else ""
            yield "", f"box {box.id} is {self._spelled(box.length, box.width)}{fixed}; the pallet is {deck}"
        if box.height > pallet.max_height:
            yield "/height", f"box {box.id} is {self._spelled(box.height)} high; {most}"

    def too_large_for_the_deck(self) -> dict[int, str]:
        """Returns a sentence for each line whose boxes fit only by hanging so far over that they lack `min_support`."""
        length, width, found = self.pallet.length, self.pallet.width, {}
        for index, box in enumerate(self.boxes if self.pallet.overhang else ()):
            shares = (length / max(length, dx) * width / max(width, dy) for dx, dy, _ in self.fitting_stances(box))
            if box.quantity and (share := max(shares, default=1)) < self.min_support - 1e-12:
                on_deck = f"at most {decimal(100 * share)}% of its base on the deck"
                found[index] = f"box {box.id} has {on_deck}, under min_support"
        return found

    def _spelled(self, *lengths: float) -> str:
        return f"{' x '.join(map(decimal, lengths))} {self.unit}"
