"""The capacity row Σ d(u)·z(u) ≤ Q·z(v), exactly and in floats."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from cvrpmd.instance import Instance, Node
from cvrpmd.lp.highs import Floats


class Loads:
    """The demands and the capacity of an instance. Without demands, each client's is 1.

    Attributes:
        demands: By node, with 0 for a depot.
        capacity: Q, or the sum of all demands if that is less.
        unit: The power of two that brings the mean demand to about 1.
        weights: The demands as floats, in ``unit``s.
        limit: The capacity as a float, in ``unit``s.
    """

    def __init__(self, instance: Instance) -> None:
        self.demands = [0] * len(instance.ids)
        for client in instance.clients:
            self.demands[client] = instance.demand(client)
        total = sum(self.demands)
        self.capacity = max(1, min(instance.capacity, total))
        mean = total // max(1, len(instance.clients))
        self.unit = 1 << max(0, mean.bit_length() - 1)
        self.weights: Floats = np.array([demand / self.unit for demand in self.demands])
        self.limit = self.capacity / self.unit

    def room(self, farthest: Node) -> int:
        """What a block's farthest client leaves for the others."""
        return self.capacity - self.demands[farthest]

    def most_gain(self, gains: Iterable[tuple[Node, int]], farthest: Node) -> Fraction:
        """The fractional knapsack: the most that other clients' gains can add up to in a block."""
        demands, room = self.demands, self.room(farthest)
        items = [(gain, demands[client]) for client, gain in gains if gain > 0]
        total = sum(gain for gain, demand in items if not demand)
        fine = self.capacity**2  # two different rates of gain differ by at least 1 / fine
        rated = [(gain * fine // demand, gain, demand) for gain, demand in items if demand]
        for _, gain, demand in sorted(rated, reverse=True):
            if demand > room:
                return total + Fraction(gain * room, demand)
            total, room = total + gain, room - demand
        return Fraction(total)


def float_knapsack(gains: Floats, weights: Floats, room: float) -> float:
    """:meth:`Loads.most_gain` in floats.

    >>> float_knapsack(np.array([6.0, 1, -5, 4]), np.array([2.0, 0, 1, 4]), room=3)
    8.0
    """
    gains, weights = gains[gains > 0], np.maximum(weights[gains > 0], 1e-100)
    order = (weights / gains).argsort()
    gains, weights = gains[order], weights[order]
    left = room + 1e-50 - np.concatenate(([0], weights.cumsum()[:-1]))
    return float((gains * np.clip(left / weights, 0, 1)).sum())
