"""Metrics on up to thousands of places, built without a cubic closure."""

from collections.abc import Sequence

import numpy as np

from cvrpmd.metric import Matrix, closure
from cvrpmd.search.cases.dice import Dice

_MOST_TO_CLOSE = 120


def any_metric(dice: Dice, size: int) -> Matrix:
    """Distances of some kind, at most a few million."""
    kinds = (_cube, _cube, _nested_clusters, _nested_clusters, _along_a_tree, _two_valued, _graph)
    return dice.choice(kinds)(dice, size)


def tree_metric(above: Sequence[int], lengths: Sequence[int]) -> Matrix:
    """Distances along a tree in which each place but the first hangs from an earlier one."""
    matrix = np.zeros((len(above), len(above)), dtype=np.int64)
    for place in range(1, len(above)):
        matrix[place, :place] = matrix[:place, place] = (
            matrix[above[place], :place] + lengths[place]
        )
    return matrix


def tree_shape(dice: Dice, size: int) -> list[int]:
    """For each place an earlier one to hang from: a chain, a star, a comb, a bush or a mixture."""
    width = dice.choice([2, 3, dice.spread(1, size)])
    stem = dice.randrange(size)
    shapes = (
        lambda place: place - 1,
        lambda place: place - 1,
        lambda place: 0,
        lambda place: (place - 1) // width,
        lambda place: max(0, place - width),
        lambda place: (place - 1) // width * width,
        lambda place: min(place - 1, stem),
        lambda place: dice.randrange(place),
    )
    above = dice.choice(shapes)
    return [0, *map(above, range(1, size))]


def _norm(dice: Dice, points: Matrix) -> Matrix:
    steps = [np.abs(axis[:, None] - axis) for axis in points.T]
    if dice.chance(0.4):  # rounded up, so still a metric; these squares are exact in floats
        return np.asarray(np.ceil(np.sqrt(np.sum(np.square(steps), axis=0))), dtype=np.int64)
    matrix: Matrix = np.sum(steps, axis=0) if dice.chance(0.7) else np.max(steps, axis=0)
    return matrix


def _cube(dice: Dice, size: int) -> Matrix:
    side, dimension = dice.spread(2, 10**6), dice.choice([1, 2, 2, 3, 6 if size < 300 else 2])
    return _norm(dice, dice.arrays.integers(0, side, (size, dimension)))


def _nested_clusters(dice: Dice, size: int) -> Matrix:
    """Clusters of any size, far apart, and perhaps clusters of those."""
    points = np.zeros((size, 2), dtype=np.int64)
    for side in (10**6, 3000, 10)[: dice.randint(1, 3)]:
        centres = dice.arrays.integers(0, side, (dice.choice([2, 3, dice.spread(1, size)]), 2))
        points += centres[dice.arrays.integers(0, len(centres), size)]
    return _norm(dice, points + dice.arrays.integers(0, dice.choice([1, 3, 50]), (size, 2)))


def _along_a_tree(dice: Dice, size: int) -> Matrix:
    longest = dice.spread(1, 10**6 // size + 1)
    lengths = [dice.spread(1, longest + 1) - dice.chance(0.1) for _ in range(size)]
    return tree_metric(tree_shape(dice, size), lengths)


def _two_valued(dice: Dice, size: int) -> Matrix:
    """Any distances from some length to its double are a metric."""
    unit = dice.choice([1, 1, 1000])
    extra = dice.arrays.integers(0, unit + 1, (size, size))
    extra[dice.arrays.random((size, size)) > dice.how_many(size) / size] = unit
    upper = np.triu(unit + extra, 1)
    return upper + upper.T


def _graph(dice: Dice, size: int) -> Matrix:
    matrix = _along_a_tree(dice, size)
    if size <= _MOST_TO_CLOSE:
        for _ in range(dice.how_many(2 * size)):
            tail, head = dice.randrange(size), dice.randrange(size)
            matrix[tail, head] = matrix[head, tail] = dice.randint(0, int(matrix[tail, head]))
        return closure(matrix)
    return np.minimum(matrix, dice.randint(1, int(matrix.max()) + 1))
