"""Exact shortest ways between nodes that have no road of their own."""

from fractions import Fraction
from heapq import heappop, heappush
from math import lcm

import numpy as np
from numpy.typing import NDArray

from cvrpmd.metric import MAX_DISTANCE, Progress, closure
from cvrpmd.rationals import exact
from cvrpmd.source import Numbers, compact

_FLOAT_ERROR = 1e-10  # well above the relative error of a sum along the longest path
_UNDERFLOW = 1e-300


def filled(values: Numbers, no_road: NDArray[np.bool_], progress: Progress) -> Numbers:
    """The symmetric matrix, with shortest ways where there is no road. All nodes are connected."""
    whole, unit = in_units(values)
    beyond_any_way = len(whole) * int(whole.max()) + 1
    if beyond_any_way <= MAX_DISTANCE:
        ways = closure(np.where(no_road, beyond_any_way, whole), progress)
    else:
        ways = _long_ways(whole.astype(object), no_road, progress)
    return from_units(np.where(no_road, ways, whole), unit)


def in_units(values: Numbers) -> tuple[Numbers, int]:
    """The numbers as integers, any two of which can be added, and their common denominator."""
    distinct, position = np.unique(values, return_inverse=True)
    numbers = [exact(value) for value in distinct]
    unit = lcm(*(number.denominator for number in numbers))
    whole = [number.numerator * unit // number.denominator for number in numbers]
    kind = np.int64 if whole[-1] <= MAX_DISTANCE else object
    return np.array(whole, dtype=kind)[position.reshape(values.shape)], unit


def from_units(whole: Numbers, unit: int) -> Numbers:
    """Integers over a common denominator as the numbers that they stand for."""
    distinct, position = np.unique(whole, return_inverse=True)
    numbers = np.array([Fraction(int(value), unit) for value in distinct], dtype=object)
    return compact(numbers)[position.reshape(whole.shape)]


def _long_ways(whole: Numbers, no_road: NDArray[np.bool_], progress: Progress) -> Numbers:
    """For integers beyond 64 bits: floats find the few roads that may lie on a shortest way."""
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    floats = np.where(no_road, np.inf, (whole / whole.max()).astype(np.float64))
    graph = csgraph_from_dense(floats, null_value=np.inf)
    ways = whole.copy()
    for start in np.flatnonzero(no_road.any(axis=1)).tolist():
        progress(start / len(whole), "ways round missing roads")
        about = dijkstra(graph, indices=[start])[0]
        useful = about[:, None] + floats <= about * (1 + _FLOAT_ERROR) + _UNDERFLOW
        ways[start] = _from_one_node(whole, useful, start)
    return ways


def _from_one_node(whole: Numbers, useful: NDArray[np.bool_], start: int) -> list[int]:
    """Dijkstra's algorithm on the useful roads."""
    found: dict[int, int] = {}
    waiting = [(0, start)]
    while waiting:
        length, node = heappop(waiting)
        if node not in found:
            found[node] = length
            for head in np.flatnonzero(useful[node]).tolist():
                if head not in found:
                    heappush(waiting, (length + whole[node, head], head))
    return [found[node] for node in range(len(whole))]
