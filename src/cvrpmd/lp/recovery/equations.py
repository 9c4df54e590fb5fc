"""Exact solution of a sparse square system, as a simplex basis gives.

FLINT's matrices are dense, and a basis can have tens of thousands of rows. So cheap pivots are
eliminated here, and FLINT gets the small dense core that remains.
"""

from collections import defaultdict
from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from typing import Any

from flint import fmpq, fmpq_mat

_SHORT = 8  # a longer pivot row fills in more than it is worth


def solve_equations(rows: list[dict[int, Any]], right: Sequence[int]) -> tuple[dict[int, int], int]:
    """The one solution of Σ row[j]·x[j] = right, as numerators over a common denominator.

    The rows hold integers, none of them 0, and are used up.

    >>> solve_equations([{0: 2}, {0: 1, 1: 3}], [1, 1])
    ({0: 3, 1: 1}, 6)

    Raises:
        ZeroDivisionError: The system is singular.
    """
    rest: list[Any] = list(right)
    users = defaultdict(set)
    for index, row in enumerate(rows):
        for unknown in row:
            users[unknown].add(index)
    waiting = set(range(len(rows)))
    queue = [(len(row), index) for index, row in enumerate(rows)]
    heapify(queue)
    pivots = []
    while queue and queue[0][0] <= _SHORT:
        length, index = heappop(queue)
        row = rows[index]
        if index not in waiting or length != len(row):
            continue
        if not row:
            raise ZeroDivisionError("singular system")
        waiting.remove(index)
        for unknown in row:
            users[unknown].remove(index)
        pivot = min(row, key=lambda unknown: len(users[unknown]))
        entry = row.pop(pivot)
        inverse = entry if entry in (1, -1) else 1 / fmpq(entry)
        pivots.append((pivot, index, inverse))
        for other in users.pop(pivot):
            target = rows[other]
            factor = target.pop(pivot) * inverse
            rest[other] -= factor * rest[index]
            for unknown, value in row.items():
                if changed := target.get(unknown, 0) - factor * value:
                    target[unknown] = changed
                    users[unknown].add(other)
                else:
                    del target[unknown]
                    users[unknown].remove(other)
            heappush(queue, (len(target), other))

    values = _solve_dense([rows[index] for index in waiting], [rest[index] for index in waiting])
    for pivot, index, inverse in reversed(pivots):
        known = sum(value * values[unknown] for unknown, value in rows[index].items())
        values[pivot] = (rest[index] - known) * inverse
    unknowns = sorted(values)
    column: Any = fmpq_mat(len(unknowns), 1, [values[unknown] for unknown in unknowns])
    numerators, denominator = column.numer_denom()
    return dict(zip(unknowns, map(int, numerators.entries()), strict=True)), int(denominator)


def _solve_dense(rows: list[dict[int, Any]], right: list[Any]) -> dict[int, Any]:
    place = {unknown: at for at, unknown in enumerate({key for row in rows for key in row})}
    if len(place) != len(rows):
        raise ZeroDivisionError("singular system")
    if not rows:
        return {}
    matrix: Any = fmpq_mat(len(rows), len(rows))
    for index, row in enumerate(rows):
        for unknown, value in row.items():
            matrix[index, place[unknown]] = value
    return dict(zip(place, matrix.solve(fmpq_mat(len(rows), 1, right)).entries(), strict=True))
