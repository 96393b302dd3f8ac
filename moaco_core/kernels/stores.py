"""Makes a compiled user's function fail where it would lose part of a number. It builds on numba's internals.

A list that starts with whole numbers holds only those once compiled, and numba cuts a real
that is stored there. Storing a real that is whole loses nothing, so the value is what counts.
"""

from typing import Any

import numpy as np
from numba import types
from numba.core import compiler, compiler_machinery, lowering, typed_passes


def _whole(value: float) -> None:
    if not abs(value) < 2.0**63 or value != np.floor(value):
        raise ValueError


def _flag(value: float) -> None:
    if value != 0 and value != 1:
        raise ValueError


class _Lower(lowering.Lower):
    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> Any:
        holder, given = self.typeof(target.name), self.typeof(value.name)
        held = holder.dtype if isinstance(holder, types.List) else None
        if isinstance(held, types.Integer) and isinstance(given, types.Float):
            self._check(_whole, value)
        elif isinstance(held, types.Boolean) and isinstance(given, types.Integer | types.Float):
            self._check(_flag, value)
        return super().lower_setitem(target, index, value, signature)

    def _check(self, check: Any, value: Any) -> None:
        real = self.context.cast(
            self.builder, self.loadvar(value.name), self.typeof(value.name), types.float64
        )
        self.context.compile_internal(self.builder, check, types.none(types.float64), [real])


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name, lowering_class = "moaco_checked_stores", _Lower


class CheckedStores(compiler.Compiler):
    def define_pipelines(self) -> Any:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, about)
            for step, about in passes.passes
        ]
        passes.finalize()
        return [passes]
