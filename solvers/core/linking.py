"""Makes Numba compile each function once, and optimise a kernel with all that it calls as one piece of code.

Left alone, Numba optimises each function together with everything below it, and makes machine code of that. A function
that lies five calls deep is then compiled six times. Avoiding this reaches into Numba's code libraries, so it is done
only with the Numba release that it was tested with. Any other release compiles in its own, slower way.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import binding as llvm
from numba import njit, version_info
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_TESTED_RELEASE = 0, 68
_OUR_PREFIX = "_ZN7solvers"
# A call with many arrays looks so dear to LLVM that it would inline even large functions, at every call.
_MOST_BLOCKS_INLINED = 10


def dispatcher_of(function: Callable[..., Any], **options: Any) -> Any:
    """Applies `njit` with these options to a function, which lets go of the GIL."""
    if version_info.short != _TESTED_RELEASE:
        return njit(nogil=True, **options)(function)
    dispatcher = njit(nogil=True, pipeline_class=_LinkingCompiler, **options)(function)
    template = dispatcher.get_call_template
    # Numba would compile the function anew for each constant that a caller passes, and for each variable's first value.
    dispatcher.get_call_template = lambda arguments, keywords: template(
        tuple(map(types.unliteral, arguments)), keywords
    )
    return dispatcher


class _LinkingCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        state = self.state
        library = _InnerLibrary if state.flags.no_cpython_wrapper else _KernelLibrary
        state.library = library(state.targetctx.codegen(), func.__qualname__)
        state.library.enable_object_caching()
        return super().compile_extra(func)  # type: ignore[no-untyped-call]


class _InnerLibrary(JITCodeLibrary):
    """The code of a function that only kernels call. They get it as it is, and no machine code is made of it here."""

    def _optimize_final_module(self) -> None:
        self._finalized = True
        # Numba keeps this copy for the callers.
        self._get_module_for_linking()  # type: ignore[no-untyped-call]
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "internal"
        passes = llvm.create_new_module_pass_manager()
        passes.add_global_dead_code_eliminate_pass()
        passes.run(self._final_module, self._codegen._pass_builder())


class _KernelLibrary(JITCodeLibrary):
    """The code of a kernel. The functions that it calls become private, so LLVM passes them only what they use."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr and function.name.startswith(_OUR_PREFIX):
                function.linkage = "internal"
                forced = b"alwaysinline" in b"".join(function.attributes)
                if not forced and len(list(function.blocks)) > _MOST_BLOCKS_INLINED:
                    function.add_function_attribute("noinline")
        super()._optimize_final_module()  # type: ignore[no-untyped-call]
