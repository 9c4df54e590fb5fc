"""The claims' own graph routines. They share no code and no method with the stages."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from fractions import Fraction
from itertools import islice
from math import lcm
from typing import Generic, TypeVar

import numpy as np

from cvrpmd.instance import Instance, Node
from cvrpmd.records import Arc, Path, Tree
from cvrpmd.solution import Tour

ROOTS = -1
"""Stands for all roots at once in the edges of :func:`minimum_forest`."""

_Member = TypeVar("_Member", bound=Hashable)
_EDGES_AT_ONCE = 2**18
_FEW_CLIENTS = 1000  # their forest takes less time in Python than SciPy takes to load


class Parts(Generic[_Member]):
    """Disjoint sets. SciPy's take longer to load than a small run takes, and 30 MB."""

    def __init__(self) -> None:
        self._above: dict[_Member, _Member] = {}

    def __getitem__(self, member: _Member) -> _Member:
        """The member that stands for this one's set."""
        above = self._above
        while member in above:
            above[member] = above.get(above[member], above[member])
            member = above[member]
        return member

    def join(self, first: _Member, second: _Member) -> bool:
        """Make their sets one, and say whether they were two."""
        first, second = self[first], self[second]
        if first != second:
            self._above[second] = first
        return first != second


def totals(amounts: Iterable[tuple[_Member, Fraction]]) -> dict[_Member, Fraction]:
    """The sum for each key."""
    sums: dict[_Member, Fraction] = {}
    for key, amount in amounts:
        sums[key] = sums[key] + amount if key in sums else amount
    return sums


def degrees_of(flow: Mapping[Arc, Fraction]) -> tuple[dict[Node, Fraction], dict[Node, Fraction]]:
    """What enters each node that has an arc into it, and what leaves each that has one out."""
    into = totals((head, amount) for (_, head), amount in flow.items())
    return into, totals((tail, amount) for (tail, _), amount in flow.items())


def path_cost(instance: Instance, path: Path) -> int:
    """The cost of a path, whatever its record states."""
    return sum(map(instance.cost, (path.depot, *path.clients), path.clients))


def tour_cost(instance: Instance, tour: Tour) -> int:
    """The cost of a tour, whatever its record states."""
    return sum(map(instance.cost, (tour.depot, *tour.clients), (*tour.clients, tour.depot)))


def edge_cost(instance: Instance, parent: Mapping[Node, Node]) -> int:
    """The cost of the edges of a parent map."""
    return sum(map(instance.cost, parent, parent.values()))


def trees_cost(instance: Instance, trees: Iterable[Tree]) -> int:
    """The cost of trees, whatever their records state."""
    return sum(edge_cost(instance, tree.parent) for tree in trees)


def depths(root: Node, parent: Mapping[Node, Node]) -> dict[Node, int]:
    """The number of edges above each node that hangs from ``root``, parents before children."""
    below = defaultdict(list)
    for node, above in parent.items():
        below[above].append(node)
    depth, queue = {root: 0}, [root]
    for above in queue:
        fresh = [node for node in below[above] if node not in depth]
        depth.update(dict.fromkeys(fresh, depth[above] + 1))
        queue.extend(fresh)
    return depth


def adrift(root: Node, parent: Mapping[Node, Node]) -> set[Node]:
    """The nodes that keep a parent map from being a tree with this root."""
    return parent.keys() - (depths(root, parent).keys() - {root})


def minimum_forest(instance: Instance, clients: Collection[Node]) -> list[tuple[int, Node, Node]]:
    """Length and ends of each edge of a cheapest forest that hangs ``clients`` from other nodes.

    SciPy's Kruskal is given the ranks of the distances, which floats hold exactly and are not 0.
    It sees a band of rows at a time, with the forest so far: an edge that it drops is never needed.
    """
    if len(clients) <= _FEW_CLIENTS:
        return _kruskal(instance, list(clients))
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    nodes = np.array(list(clients), dtype=np.intp)
    size, others = len(nodes), np.delete(np.arange(len(instance.ids)), nodes)
    tails, heads = np.arange(size), np.full(size, size)
    lengths = np.array([instance.distances[node][others].min() for node in nodes], dtype=np.int64)
    height = max(1, _EDGES_AT_ONCE // max(1, size))
    for first in range(0, size, height):
        band = instance.distances[nodes[first : first + height]][:, nodes[first:]]
        # An edge dearer than all that are kept would close a cycle as its dearest.
        rows, columns = np.nonzero(np.triu(band <= lengths.max(), 1))
        tails, heads = np.append(tails, first + rows), np.append(heads, first + columns)
        distinct, ranks = np.unique(np.append(lengths, band[rows, columns]), return_inverse=True)
        arcs = tails.astype(np.int32), heads.astype(np.int32)  # all that SciPy < 1.17.1 takes
        graph = coo_array((ranks + 1.0, arcs), shape=(size + 1, size + 1))
        kept = minimum_spanning_tree(graph.tocsr()).tocoo()
        tails, heads = kept.row.astype(np.intp), kept.col.astype(np.intp)
        lengths = distinct[kept.data.astype(np.intp) - 1]
    names = [*nodes.tolist(), ROOTS]
    ends = ([names[at] for at in each.tolist()] for each in (tails, heads))
    return sorted(zip(lengths.tolist(), *ends, strict=True))


def _kruskal(instance: Instance, clients: list[Node]) -> list[tuple[int, Node, Node]]:
    """:func:`minimum_forest` in plain Python."""
    rows, names = instance.distances[clients], [*clients, ROOTS]
    is_root, places = np.ones(len(instance.ids), np.bool_), np.arange(len(names))
    is_root[clients] = False
    tails, heads = (places[:-1, None] < places).nonzero()
    lengths = np.column_stack((rows[:, clients], rows[:, is_root].min(axis=1)))[tails, heads]
    edges = ((at, tails.item(at), heads.item(at)) for at in lengths.argsort(kind="stable"))
    parts: Parts[int] = Parts()
    forest = ((lengths.item(at), names[a], names[b]) for at, a, b in edges if parts.join(a, b))
    return sorted(islice(forest, len(clients)))


def minimum_forest_cost(instance: Instance, clients: Collection[Node]) -> int:
    """The cost of :func:`minimum_forest`."""
    return sum(length for length, _, _ in minimum_forest(instance, clients))


def connectivity_from(root: Node, flow: Mapping[Arc, Fraction]) -> Callable[[Node], Fraction]:
    """A function that gives the least cut between ``root`` and a node.

    Each call is one maximum flow from scratch, by Edmonds and Karp's method on integers.
    """
    unit = lcm(*(amount.denominator for amount in flow.values()))
    capacities: defaultdict[Node, dict[Node, int]] = defaultdict(dict)
    for (tail, head), amount in flow.items():
        capacities[tail][head] = amount.numerator * (unit // amount.denominator)
        capacities[head].setdefault(tail, 0)

    def connectivity(sink: Node) -> Fraction:
        room, total = {tail: dict(heads) for tail, heads in capacities.items()}, 0
        while path := _shortest_path(room, root, sink):
            amount = min(room[tail][head] for tail, head in path)
            for tail, head in path:
                room[tail][head] -= amount
                room[head][tail] += amount
            total += amount
        return Fraction(total, unit)

    return connectivity


def _shortest_path(room: Mapping[Node, Mapping[Node, int]], root: Node, sink: Node) -> list[Arc]:
    """The arcs of a path with room on each, backwards. Empty if there is none."""
    before, queue = {root: root}, [root]
    for tail in queue:
        for head, amount in room.get(tail, {}).items():
            if amount > 0 and head not in before:
                before[head] = tail
                queue.append(head)
        if sink in before:
            break
    path = []
    while sink in before and sink != root:
        path.append((before[sink], sink))
        sink = before[sink]
    return path
