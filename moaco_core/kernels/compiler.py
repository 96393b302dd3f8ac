"""Builds numba dispatchers, each with a version that is a hash of everything that its kernel reaches."""

import enum
import functools
import hashlib
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral

from moaco_core.base.errors import log
from moaco_core.kernels import intrinsics
from moaco_core.kernels.pipeline import pipelines

Function = Callable[..., Any]

_registered: dict[Function, Any] = {}
_KERNEL_PIPELINE, _HELPER_PIPELINE = pipelines()


def build(function: Function, options: dict[str, Any]) -> Any:
    # Under numba's lock, the run's clock counts this as compilation.
    with global_compiler_lock:
        digest = hashlib.sha256(repr(options).encode() + _source(intrinsics.__file__))
        for item in _reach(function, set()):
            digest.update(_describe(item))
            if hasattr(item, "helper_options") and item not in _registered:
                _register(item, item.helper_options)
        flags = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        dispatcher = numba.njit(pipeline_class=_KERNEL_PIPELINE, **flags, **options)(function)
        try:
            from moaco_core.kernels.cache import Cache

            dispatcher._cache = Cache(function, digest.hexdigest()[:16])
        except (RuntimeError, OSError):
            pass  # With no folder to write to, or no source file, it is compiled afresh.
        except (AttributeError, ImportError, TypeError):
            _warn_of_numba()
        return dispatcher


@functools.cache
def _warn_of_numba() -> None:
    log.warning(
        "numba %s has another cache, so each process compiles afresh; upgrade moaco", numba.__version__
    )


class _Helper(CPUDispatcher):
    """Compiles once for each signature, and not again for each constant or kind of caller."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template([unliteral(kind) for kind in args], kws)


def _register(function: Function, options: dict[str, Any]) -> None:
    """Make compiled code call a compiled form of `function`, which Python still sees plain."""
    flags = {"nopython": True, "_nrt": False, "error_model": "numpy", "forceinline": False, "fastmath": False}
    flags |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    dispatcher = _Helper(function, targetoptions=flags | options, pipeline_class=_HELPER_PIPELINE)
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
    yield item
    if isinstance(item, tuple):
        for member in item:
            yield from _reach(member, seen)
    if id(item) in seen:
        return
    seen.add(id(item))
    if not hasattr(item, "__code__") or _is_library(item.__module__):
        return
    names = list(_names(item.__code__))
    found = [item.__globals__[name] for name in names if name in item.__globals__]
    found += [cell.cell_contents for cell in item.__closure__ or ()]
    found += [*(item.__defaults__ or ()), *(item.__kwdefaults__ or {}).values()]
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
        # The file may have changed since its import, so the code that is running counts too.
        options = repr(getattr(item, "helper_options", None)).encode()
        return _source(item.__code__.co_filename) + _describe(item.__code__) + options
    if isinstance(item, CodeType):
        return item.co_code + repr(item.co_names).encode() + b"".join(map(_describe, item.co_consts))
    if isinstance(item, tuple):
        return repr(getattr(item, "_fields", len(item))).encode() + b"".join(map(_describe, item))
    if isinstance(item, frozenset):
        return b"".join(sorted(map(_describe, item)))
    if isinstance(item, np.ndarray):
        return repr((item.dtype, item.shape)).encode() + item.tobytes()
    if isinstance(
        item, int | float | complex | str | bytes | np.generic | np.dtype | enum.Enum | type | None
    ):
        return repr((item, getattr(item, "_fields", getattr(item, "__members__", "")))).encode()
    return repr(getattr(item, "__name__", "")).encode()


@functools.cache
def _source(path: str) -> bytes:
    try:
        return hashlib.sha256(Path(path).read_bytes()).digest()
    except OSError:
        return uuid.uuid4().bytes
