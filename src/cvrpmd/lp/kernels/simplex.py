"""The dual simplex method, for small sparse LPs that are solved again and again.

It minimises c·x subject to A·x = b and 0 ≤ x ≤ u. The last columns of A are the identity, and
every bound is finite. So any basis is dual feasible once each other variable is put at the bound
that its reduced cost asks for, and there is no first phase.

HiGHS does the same more robustly, but takes longer to set a block's LP up than this takes to solve
it. Nothing here is trusted: any duals give a valid bound, and solutions are checked.

From the top: the pivoting loop and its steps; the values and duals of a basis; the basis's inverse.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cvrpmd.lp.kernels.arrays import Flags, Floats, FloatTable, Ints, Offsets

_UPDATES = 100  # pivots, after which the basis is inverted anew
_PATIENCE = 5  # pivots for each row, after which the method gives up
_FEASIBLE = 1e-9  # the most by which a value may pass a bound, or a reduced cost 0
_PIVOT = 1e-7  # the least entry to pivot on
_ZERO = 1e-13
_LEAST_NORM = 0.1


class _Lines(NamedTuple):
    """Sparse columns or rows. Line i has the entries from ``starts[i]`` to ``starts[i + 1]``."""

    starts: Offsets
    indices: Offsets
    values: Floats


class _Inverse(NamedTuple):
    """The basis's inverse, as a triangle's inverse followed by a matrix with few dense columns.

    Most of a block's basis is triangular. Each other column of it, and each later pivot, makes at
    most one more column of that matrix differ from the identity's.
    """

    sizes: Ints  # two numbers: how many columns the triangle has, and how many are dense
    triangle_columns: Offsets  # of A
    triangle_rows: Offsets
    triangle_pivots: Floats
    dense: FloatTable  # a line for each dense column: what it has more than the identity's
    dense_rows: Offsets  # the entry of a vector that each of them is multiplied by
    gathered: Floats  # room for those entries


class _State(NamedTuple):
    by_column: _Lines
    by_row: _Lines
    upper: Floats
    inverse: _Inverse
    basic: Flags  # by column
    side: Floats  # by column: 1 at the lower bound, −1 at the upper, 0 if basic or fixed
    reduced: Floats  # by column
    owner: Ints  # by row: its basic column
    level: Floats  # by row: that column's value
    norm: Floats  # by row: an estimate of the squared length of that row of the inverse
    work: Floats  # by row
    inverse_row: Floats  # by row: the leaving row of the inverse
    pivot_row: Floats  # by column
    candidates: Offsets


def dual_simplex(
    starts: Offsets,
    rows: Offsets,
    entries: Floats,
    costs: Floats,
    upper: Floats,
    right: Floats,
    basic: Flags,
) -> tuple[bool, Floats, Floats]:
    """Whether the optimum was reached, x, and multipliers y that make c + y·A the reduced costs.

    A is given by columns. ``basic`` may mark any columns to start from, and is left as the basis.
    """
    height, width = len(right), len(costs)
    by_column = _Lines(starts, rows, entries)
    inverse = _Inverse(
        np.zeros(2, np.int64),
        np.empty(height, np.uint32),
        np.empty(height, np.uint32),
        np.empty(height),
        np.empty((height, height)),
        np.empty(height, np.uint32),
        np.empty(height),
    )
    side, owner, level = np.zeros(width), np.zeros(height, np.int64), np.empty(height)
    state = _State(
        by_column,
        _transposed(by_column, height),
        upper,
        inverse,
        basic,
        side,
        np.empty(width),
        owner,
        level,
        np.empty(height),
        np.empty(height),
        np.empty(height),
        np.empty(width),
        np.empty(width, np.uint32),
    )
    duals, solved = np.empty(height), False
    norm_changes = np.zeros(width)  # by column, since an inversion deals the rows anew
    for _ in range(1 + _PATIENCE * height // _UPDATES):
        _invert(state)
        _compute_duals(state, costs, duals)
        _compute_levels(state, right)
        for row in range(height):
            state.norm[row] = 1.0 + norm_changes[owner[row]]
        solved = _pivot_on(state)
        if solved:
            break
        for row in range(height):
            norm_changes[owner[row]] = state.norm[row] - 1.0
    _compute_duals(state, costs, duals)
    values = np.zeros(width)
    for column in range(width):
        if side[column] < 0:
            values[column] = upper[column]
    for row in range(height):
        values[owner[row]] = level[row]
    return solved, values, duals


def _pivot_on(state: _State) -> bool:
    """Pivot until the inverse is due for renewal. Says whether the optimum was reached."""
    for _ in range(_UPDATES):
        row = _leaving_row(state)
        if row < 0:
            return True
        too_high = state.level[row] > 0
        _compute_pivot_row(state, row, 1.0 if too_high else -1.0)
        entering = _entering_column(state, abs(_excess(state, row)))
        if entering < 0:
            return False
        _load_column(state, entering)
        if abs(state.work[row]) < _PIVOT / 2:
            return False
        step = state.reduced[entering] / state.pivot_row[entering]
        _add_multiple(state.reduced, -step, state.pivot_row)
        _exchange(state, row, too_high, entering)
    return False


def _excess(state: _State, row: int) -> float:
    """How far the row's value lies above its upper bound or, if negative, below 0."""
    level = state.level[row]
    return float(min(level, 0.0) + max(level - state.upper[state.owner[row]], 0.0))


def _leaving_row(state: _State) -> int:
    """The row whose value is farthest out of bounds for its norm, or −1: the steepest edge."""
    chosen, most = -1, 0.0
    for row in range(len(state.level)):
        excess = _excess(state, row)
        if excess * excess > max(most * state.norm[row], _FEASIBLE * _FEASIBLE):
            chosen, most = row, excess * excess / state.norm[row]
    return chosen


def _compute_pivot_row(state: _State, row: int, sign: float) -> None:
    """That row of the inverse and of the tableau, times ``sign``, and its true norm."""
    inverse, work = state.inverse, state.inverse_row
    _clear(work)
    work[row] = sign
    for at in range(inverse.sizes[1]):
        work[inverse.dense_rows[at]] += sign * inverse.dense[at, row]
    _solve_triangle_backward(state, work)
    _clear(state.pivot_row)
    state.norm[row] = 0.0
    for other in range(len(work)):
        if abs(work[other]) > _ZERO:
            state.norm[row] += work[other] * work[other]
            _add_line(state.by_row, other, work[other], state.pivot_row)


def _entering_column(state: _State, excess: float) -> int:
    """The ratio test, or −1. A column that cannot make up the excess goes to its other bound."""
    pivot_row, candidates, side, count = state.pivot_row, state.candidates, state.side, 0
    for column in range(len(pivot_row)):
        candidates[count] = column
        count += pivot_row[column] * side[column] > _PIVOT
    _clear(state.work)
    for left in range(count, 0, -1):
        at = _first_to_block(state, left)
        column = candidates[at]
        excess -= abs(pivot_row[column]) * state.upper[column]
        if excess <= _FEASIBLE or left == 1:
            if left < count:
                _solve_forward(state, state.work)
                _add_multiple(state.level, -1.0, state.work)
            return int(column)
        _add_line(state.by_column, column, side[column] * state.upper[column], state.work)
        side[column], candidates[at] = -side[column], candidates[left - 1]
    return -1


def _first_to_block(state: _State, count: int) -> int:
    """Harris's rule: of the candidates whose ratios all but tie for least, the largest pivot."""
    pivot_row, candidates, longest = state.pivot_row, state.candidates, np.inf
    for at in range(count):
        column = candidates[at]
        slack = max(0.0, state.reduced[column] * state.side[column]) + _FEASIBLE
        if slack < longest * abs(pivot_row[column]):
            longest = slack / abs(pivot_row[column])
    chosen, largest = 0, 0.0
    for at in range(count):
        column = candidates[at]
        size = abs(pivot_row[column])
        if state.reduced[column] * state.side[column] <= longest * size and size > largest:
            chosen, largest = at, size
    return chosen


def _exchange(state: _State, row: int, too_high: bool, entering: int) -> None:
    """Let the loaded column take over a row, whose variable goes to the bound that it passed."""
    column, leaving = state.work, state.owner[row]
    step = (state.level[row] - too_high * state.upper[leaving]) / column[row]
    _add_multiple(state.level, -step, column)
    state.level[row] = step + (state.upper[entering] if state.side[entering] < 0 else 0.0)
    _update_norms(state, row, 1.0 if too_high else -1.0)
    state.owner[row] = entering
    state.basic[entering], state.side[entering] = True, 0.0
    state.basic[leaving] = False
    if state.upper[leaving] > 0:
        state.side[leaving] = -1.0 if too_high else 1.0
    _update_inverse(state.inverse, row, column)


def _update_norms(state: _State, row: int, sign: float) -> None:
    """Forrest and Goldfarb's recurrence, for a pivot on the loaded column."""
    column, norms, products = state.work, state.norm, state.inverse_row
    _solve_forward(state, products)
    norm, factor = norms[row] / (column[row] * column[row]), 2 * sign / column[row]
    for other in range(len(column)):
        change = column[other] * (column[other] * norm - factor * products[other])
        norms[other] = max(_LEAST_NORM, norms[other] + change)
    norms[row] = max(_LEAST_NORM, norm)


def _compute_duals(state: _State, costs: Floats, duals: Floats) -> None:
    inverse, basic_costs = state.inverse, state.work
    for row in range(len(duals)):
        duals[row] = basic_costs[row] = -costs[state.owner[row]]
    for at in range(inverse.sizes[1]):
        total = 0.0
        for row in range(len(duals)):
            total += basic_costs[row] * inverse.dense[at, row]
        duals[inverse.dense_rows[at]] += total
    _solve_triangle_backward(state, duals)
    for column in range(len(costs)):
        state.reduced[column] = costs[column]
    for row in range(len(duals)):
        if duals[row] != 0:
            _add_line(state.by_row, row, duals[row], state.reduced)


def _compute_levels(state: _State, right: Floats) -> None:
    """Put each other variable at the bound that it asks for, and solve for the basic ones."""
    for row in range(len(right)):
        state.level[row] = right[row]
    for column in range(len(state.side)):
        if state.basic[column] or state.upper[column] == 0:
            state.side[column] = 0.0
        elif state.reduced[column] < (-10 if state.side[column] >= 0 else 10) * _FEASIBLE:
            state.side[column] = -1.0
            _add_line(state.by_column, column, -state.upper[column], state.level)
        else:
            state.side[column] = 1.0
    _solve_forward(state, state.level)


def _invert(state: _State) -> None:
    """Invert the basic columns. Those that depend on others go, and slacks fill any gaps."""
    height, work = len(state.owner), state.work
    first_slack = len(state.basic) - height
    state.inverse.sizes[0] = state.inverse.sizes[1] = 0
    for row in range(height):
        state.owner[row] = first_slack + row if state.basic[first_slack + row] else -1
    spikes = _pivot_triangle(state)
    for column in range(first_slack):
        if not spikes[column]:
            continue
        _load_column(state, column)
        chosen, largest = -1, _PIVOT
        for row in range(height):
            if state.owner[row] < 0 and abs(work[row]) > largest:
                chosen, largest = row, abs(work[row])
        if chosen >= 0:
            state.owner[chosen] = column
            _update_inverse(state.inverse, chosen, work)
        else:
            state.basic[column] = False
    for row in range(height):
        if state.owner[row] < 0:
            state.owner[row], state.basic[first_slack + row] = first_slack + row, True


def _pivot_triangle(state: _State) -> Flags:
    """Pivot on basic columns that have no entry in an earlier pivot's row. Returns the others.

    Each step takes a row with the fewest waiting columns. One of them is the pivot, and the rest
    are *spikes*. A block's basis is nearly a forest, so there are few.
    """
    by_column, by_row, height = state.by_column, state.by_row, len(state.owner)
    waiting, spikes = np.zeros(len(state.basic), np.bool_), np.zeros(len(state.basic), np.bool_)
    counts, singles, top = np.zeros(height, np.int64), np.zeros(height, np.int64), 0
    for column in range(len(state.basic) - height):
        if state.basic[column]:
            waiting[column] = spikes[column] = True
            for at in range(by_column.starts[column], by_column.starts[column + 1]):
                counts[by_column.indices[at]] += state.owner[by_column.indices[at]] < 0
    for row in range(height):
        if counts[row] == 1:
            singles[top] = row
            top += 1
    while True:
        row = singles[top - 1] if top else _least_positive(counts)
        if row < 0:
            return spikes
        top = max(0, top - 1)
        for place in range(by_row.starts[row], by_row.starts[row + 1]):
            column = by_row.indices[place]
            if not waiting[column]:
                continue
            waiting[column] = False
            if state.owner[row] < 0 and abs(by_row.values[place]) >= 0.1:
                state.owner[row], spikes[column] = column, False
                _extend_triangle(state.inverse, row, column, by_row.values[place])
            for at in range(by_column.starts[column], by_column.starts[column + 1]):
                other = by_column.indices[at]
                counts[other] -= 1
                if counts[other] == 1:
                    singles[top] = other
                    top += 1


def _least_positive(counts: Ints) -> int:
    chosen, least = -1, 1 << 62
    for at in range(len(counts)):
        if 0 < counts[at] < least:
            chosen, least = at, counts[at]
            if least <= 2:  # the caller has dealt with every 1
                break
    return chosen


def _extend_triangle(inverse: _Inverse, row: int, column: int, pivot: float) -> None:
    at = inverse.sizes[0]
    inverse.triangle_rows[at], inverse.triangle_columns[at] = row, column
    inverse.triangle_pivots[at], inverse.sizes[0] = 1 / pivot, at + 1


def _update_inverse(inverse: _Inverse, row: int, column: Floats) -> None:
    """Pivot on a column, which is given in terms of the basis, and used up."""
    pivot, own = column[row], inverse.sizes[1]
    column[row] -= 1.0
    for at in range(inverse.sizes[1]):
        if inverse.dense_rows[at] == row:
            own = at
        if abs(inverse.dense[at, row]) > _ZERO:
            _add_multiple(inverse.dense[at], -inverse.dense[at, row] / pivot, column)
    if own == inverse.sizes[1]:
        inverse.dense_rows[own], inverse.sizes[1] = row, own + 1
        _clear(inverse.dense[own])
    _add_multiple(inverse.dense[own], -1.0 / pivot, column)


def _load_column(state: _State, column: int) -> None:
    """Put a column, in terms of the basis, into ``work``."""
    _clear(state.work)
    _add_line(state.by_column, column, 1.0, state.work)
    _solve_forward(state, state.work)


def _solve_forward(state: _State, vector: Floats) -> None:
    """Multiply a column by the inverse."""
    inverse = state.inverse
    for at in range(inverse.sizes[0]):
        row = inverse.triangle_rows[at]
        if vector[row] != 0:
            value = vector[row] * inverse.triangle_pivots[at]
            _add_line(state.by_column, inverse.triangle_columns[at], -value, vector)
            vector[row] = value
    for at in range(inverse.sizes[1]):
        inverse.gathered[at] = vector[inverse.dense_rows[at]]
    for at in range(inverse.sizes[1]):
        if abs(inverse.gathered[at]) > _ZERO:
            _add_multiple(vector, inverse.gathered[at], inverse.dense[at])


def _solve_triangle_backward(state: _State, vector: Floats) -> None:
    """Multiply a row by the triangle's inverse."""
    inverse, columns = state.inverse, state.by_column
    for at in range(inverse.sizes[0] - 1, -1, -1):
        row, column = inverse.triangle_rows[at], inverse.triangle_columns[at]
        total, vector[row] = vector[row], 0.0
        first, end = np.uint64(columns.starts[column]), np.uint64(columns.starts[column + 1])
        for place in range(first, end):
            total -= columns.values[place] * vector[columns.indices[place]]
        vector[row] = total * inverse.triangle_pivots[at]


def _add_multiple(vector: Floats, factor: float, other: Floats) -> None:
    for at in range(len(vector)):
        vector[at] += factor * other[at]


def _add_line(lines: _Lines, index: int, factor: float, vector: Floats) -> None:
    for at in range(np.uint64(lines.starts[index]), np.uint64(lines.starts[index + 1])):
        vector[lines.indices[at]] += factor * lines.values[at]


def _clear(vector: Floats) -> None:
    for at in range(len(vector)):
        vector[at] = 0.0


def _transposed(lines: _Lines, count: int) -> _Lines:
    total = len(lines.values)
    starts = np.zeros(count + 2, np.uint32)
    for at in range(total):
        starts[lines.indices[at] + 2] += 1
    for index in range(count):
        starts[index + 2] += starts[index + 1]
    # Now starts[i + 1] is where line i begins. Filling the line moves that to where it ends.
    indices, values = np.empty(total, np.uint32), np.empty(total)
    for line in range(len(lines.starts) - 1):
        for at in range(lines.starts[line], lines.starts[line + 1]):
            place = starts[lines.indices[at] + 1]
            starts[lines.indices[at] + 1] += 1
            indices[place], values[place] = line, lines.values[at]
    return _Lines(starts, indices, values)
