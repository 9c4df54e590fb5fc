"""Instances on nine kinds of metric. Small ranges make ties and zero distances common."""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import combinations
from typing import Protocol

import numpy as np
from hypothesis import strategies as st

from cvrpmd.instance import Instance
from cvrpmd.metric import MAX_DISTANCE, Matrix, closure
from cvrpmd.search.cases.choices import between, shuffled

_RANGES = st.sampled_from([st.integers(0, top) for top in (3, 20, 1000)])


class InstanceStrategy(Protocol):
    """A function that gives a strategy for instances of bounded size. The depots come first."""

    def __call__(
        self,
        *,
        min_clients: int = 0,
        max_clients: int = 8,
        min_depots: int = 1,
        max_depots: int = 3,
        min_capacity: int = 3,
        max_capacity: int = 8,
    ) -> st.SearchStrategy[Instance]: ...


def _instance_strategy(distances: Callable[[st.DrawFn, int, int], Matrix]) -> InstanceStrategy:
    """From a function that draws a metric, given the numbers of depots and of all nodes."""

    @cache
    def strategy(
        *,
        min_clients: int = 0,
        max_clients: int = 8,
        min_depots: int = 1,
        max_depots: int = 3,
        min_capacity: int = 3,
        max_capacity: int = 8,
    ) -> st.SearchStrategy[Instance]:
        @st.composite
        def drawn(draw: st.DrawFn) -> Instance:
            capacity = draw(st.integers(min_capacity, max_capacity))
            depots = draw(st.integers(min_depots, max_depots))
            # The larger of two draws: most of the interest lies near the upper end.
            clients = max(draw(st.integers(min_clients, max_clients)) for _ in range(2))
            return Instance(
                distances(draw, depots, depots + clients), tuple(range(depots)), capacity
            )

        return drawn()

    strategy.__name__, strategy.__doc__ = distances.__name__, distances.__doc__
    return strategy


def graph_metric(size: int, edges: Iterable[tuple[int, int, int]]) -> Matrix:
    """Shortest paths in a connected graph, given as ends and lengths."""
    listed = list(edges)
    matrix = np.full(
        (size, size), min(sum(length for _, _, length in listed), 4 * MAX_DISTANCE), dtype=np.int64
    )
    for tail, head, length in listed:
        matrix[tail, head] = matrix[head, tail] = min(length, matrix[tail, head])
    np.fill_diagonal(matrix, 0)
    return closure(matrix)


def _lengths(draw: st.DrawFn) -> st.SearchStrategy[int]:
    return draw(_RANGES)


def _points(draw: st.DrawFn, size: int, dimension: int = 2) -> Matrix:
    coordinate = _lengths(draw)
    rows = [[draw(coordinate) for _ in range(dimension)] for _ in range(size)]
    return np.array(rows, dtype=np.int64).reshape(size, dimension)


def _manhattan(points: Matrix) -> Matrix:
    matrix: Matrix = np.abs(points[:, None] - points).sum(axis=2)
    return matrix


def _euclidean(points: Matrix) -> Matrix:
    return Instance.from_coordinates(points.tolist(), [0], 1).distances


def _tree_edges(draw: st.DrawFn, size: int) -> list[tuple[int, int, int]]:
    order, length = shuffled(draw, range(size)), _lengths(draw)
    return [(order[i], order[between(draw, 0, i - 1)], draw(length)) for i in range(1, size)]


@_instance_strategy
def euclidean_instances(draw: st.DrawFn, depots: int, size: int) -> Matrix:
    """Grid points in the plane, with distances scaled and rounded up."""
    return _euclidean(_points(draw, size))


@_instance_strategy
def manhattan_instances(draw: st.DrawFn, depots: int, size: int) -> Matrix:
    """Grid points in the plane under the 1-norm."""
    return _manhattan(_points(draw, size))


@_instance_strategy
def line_instances(draw: st.DrawFn, depots: int, size: int) -> Matrix:
    """Points on a line."""
    return _manhattan(_points(draw, size, dimension=1))


@_instance_strategy
def tree_instances(draw: st.DrawFn, depots: int, size: int) -> Matrix:
    """Distances along a weighted tree."""
    return graph_metric(size, _tree_edges(draw, size))


@_instance_strategy
def graph_instances(draw: st.DrawFn, depots: int, size: int) -> Matrix:
    """Shortest paths in a connected weighted graph."""
    node, length = st.integers(0, size - 1), _lengths(draw)
    chords = [(draw(node), draw(node), draw(length)) for _ in range(between(draw, 0, size + 2))]
    return graph_metric(size, _tree_edges(draw, size) + chords)


@_instance_strategy
def one_two_instances(draw: st.DrawFn, depots: int, size: int) -> Matrix:
    """Every distance is 1 or 2."""
    pairs, coin = combinations(range(size), 2), st.booleans()
    return graph_metric(size, [(*pair, 1 + draw(coin)) for pair in pairs])


@_instance_strategy
def ultrametric_instances(draw: st.DrawFn, depots: int, size: int) -> Matrix:
    """The largest gap between two nodes of a row, so that c(u, w) ≤ max(c(u, v), c(v, w))."""
    order, length = shuffled(draw, range(size)), _lengths(draw)
    gaps = [draw(length) for _ in range(size - 1)]
    pairs = combinations(range(size), 2)
    return graph_metric(size, [(order[i], order[j], max(gaps[i:j])) for i, j in pairs])


@_instance_strategy
def clustered_instances(draw: st.DrawFn, depots: int, size: int) -> Matrix:
    """Tight Euclidean clusters that lie far apart."""
    centres = 50 * _points(draw, draw(st.integers(1, 4)))
    homes = [draw(st.integers(0, len(centres) - 1)) for _ in range(size)]
    return _euclidean(centres[homes] + _points(draw, size) % 10)


@_instance_strategy
def far_depot_instances(draw: st.DrawFn, depots: int, size: int) -> Matrix:
    """Every depot lies far from every client, so that the radial bound dominates."""
    matrix = _manhattan(_points(draw, size))
    remoteness = draw(st.integers(1, 50)) * (1 + int(matrix.max()))
    matrix[:depots, depots:] += remoteness
    matrix[depots:, :depots] += remoteness
    return matrix


KINDS = (
    line_instances,
    manhattan_instances,
    euclidean_instances,
    tree_instances,
    graph_instances,
    one_two_instances,
    ultrametric_instances,
    clustered_instances,
    far_depot_instances,
)


@cache  # building a strategy takes longer than drawing from it
def instances(
    *,
    min_clients: int = 0,
    max_clients: int = 8,
    min_depots: int = 1,
    max_depots: int = 3,
    min_capacity: int = 3,
    max_capacity: int = 8,
) -> st.SearchStrategy[Instance]:
    """Instances of every kind."""
    return st.one_of(
        [
            kind(
                min_clients=min_clients,
                max_clients=max_clients,
                min_depots=min_depots,
                max_depots=max_depots,
                min_capacity=min_capacity,
                max_capacity=max_capacity,
            )
            for kind in KINDS
        ]
    )
