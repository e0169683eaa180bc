"""A precast plan, and the part of it that is enough to score a plan made by hand."""

from typing import Annotated, Literal

from pydantic import ConfigDict, FailFast, Field

from solvers.core.fields import NUMERIC, Length, Name, PositiveCount
from solvers.core.plan import Draft, Plan, Result
from solvers.core.remnants import Remnant

# Curing times add up, so a period may lie far beyond any one count.
_Period = Annotated[int, Field(ge=1, lt=2**63), NUMERIC]
_Bars = Annotated[int, Field(ge=1, le=10**12), NUMERIC]


class PrecastBeams(Result):
    """Equal beams in one casting."""

    beam: str
    length: float
    quantity: int


class PrecastCasting(Result):
    """One filling of one mold."""

    mold: str
    mold_number: int
    """Which of the line's molds, from 1."""
    start: int
    """The first period in which it holds the mold, from 1."""
    end: int
    """The last period in which it holds the mold."""
    beam_type: str
    beams: list[PrecastBeams]


class PrecastCut(Result):
    """Bars for molds of one length."""

    length: float
    quantity: int


class PrecastPattern(Result):
    """`count` bars of stock that are cut alike."""

    stock: str
    count: int
    cuts: list[PrecastCut]
    remnants: list[float]
    """The new remnants from each bar."""
    waste: float
    """Of each bar."""


class PrecastSplice(Result):
    """`count` bars, each spliced from the same two kinds of remnant."""

    stock: list[str]
    length: float
    count: int
    waste: float
    """Of each splice: all that the two remnants have beyond the bar, the overlap included."""


class PrecastRemnant(Remnant):
    """New remnants, in the form of a stock line."""

    length: float
    quantity: int
    remnant: Literal[True] = True


class PrecastUnmet(Result):
    """Beams that are not cast."""

    beam_type: str
    beam: str
    length: float
    quantity: int


class PrecastStockUse(Result):
    """The bars taken from one stock line, to be cut or spliced."""

    stock: str
    length: float
    count: int


class PrecastSummary(Result):
    """The plan's totals, in the order's unit. `stock_length` is `bar_length` + `remnant_length` + `waste`."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    makespan: int
    castings: int
    beams: int
    beam_length: float
    mold_fill: float
    """`beam_length` over the length of the castings' molds."""
    bars: int
    """Made for the castings, the spliced ones included."""
    spliced_bars: int
    bar_length: float
    stock_length: float
    yield_: float = Field(alias="yield")
    """`bar_length` over `stock_length`."""
    waste: float
    """The sum of the next three."""
    new_bar_waste: float
    remnant_making_waste: float
    remnant_waste: float
    remnants: int
    remnant_length: float
    stock_used: list[PrecastStockUse]


class PrecastPlan(Plan):
    """How to cast a precast order and make its bars."""

    kind: Literal["precast"] = "precast"
    summary: PrecastSummary
    makespan: int
    """The last period in which a mold is held."""
    castings: list[PrecastCasting]
    """In the order of their starts."""
    patterns: list[PrecastPattern]
    splices: list[PrecastSplice]
    remnants: list[PrecastRemnant]
    """The new ones, ready to send back as `stock`."""
    unmet: list[PrecastUnmet]


class PrecastDraftBeams(Draft):
    """Equal beams. `length` is checked if it is given."""

    beam: Name
    quantity: PositiveCount = 1
    length: Length | None = None


class PrecastDraftCasting(Draft):
    """One filling of one mold. `end` is checked if it is given."""

    mold: Name
    mold_number: PositiveCount = 1
    start: _Period
    end: _Period | None = None
    beam_type: Name
    beams: list[PrecastDraftBeams]


class PrecastDraftCut(Draft):
    """Bars for molds of one length."""

    length: Length
    quantity: _Bars = 1


class PrecastDraftPattern(Draft):
    """`count` bars of stock that are cut alike. `waste` is checked if it is given."""

    stock: Name
    count: _Bars = 1
    cuts: list[PrecastDraftCut]
    remnants: Annotated[tuple[Length, ...], FailFast()] = ()
    waste: Length | None = None


class PrecastDraftSplice(Draft):
    """`count` bars, each spliced from the same two kinds of remnant. `waste` is checked if it is given."""

    stock: Annotated[list[Name], FailFast()]
    length: Length
    count: _Bars = 1
    waste: Annotated[float, Field(ge=0, le=10**9), NUMERIC] | None = None


class PrecastDraftUnmet(Draft):
    """Beams that are not cast."""

    beam_type: Name
    beam: Name
    quantity: PositiveCount = 1


class PrecastDraft(Draft):
    """A precast plan as the checker reads it. `makespan` and `unmet` are checked if they are given."""

    castings: list[PrecastDraftCasting]
    patterns: tuple[PrecastDraftPattern, ...] = ()
    splices: tuple[PrecastDraftSplice, ...] = ()
    makespan: Annotated[int, Field(ge=0, lt=2**63), NUMERIC] | None = None
    unmet: list[PrecastDraftUnmet] | None = None
