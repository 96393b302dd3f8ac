"""numba's compiler without the work that our kernels do not need. It builds on numba's internals.

numba optimises each function and makes machine code of it, and does both again in every caller.
A helper is only ever linked into a kernel, so here that is done once, in the kernel.
"""

import gc
from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler, typed_passes


class _Library(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Only shrink them, for the whole kernel is optimised in the end."""
        module.data_layout, passes = self._codegen._data_layout, llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.add_refprune_pass()
        passes.run(module, self._codegen._pass_builder())


class _Linked(_Library):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        # numba stores a pointer in a variable of each function, so those must exist.
        variables = [str(each) for each in self._final_module.global_variables if "NumbaEnv" in each.name]
        self._codegen._add_module(llvm.parse_assembly("\n".join(variables)))
        self._codegen._engine.finalize_object()
        self._finalized = True


class _Kernel(compiler.Compiler):
    library = _Library

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        collecting = gc.isenabled()
        gc.disable()  # Compiling makes millions of objects, and nearly all stay alive.
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


class _Helper(_Kernel):
    library = _Linked

    def define_pipelines(self) -> Any:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        # These rewrites fuse expressions of arrays, which a helper cannot have.
        passes.passes = [each for each in passes.passes if each[0] is not typed_passes.NopythonRewrites]
        passes.finalize()
        return [passes]


def pipelines() -> tuple[type, type]:
    """For kernels and for helpers. A numba that lacks a part which these replace keeps its own."""
    parts = {
        codegen.JITCodeLibrary: ("_optimize_functions", "_optimize_final_module", "_finalize_final_module"),
        codegen.JITCPUCodegen: ("_pass_builder", "_add_module"),
        getattr(llvm, "ModulePassManager", None): ("add_sroa_pass", "add_refprune_pass"),
    }
    known = all(hasattr(owner, name) for owner, names in parts.items() for name in names)
    return (_Kernel, _Helper) if known else (compiler.Compiler, compiler.Compiler)
