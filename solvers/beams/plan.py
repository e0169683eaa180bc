"""A beam plan, and the part of it that is enough to score a plan made by hand."""

from typing import Literal

from pydantic import ConfigDict, Field

from solvers.beams.geometry import Flip
from solvers.core.fields import Length, Name, PositiveCount
from solvers.core.plan import Draft, Plan, Result
from solvers.core.remnants import Remnant


class BeamCut(Result):
    """Equal pieces from one bar."""

    piece: str
    length: float
    quantity: int


class BeamPlacedCut(BeamCut):
    """Equal pieces that follow each other on a bar."""

    flip: Flip | None = None
    """How mitred pieces are turned. Null is as ordered."""


class BeamSpares(Result):
    """On `count` of a pattern's bars, these of its cuts are spare pieces."""

    count: int
    cuts: list[BeamCut]


class BeamPattern(Result):
    """`count` bars that are cut alike."""

    stock: str
    count: int
    cuts: list[BeamPlacedCut]
    """The pieces in their order along the bar."""
    leftover: float
    """What is left of each bar, after the trims and the leftover's own kerf."""
    remnant: bool
    """Whether the leftover is kept."""
    spares: list[BeamSpares]


class BeamRemnant(Remnant):
    """Kept leftovers, in the form of a stock line."""

    profile: str | None
    length: float
    quantity: int
    cost: float | None
    """`remnant_value` of the pro-rata cost, or all of it if that is 0; null where stock is priced by length."""
    remnant: Literal[True] = True


class BeamStockUse(Result):
    """The bars taken from one stock line."""

    stock: str
    profile: str | None
    length: float
    count: int
    cost: float


class BeamSummary(Result):
    """The plan's totals. `stock_length` is `piece_length` + `remnant_length` + `scrap`."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    bars: int
    cost: float
    """The cost of the bars used, before credits and set-ups."""
    remnant_credit: float
    setup_cost: float
    pieces: int
    """All pieces that are cut, spare pieces included."""
    spare_pieces: int
    stock_length: float
    piece_length: float
    """Mitred pieces count with the length of their centre line."""
    yield_: float = Field(alias="yield")
    """`piece_length` over `stock_length`."""
    scrap: float
    """Kerfs, trims, the wedges between mitres, and the leftovers that are not kept."""
    remnants: int
    remnant_length: float
    patterns: int
    open_stacks: int
    """The most piece stacks that are open at the saw at one time."""
    stock_used: list[BeamStockUse]


class BeamPlan(Plan):
    """How to cut a beam order."""

    kind: Literal["beams"] = "beams"
    summary: BeamSummary
    patterns: list[BeamPattern]
    """The patterns, in cutting sequence."""
    remnants: list[BeamRemnant]
    """The new remnants, ready to send back as `stock`."""
    unmet: list[BeamCut]


class BeamDraftCut(Draft):
    """Equal pieces. `length` is checked if it is given."""

    piece: Name
    quantity: PositiveCount = 1
    length: Length | None = None
    flip: Flip | None = None


class BeamDraftSpares(Draft):
    """On `count` of a pattern's bars, these of its cuts are spare pieces."""

    count: PositiveCount = 1
    cuts: list[BeamDraftCut]


class BeamDraftPattern(Draft):
    """`count` bars that are cut alike. `leftover` and `remnant` are checked if they are given."""

    stock: Name
    count: PositiveCount = 1
    cuts: list[BeamDraftCut]
    leftover: Length | None = None
    remnant: bool | None = None
    spares: tuple[BeamDraftSpares, ...] = ()


class BeamDraft(Draft):
    """A beam plan as the checker reads it. `unmet` is checked if it is given."""

    patterns: list[BeamDraftPattern]
    unmet: list[BeamDraftCut] | None = None
