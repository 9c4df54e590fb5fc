"""A block's guessed column: a light tour mixed with a heavy one."""

from math import gcd

import numpy as np

from cvrpmd.instance import Node
from cvrpmd.lp.columns import Column, tour_arcs
from cvrpmd.lp.kernels.arrays import Floats, Ints
from cvrpmd.lp.pricing.block_lp import Setting
from cvrpmd.records import Arc

_LONGEST = 4  # a tour has at most this many times the clients of a typical one


class TourPair:
    """The best mix of a light and a heavy tour that has been found for a block.

    Attributes:
        slope: The price μ of a unit of load. A client that pays less is not worth a visit.
    """

    def __init__(self, setting: Setting, depot: Node, farthest: Node, allowed: Ints) -> None:
        self._setting, self._allowed = setting, allowed
        self._instance, self._loads = setting.instance, setting.loads
        self._depot, self._farthest = depot, farthest
        longest = min(_LONGEST * self._loads.typical_size, len(allowed))
        self._pair = np.zeros((2, longest + 2), np.int64)
        self._pair[:, :3] = depot, farthest, depot
        self._sizes = np.ones(2, np.int64)
        self.slope = 0.0

    def improve(self, prices: Floats) -> float:
        """Search on at new prices. Returns the profit reached."""
        lengths, best_mix = self._setting.lengths, self._setting.kernels.best_mix
        block = self._loads.weights, self._loads.limit, self._farthest, self._allowed
        value, self.slope = best_mix(lengths, prices, *block, self._pair, self._sizes, self.slope)
        return -value

    def column(self) -> Column:
        """The mix. If it has two tours, their mean load is the capacity."""
        flow: dict[Arc, int] = {}
        for tour, share in self._shares():
            for arc in tour_arcs(self._depot, self._farthest, tour):
                flow[arc] = flow.get(arc, 0) + share
        return Column.of(self._instance, self._depot, self._farthest, flow)

    def _shares(self) -> list[tuple[list[Node], int]]:
        """Each tour with its weight, from exact loads: the search knew them only as floats."""
        light, heavy = (self._pair[side, 1 : self._sizes[side] + 1].tolist() for side in (0, 1))
        spare = self._loads.capacity - self._instance.load(light)
        excess = self._instance.load(heavy) - self._loads.capacity
        if excess <= 0:
            return [(heavy, 1)]
        if spare <= 0:
            return [(light if spare == 0 else [self._farthest], 1)]
        common = gcd(spare, excess)
        return [(light, excess // common), (heavy, spare // common)]
