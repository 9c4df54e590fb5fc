"""The capacity row Σ d(u)·z(u) ≤ Q·z(v), exactly and in floats."""

from collections.abc import Iterable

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
        typical_size: How many clients of mean demand fill a vehicle, rounded up.
    """

    def __init__(self, instance: Instance) -> None:
        self.demands = [0] * len(instance.ids)
        for client in instance.clients:
            self.demands[client] = instance.demand(client)
        self._all_one = instance.demands is None
        total = sum(self.demands)
        self.capacity = max(1, min(instance.capacity, total))
        mean = total // max(1, len(instance.clients))
        self.unit = 1 << max(0, mean.bit_length() - 1)
        self.weights: Floats = np.array([demand / self.unit for demand in self.demands])
        self.limit = self.capacity / self.unit
        self.typical_size = -(-self.capacity * len(instance.clients) // max(1, total))

    def room(self, farthest: Node) -> int:
        """What a block's farthest client leaves for the others."""
        return self.capacity - self.demands[farthest]

    def by_falling_rate(self, gains: Iterable[tuple[Node, int]]) -> list[tuple[Node, int]]:
        """The clients with a positive gain, by gain per unit of demand. Those with none lead."""
        demands, fine = self.demands, self.capacity**2  # two rates differ by 1 / fine or more
        positive = [(client, gain) for client, gain in gains if gain > 0]
        free = [item for item in positive if not demands[item[0]]]
        paying = [item for item in positive if demands[item[0]]]
        return free + sorted(paying, key=lambda item: -item[1] * fine // demands[item[0]])

    def most_gain(self, gains: Iterable[tuple[Node, int]], farthest: Node) -> tuple[int, int]:
        """The fractional knapsack of a block's other clients, as a numerator and a denominator."""
        total, room = 0, self.room(farthest)
        if self._all_one:
            return sum(sorted((gain for _, gain in gains if gain > 0), reverse=True)[:room]), 1
        for client, gain in self.by_falling_rate(gains):
            demand = self.demands[client]
            if demand > room:
                return total * demand + gain * room, demand
            total, room = total + gain, room - demand
        return total, 1
