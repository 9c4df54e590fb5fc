"""The ways in which files measure and round distances.

TSPLIB's edge-weight types follow G. Reinelt, "TSPLIB 95", section 2.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm, pi, trunc
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cvrpmd import metric
from cvrpmd.metric import MAX_DISTANCE, Matrix, Point, Scaled
from cvrpmd.source import Source

Norm: TypeAlias = Literal[
    "euclidean", "att", "manhattan", "maximum", "xray1", "xray2", "geo", "great-circle"
]

Differences: TypeAlias = tuple[tuple[int, int, int], ...]
"""Pairs of nodes, each with another distance."""

EARTH_RADIUS = 6371.0088  # the mean radius, in km
_TSPLIB_RADIUS = 6378.388
_TSPLIB_PI = 3.141592
_WHOLE_DOUBLES = 2**53  # beyond this a double cannot even hold each whole number
_SAFE_GRID = 2**20  # whole coordinates below this are rounded alike in doubles and exactly
_MOTOR_SPEEDS = {"xray1": ("1", "1", "1"), "xray2": ("1.25", "1.5", "1.15")}


def measure(points: Sequence[Point], norm: Norm, rule: str, depots: Sequence[int]) -> Scaled:
    """Distances between points, under one of ``DISTANCE_RULES`` or TSPLIB's own rule for GEO."""
    if norm == "att":  # a turn that shrinks every length by √10, as ATT asks
        points = [((3 * x + y) / 10, (3 * y - x) / 10) for x, y in points]
    if norm in ("euclidean", "att"):
        if rule == "exact":
            return metric.scaled_euclidean(points, depots)
        return _rounded(*metric.floor_euclidean(points, Fraction(_steps(rule))), rule, depots)
    if norm == "geo":
        if rule == "geo":
            return Scaled(_tsplib_geo(points), Fraction(1), False)
        lengths = _TSPLIB_RADIUS * _arcs([_degrees(point) for point in points], _TSPLIB_PI)
        return _computed(lengths, rule, depots)
    if norm == "great-circle":
        return _computed(EARTH_RADIUS * _arcs(points, pi), rule, depots)
    whole, unit = _along_axes(points, norm)
    if rule == "exact":
        return _in_parts(whole, unit, depots)
    steps = whole * _steps(rule)
    return _rounded(steps // unit, steps % unit != 0, rule, depots)


def as_tsplib(
    points: Sequence[Point], norm: Norm, rule: str, factor: Fraction, depots: Sequence[int]
) -> tuple[Scaled, Differences]:
    """Distances times ``factor``, rounded in doubles as TSPLIB defines them.

    Also the pairs that exact decimals round otherwise, with what those give.
    """
    stretched = [tuple(value * factor for value in point) for point in points]
    scaled = measure(stretched, norm, rule, depots)
    longest = max(abs(value) for point in stretched for value in point)
    is_whole = all(value.denominator == 1 for point in (*points, [factor]) for value in point)
    is_safe = is_whole and longest < _SAFE_GRID and norm not in _MOTOR_SPEEDS
    if is_safe or rule in ("exact", "geo") or longest >= _WHOLE_DOUBLES / 100:
        return scaled, ()
    doubles, matrix = np.array(points, dtype=np.float64), scaled.matrix.copy()
    differences: list[tuple[int, int, int]] = []
    for node in range(len(points)):
        lengths = float(factor) * _in_doubles(np.abs(doubles[:node] - doubles[node]).T, norm)
        row = np.ceil(lengths) if rule == "up" else np.floor(lengths + 0.5 * (rule == "nearest"))
        others = np.flatnonzero(row != matrix[node, :node])
        differences += ((node, other, matrix.item(node, other)) for other in others.tolist())
        matrix[node, others] = matrix[others, node] = row[others]
    matrix.setflags(write=False)  # nobody else holds it, so an instance need not copy it
    return scaled._replace(matrix=matrix), tuple(differences)


def _in_doubles(steps: NDArray[np.float64], norm: Norm) -> NDArray[np.float64]:
    """The lengths of steps, given axis by axis. The operations are in TSPLIB's order."""
    if norm in _MOTOR_SPEEDS:
        steps[0] = np.minimum(steps[0], np.abs(steps[0] - 360))
        speeds = np.array(_MOTOR_SPEEDS[norm], dtype=np.float64)
        return np.asarray(100 * (steps / speeds[:, None]).max(axis=0))
    if norm == "maximum":
        return np.asarray(steps.max(axis=0))
    if norm == "manhattan":
        return np.asarray(sum(steps))
    squares = np.asarray(sum(steps * steps))
    return np.asarray(np.sqrt(squares / 10 if norm == "att" else squares))


def round_matrix(values: NDArray[Any], rule: str, depots: Sequence[int]) -> Scaled:
    """Given distances, which are not negative, under one of ``DISTANCE_RULES``."""
    if rule == "exact":
        return metric.scaled_matrix(values, depots)
    return _rounded(*metric.floor_matrix(values, Fraction(_steps(rule))), rule, depots)


def in_source_units(scaled: Scaled) -> NDArray[Any]:
    """The distances in the source's own units."""
    if scaled.source:
        return scaled.source.lengths
    return scaled.matrix if scaled.scale == 1 else scaled.matrix.astype(object) * (1 / scaled.scale)


def drawing_position(point: Point, norm: Norm) -> tuple[float, float]:
    """Where to draw a point: on a globe, east is to the right."""
    if norm in ("geo", "great-circle"):
        latitude, longitude = _degrees(point) if norm == "geo" else point
        return float(longitude), float(latitude)
    return float(point[0]), float(point[1]) if point[1:] else 0.0


def _steps(rule: str) -> int:
    """Into how many steps a unit is cut, so that whole steps decide the rounding."""
    return {"nearest": 2, "one-decimal": 10}.get(rule, 1)


def _rounded(
    floors: NDArray[Any], inexact: NDArray[np.bool_], rule: str, depots: Sequence[int]
) -> Scaled:
    if rule == "nearest":
        floors += 1
        floors >>= 1
    elif rule == "up":
        floors += inexact
    return _in_parts(floors, 10 if rule == "one-decimal" else 1, depots)


def _in_parts(whole: NDArray[Any], parts: int, depots: Sequence[int]) -> Scaled:
    """Distances that are given as whole numbers of so many parts of a unit."""
    matrix, scale, rounded_up, source = metric.scaled_matrix(whole, depots)
    matrix.setflags(write=False)  # nobody else holds it, so an instance need not copy it
    if source is not None and parts > 1:
        source = Source(whole.astype(object) * Fraction(1, parts))
    return Scaled(matrix, scale * parts, rounded_up, source)


def _computed(lengths: NDArray[np.float64], rule: str, depots: Sequence[int]) -> Scaled:
    """Irrational distances, worked out in floats. Their last digits are not the file's numbers."""
    scaled = round_matrix(lengths, rule, depots)
    if rule != "exact" or scaled.source is None:
        return scaled
    if scaled.matrix.max() < MAX_DISTANCE:
        return scaled._replace(source=None)
    floors, inexact = metric.floor_matrix(lengths, scaled.scale)
    source = Source((floors + inexact) * (1 / scaled.scale), rounded_up=True)
    return scaled._replace(rounded_up=True, source=source)


def _along_axes(points: Sequence[Point], norm: Norm) -> tuple[NDArray[Any], int]:
    """The sum or the largest of the steps along each axis, as integers and their denominator."""
    weights = [100 / Fraction(speed) for speed in _MOTOR_SPEEDS.get(norm, ())]
    weights = weights or [Fraction(1)] * len(points[0])
    axes = [
        [value * weight for value in axis]
        for axis, weight in zip(zip(*points, strict=True), weights, strict=True)
    ]
    unit = lcm(*(value.denominator for axis in axes for value in axis))
    largest = unit * max(36_000, *(abs(value) for axis in axes for value in axis))
    dtype = np.int64 if 20 * len(axes) * largest <= MAX_DISTANCE else object
    total = np.zeros((len(points), len(points)), dtype=dtype)
    for index, axis in enumerate(axes):
        column = np.array([int(value * unit) for value in axis], dtype=dtype)
        step = np.abs(column[:, None] - column)
        if index == 0 and norm in _MOTOR_SPEEDS:  # the first motor can turn either way round
            step = np.minimum(step, np.abs(step - int(360 * weights[0] * unit)))
        total = total + step if norm == "manhattan" else np.maximum(total, step)
    return total, unit


def _degrees(point: Point) -> Point:
    """GEO writes degrees and minutes as DDD.MM. Its published optima need truncation here."""
    return tuple(trunc(value) + (value - trunc(value)) * 5 / 3 for value in point)


def _tsplib_geo(points: Sequence[Point]) -> Matrix:
    """TSPLIB's formula, step by step in floats. It puts coincident points 1 km apart."""
    latitude, longitude = _TSPLIB_PI * np.array([_degrees(p) for p in points], dtype=float).T / 180
    matrix = np.zeros((len(points), len(points)), dtype=np.int64)
    for node in range(len(points)):
        q1 = np.cos(longitude[node] - longitude[:node])
        q2 = np.cos(latitude[node] - latitude[:node])
        q3 = np.cos(latitude[node] + latitude[:node])
        cosine = np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1)
        matrix[node, :node] = _TSPLIB_RADIUS * np.arccos(cosine) + 1
    return matrix + matrix.T


def _arcs(points: Sequence[Point], half_turn: float) -> NDArray[np.float64]:
    """Angles between (latitude, longitude) pairs by the haversine, which is good for near ones."""
    # Each angle is the sum of two floats, so that a step between near points keeps its digits.
    high = np.array(points, dtype=float)
    low = np.array([[value - Fraction(float(value)) for value in p] for p in points], dtype=float)
    radians = half_turn / 180
    width = np.cos(high[:, 0] * radians)
    arcs = np.zeros((len(points), len(points)))
    for node in range(len(points)):
        north, east = ((high[node] - high[:node]) + (low[node] - low[:node])).T * radians
        haversine = np.sin(north / 2) ** 2 + width[node] * width[:node] * np.sin(east / 2) ** 2
        arcs[node, :node] = 2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
    return arcs + arcs.T
