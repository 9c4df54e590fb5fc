"""The distances of a file or an argument, kept where an instance's integers cannot hold them."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cvrpmd.errors import InputError
from cvrpmd.rationals import exact, fraction_text

Numbers: TypeAlias = NDArray[Any]
"""An array of integers, of floats that count as their shortest decimals, or of fractions."""


@dataclass(frozen=True, eq=False)
class Source:
    """A matrix of distances in the source's own units, of any size and precision.

    Attributes:
        lengths: Read-only, and eight bytes each if all are integers or all are floats.
        rounded_up: Whether even these are rounded up to the instance's integer unit. They are
            then irrational distances, kept because some are too long for the integer matrices.
    """

    lengths: Numbers
    rounded_up: bool = False

    def __post_init__(self) -> None:
        given: object = self.lengths
        lengths = compact(given if isinstance(given, np.ndarray) else np.array(given, dtype=object))
        if lengths is given and (lengths.flags.writeable or not lengths.flags.owndata):
            lengths = lengths.copy()
        lengths.setflags(write=False)
        object.__setattr__(self, "lengths", lengths)

    def length(self, tail: int, head: int) -> Fraction:
        """One distance, exactly."""
        return exact(self.lengths.item(tail, head))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Source):
            return NotImplemented
        ours, theirs = self.lengths, other.lengths
        if self.rounded_up != other.rounded_up or ours.shape != theirs.shape:
            return False
        if ours.dtype == theirs.dtype:
            return np.array_equal(ours, theirs)
        return all(exact(a) == exact(b) for a, b in zip(ours.flat, theirs.flat, strict=True))

    def __hash__(self) -> int:
        return hash(self.lengths.shape)

    def __reduce__(self) -> tuple[type["Source"], tuple[Numbers, bool]]:
        """Copies go through the constructor, so that they are read-only too."""
        return Source, (self.lengths, self.rounded_up)


def compact(values: Numbers) -> Numbers:
    """The same numbers as 64-bit integers or floats if either can hold them, else as fractions."""
    if values.dtype in (np.int64, np.float64):
        return values
    if values.dtype.kind in "iu" and values.max(initial=0) < 2**63:
        return values.astype(np.int64)
    if values.dtype.kind in "uf":  # each counts as the decimal that its own type would print
        distinct, position = np.unique(values, return_inverse=True)
        return np.array(_compacted(distinct)[position.reshape(values.shape)])
    if values.dtype != object:
        raise InputError(f"distances must be numbers, not {values.dtype}")
    if all(type(value) is float for value in values.flat):
        return values.astype(np.float64)
    return _compacted(values.flat).reshape(values.shape)


def as_json(values: Numbers) -> list[list[int | float | str]]:
    """A matrix as rows of JSON numbers, with text such as ``"1/3"`` where those are not exact."""
    rows: list[list[Any]] = values.tolist()
    return [list(map(_json_number, row)) for row in rows] if values.dtype == object else rows


def _compacted(values: Iterable[Any]) -> Numbers:
    numbers = [exact(value, "a distance") for value in values]
    if all(number.denominator == 1 and abs(number.numerator) < 2**63 for number in numbers):
        return np.array([number.numerator for number in numbers], dtype=np.int64)
    return np.array(numbers, dtype=np.float64 if all(map(_is_float, numbers)) else object)


def _json_number(number: Fraction) -> float | str:
    return float(number) if _is_float(number) else fraction_text(number)


def _is_float(number: Fraction) -> bool:
    """Whether the number is the shortest decimal of some float."""
    try:
        return exact(float(number)) == number
    except OverflowError:
        return False
