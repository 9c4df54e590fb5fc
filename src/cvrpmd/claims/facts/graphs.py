"""The claims' own graph routines. They share no code and no method with the stages."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from fractions import Fraction
from math import lcm

import numpy as np

from cvrpmd.instance import Instance, Node
from cvrpmd.records import Arc, Path, Tree
from cvrpmd.solution import Tour

ROOTS = -1
"""Stands for all roots at once in the edges of :func:`minimum_forest`."""

_EDGES_AT_ONCE = 2**18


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
        graph = coo_array((ranks + 1.0, (tails, heads)), shape=(size + 1, size + 1))
        kept = minimum_spanning_tree(graph.tocsr()).tocoo()
        tails, heads = kept.row.astype(np.intp), kept.col.astype(np.intp)
        lengths = distinct[kept.data.astype(np.intp) - 1]
    names = [*nodes.tolist(), ROOTS]
    ends = ([names[at] for at in each.tolist()] for each in (tails, heads))
    return sorted(zip(lengths.tolist(), *ends, strict=True))


def minimum_forest_cost(instance: Instance, clients: Collection[Node]) -> int:
    """The cost of :func:`minimum_forest`."""
    return sum(length for length, _, _ in minimum_forest(instance, clients))


def connectivity_from(root: Node, flow: Mapping[Arc, Fraction]) -> Callable[[Node], Fraction]:
    """A function that gives the least cut between ``root`` and a node. networkx, on integers."""
    import networkx as nx
    from networkx.algorithms.flow import build_residual_network, edmonds_karp

    unit = lcm(*(amount.denominator for amount in flow.values()))
    graph: nx.DiGraph[Node] = nx.DiGraph()
    graph.add_node(root)
    graph.add_weighted_edges_from(((*arc, int(x * unit)) for arc, x in flow.items()), "capacity")
    residual = build_residual_network(graph, "capacity")

    def connectivity(node: Node) -> Fraction:
        if node not in graph:
            return Fraction(0)
        return Fraction(
            edmonds_karp(graph, root, node, residual=residual).graph["flow_value"], unit
        )

    return connectivity
