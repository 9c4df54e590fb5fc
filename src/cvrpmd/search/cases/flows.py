"""Preflows and feasible LP solutions, built without a solver."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from operator import add

from frozendict import frozendict
from hypothesis import strategies as st

from cvrpmd.instance import Instance, Node
from cvrpmd.records import Arc, Block, LpSolution, Preflow
from cvrpmd.solution import Tour


@st.composite
def preflows(draw: st.DrawFn, *, min_nodes: int = 1, max_nodes: int = 8) -> Preflow:
    """Preflows from node 0, with any K. Each is a sum of walks from the root and of cycles."""
    node = st.integers(0, max(draw(st.integers(min_nodes, max_nodes)) for _ in range(2)) - 1)
    denominators = st.sampled_from(draw(st.sampled_from([[1], [1, 2, 3], [7, 10**9 + 7]])))
    amounts = st.builds(Fraction, st.integers(1, 4), denominators)
    stretch = st.lists(node, min_size=1, max_size=max_nodes, unique=True)
    parts = st.tuples(st.builds(add, stretch, stretch), st.booleans(), amounts)
    flow: defaultdict[Arc, Fraction] = defaultdict(Fraction)
    for stops, closed, amount in draw(st.lists(parts, max_size=6)):
        for arc in pairwise([stops[-1] if closed else 0, *stops]):
            flow[arc] += amount
    return Preflow(0, frozendict(flow), draw(st.sampled_from([1, 0, 3, 10])) * draw(amounts))


@st.composite
def lp_solutions(draw: st.DrawFn, instance: Instance, *, max_mixed: int = 4) -> LpSolution:
    """Feasible solutions of the LP: mixtures of up to ``max_mixed`` integer solutions."""
    mixed = max(draw(st.integers(1, max_mixed)) for _ in range(2))
    shares = [draw(st.integers(1, 6)) for _ in range(mixed)]
    # Full tours from one depot often share a block, and only then do its branchings fork.
    depots = st.sampled_from(instance.depots[: draw(st.integers(1, len(instance.depots)))])
    spare = st.integers(0, instance.capacity - 1) if draw(st.booleans()) else st.just(0)
    weighted = []
    for share in shares:
        waiting = draw(st.permutations(instance.clients))
        while waiting:
            size = instance.capacity - draw(spare)
            tour = Tour.through(instance, draw(depots), waiting[:size])
            weighted.append((tour, Fraction(share, sum(shares))))
            waiting = waiting[size:]
    return mixture(instance, weighted)


def mixture(instance: Instance, weighted: Sequence[tuple[Tour, Fraction]]) -> LpSolution:
    """Weighted tours as a solution of the LP, each as two paths to its farthest client."""
    flows: defaultdict[Arc, defaultdict[Arc, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
    visits: defaultdict[Arc, defaultdict[Node, Fraction]] = defaultdict(
        lambda: defaultdict(Fraction)
    )
    value = trips = Fraction(0)
    for tour, weight in weighted:
        depot, clients = tour.depot, tour.clients
        reach = [instance.cost(depot, client) for client in clients]
        turn = reach.index(max(reach))
        name = depot, clients[turn]
        for path in (clients[: turn + 1], clients[turn:][::-1]):
            for arc in pairwise((depot, *path)):
                flows[name][arc] += weight
        for client in clients:
            visits[name][client] += weight
        value += weight * tour.cost
        trips += weight * 2 * reach[turn]
    blocks = (Block(*name, frozendict(flows[name]), frozendict(visits[name])) for name in flows)
    return LpSolution(tuple(blocks), value, 1 - trips / value if value else Fraction(0))
