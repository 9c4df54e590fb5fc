"""The cheapest way to cut a sequence of clients into tours, by dynamic programming."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from cvrpmd.instance import Instance, Node
from cvrpmd.solution import Tour


def split_optimally(instance: Instance, sequence: Sequence[Node]) -> tuple[Tour, ...]:
    """The cheapest tours that serve consecutive stretches, each within the capacity.

    Every tour starts from the depot that suits it best. So the tours cost no more than those of
    any offset, and at most 2·c(P) + ℓ(P) if the sequence is a path P from a depot. With unequal
    demands the bound is 2·c(P) + 2·ℓ(P).

    >>> line = Instance.from_coordinates([(0,), (1,), (8,), (9,)], depots=[0], capacity=2)
    >>> [tour.clients for tour in split_optimally(line, [1, 2, 3])]
    [(1,), (2, 3)]
    """
    clients = list(sequence)
    along = [0, *accumulate(map(instance.cost, clients, clients[1:]))]
    loads = [0, *accumulate(map(instance.demand, clients))]
    legs = instance.distances[np.ix_(clients, instance.depots)]
    # Serving clients[first : last + 1] costs along[last] − along[first], and two legs.
    ceiling = along[-1] + 2 * (len(clients) + 1) * int(legs.max(initial=0))
    before = np.zeros(len(clients) + 1, dtype=np.int64 if ceiling < 2**62 else object)
    choices = []
    for last, length in enumerate(along[: len(clients)]):
        before[last] -= length  # now: the cost of all before it, less the way along up to it
        earliest = bisect_left(loads, loads[last + 1] - instance.capacity)
        links = legs[earliest : last + 1] + legs[last]
        totals = before[earliest : last + 1] + links.min(axis=1)
        best = int(totals.argmin())
        choices.append((earliest + best, instance.depots[int(links[best].argmin())]))
        before[last + 1] = int(totals[best]) + length

    tours = []
    end = len(clients)
    while end:
        first, depot = choices[end - 1]
        tours.append(Tour.through(instance, depot, clients[first:end]))
        end = first
    return tuple(reversed(tours))
