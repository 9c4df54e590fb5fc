"""A matrix as people have it, with missing roads and two directions, made fit to work on."""

from __future__ import annotations

from collections.abc import Callable, Sequence, Sized
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from math import inf
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cvrpmd import detours
from cvrpmd.errors import InputError
from cvrpmd.ignored import for_another_problem
from cvrpmd.metric import MAX_DISTANCE, Progress, unheard
from cvrpmd.rationals import Number, exact
from cvrpmd.source import Numbers, compact
from cvrpmd.words import listed

Mask: TypeAlias = NDArray[np.bool_]

_INFINITIES = ("inf", "infinity", "infinite", "∞", ".inf", "1.#inf")
_NO_ROAD = {"", "-", "–", "—", "−", "null", "none", *_INFINITIES, *(f"+{s}" for s in _INFINITIES)}
_NOISE_DIGITS = 12  # two floats that agree to so many are taken for one number
_NOISE = Fraction(1, 10**_NOISE_DIGITS)
_TILE = 256
_NOTHING_HOLDS = "no cost, bound, gap, optimum or guarantee need hold for the directed distances"
# Each is true only if every road leads both ways.
_WHAT_HOLDS = {
    "mean": "a tour's better way costs no more than is shown; the lower bound, gap, optimum and "
    "guarantee need not hold for the directed distances",
    "min": "the lower bound holds for the directed distances too, but tours may cost more there, "
    "so the cost, gap, optimum and guarantee need not",
    "max": "driven either way, a tour costs at most what is shown; the lower bound, gap, optimum "
    "and guarantee need not hold for the directed distances",
}


def is_no_road(value: object) -> bool:
    """Whether an entry is nothing, masked, a dash or infinity, as a value or in words."""
    if isinstance(value, str):
        return value.strip().casefold() in _NO_ROAD
    if isinstance(value, Decimal):
        return value.is_infinite() and not value.is_signed()
    return value is None or value is np.ma.masked or (isinstance(value, Real) and value == inf)


def _unplaced(tail: int, head: int, cause: str) -> InputError:
    return InputError(cause)


@dataclass(frozen=True, eq=False)
class GivenDistances:
    """Distances that are not negative, and 0 from a node to itself.

    Attributes:
        values: With 0 wherever ``no_road`` is set.
        error: Makes an error about one entry, so that a reader can add its line.
        notices: What has been done to the source's own numbers.
        lost_roads: Whether one-way roads were dropped to make the matrix symmetric.
    """

    values: Numbers
    no_road: Mask
    ids: Sequence[object]
    error: Callable[[int, int, str], InputError] = _unplaced
    notices: tuple[str, ...] = ()
    lost_roads: bool = False

    @classmethod
    def of(
        cls,
        matrix: Sequence[Sequence[Number | None]] | NDArray[Any],
        ids: Sequence[object],
        order: Sequence[int] = (),
    ) -> GivenDistances:
        """A user's rows or array, checked. ``order`` has the row of each id, if they differ."""
        if list(order) != sorted(order):
            given = cls.of(matrix, [ids[at] for at in np.argsort(order)])
            cells = np.ix_(order, order)
            return cls(given.values[cells], given.no_road[cells], ids)
        for node, row in zip(ids, matrix, strict=True):
            if not isinstance(row, Sized) or len(row) != len(ids):
                raise InputError(
                    f"the matrix row of node {node} must hold {len(ids)} numbers; pad a triangle "
                    "with None, and pass rows of from, to and distance as a dict, {(0, 1): 50}"
                )
        if isinstance(matrix, np.ndarray) and matrix.ndim == 2 and matrix.dtype.kind in "iuf":
            no_road = np.ma.getmaskarray(matrix) | (np.ma.getdata(matrix) == inf)
            values = np.where(no_road, 0, np.ma.getdata(matrix))
        else:
            no_road = np.array([[type(v) is not int and is_no_road(v) for v in r] for r in matrix])
            rows: list[list[Any]] = [list(row) for row in matrix]
            for tail, head in np.argwhere(no_road).tolist():
                rows[tail][head] = 0
            values = _numbers(rows, ids)
        _check_each(values, ids)
        return cls(values, no_road, ids)

    def symmetric(self, rule: str | None, *, to_be_rounded: bool = False) -> GivenDistances:
        """One distance for each pair. Without a ``rule``, only float noise may set two apart."""
        if rule is not None and rule not in _WHAT_HOLDS:
            raise InputError(f"symmetrize must be one of {', '.join(_WHAT_HOLDS)}, not {rule!r}")
        if is_symmetric(self.values) and is_symmetric(self.no_road):
            return self
        if mirrored := self._mirrored_triangle():
            return mirrored
        given = replace(self, values=compact(self.values))
        differ = (given.values != given.values.T) | (self.no_road != self.no_road.T)
        pairs = int(np.count_nonzero(differ)) // 2
        beyond_noise = given._first_beyond_noise(differ)
        if beyond_noise is None:
            notice = (
                f"the two directions differ by float noise for {pairs} pair(s) of nodes; it was "
                f"removed, which moves a distance by at most about {float(_NOISE):.0e} of itself"
            )
            return replace(self, values=_denoised(given.values), notices=(*self.notices, notice))
        if rule is None:
            raise given._asymmetry(*beyond_noise)
        holds = _NOTHING_HOLDS if rule == "mean" and to_be_rounded else _WHAT_HOLDS[rule]
        if one_way := int(np.count_nonzero(self.no_road != self.no_road.T)) // 2:
            fate = "used both ways" if rule == "min" else "left out"
            holds = f"{one_way} one-way road(s) are {fate}, so {_NOTHING_HOLDS}"
        notice = for_another_problem(
            f"they use the {rule} of two directions, which differ for {pairs} pair(s) of nodes; "
            f"{holds}"
        )
        return replace(given._combined(rule), notices=(*self.notices, notice))

    def with_zeros_named(self) -> GivenDistances:
        """With a notice if 0 seems to stand for no road, as in an adjacency matrix."""
        zeros = (self.values == 0) & ~self.no_road
        np.fill_diagonal(zeros, False)
        for tail in np.flatnonzero(zeros.any(axis=1)).tolist():
            head = int(zeros[tail].argmax())
            known = ~(self.no_road[tail] | self.no_road[head])
            if (self.values[tail] != self.values[head])[known].any():
                notice = (
                    f"the distance from {self.ids[tail]!r} to {self.ids[head]!r} is 0, though they "
                    "are not at one place; 0 is a free road, so write inf where there is none"
                )
                return replace(self, notices=(*self.notices, notice))
        return self

    def completed(self, depots: Sequence[int], progress: Progress = unheard) -> GivenDistances:
        """Symmetric distances, with the shortest way through other nodes where there is no road."""
        if not self.no_road.any():
            return self
        no_road = self.no_road & ~np.eye(len(self.ids), dtype=np.bool_)
        if not no_road.any():
            return replace(self, no_road=no_road)
        self._require_connected(depots)
        notice = (
            f"{np.count_nonzero(no_road) // 2} pair(s) of nodes have no road: such a leg costs the "
            "shortest way through other nodes, which it passes without serving them"
        )
        values = detours.filled(compact(self.values), no_road, progress)
        nowhere = np.zeros_like(no_road)
        return replace(self, values=values, no_road=nowhere, notices=(*self.notices, notice))

    def _mirrored_triangle(self) -> GivenDistances | None:
        """The whole matrix, if one side of the diagonal is only padding: 0 or no road.

        With two nodes, that could as well be a road that leads one way.
        """
        below = np.tri(len(self.ids), k=-1, dtype=np.bool_)
        for side, padding in (("below", below), ("above", below.T)):
            is_padding = not self.values[padding].any() and self.values[padding.T].any()
            if is_padding and len(self.ids) > 2:
                notice = f"the matrix is read as a triangle: it has nothing {side} its diagonal"
                return replace(
                    self,
                    values=np.where(padding, self.values.T, self.values),
                    no_road=np.where(padding, self.no_road.T, self.no_road),
                    notices=(*self.notices, notice),
                )
        return None

    def _first_beyond_noise(self, differ: Mask) -> tuple[int, int] | None:
        """Whole numbers that differ are meant to, however large they are."""
        values = self.values
        if values.dtype == np.float64:  # floats settle all pairs but those near the threshold
            close = np.abs(values - values.T) < values * float(_NOISE / 2)
            differ = differ & ~(close & (values % 1 != 0))
        for tail, row in enumerate(differ):
            for head in np.flatnonzero(row[:tail]).tolist():
                there, back = exact(values[tail, head]), exact(values[head, tail])
                are_whole = there.denominator == back.denominator == 1
                if are_whole or abs(there - back) > _NOISE * min(there, back):
                    return tail, head
        return None

    def _asymmetry(self, tail: int, head: int) -> InputError:
        there, back = (
            "no road" if self.no_road[pair] else _shown(exact(self.values[pair]))
            for pair in ((tail, head), (head, tail))
        )
        remedy = "pass --symmetrize mean, min or max (symmetrize= in Python)"
        below = np.tri(len(self.ids), k=-1, dtype=np.bool_)
        sides = (self.values[below], self.values[below.T])
        if len(self.ids) > 3 and any((side == side[0]).all() for side in sides):
            remedy = f"if this is a triangle, pad it with 0; else {remedy}"
        return self.error(
            tail,
            head,
            f"the distance from {self.ids[tail]} to {self.ids[head]} is {there}, but {back} the "
            f"other way; distances must be symmetric, so {remedy}",
        )

    def _combined(self, rule: str) -> GivenDistances:
        """No road counts as infinitely long, so only ``min`` keeps a one-way road."""
        there, back = self.values, self.values.T
        if rule == "min":
            no_road = self.no_road & self.no_road.T
            either = np.where(self.no_road, back, there)
            return replace(self, values=np.minimum(either, either.T), no_road=no_road)
        no_road = self.no_road | self.no_road.T
        if rule == "max":
            values = np.maximum(there, back)
        else:
            whole, unit = detours.in_units(there)
            values = detours.from_units(whole + whole.T, 2 * unit)
        lost = not is_symmetric(self.no_road)
        return replace(self, values=np.where(no_road, 0, values), no_road=no_road, lost_roads=lost)

    def _require_connected(self, depots: Sequence[int]) -> None:
        served = _reached(~self.no_road, depots)
        one_way = "; --symmetrize min would keep the one-way roads" * self.lost_roads
        if not served.all():
            clients = listed(str(self.ids[node]) for node in np.flatnonzero(~served).tolist())
            raise InputError(
                f"no road leads from any depot to {clients}, even through other nodes; add one, "
                f"or leave such clients out{one_way}"
            )
        joined = _reached(~self.no_road, depots[:1])
        if not joined.all():
            first, other = depots[0], next(depot for depot in depots if not joined[depot])
            raise InputError(
                f"no road leads from depot {self.ids[first]} to depot {self.ids[other]}, even "
                f"through other nodes; add one, or solve each part by itself{one_way}"
            )


def is_symmetric(values: NDArray[Any]) -> bool:
    """Compared tile by tile, as a large matrix is slow to read down its columns."""
    tiles = [slice(start, start + _TILE) for start in range(0, len(values), _TILE)]
    return all(
        (values[rows, columns] == values[columns, rows].T).all()
        for index, rows in enumerate(tiles)
        for columns in tiles[index:]
    )


def check_entries(values: NDArray[Any], ids: Sequence[object]) -> None:
    """Refuse a matrix unless it is finite, not negative, symmetric and 0 on its diagonal."""
    _check_each(values, ids)
    if not is_symmetric(values):
        _refuse(values, ids, values != values.T, "symmetric")


def _check_each(values: NDArray[Any], ids: Sequence[object]) -> None:
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        _refuse(values, ids, ~np.isfinite(values), "finite")
    if values.min() < 0:
        _refuse(values, ids, values < 0, "at least 0")
    if values.diagonal().any():
        _refuse(values, ids, np.diag(values.diagonal() != 0), "0 from a node to itself")


def _refuse(values: NDArray[Any], ids: Sequence[object], wrong: Mask, cause: str) -> None:
    tail, head = divmod(int(wrong.argmax()), len(wrong))
    back = f", but {values[head, tail]} the other way" if cause == "symmetric" else ""
    raise InputError(
        f"the distance from {ids[tail]} to {ids[head]} is {values[tail, head]}{back}; "
        f"distances must be {cause}"
    )


def _numbers(rows: list[list[Any]], ids: Sequence[object]) -> Numbers:
    """The rows as an array of integers, floats or fractions."""
    if all(type(value) is int and abs(value) <= MAX_DISTANCE for row in rows for value in row):
        return np.array(rows, dtype=np.int64)
    if all(_is_float(value) for row in rows for value in row):
        return np.array(rows, dtype=np.float64)
    fractions = [
        [exact(value, f"the distance from {node} to {ids[at]}") for at, value in enumerate(row)]
        for node, row in zip(ids, rows, strict=True)
    ]
    return np.array(fractions, dtype=object)


def _is_float(value: object) -> bool:
    """Whether a float holds the value, so that it need not become a fraction."""
    return isinstance(value, float) or (type(value) is int and abs(value) <= 2**53)


def _shown(number: Fraction) -> str:
    return f"{Decimal(number.numerator) / number.denominator:.20g}"


def _denoised(values: Numbers) -> Numbers:
    """The shorter direction, or the short decimals that all entries are but for noise.

    Those keep the triangle inequality where 0.1 + 0.2 came out as 0.30000000000000004.
    """
    values = np.minimum(values, values.T)
    distinct, position = np.unique(values, return_inverse=True)
    decimals = []
    for number in map(exact, distinct):
        digits = f"{Decimal(number.numerator) / number.denominator:.{_NOISE_DIGITS - 1}e}"
        decimals.append(number if number.denominator == 1 else Fraction(digits))
        if abs(decimals[-1] - number) > number * _NOISE / 10:
            return values
    return compact(np.array(decimals, dtype=object))[position.reshape(values.shape)]


def _reached(roads: Mask, starts: Sequence[int]) -> Mask:
    reached = np.zeros(len(roads), dtype=np.bool_)
    frontier = np.array(starts)
    while len(frontier):
        reached[frontier] = True
        frontier = np.flatnonzero(roads[frontier].any(axis=0) & ~reached)
    return reached
