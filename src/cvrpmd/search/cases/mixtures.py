"""Solutions of the LP, and their branchings, made of weighted tours and without a solver."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from operator import countOf
from random import Random
from typing import TypeAlias

from frozendict import frozendict

from cvrpmd.instance import Instance, Node
from cvrpmd.records import Arc, Block, Branching, LpSolution
from cvrpmd.solution import Tour

Weighted: TypeAlias = Sequence[tuple[Tour, Fraction]]
Halves: TypeAlias = Mapping[Arc, Sequence[tuple[tuple[Node, ...], Fraction]]]
"""For each block (r, v): weighted paths from r to v, each as its clients."""


def halves_of(instance: Instance, weighted: Weighted) -> Halves:
    """Each tour as two paths to its farthest client.

    A tour that comes again goes to the next of its farthest clients, if several tie.
    """
    halves = defaultdict(list)
    turns: Counter[Tour] = Counter()
    for tour, weight in weighted:
        reach = instance.distances[tour.depot, list(tour.clients)].tolist()
        farthest = max(reach)
        tied = [index for index, length in enumerate(reach) if length == farthest]
        turn = tied[turns[tour] % len(tied)]
        turns[tour] += 1
        for path in (tour.clients[: turn + 1], tour.clients[turn:][::-1]):
            halves[tour.depot, path[-1]].append((path, weight))
    return halves


def diluted(instance: Instance, halves: Halves) -> Halves:
    """The halves of overfull tours, with just so many tours of one client that they fit.

    The LP limits only the mean load of a block's tours, and its optima make use of that.
    """
    needs: dict[Arc, Fraction] = {}
    by_client: defaultdict[Node, Fraction] = defaultdict(Fraction)
    room = Fraction(instance.capacity - 1, 2)  # for a half, beside the farthest client
    for (depot, farthest), paths in halves.items():
        if (excess := sum(weight * (len(path) - 1 - room) for path, weight in paths)) > 0:
            needs[depot, farthest] = excess / (2 * room)
            by_client[farthest] += needs[depot, farthest]
    added = max(by_client.values(), default=0)
    for client in instance.clients:
        name = instance.nearest_depot(client), client
        needs[name] = needs.get(name, 0) + added - by_client[client]
    every = {name: list(paths) for name, paths in halves.items()}
    for name, weight in needs.items():
        if weight:
            every.setdefault(name, []).extend([(name[1:], weight)] * 2)
    return {name: [(path, w / (1 + added)) for path, w in every[name]] for name in every}


def solution_of(instance: Instance, halves: Halves) -> LpSolution:
    """The solution of the LP that the halves add up to."""
    blocks, value, trips = [], Fraction(0), Fraction(0)
    for (depot, farthest), paths in halves.items():
        flow: dict[Arc, Fraction] = {}
        visits: dict[Node, Fraction] = {}
        for path, weight in paths:
            for arc in pairwise((depot, *path)):
                flow[arc] = flow[arc] + weight if arc in flow else weight
            for client in path:
                visits[client] = visits[client] + weight if client in visits else weight
            value += weight * instance.walk_cost((depot, *path))
        trips += visits[farthest] * instance.cost(depot, farthest)
        visits[farthest] /= 2
        blocks.append(Block(depot, farthest, frozendict(flow), frozendict(visits)))
    return LpSolution(tuple(blocks), value, 1 - trips / value if value else Fraction(0))


def branchings_of(
    halves: Halves, gamma: Fraction, exchanges: int, seed: int
) -> tuple[tuple[Branching, ...], ...]:
    """A decomposition of each block's γ·x, and seldom the one that our own stage makes.

    The halves themselves are one. In each exchange, two branchings of a block trade arcs and
    subtrees, which keeps the weight on every arc and makes forks.
    """
    dice, decompositions = Random(seed), []
    for (depot, _), paths in halves.items():
        family = [_Trader(dict(zip(p, (depot, *p), strict=False)), gamma * w) for p, w in paths]
        collectors = dice.sample(family, dice.choice([1, len(family)]))
        for _ in range(exchanges * (len(family) > 2)):
            taker = dice.choice(collectors)
            giver = dice.choice([tree for tree in family if tree is not taker])
            light, heavy = sorted((giver, taker), key=lambda tree: tree.weight)
            rest = _Trader(dict(heavy.parent), heavy.weight - light.weight)
            _trade(depot, giver.parent, taker.parent)
            if rest.weight and rest.parent != heavy.parent:
                heavy.weight = light.weight
                family.append(rest)
        decompositions.append(
            tuple(Branching(depot, frozendict(tree.parent), tree.weight) for tree in family)
        )
    return tuple(decompositions)


@dataclass
class _Trader:
    parent: dict[Node, Node]
    weight: Fraction


def _trade(root: Node, giver: dict[Node, Node], taker: dict[Node, Node]) -> None:
    """The taker gets the leaves that it lacks, and swaps arcs unless that thins out a fork."""
    for node in reversed(list(giver)):
        above, old = giver[node], taker.get(node)
        if old is None:
            if above in taker and node not in giver.values():
                taker[node] = giver.pop(node)
        elif (
            _may_hang(root, giver, node, old)
            and _may_hang(root, taker, node, above)
            and countOf(taker.values(), above) >= countOf(taker.values(), old) - 1
        ):
            giver[node], taker[node] = old, above


def _may_hang(root: Node, parent: Mapping[Node, Node], node: Node, above: Node) -> bool:
    while above in parent and above != node:
        above = parent[above]
    return above == root
