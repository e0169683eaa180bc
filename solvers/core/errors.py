"""Why an order is refused, and why a run ends without a plan."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

ErrorCode = Literal["infeasible", "no_plan_found", "too_large_for_method", "internal"]


class Fault(NamedTuple):
    """One thing wrong with the input: where, as a JSON pointer, and what, in a sentence."""

    pointer: str
    message: str


class OrderError(ValueError):
    """The input cannot be accepted. `faults` holds every reason."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(f"{pointer}: {message}" if pointer else message for pointer, message in self.faults)


class SolveError(Exception):
    """A valid order got no plan. `code` is `infeasible` only when that is proved."""

    def __init__(self, code: ErrorCode, message: str) -> None:
        self.code = code
        super().__init__(code, message)

    def __str__(self) -> str:
        return str(self.args[1])
