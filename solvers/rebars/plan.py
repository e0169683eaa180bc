"""A rebar plan, and the part of it that is enough to score a plan made by hand."""

from typing import Literal

from pydantic import ConfigDict, Field

from solvers.core.fields import Count, Length, Name, OptionalName, PositiveCount
from solvers.core.plan import Draft, Plan, Result
from solvers.core.remnants import Remnant
from solvers.rebars.order import Diameter, Period


class RebarMarkChoice(Result):
    """The diameter that a mark takes, and the bars of it that are cut."""

    id: str
    diameter: float
    quantity: int


class RebarConversion(Result):
    """A mark that changes diameter, for the engineer's approval."""

    mark: str
    design_diameter: float
    design_quantity: int
    diameter: float
    quantity: int
    area_ratio: float
    """The steel area over that of the design; at least 1."""


class RebarSplice(Result):
    """Bars of a lapped mark that are spliced from the same segments, for the engineer's approval."""

    mark: str
    quantity: int
    segments: list[float]
    """Their lengths, longest first. They add up to the mark's length plus one lap for each joint."""


class RebarModeChoice(Result):
    """Units of a product that are made in one mode."""

    id: str
    mode: str
    quantity: int


class RebarCut(Result):
    """Equal pieces from one bar."""

    length: float
    quantity: int


class RebarPattern(Result):
    """`count` bars that are cut alike in one period."""

    stock: str
    period: int
    count: int
    cuts: list[RebarCut]
    leftover: float
    """Of each bar, after the trims and the leftover's own kerf."""
    remnant: bool
    """Whether the leftover is kept."""


class RebarAllocation(Result):
    """Pieces cut in one period that go to one mark, or to one mode of a product."""

    diameter: float
    grade: str | None
    length: float
    quantity: int
    cut_period: int
    due_period: int
    mark: str | None
    product: str | None
    mode: str | None


class RebarRemnant(Remnant):
    """Kept leftovers, in the form of a stock line."""

    diameter: float
    grade: str | None
    length: float
    quantity: int
    cost: float | None
    """Pro rata; null where stock is priced by mass."""
    remnant: Literal[True] = True


class RebarUnmet(Result):
    """Bars of a mark, in its own diameter, or units of a product, that are not made."""

    mark: str | None
    product: str | None
    quantity: int


class RebarPurchase(Result):
    """The bars of one stock line that one period needs. Remnants are not bought."""

    period: int
    diameter: float
    grade: str | None
    stock: str
    length: float
    bars: int
    tonnes: float
    cost: float


class RebarSummary(Result):
    """The plan's totals. The objective is `cost` + `holding_cost`."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    bars: int
    cost: float
    """Of the bars used."""
    holding_cost: float
    tonnes: float
    """Of the bars used."""
    scrap_tonnes: float
    """Kerfs, trims and the leftovers that are not kept."""
    yield_: float = Field(alias="yield")
    """The mass of the pieces over that of the bars."""
    pieces: int
    remnants: int
    patterns: int
    converted_marks: int
    sequential_objective: float | None
    """Of the method `sequential`. Null if that leaves something unmet, or the time did not suffice for it."""
    saving: float | None
    """`sequential_objective` less this plan's objective."""
    to_buy: list[RebarPurchase]


class RebarPlan(Plan):
    """How to cut a rebar order."""

    kind: Literal["rebars"] = "rebars"
    summary: RebarSummary
    marks: list[RebarMarkChoice]
    conversions: list[RebarConversion]
    splices: list[RebarSplice] = Field([])
    products: list[RebarModeChoice]
    patterns: list[RebarPattern]
    """By period and diameter."""
    allocations: list[RebarAllocation]
    remnants: list[RebarRemnant]
    """The new ones, ready to send back as `stock`."""
    unmet: list[RebarUnmet]


class RebarDraftMark(Draft):
    """Left out, `diameter` is the mark's own and `quantity` is what that diameter needs."""

    id: Name
    diameter: Diameter | None = None
    quantity: int | None = Field(None, ge=0, le=10**15)


class RebarDraftSplice(Draft):
    """Bars of a lapped mark that are spliced from segments of these lengths."""

    mark: Name
    quantity: Count = 1
    segments: list[Length]


class RebarDraftMode(Draft):
    """Units of a product that are made in one mode."""

    id: Name
    mode: Name
    quantity: Count


class RebarDraftCut(Draft):
    """Equal pieces."""

    length: Length
    quantity: PositiveCount = 1


class RebarDraftPattern(Draft):
    """`count` bars that are cut alike. `leftover` and `remnant` are checked if they are given."""

    stock: Name
    period: Period = 1
    count: PositiveCount = 1
    cuts: list[RebarDraftCut]
    leftover: Length | None = None
    remnant: bool | None = None


class RebarDraftAllocation(Draft):
    """Pieces cut in one period that go to one mark, or to one mode of a product."""

    diameter: Diameter
    grade: OptionalName = None
    length: Length
    quantity: PositiveCount
    cut_period: Period = 1
    mark: OptionalName = None
    product: OptionalName = None
    mode: OptionalName = None


class RebarDraftUnmet(Draft):
    """Bars of a mark, or units of a product, that are not made."""

    mark: OptionalName = None
    product: OptionalName = None
    quantity: Count


class RebarDraft(Draft):
    """A rebar plan as the checker reads it. A mark that is not listed keeps its design.

    `allocations` and `unmet` are checked if they are given.
    """

    marks: tuple[RebarDraftMark, ...] = ()
    splices: tuple[RebarDraftSplice, ...] = ()
    products: tuple[RebarDraftMode, ...] = ()
    patterns: list[RebarDraftPattern]
    allocations: list[RebarDraftAllocation] | None = None
    unmet: list[RebarDraftUnmet] | None = None
