"""Pickling for this program's own workers. A user's code travels by value, with the data that it has read."""

import contextlib
import functools
import pickle
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from moaco_core.base.errors import InputError
from moaco_core.engine.scripts import PREFIX, Script


def dumps(value: Any, parcels: list[bytes] | None = None) -> bytes:
    """If `parcels` is given, the content of each `Parcel` goes there, for `pickle.loads(buffers=)`."""
    from numba import cloudpickle

    def in_band(buffer: pickle.PickleBuffer) -> bool:
        if parcels is None or not isinstance(content := memoryview(buffer).obj, _Content):
            return True
        parcels.append(content)
        return False

    modules = _users_modules()
    try:
        with _by_value(modules):
            return bytes(cloudpickle.dumps(value, 5, in_band))
    except (
        pickle.PicklingError,
        TypeError,
    ):  # Say it holds a lock or a connection: the worker makes its own.
        if parcels:
            parcels.clear()
    scripts = [module._script for module in modules if hasattr(module, "_script")]
    try:
        return pickle.dumps(_Later(_after_scripts, scripts, cloudpickle.dumps(value)))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"workers need everything pickled, which failed ({error}); use one job") from None


class Parcel:
    """A large value that many tasks share: pickled once, and unpickled once by each worker."""

    def __init__(self, value: Any) -> None:
        self.value = value

    @functools.cached_property
    def _data(self) -> bytes:
        return _Content(dumps(self.value))

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return _arrived, (pickle.PickleBuffer(self._data) if protocol >= 5 else bytes(self._data),)


class _Content(bytes):
    """Tells a parcel's buffer from an array's."""


@functools.lru_cache(maxsize=8)
def _arrived(data: bytes) -> Parcel:
    return Parcel(pickle.loads(data))


class _Later:
    """Unpickles as what a function returns."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.call = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self.call


def _after_scripts(scripts: list[Script], data: bytes) -> Any:
    for script in scripts:
        script.load()
    return pickle.loads(data)


def _users_modules() -> list[ModuleType]:
    return _find_modules(
        len(sys.modules), *(id(module) for name, module in [*sys.modules.items()] if name.startswith(PREFIX))
    )


@functools.lru_cache(maxsize=1)
def _find_modules(*_: int) -> list[ModuleType]:
    """Scripts given as plugins, and the single files that were imported from beside a script."""
    loaded = {
        name: vars(module).get("__file__")
        for name, module in [*sys.modules.items()]
        if isinstance(module, ModuleType)
    }
    files = {name: Path(file) for name, file in loaded.items() if isinstance(file, str) and "." not in name}
    folders = {
        Path.cwd(),
        *(file.parent for name, file in files.items() if name.startswith((PREFIX, "__main__"))),
    }
    return [
        sys.modules[name]
        for name, file in files.items()
        if file.parent in folders and "__" not in (name[:2], file.name[:2])
    ]


@contextlib.contextmanager
def _by_value(modules: list[ModuleType]) -> Iterator[None]:
    from numba import cloudpickle
    from numba.cloudpickle.cloudpickle import list_registry_pickle_by_value

    with contextlib.ExitStack() as stack:
        for module in modules:
            if module.__name__ in sys.modules and module.__name__ not in list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield
