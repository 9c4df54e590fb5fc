"""§2: capacities 1 and 2 are solved to optimality."""

from collections.abc import Iterable, Mapping
from itertools import combinations

from cvrpmd.claims.facts.graphs import tour_cost
from cvrpmd.claims.language import Checks, claim, costs_exactly
from cvrpmd.instance import Instance, Node
from cvrpmd.solution import Solution

_MOST_PAIRS = 10_000  # for networkx, which matches in pure Python


@claim("matching.optimal", "§2", "For k ≤ 2 the tours are optimal")
def is_optimal(instance: Instance, solutions: Mapping[str, Solution]) -> Checks:
    home = instance.depot_distance
    savings = {
        (a, b): 2 * (home(a) + home(b))
        - min(instance.walk_cost((r, a, b, r)) for r in instance.depots)
        for a, b in combinations(instance.clients if instance.capacity == 2 else (), 2)
    }
    saved = sum(savings[min(pair), max(pair)] for pair in _heaviest_matching(savings))
    cost = sum(tour_cost(instance, tour) for tour in solutions["matching"].tours)
    yield costs_exactly(cost, 2 * sum(map(home, instance.clients)) - saved)


def _heaviest_matching(weights: Mapping[tuple[Node, Node], int]) -> Iterable[tuple[Node, Node]]:
    """By networkx where it is quick enough, as the algorithm itself relies on rustworkx."""
    edges = [(a, b, weight) for (a, b), weight in weights.items() if weight > 0]
    if len(edges) > _MOST_PAIRS:
        import rustworkx as rx

        large: rx.PyGraph[None, int] = rx.PyGraph()
        large.extend_from_weighted_edge_list(edges)
        return rx.max_weight_matching(large, weight_fn=int)
    import networkx as nx

    small: nx.Graph[Node] = nx.Graph()
    small.add_weighted_edges_from(edges)
    pairs: set[tuple[Node, Node]] = nx.max_weight_matching(small)
    return pairs
