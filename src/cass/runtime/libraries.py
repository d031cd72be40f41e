"""Have LLVM work on each kernel once.

Numba optimises a function three times and makes machine code of it, and does all that again for
each caller that it is linked into. Here a part stays as it was written until its kernel is whole.
"""

import gc
from collections.abc import Callable

from llvmlite import binding as llvm
from numba.core import codegen, compiler


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Optimises its module as a whole only."""

    def _optimize_functions(self, module: llvm.ModuleRef) -> None:
        module.data_layout = self._codegen._data_layout


class _RolledLibrary(_Library):
    """Does not unroll loops. That would multiply the code, and gains nothing on rows of lanes."""

    def _optimize_final_module(self) -> None:
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_unrolling = options.loop_interleaving = options.slp_vectorization = False
        options.loop_vectorization = True
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _PartLibrary(_Library):
    """Keeps its functions for kernels to link in, and makes no machine code of them."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage


class KernelCompiler(compiler.Compiler):  # type: ignore[misc]
    library = _Library

    def compile_extra(self, function: Callable[..., object]) -> compiler.CompileResult:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        collecting = gc.isenabled()
        gc.disable()  # Numba makes so many objects that the whole heap is searched many times.
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


class InPlaceCompiler(KernelCompiler):
    library = _RolledLibrary


class PartCompiler(KernelCompiler):
    library = _PartLibrary
