"""How the kernels are compiled and cached. Importing this loads Numba, so the API process must not."""

import re
from collections.abc import Callable
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[2]
# For code that allocates nothing, and so does without reference counts, which would cost more than its work.
_LEAN: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_INNER: dict[str, Any] = {**_LEAN, "no_cpython_wrapper": True}


def compiled(**options: Any) -> Callable[[FunctionT], FunctionT]:
    """A cached kernel that lets go of the GIL, with further options for `njit`.

    Numba's cache notices a change in the kernel's own file only, and would go on using old code from the files that
    it calls into. The cache is named after the function, so the name is made to depend on those files.
    """

    def compile_(function: FunctionT) -> FunctionT:
        function.__qualname__ += f"_{_digest(function.__module__)}"
        return cast(FunctionT, njit(cache=True, nogil=True, **options)(function))

    return compile_


kernel = compiled()
lean_kernel = compiled(**_LEAN)


def inner(function: FunctionT) -> FunctionT:
    """For a function that allocates nothing and that only kernels call. It is cached as a part of them."""
    return cast(FunctionT, njit(nogil=True, **_INNER)(function))


def inlined(function: FunctionT) -> FunctionT:
    """As `inner`, for a function above a large tree of calls, which Numba would otherwise optimise once more."""
    return cast(FunctionT, njit(inline="always", nogil=True, **_LEAN)(function))


def plain(value: int) -> int:
    """A constant for kernels to pass on. For each Python integer among its arguments a function is compiled anew."""
    return cast(int, np.int64(value))


@cache
def _digest(module: str) -> str:
    """Of a module's source and, if it holds kernels, of the modules that it imports from."""
    path = _ROOT.joinpath(*module.split("."))
    source = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_text(encoding="utf-8")
    imported = re.findall(r"^from (solvers[\w.]+) import", source, re.MULTILINE)
    parts = [source, *map(_digest, imported if __name__ in imported else ())]
    return sha256("".join(parts).encode()).hexdigest()[:8]
