"""Numba, for the two heuristics. Nothing that is compiled has to be trusted."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core import caching, serialize

_P = ParamSpec("_P")
_R = TypeVar("_R")


def compiled(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Compile on first use, keep the result on disk if possible, and let other threads run."""
    dispatcher: Any = numba.njit(nogil=True)(function)
    with suppress(RuntimeError, OSError):  # there is no folder that the cache may be written to
        dispatcher._cache = _OptionalCache(function)
    return cast(Callable[_P, _R], dispatcher)


class _OptionalCache:
    """Numba's cache on disk, in which any failure is a miss. Numba has no option for that."""

    def __init__(self, function: Callable[..., object]) -> None:
        make: Any = caching.FunctionCache
        self._cache = make(function)
        self._cache._cache_file = _CheckedFiles(self._cache._cache_file)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *key: object) -> object:
        try:
            return self._cache.load_overload(*key)
        except Exception:  # unpickling damaged bytes can raise anything
            with suppress(OSError):
                self._cache.flush()  # a damaged index would also prevent saving
            return None

    def save_overload(self, *entry: object) -> None:
        with suppress(Exception):
            self._cache.save_overload(*entry)


class _CheckedFiles:
    """Entries with a checksum, since damaged machine code would crash and not raise."""

    def __init__(self, files: Any) -> None:
        self._files = files
        self.flush = files.flush

    def save(self, key: object, entry: object) -> None:
        dumps: Callable[[object], bytes] = serialize.dumps
        payload = dumps(entry)
        self._files.save(key, (hashlib.sha256(payload).digest(), payload))

    def load(self, key: object) -> object:
        checksum, payload = self._files.load(key) or (None, b"")
        return pickle.loads(payload) if hashlib.sha256(payload).digest() == checksum else None
