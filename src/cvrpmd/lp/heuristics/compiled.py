"""Numba, for the two heuristics. Nothing that is compiled has to be trusted."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba

_P = ParamSpec("_P")
_R = TypeVar("_R")


def compiled(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Compile on first use, keep the result on disk if possible, and let other threads run."""
    try:
        return cast(Callable[_P, _R], numba.njit(nogil=True, cache=True)(function))
    except RuntimeError:  # there is no folder that the cache may be written to
        return cast(Callable[_P, _R], numba.njit(nogil=True)(function))
