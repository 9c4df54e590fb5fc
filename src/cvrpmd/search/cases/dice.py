"""Random choices that span orders of magnitude, for cases too large for Hypothesis to draw."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import floor, log
from random import Random
from typing import TypeVar

import numpy as np
from frozendict import frozendict

from cvrpmd.constants import Constants
from cvrpmd.search.sizes import Sizes
from cvrpmd.search.sketch import Sketch

_T = TypeVar("_T")


class Dice(Random):
    """A generator that knows the sizes that are allowed."""

    def __init__(self, seed: str, sizes: Sizes) -> None:
        super().__init__(seed)
        self.sizes = sizes
        self.arrays = np.random.default_rng(self.getrandbits(64))

    def chance(self, probability: float) -> bool:
        """True with this probability."""
        return self.random() < probability

    def spread(self, low: int, high: int, tilt: float = 0) -> int:
        """A number whose logarithm is uniform. With a ``tilt``, large ones are rarer."""
        low = min(low, high)
        span = log((high + 1) / low)
        if tilt:
            return min(
                high, floor(low * (1 - self.random() * (1 - np.exp(-tilt * span))) ** (-1 / tilt))
            )
        return min(high, floor(low * np.exp(self.random() * span)))

    def how_many(self, most: int) -> int:
        """From 1 to ``most``, and at either end more often than between."""
        return self.choice([1, max(1, most), *[self.spread(1, max(1, most))] * 2])

    def habit(self, make: Callable[[], _T]) -> Callable[[], _T]:
        """Like ``make``, but often with only one or two outcomes. Some faults need many alike."""
        if self.chance(0.6):
            return make
        return partial(self.choice, [make() for _ in range(self.randint(1, 2))])

    def clients(self, least: int, most: int) -> int:
        """A number of clients. Large cases are slow, so they are rare, but the largest do come."""
        most = min(most, self.sizes.clients)
        return most if self.chance(0.015) else self.spread(least, most, tilt=0.6)

    def depots(self, clients: int) -> int:
        """Mostly a few, and sometimes more than there are clients."""
        most = min(self.sizes.depots, 2 * clients + 3)
        return self.how_many(most) if self.chance(0.25) else self.randint(1, min(3, most))

    def capacity(self, near: int, least: int = 3) -> int:
        """Mostly up to about ``near``, and now and then far beyond any need."""
        top = self.sizes.capacity
        drawn = self.spread(least, top if self.chance(0.04) else max(least, near))
        return min(top, max(least, near) if self.chance(0.15) else drawn)

    def keen_capacity(self, constants: Constants) -> int:
        """A capacity at which βk only just reaches or misses a whole number."""
        side, top = self.choice([1, -1]), min(self.sizes.capacity, self.sizes.clients, 400)
        some = (self.spread(3, max(3, top)) for _ in range(self.spread(5, 1000)))
        return min(some, key=lambda capacity: side * constants.beta * capacity % 1)

    def group_size(self, capacity: int, constants: Constants) -> int:
        """Mostly at or beside a threshold of the analysis: k/2, βk and k."""
        half, most = capacity // 2, floor(constants.beta * capacity)
        marks = [1, 2, half, half + 1, half + 1, most, most + 1, capacity, capacity + 1]
        between = [self.randint(half, max(half, most)) for _ in range(4)]
        return max(1, self.choice([*marks, *between, capacity - most, self.randint(1, capacity)]))

    def loaded(self, sketch: Sketch) -> Sketch:
        """The same with unequal demands: tiny, full, or beside a third, a half or two thirds."""
        top = self.sizes.capacity
        capacity = min(top, self.choice([6, 12, 60, self.spread(3, 1000), self.how_many(top)]))
        marks = [capacity * share // 6 + nudge for share in (2, 3, 4) for nudge in (0, 1)]
        light = max(1, capacity // self.spread(2, 50))
        kinds = [0, 1, capacity, *marks, *(self.randint(1, light) for _ in range(6))]
        kinds = self.sample(kinds, self.randint(2, len(kinds)))
        places = range(len(sketch.counts))
        demands = (0 if place in sketch.depots else self.choice(kinds) for place in places)
        return replace(sketch, capacity=capacity, demands=tuple(demands))

    def disguised(self, sketch: Sketch, *, digits: int = 18) -> Sketch:
        """The same shape of case in another order, magnitude and unit."""
        limit = min(self.sizes.distance, 10**digits)
        distances, longest = sketch.distances, max(1, int(sketch.distances.max()))
        if self.chance(0.08) or longest > limit:  # down to a few units, where everything ties
            distances = -(-distances // -(-longest // self.spread(1, min(limit, 300))))
        elif self.chance(0.3):  # up to beyond 32 bits and beyond a float
            distances = distances * self.how_many(limit // longest)
        elif self.chance(0.15) and longest < limit:  # differences that only the last digits show
            rise = self.how_many(limit - longest)
            distances = distances + rise * (1 - np.eye(len(distances), dtype=np.int64))
        order, edges, paths = list(range(len(distances))), [*sketch.forest.items()], [*sketch.paths]
        for sequence in (order, edges, paths):
            if self.chance(0.5):
                self.shuffle(sequence)
            elif self.chance(0.4):
                sequence.reverse()
        return replace(
            sketch,
            distances=distances,
            forest=frozendict(edges),
            paths=tuple(paths),
            dealt=self.chance(0.3),
            scale=self.choice([1, 1, 1, 1000]),
        ).reordered(order)
