"""A block's guessed column: a short tour mixed with a long one."""

import numpy as np

from cvrpmd.instance import Instance, Node
from cvrpmd.lp.columns import Column, tour_arcs
from cvrpmd.lp.highs import Floats, Indices
from cvrpmd.records import Arc

_LONGEST = 3  # the longer tour has at most this many times k clients
_FLOOR = 0.7  # times μ: a client with a lower price is not tried


class TourPair:
    """The best mix of a short and a long tour that has been found for a block.

    Attributes:
        slope: The price μ of a place on it. A client with a lower price is not worth a visit.
    """

    def __init__(self, instance: Instance, depot: Node, farthest: Node, allowed: Indices) -> None:
        self._instance, self._allowed = instance, allowed
        self._depot, self._farthest = depot, farthest
        self._capacity = min(instance.capacity, len(allowed))
        self._pair = np.zeros((2, min(_LONGEST * self._capacity, len(allowed)) + 2), np.int64)
        self._pair[:, :3] = depot, farthest, depot
        self._sizes = np.ones(2, np.int64)
        self.slope = 0.0

    def improve(self, lengths: Floats, prices: Floats) -> float:
        """Search on at new prices. Returns the profit reached."""
        from cvrpmd.lp.heuristics.local_search import best_mix  # Numba is slow to load

        block = self._farthest, self._allowed, self._capacity
        floor = _FLOOR * self.slope
        value, self.slope = best_mix(lengths, prices, *block, self._pair, self._sizes, floor)
        return -value

    def column(self) -> Column:
        """The mix. If it has two tours, they have k clients on average."""
        short, long = sizes = self._sizes.tolist()
        shares = (1,) if short == long else (long - self._capacity, self._capacity - short)
        flow: dict[Arc, int] = {}
        for tour, size, share in zip(self._pair.tolist(), sizes, shares, strict=False):
            for arc in tour_arcs(self._depot, self._farthest, tour[1 : size + 1]):
                flow[arc] = flow.get(arc, 0) + share
        return Column.of(self._instance, self._depot, self._farthest, flow)
