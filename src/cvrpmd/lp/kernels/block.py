"""A block's LP as a matrix, and what its duals prove. ``pricing/block_lp.py`` states the LP.

A client is its *place* in ``heads``. Arcs out of place 0 leave the depot, and arcs into it reach
the farthest client.
"""

from __future__ import annotations

import numpy as np

from cvrpmd.lp.highs import TOLERANCE
from cvrpmd.lp.kernels.arrays import FlagTable, Floats, FloatTable, Ints, IntTable, Offsets


def standard_form(
    lengths: FloatTable,
    prices: Floats,
    weights: Floats,
    room: float,
    slope: float,
    depot: int,
    heads: Ints,
    arcs: IntTable,
    inside: FlagTable,
    members: Ints,
) -> tuple[Offsets, Offsets, Floats, Floats, Floats, Floats]:
    """The LP as :func:`dual_simplex` takes it. The bounds of arcs and slacks are never reached.

    Columns: the unused capacity, in the stead of z at place 0; the other z by place; the arcs; the
    slacks. Rows: z(u) − x(δout(u)) = 0 by place; the same for δin; the capacity; the cuts
    x(arcs within S) − z(S − member) ≤ 0.

    An equation's slack is fixed at 0, so its cost only sets the row's dual while it is basic. For
    the capacity that is ``slope``, and for a degree half the shortest arc. Then a client that is
    not worth even those arcs takes no pivot at all.
    """
    size, first_cut = len(heads), 2 * len(heads) + 1
    height, first_slack = first_cut + len(members), size + len(arcs)
    width = first_slack + height
    cut_starts, cuts = _cuts_by_place(inside)
    most = 3 * first_slack + len(cuts) + height
    for arc in range(len(arcs)):
        most += cut_starts[arcs[arc, 0] + 1] - cut_starts[arcs[arc, 0]]
    starts = np.zeros(width + 1, np.uint32)
    rows, entries = np.empty(most, np.uint32), np.empty(most)
    costs, upper, right = np.zeros(width), np.zeros(width), np.zeros(height)
    right[0], right[size], right[2 * size] = -2.0, -2.0, room
    costs[first_slack + 2 * size] = -slope
    for row in range(2 * size):
        costs[first_slack + row] = -np.inf

    rows[0], entries[0], upper[0] = 2 * size, 1.0, room + 1
    starts[1] = end = 1

    for place in range(1, size):
        costs[place], upper[place] = -prices[heads[place]], 1.0
        rows[end], entries[end] = place, 1.0
        rows[end + 1], entries[end + 1] = size + place, 1.0
        rows[end + 2], entries[end + 2] = 2 * size, weights[heads[place]]
        end += 3
        for at in range(cut_starts[place], cut_starts[place + 1]):
            if members[cuts[at]] != place:
                rows[end], entries[end] = first_cut + cuts[at], -1.0
                upper[first_slack + first_cut + cuts[at]] += 1.0
                end += 1
        starts[place + 1] = end

    for arc in range(len(arcs)):
        tail, head = arcs[arc, 0], arcs[arc, 1]
        costs[size + arc] = lengths[heads[tail] if tail else depot, heads[head]]
        upper[size + arc] = 3.0
        for slack in first_slack + tail, first_slack + size + head:
            costs[slack] = max(costs[slack], -costs[size + arc] / 2)
        rows[end], entries[end] = tail, -1.0
        rows[end + 1], entries[end + 1] = size + head, -1.0
        end += 2
        for at in range(cut_starts[tail], cut_starts[tail + 1]):
            if inside[cuts[at], head]:
                rows[end], entries[end] = first_cut + cuts[at], 1.0
                end += 1
        starts[size + arc + 1] = end

    for row in range(height):
        upper[first_slack + row] += row > 2 * size
        rows[end], entries[end] = row, 1.0
        end += 1
        starts[first_slack + row + 1] = end
    return starts, rows[:end], entries[:end], costs, upper, right


def charges_and_arcs(
    lengths: FloatTable, depot: int, heads: Ints, inside: FlagTable, members: Ints, duals: Floats
) -> tuple[Floats, IntTable]:
    """The charges g of docs/lp.md by place, and some arcs that have a negative reduced cost.

    Those are the cheapest out of each place and the cheapest into each.
    """
    size = len(heads)
    charges, reduced = np.zeros(size), np.empty(size)
    best_head, best_tail = np.zeros(size, np.int64), np.zeros(size, np.int64)
    least_into = np.zeros(size)
    arcs, count = np.empty((2 * size, 2), np.int64), 0
    cut_starts, cuts = _cuts_by_place(inside)
    for tail in range(size):
        from_tail = lengths[heads[tail] if tail else depot]
        for head in range(size):
            reduced[head] = from_tail[heads[head]] - duals[tail] - duals[size + head]
        for at in range(cut_starts[tail], cut_starts[tail + 1]):
            weight, within = duals[2 * size + 1 + cuts[at]], inside[cuts[at]]
            if weight > 0:
                charges[tail] -= weight * (members[cuts[at]] != tail)
                for head in range(size):
                    reduced[head] += weight * within[head]
        if tail:
            reduced[tail] = np.inf
        least = np.inf
        for head in range(size):
            if reduced[head] < least:
                best_head[tail], least = head, reduced[head]
            if reduced[head] < least_into[head]:
                best_tail[head], least_into[head] = tail, reduced[head]
        charges[tail] += duals[tail] + duals[size + tail] + least
        if least < -TOLERANCE:
            arcs[count, 0], arcs[count, 1] = tail, best_head[tail]
            count += 1
    charges[0] *= 2
    for head in range(size):
        if least_into[head] < -TOLERANCE and best_head[best_tail[head]] != head:
            arcs[count, 0], arcs[count, 1] = best_tail[head], head
            count += 1
    return charges, arcs[:count]


def most_profit(
    prices: Floats, weights: Floats, room: float, allowed: Ints, heads: Ints, charges: Floats
) -> float:
    """P(r, v) of docs/lp.md, if ``heads`` have these ``charges``."""
    paid = np.zeros(len(prices))
    for place in range(len(heads)):
        paid[heads[place]] = charges[place]
    gains, sizes, count = np.empty(len(allowed)), np.empty(len(allowed)), 0
    profit = prices[heads[0]] - charges[0]
    for client in allowed:
        gain = prices[client] - paid[client]
        if gain > 0 and client != heads[0]:
            if weights[client] == 0:
                profit += gain
            else:
                gains[count], sizes[count] = gain, weights[client]
                count += 1
    return float(profit + _knapsack(gains, sizes, count, room))


def _knapsack(gains: Floats, sizes: Floats, count: int, room: float) -> float:
    """The fractional knapsack on the first ``count`` items, by selection. It reorders them."""
    first, total = 0, 0.0
    while first < count:
        middle = (first + count) // 2
        rate = gains[middle] / sizes[middle]
        better, size, gain, tied = first, 0.0, 0.0, 0.0
        for at in range(first, count):
            if gains[at] / sizes[at] > rate:
                size, gain = size + sizes[at], gain + gains[at]
                gains[at], gains[better] = gains[better], gains[at]
                sizes[at], sizes[better] = sizes[better], sizes[at]
                better += 1
        if size > room:
            count = better
            continue
        total, room, first, worse = total + gain, room - size, better, better
        for at in range(better, count):
            if gains[at] / sizes[at] < rate:
                gains[worse], sizes[worse] = gains[at], sizes[at]
                worse += 1
            else:
                tied += sizes[at]
        if tied >= room:
            return float(total + rate * room)
        total, room, count = total + rate * tied, room - tied, worse
    return total


def _cuts_by_place(inside: FlagTable) -> tuple[Ints, Ints]:
    """The cuts that hold place i are those from ``starts[i]`` to ``starts[i + 1]``."""
    count, size = inside.shape
    starts = np.zeros(size + 2, np.int64)
    for cut in range(count):
        for place in range(size):
            starts[place + 2] += inside[cut, place]
    for place in range(size):
        starts[place + 2] += starts[place + 1]
    cuts = np.zeros(starts[size + 1], np.int64)
    for cut in range(count):
        for place in range(size):
            if inside[cut, place]:
                cuts[starts[place + 1]] = cut
                starts[place + 1] += 1
    return starts, cuts
