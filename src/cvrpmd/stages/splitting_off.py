"""Weighted splitting-off in a balanced digraph with integer capacities.

To split off the arcs tail→node and node→head is to move capacity from both to tail→head. In a
balanced digraph all of a node's arcs can be split off with no loss of connectivity between other
nodes (Frank; Jackson), and doing so greedily, pair by pair, never gets stuck.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Mapping
from fractions import Fraction
from itertools import product
from math import lcm
from typing import NamedTuple

from cvrpmd.errors import InputError
from cvrpmd.instance import Node
from cvrpmd.records import Arc


class Split(NamedTuple):
    """``amount`` was moved from tail→node→head to tail→head."""

    tail: Node
    head: Node
    amount: int


class Network:
    """Capacities, by tail and by head. Loops and empty arcs are not kept."""

    def __init__(self) -> None:
        self.leaving: defaultdict[Node, Counter[Node]] = defaultdict(Counter)
        self.entering: defaultdict[Node, Counter[Node]] = defaultdict(Counter)

    def add(self, tail: Node, head: Node, amount: int) -> None:
        """Change one capacity by ``amount``."""
        total = self.leaving[tail][head] + amount
        if total and tail != head:
            self.leaving[tail][head] = self.entering[head][tail] = total
        else:
            del self.leaving[tail][head], self.entering[head][tail]

    def shift(self, tail: Node, node: Node, head: Node, amount: int) -> None:
        """Split off ``amount`` at ``node``. A negative amount undoes that."""
        self.add(tail, node, -amount)
        self.add(node, head, -amount)
        self.add(tail, head, amount)

    def connectivity(self, source: Node, sink: Node, limit: int) -> int:
        """The value of a maximum flow, or ``limit`` if that is less, by shortest augmenting paths.

        SciPy's flows are limited to 32 bits, and networkx rebuilds its residual graph for each of
        the many small flows needed here. The claims use networkx, and so stay independent.
        """
        room = {tail: dict(heads) for tail, heads in self.leaving.items()}
        missing = limit
        while missing and (path := _shortest_path(room, source, sink)):
            amount = min(missing, *(room[tail][head] for tail, head in path))
            for tail, head in path:
                room[tail][head] -= amount
                room[head][tail] = room[head].get(tail, 0) + amount
            missing -= amount
        return limit - missing


def split_off(network: Network, root: Node, node: Node, needs: Mapping[Node, int]) -> list[Split]:
    """Isolate ``node``, keeping the connectivity from ``root`` that each other node needs."""
    splits = []
    entering, leaving = network.entering[node], network.leaving[node]
    # Loops come last: they throw capacity away, and so are the pairs most often refused.
    for tail, head in sorted(product(entering, leaving), key=lambda pair: pair[0] == pair[1]):
        amount = min(entering[tail], leaving[head])
        forced = len(entering) == 1 or len(leaving) == 1
        network.shift(tail, node, head, amount)
        for other, need in () if forced else needs.items():
            if not amount:
                break
            # A cut loses the whole amount or nothing, so giving back the shortfall mends it.
            shortfall = need - network.connectivity(root, other, need)
            network.shift(tail, node, head, -shortfall)
            amount -= shortfall
        if amount:
            splits.append(Split(tail, head, amount))
    return splits


def shortcut_flow(
    flow: Mapping[Arc, Fraction], root: Node, keep: Collection[Node]
) -> dict[Arc, Fraction]:
    """A circulation with every node but ``root`` and ``keep`` split off.

    Each kept node stays as well connected from ``root`` as it was. In a metric no cost is added.

    >>> ring = dict.fromkeys([(0, 1), (1, 2), (2, 0)], Fraction(1, 2))
    >>> shortcut_flow(ring, root=0, keep={2})
    {(0, 2): Fraction(1, 2), (2, 0): Fraction(1, 2)}
    """
    unit = lcm(*(amount.denominator for amount in flow.values()))
    network = Network()
    for (tail, head), amount in sorted(flow.items()):
        network.add(tail, head, int(amount * unit))
    nodes = sorted({node for arc in flow for node in arc} - {root})
    for node in nodes:
        if network.entering[node].total() != network.leaving[node].total():
            raise InputError(f"this is no circulation: node {node} sends other than it gets")
    most = network.leaving[root].total()
    needs = {node: network.connectivity(root, node, most) for node in nodes if node in keep}
    for node in nodes:
        if node not in keep:
            split_off(network, root, node, needs)
    return {
        (tail, head): Fraction(amount, unit)
        for tail, heads in sorted(network.leaving.items())
        for head, amount in sorted(heads.items())
    }


def _shortest_path(
    room: Mapping[Node, Mapping[Node, int]], source: Node, sink: Node
) -> list[tuple[Node, Node]]:
    before, queue = {source: source}, deque([source])
    while queue and sink not in before:
        tail = queue.popleft()
        for head, amount in room.get(tail, {}).items():
            if amount and head not in before:
                before[head] = tail
                queue.append(head)
    path = []
    while sink in before and sink != source:
        path.append((before[sink], sink))
        sink = before[sink]
    return path
