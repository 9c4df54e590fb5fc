"""Preflows and feasible LP solutions, built without a solver."""

from collections import defaultdict
from fractions import Fraction
from itertools import pairwise

from frozendict import frozendict
from hypothesis import strategies as st

from cvrpmd.instance import Instance, Node
from cvrpmd.records import Arc, LpSolution, Preflow
from cvrpmd.search.cases.choices import between, pick, shuffled
from cvrpmd.search.cases.mixtures import halves_of, solution_of
from cvrpmd.solution import Tour


@st.composite
def preflows(draw: st.DrawFn, *, min_nodes: int = 1, max_nodes: int = 8) -> Preflow:
    """Preflows from node 0, with any K. Each is a sum of walks from the root and of cycles."""
    size = max(between(draw, min_nodes, max_nodes) for _ in range(2))
    denominators = pick(draw, [[1], [1, 2, 3], [7, 10**9 + 7]])

    def amount() -> Fraction:
        return Fraction(between(draw, 1, 4), pick(draw, denominators))

    def stretch() -> list[Node]:
        waiting = list(range(size))
        length = min(between(draw, 1, size), between(draw, 1, size + 2))
        return [waiting.pop(between(draw, 0, len(waiting) - 1)) for _ in range(length)]

    flow: defaultdict[Arc, Fraction] = defaultdict(Fraction)
    for _ in range(between(draw, 0, 6)):
        stops, each = stretch() + stretch(), amount()
        for arc in pairwise([pick(draw, [0, stops[-1]]), *stops]):
            flow[arc] += each
    return Preflow(0, frozendict(flow), pick(draw, [1, 0, 3, 10]) * amount())


@st.composite
def lp_solutions(draw: st.DrawFn, instance: Instance, *, max_mixed: int = 4) -> LpSolution:
    """Feasible solutions of the LP: mixtures of up to ``max_mixed`` integer solutions."""
    solutions = draw(weighted_solutions(instance, max_mixed=max_mixed))
    total = sum(share for share, _ in solutions)
    weighted = [(tour, Fraction(share, total)) for share, tours in solutions for tour in tours]
    return solution_of(instance, halves_of(instance, weighted))


@st.composite
def weighted_solutions(
    draw: st.DrawFn, instance: Instance, *, max_mixed: int = 4
) -> list[tuple[int, list[Tour]]]:
    """Feasible tours for all clients, several times over, each time with a weight."""
    mixed = max(draw(st.integers(1, max_mixed)) for _ in range(2))
    shares = [draw(st.integers(1, 6)) for _ in range(mixed)]
    # Full tours from one depot often share a block, and only then do its branchings fork.
    depots = instance.depots[: between(draw, 1, len(instance.depots))]
    spare = pick(draw, [0, instance.capacity - 1])
    solutions = []
    for share in shares:
        tours = []
        waiting = shuffled(draw, instance.clients)
        while waiting:
            size = instance.capacity - between(draw, 0, spare)
            tours.append(Tour.through(instance, pick(draw, depots), waiting[:size]))
            waiting = waiting[size:]
        solutions.append((share, tours))
    return solutions
