"""Decorators for compiled code. They import numba at the first call, not at import."""

import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar, overload

F = TypeVar("F", bound=Callable[..., Any])

_building = threading.RLock()


class Kernel:
    """A function that numba compiles, or loads from disk, when it is first called."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        functools.update_wrapper(self, function)
        self.py_func, self.options = function, options
        self._dispatcher: Any = None

    @property
    def dispatcher(self) -> Any:
        with _building:
            if self._dispatcher is None:
                from moaco_core.kernels.compiler import build

                self._dispatcher = build(self.py_func, self.options)
        return self._dispatcher

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self.dispatcher._numba_type_

    def __call__(self, *args: Any) -> Any:
        return (self._dispatcher or self.dispatcher)(*args)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (_Source(self.py_func), self.options)


class _Source:
    """Carries a kernel's function by value, for its name now belongs to the Kernel."""

    def __init__(self, function: Callable[..., Any]) -> None:
        from numba.cloudpickle import dumps

        self.data = dumps(function)


def _restore(source: _Source, options: dict[str, Any]) -> Kernel:
    from numba.cloudpickle import loads

    return Kernel(loads(source.data), options)


@overload
def kernel(function: F, /) -> F: ...
@overload
def kernel(**options: Any) -> Callable[[F], F]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile a function that Python calls, with positional arguments.

    It releases the GIL, and is cached on disk until it or anything that it calls changes.
    `options` go to `numba.njit`.
    """
    return Kernel(function, options) if function else lambda f: Kernel(f, options)


@overload
def helper(function: F, /) -> F: ...
@overload
def helper(**options: Any) -> Callable[[F], F]: ...
def helper(function: Any = None, /, **options: Any) -> Any:
    """Compile a function that kernels call; from Python it stays plain Python.

    It counts no references, so passing arrays to it is free. In return it cannot create or
    return an array, nor assign one slice to another.
    """
    if function is None:
        return functools.partial(helper, **options)
    function.helper_options = options
    return function


def inline(function: F) -> F:
    """A small `helper` of a hot loop, always inlined into its caller."""
    return helper(forceinline=True)(function)
