"""The local search for a block's pair of tours.

The LP limits only the average load of a block's tours. So its good solutions are mostly a light
tour, which is within the capacity, mixed with a heavy one. The search keeps the best light and the
best heavy tour that it has seen of every size, and reads the best mix off their convex hull.

A tour is a row of nodes: the depot, the clients, the depot again. Its value is its length less
its clients' prices. While tours are compared, each client's price is net of μ times its demand,
where μ is the slope of that hull.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cvrpmd.lp.highs import TOLERANCE
from cvrpmd.lp.kernels.arrays import Floats, FloatTable, Ints, IntTable

_PASSES = 2
_GAIN = 1e-3  # the least that a move must save, in cost units
_FLOOR = 0.7  # times μ·d(u): a client with a lower price is not tried
_HEAVIEST = 10  # times the capacity: a tour with this load grows no further


class _Search(NamedTuple):
    """The nodes that are tried, by place. Place 0 is the depot and place 1 the farthest client."""

    lengths: FloatTable
    prices: Floats  # net of μ·d(u)
    weights: Floats
    limit: float
    tours: IntTable  # rows 2s and 2s + 1: the best light and the best heavy tour with s clients
    values: Floats
    loads: Floats
    detour: Floats  # by place: the least that it would lengthen the tour at hand
    after: Ints  # by place: where it would then go


def best_mix(
    lengths: FloatTable,
    prices: Floats,
    weights: Floats,
    limit: float,
    farthest: int,
    allowed: Ints,
    pair: IntTable,
    sizes: Ints,
    slope: float,
) -> tuple[float, float]:
    """Improve the two tours in ``pair``, which have ``sizes`` clients, in place.

    ``slope`` is the last μ. Returns the value of the mix, and the new μ.
    """
    nodes = _candidates(lengths, prices, weights, farthest, allowed, pair, sizes, slope)
    count, top = len(nodes), min(len(nodes) - 1, pair.shape[1] - 2)
    rows = 2 * top + 2
    search = _Search(
        np.empty((count, count)),
        np.empty(count),
        np.empty(count),
        limit,
        np.empty((rows, top + 2), np.int64),
        np.empty(rows),
        np.zeros(rows),
        np.empty(count),
        np.zeros(count, np.int64),
    )
    place_of, tour = np.zeros(len(prices), np.int64), np.zeros(top + 2, np.int64)
    for place in range(count):
        node = nodes[place]
        place_of[node], search.weights[place] = place, weights[node]
        search.prices[place] = prices[node] - slope * weights[node]
        for other in range(count):
            search.lengths[place, other] = lengths[node, nodes[other]]
    _rename(pair, sizes, place_of)
    value, slope = _improve(search, pair, sizes, slope, tour)
    _rename(pair, sizes, nodes)
    return value, slope


def _candidates(
    lengths: FloatTable,
    prices: Floats,
    weights: Floats,
    farthest: int,
    allowed: Ints,
    pair: IntTable,
    sizes: Ints,
    slope: float,
) -> Ints:
    """The nodes of the pair, and the clients whose price makes up best for their distance to it."""
    most = min(len(allowed) + 1, max(sizes[0], sizes[1]) + sizes[0] + pair.shape[1] // 2 + 10)
    nodes, losses = np.zeros(most, np.int64), np.empty(most)
    taken = np.zeros(len(prices), np.bool_)
    nodes[0], nodes[1], taken[farthest], toured = pair[0, 0], farthest, True, 2
    for side in range(2):
        for at in range(1, sizes[side] + 1):
            if not taken[pair[side, at]]:
                nodes[toured], taken[pair[side, at]] = pair[side, at], True
                toured += 1
    count = toured
    for client in allowed:
        if taken[client] or prices[client] <= _FLOOR * slope * weights[client]:
            continue
        distance = np.inf
        for at in range(toured):
            distance = min(distance, lengths[nodes[at], client])
        loss = distance + slope * weights[client] - prices[client]
        at = count
        while at > toured and losses[at - 1] > loss:
            if at < most:
                nodes[at], losses[at] = nodes[at - 1], losses[at - 1]
            at -= 1
        if at < most:
            nodes[at], losses[at], count = client, loss, min(count + 1, most)
    return nodes[:count]


def _rename(pair: IntTable, sizes: Ints, names: Ints) -> None:
    for side in range(2):
        for at in range(sizes[side] + 2):
            pair[side, at] = names[pair[side, at]]


def _improve(
    search: _Search, pair: IntTable, sizes: Ints, slope: float, tour: Ints
) -> tuple[float, float]:
    """Start afresh once, then try tours near the pair. ``tour`` is room to work in."""
    for row in range(len(search.values)):
        search.values[row] = np.inf
    tour[0], tour[1], tour[2] = 0, 1, 0
    _grow(search, tour, 1)
    best = np.inf
    for _ in range(_PASSES):
        for side in range(2):
            size = sizes[side]
            _record(search, pair[side], size)
            _polish(search, pair[side], size)
            _copy(pair[side], tour, size)
            _shrink(search, tour, size)
            _copy(pair[side], tour, size)
            _grow(search, tour, size)
        value, new_slope, light, heavy = _hull(search, slope)
        sizes[0], sizes[1] = light // 2, heavy // 2
        _copy(search.tours[light], pair[0], sizes[0])
        _copy(search.tours[heavy], pair[1], sizes[1])
        for place in range(len(search.prices)):
            search.prices[place] -= (new_slope - slope) * search.weights[place]
        for row in range(len(search.values)):
            search.values[row] += (new_slope - slope) * search.loads[row]
        slope = new_slope
        if value > best - TOLERANCE:
            break
        best = value
    return value, slope


def _hull(search: _Search, old_slope: float) -> tuple[float, float, int, int]:
    """The value of the best mix, its slope, and the rows of its light and its heavy tour."""
    values, loads = search.values, search.loads
    best, best_slope, best_light, best_heavy = np.inf, 0.0, 2, 2
    for light in range(2, len(values), 2):
        if values[light] == np.inf:
            continue
        slope, partner = 0.0, light
        for heavy in range(3, len(values), 2):
            if values[heavy] < np.inf:
                rate = old_slope + (values[light] - values[heavy]) / (loads[heavy] - loads[light])
                if rate > slope:
                    slope, partner = rate, heavy
        mixed = values[light] - old_slope * loads[light] - slope * (search.limit - loads[light])
        if mixed < best:
            best, best_slope, best_light, best_heavy = mixed, slope, light, partner
    return best, best_slope, best_light, best_heavy


def _grow(search: _Search, tour: Ints, start: int) -> None:
    """Insert the most profitable client, again and again."""
    lengths, prices, detour, after = search.lengths, search.prices, search.detour, search.after
    _record(search, tour, start)
    _find_insertions(search, tour, start)
    for size in range(start + 1, len(search.values) // 2):
        chosen, least = 0, np.inf
        for client in range(len(prices)):
            if detour[client] - prices[client] < least:
                chosen, least = client, detour[client] - prices[client]
        place, detour[chosen] = after[chosen], np.inf
        _insert(tour, size - 1, place, chosen)
        if _record(search, tour, size) >= _HEAVIEST * search.limit:
            break
        for client in range(len(prices)):
            if detour[client] == np.inf:
                continue
            first, last = place, place + 2
            if after[client] == place:
                first, last, detour[client] = 0, size + 1, np.inf
            after[client] += after[client] > place
            for edge in range(first, last):
                extra = _detour(lengths, tour[edge], client, tour[edge + 1])
                if extra < detour[client]:
                    detour[client], after[client] = extra, edge


def _shrink(search: _Search, tour: Ints, start: int) -> None:
    """Drop the least profitable client, again and again."""
    lengths, prices = search.lengths, search.prices
    for size in range(start, 1, -1):
        chosen, most = 0, -np.inf
        for at in range(1, size + 1):
            saving = _detour(lengths, tour[at - 1], tour[at], tour[at + 1])
            if tour[at] != 1 and saving - prices[tour[at]] > most:
                chosen, most = at, saving - prices[tour[at]]
        _remove(tour, size, chosen)
        _record(search, tour, size - 1)


def _polish(search: _Search, tour: Ints, size: int) -> None:
    """Reverse stretches, move clients and exchange them for others, while that helps."""
    lengths, prices, detour, after = search.lengths, search.prices, search.detour, search.after
    improved = True
    while improved:
        improved = False
        for i in range(1, size):
            for j in range(i + 1, size + 1):
                old = lengths[tour[i - 1], tour[i]] + lengths[tour[j], tour[j + 1]]
                if lengths[tour[i - 1], tour[j]] + lengths[tour[i], tour[j + 1]] < old - _GAIN:
                    improved = True
                    for step in range((j - i + 1) // 2):
                        tour[i + step], tour[j - step] = tour[j - step], tour[i + step]
        _find_insertions(search, tour, size)
        for at in range(1, size + 1):
            before, client, behind = tour[at - 1], tour[at], tour[at + 1]
            least = _detour(lengths, before, client, behind) - prices[client] - _GAIN
            chosen, place = -1, 0
            for edge in range(size + 1):
                extra = _detour(lengths, tour[edge], client, tour[edge + 1]) - prices[client]
                if extra < least and edge != at - 1 and edge != at:
                    least, chosen, place = extra, client, edge
            for other in range(len(prices) if client != 1 else 0):
                if detour[other] == np.inf:
                    continue
                extra, edge = _detour(lengths, before, other, behind), at - 1
                if detour[other] < extra and after[other] != at - 1 and after[other] != at:
                    extra, edge = detour[other], after[other]
                if extra - prices[other] < least:
                    least, chosen, place = extra - prices[other], other, edge
            if chosen >= 0:
                improved = True
                _remove(tour, size, at)
                _insert(tour, size - 1, place - (place >= at), chosen)
                _find_insertions(search, tour, size)


def _find_insertions(search: _Search, tour: Ints, size: int) -> None:
    """Set ``detour`` and ``after``. A node that is on the tour has an infinite detour."""
    detour, after = search.detour, search.after
    for client in range(len(detour)):
        detour[client] = np.inf
    for edge in range(size + 1):
        before, behind = search.lengths[tour[edge]], search.lengths[tour[edge + 1]]
        direct = before[tour[edge + 1]]
        for client in range(len(detour)):
            extra = before[client] + behind[client] - direct
            after[client] = edge if extra < detour[client] else after[client]
            detour[client] = min(detour[client], extra)
    for at in range(size + 1):
        detour[tour[at]] = np.inf


def _record(search: _Search, tour: Ints, size: int) -> float:
    """Keep the tour if it is the best of its kind. Returns its load."""
    lengths, prices, value, load = search.lengths, search.prices, 0.0, 0.0
    for at in range(size + 1):
        value += lengths[tour[at], tour[at + 1]] - prices[tour[at]]
        load += search.weights[tour[at]]
    row = 2 * size + (load > search.limit)
    if value < search.values[row]:
        search.values[row], search.loads[row] = value, load
        _copy(tour, search.tours[row], size)
    return load


def _detour(lengths: FloatTable, before: int, client: int, behind: int) -> float:
    return float(lengths[before, client] + lengths[behind, client] - lengths[before, behind])


def _insert(tour: Ints, size: int, place: int, client: int) -> None:
    for at in range(size + 1, place, -1):
        tour[at + 1] = tour[at]
    tour[place + 1] = client


def _remove(tour: Ints, size: int, place: int) -> None:
    for at in range(place, size + 1):
        tour[at] = tour[at + 1]


def _copy(source: Ints, target: Ints, size: int) -> None:
    for at in range(size + 2):
        target[at] = source[at]
