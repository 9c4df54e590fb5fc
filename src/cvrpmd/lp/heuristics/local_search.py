"""The local search for a block's pair of tours, compiled by Numba.

The LP limits only the average load of a block's tours. So its good solutions are mostly a light
tour, which is within the capacity, mixed with a heavy one. The search keeps the best light and the
best heavy tour that it has seen of every size, and reads the best mix off their convex hull.

A tour is a row of nodes: the depot, the clients, the depot again. Its value is its length less
its clients' prices. While tours are compared, each client's price is net of μ times its demand,
where μ is the slope of that hull.
"""

from typing import NamedTuple

import numpy as np

from cvrpmd.lp.heuristics.compiled import compiled
from cvrpmd.lp.highs import TOLERANCE, Floats, Indices

_PASSES = 4
_GAIN = 1e-3  # the least that a move must save, in cost units
_FLOOR = 0.7  # times μ·d(u): a client with a lower price is not tried
_HEAVIEST = 3  # times the capacity: a tour with this load grows no further


class _Search(NamedTuple):
    lengths: Floats
    prices: Floats  # net of μ·d(u)
    weights: Floats
    limit: float
    farthest: int
    others: Indices
    tours: Indices  # rows 2s and 2s + 1: the best light and the best heavy tour with s clients
    values: Floats
    loads: Floats


@compiled
def best_mix(
    lengths: Floats,
    prices: Floats,
    weights: Floats,
    limit: float,
    farthest: int,
    allowed: Indices,
    pair: Indices,
    sizes: Indices,
    slope: float,
) -> tuple[float, float]:
    """Improve the two tours in ``pair``, which have ``sizes`` clients, in place.

    ``slope`` is the last μ. Returns the value of the mix, and the new μ.
    """
    others = _candidates(prices, weights, allowed, _FLOOR * slope, pair, sizes)
    top = min(len(others), pair.shape[1] - 2)
    rows = 2 * top + 2
    tours, values, loads = np.empty((rows, top + 2), np.int64), np.empty(rows), np.empty(rows)
    for row in range(rows):
        values[row], loads[row] = np.inf, 0
    net = np.empty(len(prices))
    for node in range(len(prices)):
        net[node] = prices[node] - slope * weights[node]
    search = _Search(lengths, net, weights, limit, farthest, others, tours, values, loads)
    tour = np.empty(top + 2, np.int64)
    tour[0], tour[1], tour[2] = pair[0, 0], farthest, pair[0, 0]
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
        _copy(tours[light], pair[0], sizes[0])
        _copy(tours[heavy], pair[1], sizes[1])
        for client in others:
            net[client] -= (new_slope - slope) * weights[client]
        for row in range(rows):
            values[row] += (new_slope - slope) * loads[row]
        slope = new_slope
        if value > best - TOLERANCE:
            break
        best = value
    return value, slope


@compiled
def _candidates(
    prices: Floats, weights: Floats, allowed: Indices, floor: float, pair: Indices, sizes: Indices
) -> Indices:
    toured = np.zeros(len(prices), np.bool_)
    for side in range(2):
        for at in range(1, sizes[side] + 1):
            toured[pair[side, at]] = True
    chosen, count = np.empty(len(allowed), np.int64), 0
    for client in allowed:
        if toured[client] or prices[client] > floor * weights[client]:
            chosen[count] = client
            count += 1
    return chosen[:count]


@compiled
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


@compiled
def _grow(search: _Search, tour: Indices, start: int) -> None:
    """Insert the most profitable client, again and again."""
    lengths, prices, others = search.lengths, search.prices, search.others
    _record(search, tour, start)
    detour, after = _insertions(search, tour, start)
    for size in range(start + 1, len(search.values) // 2):
        chosen, least = 0, np.inf
        for at in range(len(others)):
            if detour[at] - prices[others[at]] < least:
                chosen, least = at, detour[at] - prices[others[at]]
        place, detour[chosen] = after[chosen], np.inf
        _insert(tour, size - 1, place, others[chosen])
        if _record(search, tour, size) >= _HEAVIEST * search.limit:
            break
        for at in range(len(others)):
            if detour[at] == np.inf:
                continue
            first, last = place, place + 2
            if after[at] == place:
                first, last, detour[at] = 0, size + 1, np.inf
            elif after[at] > place:
                after[at] += 1
            for edge in range(first, last):
                extra = _detour(lengths, tour[edge], others[at], tour[edge + 1])
                if extra < detour[at]:
                    detour[at], after[at] = extra, edge


@compiled
def _shrink(search: _Search, tour: Indices, start: int) -> None:
    """Drop the least profitable client, again and again."""
    lengths, prices = search.lengths, search.prices
    for size in range(start, 1, -1):
        chosen, most = 0, -np.inf
        for at in range(1, size + 1):
            saving = _detour(lengths, tour[at - 1], tour[at], tour[at + 1])
            if tour[at] != search.farthest and saving - prices[tour[at]] > most:
                chosen, most = at, saving - prices[tour[at]]
        _remove(tour, size, chosen)
        _record(search, tour, size - 1)


@compiled
def _polish(search: _Search, tour: Indices, size: int) -> None:
    """Reverse stretches, move clients and exchange them for others, while that helps."""
    lengths, prices, others = search.lengths, search.prices, search.others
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
        detour, after = _insertions(search, tour, size)
        for at in range(1, size + 1):
            before, client, behind = tour[at - 1], tour[at], tour[at + 1]
            least = _detour(lengths, before, client, behind) - prices[client] - _GAIN
            chosen, place = -1, 0
            for edge in range(size + 1):
                extra = _detour(lengths, tour[edge], client, tour[edge + 1]) - prices[client]
                if extra < least and edge != at - 1 and edge != at:
                    least, chosen, place = extra, client, edge
            for index in range(len(others) if client != search.farthest else 0):
                other = others[index]
                extra, edge = _detour(lengths, before, other, behind), at - 1
                if detour[index] < extra and after[index] != at - 1 and after[index] != at:
                    extra, edge = detour[index], after[index]
                if detour[index] < np.inf and extra - prices[other] < least:
                    least, chosen, place = extra - prices[other], other, edge
            if chosen >= 0:
                improved = True
                _remove(tour, size, at)
                _insert(tour, size - 1, place - (place >= at), chosen)
                detour, after = _insertions(search, tour, size)


@compiled
def _insertions(search: _Search, tour: Indices, size: int) -> tuple[Floats, Indices]:
    """Each other client's least detour, infinite if it is on the tour, and where it would go."""
    lengths, others = search.lengths, search.others
    detour, after = np.empty(len(others)), np.empty(len(others), np.int64)
    for at in range(len(others)):
        detour[at], after[at] = np.inf, 0
        for edge in range(size + 1):
            if tour[edge] == others[at]:
                detour[at] = np.inf
                break
            extra = _detour(lengths, tour[edge], others[at], tour[edge + 1])
            if extra < detour[at]:
                detour[at], after[at] = extra, edge
    return detour, after


@compiled
def _record(search: _Search, tour: Indices, size: int) -> float:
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


@compiled
def _detour(lengths: Floats, before: int, client: int, behind: int) -> float:
    return float(lengths[before, client] + lengths[behind, client] - lengths[before, behind])


@compiled
def _insert(tour: Indices, size: int, place: int, client: int) -> None:
    for at in range(size + 1, place, -1):
        tour[at + 1] = tour[at]
    tour[place + 1] = client


@compiled
def _remove(tour: Indices, size: int, place: int) -> None:
    for at in range(place, size + 1):
        tour[at] = tour[at + 1]


@compiled
def _copy(source: Indices, target: Indices, size: int) -> None:
    for at in range(size + 2):
        target[at] = source[at]
