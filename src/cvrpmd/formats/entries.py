"""The entries of a matrix in a text file, gathered row by row at eight bytes each."""

import re
from array import array
from collections.abc import Sequence
from fractions import Fraction
from math import inf

import numpy as np

from cvrpmd.formats.text import Line, LineError
from cvrpmd.given_distances import Mask, is_no_road
from cvrpmd.rationals import exact
from cvrpmd.source import Numbers

_WHOLE_FLOATS = 2**53  # below this, a whole float is the integer that it shows
_SHORT_NUMBER = re.compile(r"(?=.{1,15}\Z)[0-9]+(?:\.[0-9]*)?")  # a float holds any 15 digits
_SHORT_NUMBERS = re.compile(r"(?:(?=[^|]{1,15}\|)[0-9]++(?:\.[0-9]*+)?\|)++")


class Entries:
    """Distances as floats, wherever their shortest decimals are the file's numbers."""

    def __init__(self) -> None:
        self._floats = array("d")
        self._finer: dict[int, Fraction] = {}

    def __len__(self) -> int:
        return len(self._floats)

    def add(self, line: Line, words: Sequence[str]) -> None:
        """Append some of a line's entries."""
        joined = "|".join(words) + "|"
        if joined.count("|") == len(words) and _SHORT_NUMBERS.fullmatch(joined):
            self._floats.extend(map(float, words))
            return
        for word in words:
            if _SHORT_NUMBER.fullmatch(word):
                self._floats.append(float(word))
            elif is_no_road(word):
                self._floats.append(inf)
            else:
                self._add_exactly(line, word)

    def placed(self, cells: Mask) -> tuple[Numbers, Mask]:
        """The matrix with the entries in these cells, and where it has no road.

        An entry is mirrored where the opposite cell has none.
        """
        floats = np.frombuffer(self._floats)
        no_road = floats == inf
        floats[no_road] = 0
        values: Numbers = floats
        if self._finer:
            values = np.array(
                [self._finer.get(at) or exact(x) for at, x in enumerate(self._floats)]
            )
        elif floats.max(initial=0) < _WHOLE_FLOATS and (floats == np.floor(floats)).all():
            values = floats.astype(np.int64)  # which need no scale to be worked out
        return _spread(values, cells), _spread(no_road, cells)

    def _add_exactly(self, line: Line, word: str) -> None:
        try:
            value = line.amount(word, "a distance")
        except LineError as error:
            raise line.error(f"{error}; for no road, write inf") from None
        if exact(float(value)) != value:
            self._finer[len(self)] = value
        self._floats.append(float(value))


def without_marked_diagonal(matrix: Numbers) -> Numbers:
    """The same matrix, with 0 on a diagonal that is its largest number throughout, such as 9999."""
    if len(matrix) > 2 and (matrix.diagonal() == matrix.max()).all():
        np.fill_diagonal(matrix, 0)
    return matrix


def _spread(values: Numbers, cells: Mask) -> Numbers:
    if cells.all():
        return values.reshape(cells.shape)
    matrix = np.zeros(cells.shape, dtype=values.dtype)
    matrix.T[cells] = values
    matrix[cells] = values
    return matrix
