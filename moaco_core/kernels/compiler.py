"""Builds numba dispatchers with a disk cache that cannot go stale.

numba's own cache misses a change to a helper in another file, and its shared index can pair
one signature with another's code when two processes compile at once. Here an entry is a file
of its own, named by a hash of everything that the kernel reaches.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral

from moaco_core.kernels import intrinsics  # noqa: F401

Function = Callable[..., Any]

_registered: dict[Function, Any] = {}


def build(function: Function, options: dict[str, Any]) -> Any:
    # Under numba's lock, the run's clock counts this as compilation.
    with global_compiler_lock:
        digest = hashlib.sha256(repr((numba.__version__, numba.config.BOUNDSCHECK)).encode())
        for item in _reach(function, set()):
            digest.update(_describe(item))
            if hasattr(item, "helper_options") and item not in _registered:
                _register(item, item.helper_options)
        dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
        # With no folder to write to, or no source file, each process compiles afresh.
        with contextlib.suppress(RuntimeError, OSError):
            dispatcher._cache = _Cache(function, digest.hexdigest()[:16])
        return dispatcher


class _Helper(CPUDispatcher):
    """Compiles once for each signature, and not again for each constant or kind of caller."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template([unliteral(kind) for kind in args], kws)


def _register(function: Function, options: dict[str, Any]) -> None:
    """Make compiled code call a compiled form of `function`, which Python still sees plain."""
    flags = {"nopython": True, "_nrt": False, "error_model": "numpy", "forceinline": False, "fastmath": False}
    flags |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    dispatcher = _Helper(function, targetoptions=flags | options)
    _registered[function] = dispatcher  # numba refers to it only weakly.
    dispatcher.typingctx.insert_global(function, types.Dispatcher(dispatcher))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _reach(item: Any, seen: set[int]) -> Iterator[Any]:
    """`item`, and every function and constant that its code refers to."""
    item = getattr(item, "py_func", item)
    if id(item) in seen:
        return
    seen.add(id(item))
    yield item
    if not hasattr(item, "__code__") or _is_library(item.__module__):
        return
    names = list(_names(item.__code__))
    found = [item.__globals__[name] for name in names if name in item.__globals__]
    found += [cell.cell_contents for cell in item.__closure__ or ()]
    for value in found:
        if not isinstance(value, ModuleType):
            yield from _reach(value, seen)
        elif id(value) not in seen and not _is_library(value.__name__):
            members = [vars(value)[name] for name in names if name in vars(value)]
            found += [member for member in members if member not in (value,)]


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in ("numpy", "numba", "math")


def _describe(item: Any) -> bytes:
    if hasattr(item, "__code__"):
        return _source(item.__code__.co_filename) + item.__code__.co_code
    if isinstance(item, np.ndarray):
        return repr((item.dtype, item.shape)).encode() + item.tobytes()
    if isinstance(item, int | float | str | tuple | np.generic):
        return repr(item).encode()
    return repr(getattr(item, "_fields", getattr(item, "__members__", ""))).encode()


@functools.cache
def _source(path: str) -> bytes:
    try:
        return hashlib.sha256(Path(path).read_bytes()).digest()
    except OSError:
        return uuid.uuid4().bytes


def _layout(kind: Any) -> str:
    """A type's name, with the fields that the name of a named tuple leaves out."""
    inner = [_layout(member) for member in getattr(kind, "types", ())]
    return f"{kind}{getattr(kind, 'fields', '')}{inner}"


class _Cache(caching.FunctionCache):
    def __init__(self, function: Function, version: str) -> None:
        super().__init__(function)
        self._folder = Path(self._cache_path)
        self._stem = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"
        self._version = f"{version}{int(bool(numba.config.BOUNDSCHECK))}"

    def _entry(self, signature: Any, codegen: Any) -> Path:
        arguments = [_layout(kind) for kind in getattr(signature, "args", signature)]
        key = hashlib.sha256(repr((arguments, codegen.magic_tuple())).encode()).hexdigest()
        return self._folder / f"{self._stem}.{self._version}.{key[:16]}.nbc"

    def _load_overload(self, signature: Any, context: Any) -> Any:
        try:
            data = self._entry(signature, context.codegen()).read_bytes()
            return self._impl.rebuild(context, pickle.loads(data))
        except Exception:  # An absent or damaged entry only means compiling again.
            return None

    def _save_overload(self, signature: Any, result: Any) -> None:
        if not self._impl.check_cachable(result):
            return
        draft = self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            for old in self._folder.glob(f"{self._stem}.*{self._version[-1]}.*.nbc"):
                if self._version not in old.name:
                    old.unlink(missing_ok=True)
            draft.write_bytes(serialize.dumps(self._impl.reduce(result)))
            os.replace(draft, self._entry(signature, result.codegen))
        except OSError:
            with contextlib.suppress(OSError):
                draft.unlink()
