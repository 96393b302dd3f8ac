"""The compiled forms of the functions in `memory`. Importing it registers them."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, overload

from moaco_core.kernels.memory import call_address, move


@intrinsic
def _memmove(_: Any, values: Any, source: Any, target: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, args[0])
        start, end = (builder.gep(array.data, [offset]) for offset in args[1:3])
        cgutils.raw_memmove(builder, end, start, args[3], array.itemsize)
        return context.get_dummy_value()

    return types.void(values, types.intp, types.intp, types.intp), generate


@overload(move, jit_options={"_nrt": False})
def _move(values, source, target, count):  # type: ignore[no-untyped-def]
    return lambda values, source, target, count: _memmove(values, source, target, count)


@intrinsic
def _call(_: Any, address: Any, solution: Any, index: Any, results: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first, second = (context.make_array(signature.args[at])(context, builder, args[at]) for at in (1, 3))
        given = [first.data, first.nitems, args[2], second.data]
        kind = ir.FunctionType(ir.IntType(64), [each.type for each in given])
        return builder.call(builder.inttoptr(args[0], kind.as_pointer()), given)

    return types.int64(types.int64, solution, types.int64, results), generate


@overload(call_address, jit_options={"_nrt": False, "forceinline": True})
def _call_address(address, solution, index, results):  # type: ignore[no-untyped-def]
    if solution.is_c_contig and solution.dtype == types.int32:
        return lambda address, solution, index, results: _call(address, solution, index, results)
    return None
