"""Christofides' tour, and the matching that it rests on."""

from collections.abc import Iterable
from itertools import combinations

from cvrpmd.instance import Instance
from cvrpmd.metric import Matrix
from cvrpmd.stages.forest import cheapest_forest


def christofides(matrix: Matrix) -> tuple[int, ...]:
    """The nodes of a metric in the order of a tour of at most 1.5 times the shortest.

    networkx's own version matches in pure Python, which takes minutes at a thousand nodes.
    """
    import networkx as nx

    graph: nx.MultiGraph[int] = nx.MultiGraph()
    graph.add_node(0)
    for tree in cheapest_forest(Instance(matrix, (0,), 1), frozenset(range(1, len(matrix)))).trees:
        graph.add_edges_from(tree.parent.items())
    odd = [node for node, degree in graph.degree if degree % 2]
    longest = int(matrix.max())
    closeness = ((a, b, longest - matrix.item(a, b)) for a, b in combinations(odd, 2))
    graph.add_edges_from(heaviest_matching(len(matrix), closeness, largest=True))
    return tuple(dict.fromkeys([0, *(edge[0] for edge in nx.eulerian_circuit(graph, source=0))]))


def heaviest_matching(
    size: int, edges: Iterable[tuple[int, int, int]], *, largest: bool = False
) -> list[tuple[int, int]]:
    """A maximum-weight matching on nodes below ``size``; among the largest ones if ``largest``.

    rustworkx works in 128-bit integers, so up to there it is exact, and at compiled speed.
    """
    import rustworkx as rx

    listed = list(edges)
    if any(weight >= 2**120 for _, _, weight in listed):
        import networkx as nx

        wide: nx.Graph[int] = nx.Graph()
        wide.add_weighted_edges_from(listed)
        return sorted((min(p), max(p)) for p in nx.max_weight_matching(wide, largest))
    graph: rx.PyGraph[None, int] = rx.PyGraph()
    graph.add_nodes_from([None] * size)
    graph.add_edges_from(listed)
    matching = rx.max_weight_matching(graph, max_cardinality=largest, weight_fn=int)
    return sorted((min(pair), max(pair)) for pair in matching)
