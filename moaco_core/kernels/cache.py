"""A disk cache for kernels that cannot go stale. It builds on numba's internals.

numba's own misses a change to a helper in another file, and its shared index can pair one
signature with another's code when two processes compile at once. Here an entry is a file of
its own, named by its kernel's version, and it begins with a checksum.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize


def _layout(kind: Any) -> str:
    """A type's name, with the fields that the name of a named tuple leaves out."""
    inner = [_layout(member) for member in getattr(kind, "types", ())]
    return f"{kind}{getattr(kind, 'fields', '')}{inner}"


class Cache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any], version: str) -> None:
        super().__init__(function)
        impl = self._impl  # Looked up now, so that a numba without one of these fails here.
        self._rebuild, self._reduce, self._cachable = impl.rebuild, impl.reduce, impl.check_cachable
        self._folder, self._version = Path(self._cache_path), version
        # Entries for another Python, numba or setting of it are not out of date, and stay.
        settings = f"{int(bool(numba.config.BOUNDSCHECK))}{int(numba.config.OPT)}"
        kind = f"{sys.implementation.cache_tag}-{numba.__version__}-{settings}"
        self._stem = f"{Path(function.__code__.co_filename).stem}.{function.__name__.strip('<>')}.{kind}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        try:
            data = self._entry(signature, context.codegen()).read_bytes()
            whole = hashlib.sha256(data[32:]).digest() == data[:32]
            return self._rebuild(context, pickle.loads(data[32:])) if whole else None
        except Exception:  # An absent or damaged entry only means compiling again.
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not self._cachable(result):
            return
        draft = self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            for old in self._folder.glob(f"{self._stem}.*.nbc"):
                if self._version not in old.name:
                    old.unlink(missing_ok=True)
            data = serialize.dumps(self._reduce(result))
            draft.write_bytes(hashlib.sha256(data).digest() + data)
            os.replace(draft, self._entry(signature, result.codegen))
        except OSError:
            with contextlib.suppress(OSError):
                draft.unlink()

    def _entry(self, signature: Any, codegen: Any) -> Path:
        arguments = [_layout(kind) for kind in getattr(signature, "args", signature)]
        key = hashlib.sha256(repr((arguments, codegen.magic_tuple())).encode()).hexdigest()
        return self._folder / f"{self._stem}.{self._version}.{key[:16]}.nbc"
