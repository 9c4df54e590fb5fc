"""Exact integer distance matrices from points or numbers, and their shortest-path closure.

The scale follows from the *reach*, the remotest client's shortest path to a depot. Every solution
costs at least twice the reach, and an optimal one at most that for each client. So the reach says
how fine the integers must be, and a far longer distance can be cut off without changing an optimum.
Rounding up and cutting off both keep a metric.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from math import isqrt, lcm
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cvrpmd.rationals import exact
from cvrpmd.source import Numbers, Source, compact

Matrix: TypeAlias = NDArray[np.int64]
Point: TypeAlias = tuple[Fraction, ...]
Floors: TypeAlias = tuple[Numbers, NDArray[np.bool_]]
"""Integers of any size, and for each whether rounding down to it dropped anything."""
Progress: TypeAlias = Callable[[float, str], None]
"""Is told the share that is done of a long step, and the step's name."""

MAX_NODES = 10_000
MAX_DISTANCE = 10**18  # a sum of nine distances still fits in 64 bits
_RESOLUTION = 10**9  # units to the remotest client, where distances have to be rounded
_UNITS_PER_CLIENT = 10**7  # and at least so many for each client, if most clients lie close
_CLOSE = Fraction(1, 10)  # of the reach
_LARGEST_EXACT = 10**12  # fractions are kept exactly while the useful integers stay below this
_LARGE = 600  # nodes, from which compiling the closure pays
_SMALL_SQUARE = 2**52  # a float holds every integer below, and its root never rounds up to one
_BAND_BYTES = 2**18
_FLOAT_ERROR = 2.0**-48  # well above the relative error of the few float steps below


class Scaled(NamedTuple):
    """Distances times ``scale``, rounded up if ``rounded_up``, and cut off at ``MAX_DISTANCE``.

    ``source`` has the distances themselves, where they are known and ``matrix`` lost something.
    """

    matrix: Matrix
    scale: Fraction
    rounded_up: bool
    source: Source | None = None


class _Extent(NamedTuple):
    """The reach, the median distance from a typical client to the others, and their number."""

    reach: Fraction
    spread: Fraction
    clients: int


def unheard(share: float, step: str) -> None:
    """Progress that nobody is shown."""


def scaled_euclidean(points: Sequence[Point], depots: Sequence[int]) -> Scaled:
    """Euclidean distances, rounded up: unlike rounding to nearest, that keeps a metric."""
    high, low, side = _normalised(points)

    def in_floats(starts: Sequence[int]) -> Numbers:
        shares = np.min([_float_row(high, low, start) for start in starts], axis=0)
        return np.array([Fraction(share) * side for share in shares.tolist()], dtype=object)

    extent = _extent(in_floats, depots)
    if extent.reach * _LARGEST_EXACT < side:  # too small a part of the whole for floats to see
        extent = _extent(partial(_root_distances, points), depots)
    scale = _decimal_scale(extent._replace(reach=extent.reach or side * len(points[0])))
    floors, inexact = floor_euclidean(points, scale)
    floors += inexact
    rounded_up = bool(inexact.any())
    if floors.max() <= MAX_DISTANCE:
        return Scaled(floors.astype(np.int64, copy=False), scale, rounded_up)
    return Scaled(_cut_off(floors), scale, rounded_up, Source(floors * (1 / scale), rounded_up))


def floor_euclidean(points: Sequence[Point], factor: Fraction) -> Floors:
    """⌊factor · distance⌋ for every pair, exactly, and whether the floor dropped anything.

    Floats settle all pairs but those close to an integer, which integer square roots decide.
    """
    stretched = [[value * factor for value in point] for point in points]
    unit = lcm(*(value.denominator for point in stretched for value in point))
    whole = [[x.numerator * unit // x.denominator for x in point] for point in stretched]
    longest = 2 * max(unit, *(abs(value) for point in whole for value in point))
    if len(points[0]) * longest**2 < _SMALL_SQUARE:
        return _floor_on_grid(np.array(whole, dtype=np.float64), unit)
    high, low, side = _normalised(points)
    fits = side * factor * len(points[0]) <= MAX_DISTANCE
    floors = np.zeros((len(points), len(points)), dtype=np.int64 if fits else object)
    inexact = np.ones(floors.shape, dtype=np.bool_)
    doubtful = np.ones(len(points), dtype=np.bool_)
    for node, here in enumerate(whole):
        if fits:
            stretch = float(side * factor)
            floors[node] = row = _float_row(high, low, node) * stretch
            error = (row + 1 + stretch * _FLOAT_ERROR) * _FLOAT_ERROR
            doubtful = np.abs(row - np.rint(row)) <= error
        for other in np.flatnonzero(doubtful).tolist():
            square = sum((a - b) ** 2 for a, b in zip(here, whole[other], strict=True))
            floors[node, other] = root = isqrt(square) // unit
            inexact[node, other] = (root * unit) ** 2 != square
    return floors, inexact


def _floor_on_grid(whole: NDArray[np.float64], unit: int) -> Floors:
    """The same for whole numbers of 1/``unit``, so small that floats square them exactly."""
    size, axes = len(whole), np.ascontiguousarray(whole.T)
    floors = np.empty((size, size), dtype=np.int64)
    inexact = np.empty((size, size), dtype=np.bool_)
    height = max(1, _BAND_BYTES // axes[0].nbytes)
    for start in range(0, size, height):
        band = slice(start, start + height)
        squares = np.zeros(floors[band].shape)
        for axis in axes:
            steps = axis[band, None] - axis
            squares += np.square(steps, out=steps)
        roots = np.sqrt(squares)
        np.floor(roots, out=roots)
        if unit > 1:
            np.floor(roots / unit, out=roots)
        floors[band] = roots
        roots *= unit
        np.not_equal(np.square(roots, out=roots), squares, out=inexact[band])
    return floors, inexact


def scaled_matrix(values: Numbers, depots: Sequence[int]) -> Scaled:
    """Non-negative integers, floats or fractions as integers: exactly if they fit, else up."""
    values = compact(values)
    if values.dtype == np.int64 and values.max() <= MAX_DISTANCE:
        return Scaled(values, Fraction(1), False)
    extent = _extent(partial(_path_distances, values), depots)
    if not extent.reach and values.any():
        extent = extent._replace(reach=exact(values[values > 0].min()))
    useful = min(exact(values.max()), 4 * len(values) * extent.reach)
    return at_scale(values, _exact_scale(values, useful) or _decimal_scale(extent))


def at_scale(values: Numbers, scale: Fraction) -> Scaled:
    """The numbers at a given scale. They are kept as the source if that changes any of them."""
    too_long = _beyond(values, MAX_DISTANCE / scale)
    floors, inexact = floor_matrix(np.where(too_long, 0, values), scale)
    floors += inexact
    floors[too_long] = MAX_DISTANCE
    rounded_up = bool(inexact.any())
    source = Source(values) if rounded_up or too_long.any() else None
    return Scaled(floors, scale, rounded_up, source)


def floor_matrix(values: Numbers, factor: Fraction) -> Floors:
    """⌊factor · value⌋ for every entry, exactly, and whether the floor dropped anything."""
    fits = exact(values.max()) * factor <= MAX_DISTANCE
    floors = np.zeros(values.shape, dtype=np.int64 if fits else object)
    inexact = np.ones(values.shape, dtype=np.bool_)
    doubtful = inexact.copy()
    if fits and values.dtype == np.float64 and 1e-200 < factor < 1e200:
        products = values * float(factor)
        floors[:] = products
        doubtful = np.abs(products - np.rint(products)) <= (products + 1) * _FLOAT_ERROR
    if values.dtype == object:  # fractions are slow to sort
        distinct, position = values.ravel(), np.arange(values.size)
    else:
        distinct, position = np.unique(values[doubtful], return_inverse=True)
    parts = [
        divmod(number.numerator * factor.numerator, number.denominator * factor.denominator)
        for number in map(exact, distinct)
    ]
    floors[doubtful] = np.array([whole for whole, _ in parts], dtype=floors.dtype)[position]
    inexact[doubtful] = np.array([rest > 0 for _, rest in parts], dtype=np.bool_)[position]
    return floors, inexact


def closure(matrix: Matrix, progress: Progress = unheard) -> Matrix:
    """Shortest paths in a symmetric matrix. SciPy's use floats, which lose large integers."""

    def report(share: float) -> None:
        progress(share, "shortest paths")

    if len(matrix) >= _LARGE:
        with suppress(ImportError, OSError):  # where nothing can be compiled, NumPy does it
            from cvrpmd import large_closure

            return large_closure.shortest_paths(matrix, report)
    result = matrix.astype(np.min_scalar_type(2 * int(matrix.max())))
    # Floyd–Warshall on bands of rows that fit in the cache, each band of waypoints first on itself.
    height = max(1, _BAND_BYTES // result[0].nbytes)
    starts = range(0, len(result), height)
    for first in starts:
        report(first / len(result))
        for start in sorted(starts, key=lambda start: start != first):
            band = result[start : start + height]
            detour = np.empty_like(band)
            for via in range(first, min(first + height, len(result))):
                np.add(band[:, via, None], result[via], out=detour)
                np.minimum(band, detour, out=band)
    return result.astype(np.int64)


def _extent(distances_from: Callable[[Sequence[int]], Numbers], depots: Sequence[int]) -> _Extent:
    """``distances_from`` gives each node's distance to the nearest of some nodes."""
    to_depot = distances_from(depots)
    clients = np.delete(np.arange(len(to_depot)), list(depots))
    if not len(clients):
        return _Extent(Fraction(0), Fraction(0), 0)
    middle = len(clients) // 2
    typical = clients[np.argsort(to_depot[clients], kind="stable")[middle]]
    spread = np.sort(distances_from([typical])[clients])[middle]
    return _Extent(exact(to_depot.max()), exact(spread), len(clients))


def _path_distances(values: Numbers, starts: Sequence[int]) -> Numbers:
    """Shortest paths from the nearest of ``starts``, by Dijkstra. Floats may round their sums."""
    kind = object if values.dtype == np.int64 else values.dtype  # 64-bit sums could overflow
    found: Numbers = values[list(starts)].min(axis=0).astype(kind)
    waiting = np.arange(len(found))
    with np.errstate(over="ignore"):
        while len(waiting):
            nearest = waiting[found[waiting].argmin()]
            waiting = waiting[waiting != nearest]
            onward = found[nearest] + values[nearest, waiting].astype(kind)
            found[waiting] = np.minimum(found[waiting], onward)
    return found


def _root_distances(points: Sequence[Point], starts: Sequence[int]) -> Numbers:
    """Euclidean distances from the nearest of ``starts``, to 64 bits at any magnitude."""
    roots = []
    for point in points:
        square = min(
            Fraction(sum((a - b) ** 2 for a, b in zip(point, points[start], strict=True)))
            for start in starts
        )
        unit = square.denominator << 64
        roots.append(Fraction(isqrt(int(square * unit**2)), unit))
    return np.array(roots, dtype=object)


def _exact_scale(values: Numbers, useful: Fraction) -> Fraction | None:
    """The least scale that leaves nothing to round, if distances up to ``useful`` stay small."""
    scale = Fraction(1)
    for number in map(exact, set(values.flat) if values.dtype == object else np.unique(values)):
        if number <= MAX_DISTANCE:  # any other is cut off
            scale *= (number * scale).denominator
        if scale * useful > (MAX_DISTANCE if scale == 1 else _LARGEST_EXACT):
            return None
    return scale


def _decimal_scale(extent: _Extent) -> Fraction:
    """A power of ten that gives nine digits to the reach, and more if the clients lie close.

    Rounding adds under two units for each client. Clients that lie close add little to the cost,
    so there the scale grows until those units are at most 10⁻⁷ of twice the reach.
    """
    scale, reach = Fraction(1), extent.reach
    while reach and reach * scale * 10 <= _RESOLUTION:
        scale *= 10
    while reach * scale > _RESOLUTION:
        scale /= 10
    if extent.spread < reach * _CLOSE:
        while reach * scale < extent.clients * _UNITS_PER_CLIENT:
            scale *= 10
    return scale


def _beyond(values: Numbers, limit: Fraction) -> NDArray[np.bool_]:
    """Which entries exceed the limit. Floats are in the order of the decimals that they show."""
    if exact(values.max()) <= limit:
        return np.zeros(values.shape, dtype=np.bool_)
    if values.dtype != np.float64:
        return np.asarray(values > (limit if values.dtype == object else int(limit)))
    nearest = float(limit)
    return values >= nearest if exact(nearest) > limit else values > nearest


def _cut_off(whole: Numbers) -> Matrix:
    return np.asarray(np.minimum(whole, MAX_DISTANCE), dtype=np.int64)


def _normalised(
    points: Sequence[Point],
) -> tuple[NDArray[np.float64], NDArray[np.float64], Fraction]:
    """Points moved into the unit cube as sums of two floats, and the cube's true side."""
    axes = list(zip(*points, strict=True))
    corner = [min(axis) for axis in axes]
    extent = max(max(axis) - start for axis, start in zip(axes, corner, strict=True))
    moved = [
        [(value - start) / (extent or 1) for value, start in zip(point, corner, strict=True)]
        for point in points
    ]
    high = np.array([[float(value) for value in point] for point in moved])
    low = np.array([[float(value - Fraction(float(value))) for value in point] for point in moved])
    return high, low, extent


def _float_row(
    high: NDArray[np.float64], low: NDArray[np.float64], node: int
) -> NDArray[np.float64]:
    steps = (high - high[node]) + (low - low[node])
    lengths: NDArray[np.float64] = np.sqrt(np.einsum("ij,ij->i", steps, steps))
    return lengths
