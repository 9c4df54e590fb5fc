"""Exact expectations over the sampling of branchings.

A set of clients stays uncovered with some probability q. With independent coins, q = Π (1 − μ) over
the branchings that meet it.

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
from cvrpmd.records import Candidate, Outcome, Path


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
    """With independent coins, given each candidate's path and the depots' forest, ascending."""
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


def listed_expectations(
    instance: Instance,
    candidates: Sequence[Candidate],
    paths: Sequence[Path],
    groups: Sequence[Sequence[Outcome]],
    depot_forest: Iterable[tuple[int, Node, Node]],
) -> Expectations:
    """The same over independent groups, each of which is listed outcome by outcome."""
    outcomes = [outcome for group in groups for outcome in group]
    covered = {
        outcome: {v for index in outcome.sampled for v in candidates[index].branching.parent}
        for outcome in outcomes
    }
    options = [[(each.chance, covered[each]) for each in group] for group in groups]
    reaches = [set().union(*(met for _, met in group)) for group in options]

    def stays_uncovered(cluster: set[Node]) -> Fraction:
        misses = (
            sum(chance for chance, met in group if met.isdisjoint(cluster))
            for group, reach in zip(options, reaches, strict=True)
            if not reach.isdisjoint(cluster)
        )
        return Fraction(prod(misses))

    miss = {client: stays_uncovered({client}) for client in instance.clients}
    share = sum((instance.radial_share([v]) * miss[v] for v in miss), Fraction(0))

    forest = Fraction(0)
    clusters = {node: ({node}, 0) for node in (ROOTS, *instance.clients)}  # members, and birth
    for length, *ends in depot_forest:
        dying = [clusters[end] for end in ends]
        for members, birth in dying:
            if ROOTS not in members:
                forest += (length - birth) * stays_uncovered(members)
        joined = dying[0][0] | dying[1][0]
        clusters.update(dict.fromkeys(joined, (joined, length)))

    costs = [path_cost(instance, path) for path in paths]
    walked = (each.chance * sum(costs[index] for index in each.sampled) for each in outcomes)
    return Expectations(miss, sum(walked, Fraction(0)), share, forest)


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
