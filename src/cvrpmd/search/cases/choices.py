"""Draws from Hypothesis that need no new strategy. Building one takes several times as long."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TypeVar

from hypothesis import strategies as st

_T = TypeVar("_T")
_integers = lru_cache(maxsize=4096)(st.integers)


def between(draw: st.DrawFn, low: int, high: int) -> int:
    """From ``low`` to ``high``, both included."""
    return draw(_integers(int(low), high))


def pick(draw: st.DrawFn, options: Sequence[_T]) -> _T:
    """One of the options. It shrinks toward the first."""
    return options[between(draw, 0, len(options) - 1)]


def shuffled(draw: st.DrawFn, items: Iterable[_T]) -> list[_T]:
    """The items in any order. It shrinks toward the given one."""
    waiting = list(items)
    return [waiting.pop(between(draw, 0, left - 1)) for left in range(len(waiting), 0, -1)]
