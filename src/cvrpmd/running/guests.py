"""Calling a user's function so that it can neither spoil the run nor hide its randomness."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import fields, is_dataclass
from pathlib import PurePath
from traceback import extract_tb
from typing import TypeVar

import numpy as np

from cvrpmd import codec
from cvrpmd.run import Ending
from cvrpmd.running.guard import GuestError

_Value = TypeVar("_Value")


def private_copy(value: _Value) -> _Value:
    """A copy that shares nothing mutable with ``value``. A matrix is read-only if it was."""
    if isinstance(value, np.ndarray):
        matrix = value.copy()
        matrix.setflags(write=value.flags.writeable)
        return matrix
    return deepcopy(value)


def unchanged(copy: object, original: object) -> bool:
    """Whether a :func:`private_copy` still equals what it was made from."""
    if isinstance(original, np.ndarray):
        return isinstance(copy, np.ndarray) and np.array_equal(copy, original)
    if is_dataclass(original) and type(copy) is type(original):
        names = (part.name for part in fields(original))
        return all(unchanged(getattr(copy, name, None), getattr(original, name)) for name in names)
    return type(copy) is type(original) and copy == original


@contextmanager
def seeded(key: str) -> Iterator[None]:
    """Seed the global generators of ``random`` and NumPy by ``key``, and put them back after."""
    before = random.getstate(), np.random.get_state()
    random.seed(key)
    np.random.seed(random.getrandbits(32))
    try:
        yield
    finally:
        random.setstate(before[0])
        np.random.set_state(before[1])


def described(error: BaseException) -> str:
    """An error with the place in the user's code where it arose, or else its innermost place."""
    is_guests = isinstance(error, GuestError)
    text = str(error) if is_guests else f"{type(error).__name__}: {error}"
    frames = extract_tb(error.__traceback__)
    if not frames or frames[-1].filename == codec.__file__:
        return text
    package = PurePath(codec.__file__).parent
    outside = [
        frame
        for frame in frames
        if not PurePath(frame.filename).is_relative_to(package)
        and PurePath(frame.filename).name != "contextlib.py"
    ]
    if is_guests and not outside:  # it was raised in place of a call that had killed a process
        return text
    frame = (outside or frames)[-1]
    return f"{text} ({PurePath(frame.filename).name}, line {frame.lineno})"


def ending_of(error: BaseException) -> Ending:
    """How the call that raised this error ended."""
    return error.ending if isinstance(error, GuestError) else "raised"
