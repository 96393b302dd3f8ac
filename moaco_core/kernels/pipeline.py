"""numba's compiler without the work that our kernels do not need. It builds on numba's internals.

numba optimises each function and makes machine code of it, and does both again in every caller.
A helper is only ever linked into a kernel, so here that is done once, in the kernel.
"""

import gc
from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler, typed_passes


class _Linked(codegen.JITCodeLibrary):
    """The passes on each function stay: without them a kernel may run a third slower."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        # numba stores a pointer in a variable of each function, so those must exist.
        variables = [str(each) for each in self._final_module.global_variables if "NumbaEnv" in each.name]
        self._codegen._add_module(llvm.parse_assembly("\n".join(variables)))
        self._codegen._engine.finalize_object()
        self._finalized = True


class _Kernel(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        collecting = gc.isenabled()
        gc.disable()  # Compiling makes millions of objects, and nearly all stay alive.
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


class _Helper(_Kernel):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Linked(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)

    def define_pipelines(self) -> Any:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        # These rewrites fuse expressions of arrays, which a helper cannot have.
        passes.passes = [each for each in passes.passes if each[0] is not typed_passes.NopythonRewrites]
        passes.finalize()
        return [passes]


def pipelines() -> tuple[type, type]:
    """For kernels and for helpers. A numba that lacks a part which these replace keeps its own."""
    parts = {
        codegen.JITCodeLibrary: ("_optimize_final_module", "_finalize_final_module"),
        codegen.JITCPUCodegen: ("_add_module",),
    }
    known = all(hasattr(owner, name) for owner, names in parts.items() for name in names)
    return (_Kernel, _Helper) if known else (compiler.Compiler, compiler.Compiler)
