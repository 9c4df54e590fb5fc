"""Exact expectations over the independent sampling of branchings.

A set of clients stays uncovered with probability q = Π (1 − μ) over the branchings that meet it.
Run Kruskal's algorithm with only the depots as roots. At each length t, the cheapest forest for
any larger set of roots has one edge longer than t for each cluster that holds no root. So c(F) is
the total lifetime of the clusters that stay uncovered, and E[c(F)] = Σ lifetime · q.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm, prod

from cvrpmd.claims.facts.graphs import ROOTS, path_cost
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Candidate, Path


@dataclass(frozen=True)
class Expectations:
    """Exact expected values.

    Attributes:
        miss: Each client's probability of staying uncovered.
        paths: E[Σ c(P(B))] over the sampled branchings. Removing repeated clients only lowers it.
        share: E[ℓ(U)].
        forest: E[c(F)].
    """

    miss: Mapping[Node, Fraction]
    paths: Fraction
    share: Fraction
    forest: Fraction


def expectations(
    instance: Instance,
    candidates: Sequence[Candidate],
    paths: Sequence[Path],
    depot_forest: Iterable[tuple[int, Node, Node]],
) -> Expectations:
    """The expectations, given each candidate's path and the depots' forest, ascending by length."""
    weights = [candidate.branching.weight for candidate in candidates]
    # All products are over powers of one denominator, so a sum needs a single greatest divisor.
    unit = lcm(*(weight.denominator for weight in weights))
    stays = [int((1 - weight) * unit) for weight in weights]
    clusters = {client: _Cluster([client], set(), 1, 0) for client in instance.clients}
    for index, candidate in enumerate(candidates):
        for client in candidate.branching.parent:
            clusters[client].coins.add(index)
            clusters[client].chance *= stays[index]

    miss = {}
    share: Counter[int] = Counter()
    for client, cluster in clusters.items():
        miss[client] = Fraction(cluster.chance, unit ** len(cluster.coins))
        share[len(cluster.coins)] += 2 * instance.depot_distance(client) * cluster.chance

    forest: Counter[int] = Counter()
    rooted = clusters[ROOTS] = _Cluster([], set(), 0, 0)
    for length, tail, head in depot_forest:
        pair = sorted((clusters[tail], clusters[head]), key=lambda c: (c is rooted, len(c.members)))
        for cluster in pair:
            forest[len(cluster.coins)] += (length - cluster.birth) * cluster.chance
        small, large = pair
        large.chance *= prod(stays[index] for index in small.coins - large.coins)
        large.coins |= small.coins
        large.members += small.members
        large.birth = length
        clusters.update(dict.fromkeys(small.members, large))

    costs = (mu * path_cost(instance, path) for mu, path in zip(weights, paths, strict=True))
    return Expectations(
        miss, sum(costs, Fraction(0)), _sum(share, unit) / instance.capacity, _sum(forest, unit)
    )


@dataclass
class _Cluster:
    """Clients that stay uncovered with probability ``chance`` over the unit to ``len(coins)``."""

    members: list[Node]
    coins: set[int]
    chance: int
    birth: int


def _sum(numerators: Mapping[int, int], unit: int) -> Fraction:
    """Σ numerator / unit^power, from the numerators by power."""
    total = reached = 0
    for power, numerator in sorted(numerators.items()):
        if numerator:
            total, reached = total * unit ** (power - reached) + numerator, power
    return Fraction(total, unit**reached)
