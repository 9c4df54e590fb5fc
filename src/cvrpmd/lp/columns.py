"""Solutions of single blocks, and their sum as a solution of the LP."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import lcm

from frozendict import frozendict

from cvrpmd.duals import Duals
from cvrpmd.instance import Instance, Node
from cvrpmd.lp.cuts import violated_cuts
from cvrpmd.lp.highs import Floats
from cvrpmd.lp.recovery.bounds import plain_bound
from cvrpmd.records import Arc, Block, LpSolution


@dataclass(frozen=True, eq=False)
class Column:
    """A solution of one block, in whole numbers. Any multiple of a feasible one is feasible."""

    depot: Node
    farthest: Node
    flow: Mapping[Arc, int]
    visits: Mapping[Node, int]
    cost: int

    @classmethod
    def of(
        cls, instance: Instance, depot: Node, farthest: Node, flow: Mapping[Arc, int]
    ) -> "Column":
        """The column with this x, from which z and the cost follow."""
        visits: dict[Node, int] = {}
        cost = 0
        for (tail, head), amount in flow.items():
            visits[head] = visits.get(head, 0) + amount
            cost += instance.cost(tail, head) * amount
        visits[farthest] //= 2
        return cls(depot, farthest, flow, visits, cost)

    @classmethod
    def of_tour(cls, instance: Instance, depot: Node, clients: Sequence[Node]) -> "Column":
        """The column of a tour within the capacity."""
        farthest = max(clients, key=lambda client: instance.cost(depot, client))
        return cls.of(instance, depot, farthest, Counter(tour_arcs(depot, farthest, clients)))

    def profit(self, prices: Floats, unit: float) -> float:
        """The prices that it collects less its cost in ``unit``s, when z(v) = 1."""
        collected = sum(prices.item(client) * share for client, share in self.shares.items())
        return collected - self.cost / self.scale / unit

    def meets_degrees(self) -> bool:
        """Whether it meets the degree rows and z(u) ≤ z(v), given that its arcs are the block's."""
        leaving = dict.fromkeys(self.visits, 0) | {self.depot: 0, self.farthest: self.scale}
        for (tail, _), amount in self.flow.items():
            leaving[tail] = leaving.get(tail, 0) + amount
        balanced = leaving == {**self.visits, self.depot: 2 * self.scale}
        return balanced and max(self.visits.values()) == self.scale

    def violated_cuts(self) -> list[tuple[frozenset[Node], Node]]:
        """At least one violated cut, if it meets the degree rows and there is one."""
        return violated_cuts(self.flow, self.visits, (self.depot, self.farthest), 0)

    def lightened(self, instance: Instance) -> "Column":
        """The column, mixed with just enough of the trip to v alone to be within the capacity."""
        excess = self._load(instance) - instance.capacity * self.scale
        if excess <= 0:
            return self
        room = instance.capacity - instance.demand(self.farthest)
        flow = Counter({arc: amount * room for arc, amount in self.flow.items() if room})
        flow[self.depot, self.farthest] += 2 * excess
        return Column.of(instance, self.depot, self.farthest, flow)

    def _load(self, instance: Instance) -> int:
        return sum(instance.demand(client) * amount for client, amount in self.visits.items())

    @cached_property
    def shares(self) -> dict[Node, float]:
        """Each z(u) when z(v) = 1."""
        scale = self.scale
        return {client: amount / scale for client, amount in self.visits.items()}

    @property
    def scale(self) -> int:
        """The value of z(v)."""
        return self.visits[self.farthest]


def tour_arcs(depot: Node, farthest: Node, clients: Sequence[Node]) -> list[Arc]:
    """A tour as two paths from its depot to its farthest client."""
    turn = clients.index(farthest)
    return [*pairwise([depot, *clients[: turn + 1]]), *pairwise([depot, *clients[turn:][::-1]])]


def lp_solution(
    instance: Instance,
    mixture: Iterable[tuple[Column, Fraction]],
    proof: tuple[Fraction, Duals] | None = None,
) -> LpSolution:
    """The sum of weighted columns, with the better of the proven bound and the plain one."""
    by_block = defaultdict(list)
    for column, weight in mixture:
        if weight:
            by_block[column.depot, column.farthest].append((column, weight))
    blocks = []
    value = direct = Fraction(0)
    for (depot, farthest), parts in sorted(by_block.items()):
        unit = lcm(*(weight.denominator for _, weight in parts))
        flow: Counter[Arc] = Counter()
        visits: Counter[Node] = Counter()
        for column, weight in parts:
            times = weight.numerator * (unit // weight.denominator)
            flow.update({arc: amount * times for arc, amount in column.flow.items()})
            visits.update({client: amount * times for client, amount in column.visits.items()})
            value += column.cost * weight
        x = frozendict({arc: Fraction(flow[arc], unit) for arc in sorted(flow)})
        z = frozendict({client: Fraction(visits[client], unit) for client in sorted(visits)})
        blocks.append(Block(depot, farthest, x, z))
        direct += 2 * instance.cost(depot, farthest) * z[farthest]
    delta = 1 - direct / value if value else Fraction(0)
    if proof is None or (proof[0] < value and proof[0] < plain_bound(instance)):
        return LpSolution(tuple(blocks), value, delta, plain_bound(instance))
    return LpSolution(tuple(blocks), value, delta, *proof)
