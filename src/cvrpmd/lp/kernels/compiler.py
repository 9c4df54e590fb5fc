"""Machine code for the kernels, by Numba, kept on disk from one run to the next."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from types import FunctionType
from typing import Any

import numba
from numba.core import caching, serialize
from numba.core.runtime.nrt import rtsys

_TYPES = {
    "int": numba.int64,
    "float": numba.float64,
    "Floats": numba.float64[::1],
    "FloatTable": numba.float64[:, ::1],
    "Ints": numba.int64[::1],
    "IntTable": numba.int64[:, ::1],
    "Flags": numba.boolean[::1],
    "FlagTable": numba.boolean[:, ::1],
    "Offsets": numba.uint32[::1],
}
_njit: Any = partial(numba.njit, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
_ready: dict[object, Callable[..., Any]] = {}


def compiled(function: Any, before_compiling: Callable[[], None]) -> Callable[..., Any]:
    """The function as machine code for its annotated types, during which other threads may run.

    It may call other functions of its own module only, since the cache watches that file alone.
    """
    if function not in _ready:
        dispatcher = _njit(_with_compiled_helpers(function))
        dispatcher._cache = _OptionalCache(function, before_compiling)
        names = (kind for name, kind in function.__annotations__.items() if name != "return")
        dispatcher.compile(tuple(_TYPES[name] for name in names))
        dispatcher.disable_compile()
        _ready[function] = dispatcher
    return _ready[function]


def _with_compiled_helpers(function: FunctionType) -> FunctionType:
    """A copy of the function, so that the original stays plain Python."""
    helpers = {helper.__name__: _compiled_helper(helper) for helper in _helpers(function)}
    return FunctionType(function.__code__, function.__globals__ | helpers)


@cache
def _compiled_helper(function: FunctionType) -> object:
    # Counting references to arrays can cost more than the work, and is needless if none is made.
    counted = _makes_arrays(function)
    return _njit(_with_compiled_helpers(function), no_cpython_wrapper=True, _nrt=counted)


def _helpers(function: FunctionType) -> list[FunctionType]:
    named = map(function.__globals__.get, function.__code__.co_names)
    return [each for each in named if isinstance(each, FunctionType)]


def _makes_arrays(function: FunctionType) -> bool:
    makes_its_own = not {"empty", "zeros"}.isdisjoint(function.__code__.co_names)
    return makes_its_own or any(map(_makes_arrays, _helpers(function)))


class _OptionalCache:
    """Numba's cache on disk, in which any failure is a miss. Numba has no option for that."""

    def __init__(self, function: Callable[..., object], on_miss: Callable[[], None]) -> None:
        self._on_miss = on_miss
        self._cache: Any = caching.NullCache()
        make: Any = caching.FunctionCache
        with suppress(RuntimeError, OSError):  # there is no folder that may be written to
            self._cache = make(function)
            self._cache._cache_file = _CheckedFiles(self._cache._cache_file)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, signature: object, context: object) -> object:
        found = None
        try:
            # Numba's own method would first load all that it needs to compile, and SciPy.
            initialize: Any = rtsys.initialize
            initialize(context)
            found = self._cache._load_overload(signature, context)
        except Exception:  # unpickling damaged bytes can raise anything
            with suppress(OSError):
                self._cache.flush()  # a damaged index would also prevent saving
        if found is None:
            self._on_miss()
        return found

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
