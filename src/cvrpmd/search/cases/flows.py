"""Preflows and feasible LP solutions, built without a solver."""

from collections import defaultdict
from fractions import Fraction
from itertools import pairwise
from operator import add

from frozendict import frozendict
from hypothesis import strategies as st

from cvrpmd.instance import Instance
from cvrpmd.records import Arc, LpSolution, Preflow
from cvrpmd.search.cases.inputs import mixture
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
    solutions = draw(weighted_solutions(instance, max_mixed=max_mixed))
    total = sum(share for share, _ in solutions)
    weighted = [(tour, Fraction(share, total)) for share, tours in solutions for tour in tours]
    return mixture(instance, weighted)


@st.composite
def weighted_solutions(
    draw: st.DrawFn, instance: Instance, *, max_mixed: int = 4
) -> list[tuple[int, list[Tour]]]:
    """Feasible tours for all clients, several times over, each time with a weight."""
    mixed = max(draw(st.integers(1, max_mixed)) for _ in range(2))
    shares = [draw(st.integers(1, 6)) for _ in range(mixed)]
    # Full tours from one depot often share a block, and only then do its branchings fork.
    depots = st.sampled_from(instance.depots[: draw(st.integers(1, len(instance.depots)))])
    spare = st.integers(0, instance.capacity - 1) if draw(st.booleans()) else st.just(0)
    solutions = []
    for share in shares:
        tours = []
        waiting = draw(st.permutations(instance.clients))
        while waiting:
            size = instance.capacity - draw(spare)
            tours.append(Tour.through(instance, draw(depots), waiting[:size]))
            waiting = waiting[size:]
        solutions.append((share, tours))
    return solutions
