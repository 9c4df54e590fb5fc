"""The optimum by dynamic programming over sets of clients, in integers, with no solver.

A set of clients is a bit mask over their positions in ``instance.clients``. Held and Karp's
recurrence gives the best tour through each set that fits a vehicle. A second recurrence then
serves all clients, always adding a tour through the first client that is still waiting.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import combinations, combinations_with_replacement
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cvrpmd.exact.lengths import Lengths
from cvrpmd.exact.limits import Deadline, require_within_limit
from cvrpmd.instance import Instance, Node
from cvrpmd.solution import Solution, Tour

_PAIRS_AT_ONCE = 2**20  # bounds the memory of one vectorised step


def optimal_cost(instance: Instance, *, stated: bool = False) -> int | Fraction:
    """The optimum in the instance's integer units.

    With ``stated``, it is in the source's own distances even where they are not a metric, and
    every client is visited exactly once. It is then a fraction if the integers cannot hold the
    source's numbers. Past the size limit this raises ``InputError``.

    >>> line = Instance.from_matrix([[0, 1, 2], [1, 0, 1], [2, 1, 0]], depots=[0], capacity=2)
    >>> optimal_cost(line)
    4
    """
    require_within_limit(instance)
    lengths = Lengths.of(instance, stated)
    cost = Programme(instance, lengths, Deadline(inf)).optimum * lengths.unit
    return cost.numerator if cost.denominator == 1 else cost


def optimal_solution(
    instance: Instance,
    *,
    stated: bool = False,
    time_limit: float = inf,
    stop: Callable[[], bool] | None = None,
) -> Solution:
    """Tours that attain :func:`optimal_cost`. ``Tour.cost`` is always the cost in the metric.

    Raises:
        UndecidedError: After ``time_limit`` seconds, or once ``stop`` returns true.
    """
    require_within_limit(instance)
    deadline = Deadline(time_limit, stop)
    return Programme(instance, Lengths.of(instance, stated), deadline).solution()


class Programme:
    """Both recurrences, solved. ``optimum`` is in the unit of the lengths."""

    def __init__(self, instance: Instance, lengths: Lengths, deadline: Deadline) -> None:
        self._tours = _Tours(instance, lengths, deadline)
        self._best = _served_costs(self._tours.cost, len(instance.clients), deadline)
        self.optimum = int(self._best[-1])

    def solution(self) -> Solution:
        """Tours that cost the optimum, traced from the last."""
        best = self._best
        served, chosen = len(best) - 1, []
        while served:
            last = next(
                members
                for members, cost in self._tours.cost.items()
                if members & served == members and best[served ^ members] + cost == best[served]
            )
            chosen.append(self._tours.through(last))
            served ^= last
        return Solution(tuple(chosen))


class _Tours:
    """The cheapest tour through each set that fits a vehicle. ``cost`` maps a set to its cost."""

    def __init__(self, instance: Instance, lengths: Lengths, deadline: Deadline) -> None:
        self._instance = instance
        self._deadline = deadline
        self._between = lengths.between
        # A tour's best depot depends on its two end clients alone, so few depots can matter.
        end_pairs = combinations_with_replacement(range(len(instance.clients)), 2)
        useful = {lengths.closing(first, last)[1] for first, last in end_pairs}
        self._legs = {depot: lengths.legs[depot] for depot in sorted(useful)}
        self.cost: dict[int, int] = {}
        self._depot: dict[int, Node] = {}
        for depot, leg in self._legs.items():
            for members, ends in self._paths(leg).items():
                cost = min([length + leg[end] for end, length in ends.items()])
                if members not in self.cost or cost < self.cost[members]:
                    self.cost[members], self._depot[members] = cost, depot

    def through(self, members: int) -> Tour:
        """The tour behind ``cost[members]``, traced from its end."""
        depot = self._depot[members]
        onward = self._legs[depot]
        paths, stops = self._paths(onward), []
        while members:
            _, end = min((length + onward[end], end) for end, length in paths[members].items())
            stops.append(self._instance.clients[end])
            members, onward = members ^ 1 << end, self._between[end]
        return Tour.through(self._instance, depot, stops)

    def _paths(self, leg: list[int]) -> dict[int, dict[int, int]]:
        """For each set and each client in it, the cheapest path from a depot that ends there."""
        instance = self._instance
        demands = [instance.demand(client) for client in instance.clients]
        paths = {1 << end: {end: length} for end, length in enumerate(leg)}
        for size in range(2, min(instance.most_clients, len(leg)) + 1):
            self._deadline.check()
            for chosen in combinations(range(len(leg)), size):
                if instance.demands and sum([demands[at] for at in chosen]) > instance.capacity:
                    continue
                members = sum([1 << client for client in chosen])
                paths[members] = ends = {}
                for end in chosen:
                    step, before = self._between[end], paths[members ^ 1 << end]
                    ends[end] = min([length + step[last] for last, length in before.items()])
        return paths


def _served_costs(tour_cost: dict[int, int], clients: int, deadline: Deadline) -> NDArray[Any]:
    """For each set that the recurrence reaches, the cost of serving it. The last is everyone."""
    unreached = sum(tour_cost.values()) + 1
    # Python's own integers take over where 64 bits could overflow.
    kind = np.int64 if 2 * unreached < 2**63 else object
    sets = np.array(list(tour_cost), dtype=np.int32)
    costs = np.array(list(tour_cost.values()), dtype=kind)
    best = np.full(2**clients, unreached, dtype=kind)
    best[0] = 0
    for client in range(clients):
        bit = 1 << client
        waiting = np.arange(bit - 1, len(best), 2 * bit, dtype=np.int32)
        waiting = waiting[best[waiting] < unreached]
        led = sets & -sets == bit
        tours, prices = sets[led], costs[led]
        step = _PAIRS_AT_ONCE // len(tours)
        for start in range(0, len(waiting), step):
            deadline.check()
            served = waiting[start : start + step]
            old, new = np.nonzero(served[:, None] & tours == 0)
            np.minimum.at(best, served[old] | tours[new], best[served[old]] + prices[new])
    return best
