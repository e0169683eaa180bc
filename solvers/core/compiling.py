"""How the kernels are compiled and cached. Importing this loads Numba, so the API process must not."""

import os
import re
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import config
from numba.core import event

from solvers.core.linking import dispatcher_of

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
        made = dispatcher_of(function, **options)
        try:
            made.enable_caching()
        except RuntimeError:  # Numba can write neither beside the source nor in a home folder
            with suppress(OSError, RuntimeError):  # with nowhere at all to write, each process compiles for itself
                config.CACHE_DIR = _private_temporary_folder()  # type: ignore[attr-defined]
                made.enable_caching()
        return cast(FunctionT, made)

    return compile_


kernel = compiled()
lean_kernel = compiled(**_LEAN)


def inner(function: FunctionT) -> FunctionT:
    """Compiles a function that allocates nothing and that only kernels call. It is cached as a part of them."""
    return cast(FunctionT, dispatcher_of(function, **_INNER))


def inlined(function: FunctionT) -> FunctionT:
    """Like `inner`, but LLVM inlines it in every caller, however large it is."""
    return cast(FunctionT, dispatcher_of(function, forceinline=True, **_INNER))


def plain(value: int) -> int:
    """Makes a constant that kernels can pass on. Given a Python integer, Numba compiles the callee anew for it."""
    return cast(int, np.int64(value))


class NotCachedError(Exception):
    """A kernel would have to be compiled."""


class _Refusal(event.Listener):
    def on_start(self, _: event.Event) -> None:
        raise NotCachedError

    def on_end(self, _: event.Event) -> None:
        """Numba also reports the end of the compilation that was refused."""


@contextmanager
def cached_only() -> Iterator[None]:
    """Within this block, a kernel that is not in the cache raises `NotCachedError` and is not compiled."""
    with event.install_listener("numba:compile", _Refusal()):
        yield


def _private_temporary_folder() -> str:
    """The cache holds code, so nobody else may be able to write in its folder."""
    folder = Path(tempfile.gettempdir(), f"offcut-kernels-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(folder)
    return str(folder)


@cache
def _digest(module: str) -> str:
    """Hashes a module's source and, if it holds kernels, the modules that it imports from."""
    path = _ROOT.joinpath(*module.split("."))
    source = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_text(encoding="utf-8")
    imported = re.findall(r"^from (solvers[\w.]+) import", source, re.MULTILINE)
    parts = [source, *map(_digest, imported if __name__ in imported else ())]
    return sha256("".join(parts).encode()).hexdigest()[:8]
