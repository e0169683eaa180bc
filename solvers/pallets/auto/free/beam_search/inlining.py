"""A decorator for the small functions in the beam search's innermost loops."""

from typing import Any

from solvers.core.compiling import FunctionT, inner


def hot(function: FunctionT) -> FunctionT:
    """Like `inner`, but LLVM always inlines it. A call would copy every array of a `Beam`, which doubles the time."""
    compiled: Any = inner(function)
    compiled.targetoptions["forceinline"] = True
    result: FunctionT = compiled
    return result
