"""An assignment in which each row may stay out, exactly optimal in integers, with its duals.

SciPy's solver works in floats, gives no duals, and needs the whole matrix of costs at once.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

_NEVER = np.iinfo(np.int64).max
OUT = -1


def assign_triangle(
    costs_of: Callable[[int], NDArray[np.int64]], staying_out: Sequence[int]
) -> tuple[list[int], list[int]]:
    """The cheapest way for each row i to take one of the columns 0 to i, or ``OUT``; and tolls.

    No column is taken twice. The tolls are at least 0, and 0 on a column that is not taken. With
    them added to the costs, each row has its cheapest choice, which proves the total to be least.
    Rows join one by one along shortest augmenting paths. Costs may be up to 2·10¹⁸.

    >>> assign_triangle(lambda row: np.array([[1], [2, 9]][row]), staying_out=[3, 7])
    ([-1, 0], [2, 0])
    """
    size = len(staying_out)
    column_of, row_of = [OUT] * size, np.full(size, OUT)
    tolls = np.zeros(size, dtype=np.int64)
    for newcomer in range(size):
        width = newcomer + 1
        # The least that it costs to free each column for the newcomer, and who then moves into it.
        way, mover = np.full(width, _NEVER), np.zeros(width, dtype=np.intp)
        is_open = np.ones(width, dtype=np.bool_)
        freed = []
        row, so_far, total, quitter = newcomer, 0, _NEVER, OUT
        while True:
            offers = costs_of(row) + tolls[: row + 1]
            if row != newcomer:
                so_far -= int(offers[column_of[row]])
            if so_far + staying_out[row] < total:
                total, quitter = so_far + staying_out[row], row
            better = is_open[: row + 1] & (offers + so_far < way[: row + 1])
            way[: row + 1][better], mover[: row + 1][better] = offers[better] + so_far, row
            so_far = int(way.min())
            nearest = np.flatnonzero(way == so_far)
            free = nearest[row_of[nearest] == OUT]
            if so_far >= total:
                column = OUT
                break
            if free.size:
                column, total = int(free[-1]), so_far
                break
            column = int(nearest[0])
            freed.append((column, so_far))
            way[column], is_open[column], row = _NEVER, False, int(row_of[column])
        for taken, cost in freed:
            tolls[taken] += total - cost
        row = quitter if column == OUT else int(mover[column])
        while True:
            column_of[row], column = column, column_of[row]
            if column_of[row] != OUT:
                row_of[column_of[row]] = row
            if row == newcomer:
                break
            row = int(mover[column])
    return column_of, tolls.tolist()
