"""§2: capacities 1 and 2 are solved to optimality."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from math import lcm

from cvrpmd.claims.evidence import Evidence
from cvrpmd.claims.facts.optimum_bounds import solution_cost
from cvrpmd.claims.language import Checks, claim, costs_exactly
from cvrpmd.instance import Instance, Node
from cvrpmd.solution import Solution, Tour

IN_METRIC, AS_STATED = "matching", "matching-as-stated"
_MOST_PAIRS = 10_000  # for networkx, which matches in pure Python


@claim("matching.optimal", "§2", "For k ≤ 2 the tours are optimal")
def is_optimal(instance: Instance, solutions: Mapping[str, Solution]) -> Checks:
    least = optimum_in_pairs(instance, instance.clients)
    yield costs_exactly(solution_cost(instance, solutions[IN_METRIC]), least)
    if AS_STATED in solutions:

        def paid(depot: Node, clients: tuple[Node, ...]) -> Fraction:
            return Tour(depot, clients, 0).stated_cost(instance) * instance.scale

        cost = solutions[AS_STATED].stated_cost(instance) * instance.scale
        yield costs_exactly(
            cost,
            optimum_in_pairs(instance, instance.clients, paid),
            "in the source's own distances",
        )


def matched_cost(evidence: Evidence) -> Fraction:
    """The cost of the matching, which is the optimum if its claim holds."""
    return Fraction(evidence.run.solutions[IN_METRIC].cost)


def optimum_in_pairs(
    instance: Instance,
    clients: Sequence[Node],
    cost: Callable[[Node, tuple[Node, ...]], int | Fraction] | None = None,
) -> int | Fraction:
    """The least cost of serving the clients singly or in pairs, by default in the metric."""

    def cheapest(*stops: Node) -> int | Fraction:
        if cost is None:
            return min(instance.walk_cost((depot, *stops, depot)) for depot in instance.depots)
        return min(cost(depot, stops) for depot in instance.depots)

    alone = {client: cheapest(client) for client in clients}
    pairs_that_fit = combinations(sorted(clients) if instance.most_clients > 1 else (), 2)
    savings = {
        (a, b): alone[a] + alone[b] - cheapest(a, b)
        for a, b in pairs_that_fit
        if instance.load((a, b)) <= instance.capacity
    }
    unit = lcm(*(saving.denominator for saving in savings.values()))
    pairs = _heaviest_matching({pair: int(saving * unit) for pair, saving in savings.items()})
    return sum(alone.values()) - sum(savings[min(pair), max(pair)] for pair in pairs)


def _heaviest_matching(weights: Mapping[tuple[Node, Node], int]) -> Iterable[tuple[Node, Node]]:
    """By networkx where it is quick enough, as the algorithm itself relies on rustworkx."""
    edges = [(a, b, weight) for (a, b), weight in weights.items() if weight > 0]
    if len(edges) > _MOST_PAIRS and max(weights.values()) < 2**120:
        import rustworkx as rx

        large: rx.PyGraph[None, int] = rx.PyGraph()
        large.extend_from_weighted_edge_list(edges)
        return rx.max_weight_matching(large, weight_fn=int)
    import networkx as nx

    small: nx.Graph[Node] = nx.Graph()
    small.add_weighted_edges_from(edges)
    pairs: set[tuple[Node, Node]] = nx.max_weight_matching(small)
    return pairs
