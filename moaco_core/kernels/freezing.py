"""Copies a user's function, with all that it reaches, into a form that numba can compile.

Helpers are compiled too, lists become arrays, and an object becomes a module, whose attributes
numba takes as constants. The user's own functions and data are never touched.
"""

import collections
import dataclasses
import dis
import functools
import inspect
import math
import pickle
import sys
from collections.abc import Callable, Iterator
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numba
import numpy as np

from moaco_core.kernels.stores import CheckedStores

SUPPORTED = {"numpy", "numba", "builtins", "math", "cmath", "operator", "heapq"}
UNSUPPORTED = {"scipy", "pandas", *sys.stdlib_module_names} - {"__main__", "types", "functools"}
DATA = (np.ndarray, np.generic, int, float, str, list, tuple, range, dict, type(None))
SIDE_EFFECTS = "keep it free of side effects"
RANDOM = "it draws random numbers; draw them once, outside it"

# Python never calls these copies, and leaving out the means shortens compiling.
_jit = numba.njit(
    boundscheck=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, pipeline_class=CheckedStores
)


class Unsafe(Exception):
    """Why compiling could change an answer, and the cure."""


class Freezer:
    def __init__(self) -> None:
        self._functions: dict[Any, Any] = {}
        self._objects: dict[int, ModuleType] = {}
        self._reads: list[tuple[Callable[[], Any], Any]] = []
        self.refusal: Unsafe | None = None
        """numba asks for an object's attributes as it compiles, and rewords any error."""

    def current(self, data: bool = True) -> bool:
        """Whether everything that was frozen is still as it was; without `data`, all the code."""
        try:
            reads = ((read(), seen) for read, seen in self._reads)
            return all(_snapshot(now) == seen for now, seen in reads if data or not isinstance(now, DATA))
        except (LookupError, AttributeError, ValueError):
            return False

    def read(self, source: Callable[[], Any]) -> Any:
        value = source()
        self._reads.append((source, _snapshot(value)))
        return self.freeze(value)

    def freeze(self, value: Any) -> Any:
        value = getattr(value, "py_func", value)  # Compiled again, for its own code checks no bounds.
        if isinstance(value, DATA):
            return self._data(value)
        home = getattr(value, "__name__" if isinstance(value, ModuleType) else "__module__", None)
        home = str(home or type(getattr(value, "__self__", value)).__module__)
        if {"random", "secrets"} & {*home.lstrip("_").split(".")[:2]}:
            raise Unsafe(RANDOM)
        if isinstance(value, MethodType | functools.partial):
            return self._bound(value)
        if (library := home.lstrip("_").partition(".")[0]) in SUPPORTED or isinstance(value, type):
            return value
        if library in UNSUPPORTED:  # Known without the second that numba would take to find out.
            raise Unsafe(
                f"it uses `{library}`, which numba lacks; use numbers, NumPy arrays, lists and loops"
            )
        return self._function(value) if isinstance(value, FunctionType) else self._object(value)

    def entry(self, function: Any, count: int) -> Any:
        """`function` as one of `count` arguments. Its defaults become constants."""
        function = getattr(function, "py_func", function)
        given: tuple[Any, ...] = ()
        named: dict[str, Any] = {}
        if isinstance(function, functools.partial):
            function, given, named = function.func, function.args, function.keywords
        if not inspect.isroutine(function) and not hasattr(function, "py_func"):
            function = function.__call__
        if isinstance(function, MethodType):
            function, given = function.__func__, (function.__self__, *given)
        arguments = inspect.signature(function).bind(*given, *[None] * count, **named)
        arguments.apply_defaults()
        values = [*arguments.args, *arguments.kwargs.values()]
        frozen = [self.read(functools.partial(values.__getitem__, at)) for at in range(len(values))]
        inner, before, after = (
            self.freeze(function),
            tuple(frozen[: len(given)]),
            tuple(frozen[len(given) + count :]),
        )
        if not before and not after:
            return inner
        return _jit(lambda *own: inner(*(before + own + after)))

    def _bound(self, function: Any) -> Any:
        parameters = inspect.signature(function).parameters.values()
        return self.entry(function, sum(p.default is p.empty or p.kind < p.KEYWORD_ONLY for p in parameters))

    def _function(self, function: Any) -> Any:
        if function not in self._functions:
            code, names = function.__code__, dict[str, Any]()
            cells = tuple(CellType() for _ in code.co_freevars)
            copy = FunctionType(
                code, names, None, self.read(lambda: function.__defaults__ or ()) or None, cells
            )
            names |= {"__builtins__": __builtins__, "__name__": function.__module__}
            self._functions[function] = _jit(copy)  # First, for it may call itself.
            for name in _globals_of(code, set(code.co_freevars)):
                if name in function.__globals__:
                    names[name] = self.read(functools.partial(function.__globals__.__getitem__, name))
            for cell, own in zip(cells, function.__closure__ or (), strict=True):
                cell.cell_contents = self.read(functools.partial(getattr, own, "cell_contents"))
        return self._functions[function]

    def _object(self, owner: Any, get: Callable[[Any, str], Any] = getattr) -> ModuleType:
        def attribute(name: str) -> Any:
            if name.startswith("__"):
                raise AttributeError(name)
            try:
                vars(module)[name] = self.read(functools.partial(get, owner, name))
            except Unsafe as refusal:
                self.refusal = refusal
                raise
            except KeyError:
                raise AttributeError(name) from None
            return vars(module)[name]

        if id(owner) not in self._objects:
            module = self._objects[id(owner)] = ModuleType(f"frozen_{type(owner).__name__}")
            vars(module).update(__getattr__=attribute, _numba_type_=numba.types.Module(module))
        return self._objects[id(owner)]

    def _data(self, value: Any) -> Any:
        if isinstance(value, int) and not -(2**63) <= value < 2**63:
            raise Unsafe("it needs integers beyond 64 bits; scale the numbers down")
        if isinstance(value, dict) and all(isinstance(key, str) for key in value):
            return self._object(value, dict.__getitem__)
        if isinstance(value, dict):
            value = _listed(value)
        if isinstance(value, tuple):
            parts = [self.freeze(part) for part in value]
            return type(value)(*parts) if hasattr(value, "_fields") else tuple(parts)
        if isinstance(value, list) and value and all(map(dataclasses.is_dataclass, value)):
            record = _record(*(field.name for field in dataclasses.fields(value[0])))
            value = [record(*(getattr(each, name) for name in record._fields)) for each in value]
        if isinstance(value, list | range):
            table = _table(value)
            return tuple(map(self.freeze, value)) if table is None else self._data(table)
        if isinstance(value, np.ndarray):
            value = np.array(value, order="C")
            value.flags.writeable = False
        return value


@functools.cache
def _record(*fields: str) -> Any:
    return collections.namedtuple("Record", fields)


def _listed(table: dict[Any, Any]) -> Any:
    """A dictionary as nested lists, if its keys are all the indices of one."""
    if [*table] == [*range(len(table))]:
        return [*table.values()]
    last = next(reversed(table))
    if isinstance(last, tuple) and all(type(index) is int and index >= 0 for index in last):
        shape = [index + 1 for index in last]
        if math.prod(shape) == len(table) and [*table] == [*np.ndindex(*shape)]:
            return np.reshape([*table.values()], shape).tolist()
    return table


def _table(rows: Any) -> Any:
    """A list as one array, if it is rectangular and no whole number would have to become real."""
    if any(hasattr(row, "_fields") for row in rows):
        return None
    try:
        table = np.array(rows)
    except ValueError:
        return None
    if table.dtype.kind == "f" and table.ndim > 1 and table.size:
        whole = np.frompyfunc(lambda cell: isinstance(cell, int), 1, 1)(np.array(rows, object))
        if whole.reshape(-1, table.shape[-1]).all(axis=0).any():  # A column such as the machines'.
            return None
    return table.astype(np.int64) if not table.size else table if table.dtype.kind in "bif" else None


def _globals_of(code: CodeType, shared: set[str]) -> Iterator[str]:
    """The global names that `code` reads. `shared` are the variables that outlive a call."""
    for step in dis.get_instructions(code):
        name = step.argval
        if step.opname in ("STORE_GLOBAL", "STORE_ATTR") or (step.opname == "STORE_DEREF" and name in shared):
            raise Unsafe(f"it changes `{name}`; {SIDE_EFFECTS}")
        if step.opname == "LOAD_GLOBAL":
            if name == "print":
                raise Unsafe(f"it prints; {SIDE_EFFECTS}")
            yield name
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and name == "random":
            raise Unsafe(RANDOM)
        elif step.opname == "YIELD_VALUE":
            raise Unsafe("it holds a generator; write sum([x for ...]) for sum(x for ...)")
        elif isinstance(name, int) and not -(2**63) <= name < 2**63:
            raise Unsafe("it needs integers beyond 64 bits; scale the numbers down")
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _globals_of(inner, shared & set(inner.co_freevars))


def _snapshot(value: Any) -> Any:
    """Equal as long as the value is. An object counts by identity, for its attributes are read one by one."""
    if issubclass(type(value), DATA):
        try:
            return pickle.dumps(value)
        except (pickle.PicklingError, TypeError, AttributeError):
            return [_snapshot(part) for part in (value.values() if isinstance(value, dict) else value)]
    return value if isinstance(value, MethodType) else _Same(value), getattr(value, "__code__", None)


class _Same:
    def __init__(self, value: Any) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.value is self.value
