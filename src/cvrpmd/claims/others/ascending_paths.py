"""Ascending paths: each step of the proof of 3.6. Ours, and not peer reviewed.

A client is *higher* than another if it is farther from the depots, or as far and later. D(u) is
its distance from them, and its *price* p(u) the least t at which edges of cost at most t join it to
a depot or a higher client. docs/beyond-the-paper.md has the proof.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import ClassVar

import numpy as np

from cvrpmd.claims.common.tours import is_feasible
from cvrpmd.claims.evidence import Evidence
from cvrpmd.claims.facts.graphs import (
    ROOTS,
    Parts,
    minimum_forest_cost,
    path_cost,
    tour_cost,
    trees_cost,
)
from cvrpmd.claims.facts.optimum_bounds import OptimumBounds, cheapest_known, solution_cost
from cvrpmd.claims.language import (
    OURS,
    Checks,
    SkipError,
    claim,
    costs_at_most,
    costs_exactly,
    equal,
    just_these,
    no_nodes,
)
from cvrpmd.claims.others.matching import optimum_in_pairs
from cvrpmd.claims.paper.forest import are_trees, spans, state_their_costs
from cvrpmd.instance import Instance, Node
from cvrpmd.metric import MAX_DISTANCE
from cvrpmd.records import AlgorithmRecord, Forest, Path
from cvrpmd.run import Run
from cvrpmd.solution import Solution, Tour


def ratio(instance: Instance) -> Fraction:
    """3.6, or with unequal demands 35/9."""
    return Fraction(18, 5) if instance.demands is None else Fraction(35, 9)


@dataclass(frozen=True)
class Assignment:
    """Disjoint ascending paths P and the clients U that they skip, with the least V.

    Attributes:
        value: V = c(P) + 2·p(U).
        duals: For each client, what it is worth to come right after it, or to skip it. Zeros are
            left out. They prove that no V is less.
    """

    paths: tuple[Path, ...]
    skipped: frozenset[Node]
    value: int
    duals: Mapping[Node, int]


@dataclass(frozen=True)
class BigApart:
    """With demands, a second way to end: the clients above a third of the capacity are ``paired``
    optimally among themselves, and the walks through the ``rest`` are cut into tours.
    """

    paired: tuple[Tour, ...]
    rest: tuple[Tour, ...]


@dataclass(frozen=True)
class AscendingPaths(AlgorithmRecord):
    """The first three steps of the algorithm.

    Attributes:
        forest: A cheapest one that hangs U from the depots and the paths.
        walks: The paths with their trees walked around, and the trees at depots.
        splits: The tours that each walk is cut into.
    """

    name: ClassVar[str] = "ascending_paths"
    prices: Mapping[Node, int]
    assignment: Assignment
    forest: Forest
    walks: tuple[Path, ...]
    splits: tuple[tuple[Tour, ...], ...]
    big_apart: BigApart | None = None

    @property
    def endings(self) -> list[Solution]:
        """The split walks, and with demands also the tours that serve the big clients apart."""
        together = Solution(tuple(tour for tours in self.splits for tour in tours))
        apart = self.big_apart
        return [together, Solution(apart.paired + apart.rest)] if apart else [together]

    @property
    def tours(self) -> tuple[Tour, ...]:
        """The tours of the cheaper ending."""
        return min(self.endings, key=lambda ending: ending.cost).tours


def _height(instance: Instance, client: Node) -> tuple[int, Node]:
    return instance.depot_distance(client), client


@claim("ascending.record", OURS, "Ascending paths and U hold each client once", gate=True)
def is_well_formed(instance: Instance, ascending_paths: AscendingPaths) -> Checks:
    record, chosen = ascending_paths, ascending_paths.assignment
    starts = {path.depot for path in (*chosen.paths, *record.walks)}
    yield no_nodes(instance, starts - set(instance.depots), "starts that are not depots")
    stops = [client for path in chosen.paths for client in path.clients]
    yield from just_these(instance, [*stops, *chosen.skipped], instance.clients, "P and U")
    walked = (client for walk in record.walks for client in walk.clients)
    yield from just_these(instance, walked, instance.clients, "the walks")
    yield from just_these(instance, record.prices, instance.clients, "the prices")
    yield no_nodes(instance, chosen.duals.keys() - set(instance.clients), "duals of no client")
    yield from are_trees(instance, record.forest.trees)
    yield equal(record.big_apart is None, instance.demands is None, "endings with demands")
    for ending in record.endings:
        yield from is_feasible(instance, ending, "ascending")
    yield equal(len(record.splits), len(record.walks), "splits and walks")
    steps = (step for path in chosen.paths for step in pairwise(path.clients))
    lower = (u for w, u in steps if _height(instance, u) < _height(instance, w))
    yield no_nodes(instance, lower, "lower than the client before")
    for path in (*chosen.paths, *record.walks):
        if path.cost != (true := path_cost(instance, path)):
            yield costs_exactly(path.cost, true, "stated and true cost of a path", path.clients)


@claim("ascending.prices", OURS, "Each price is the least t that joins a client to a higher node")
def prices_are_true(
    instance: Instance,
    ascending_paths: AscendingPaths,
    depot_forest: Sequence[tuple[int, Node, Node]],
) -> Checks:
    """A cheapest forest joins just the same nodes at each t as all edges do."""
    clusters: Parts[Node] = Parts()
    top = {node: node for node in (ROOTS, *instance.clients)}
    for length, *ends in depot_forest:
        tops = (top[clusters[end]] for end in ends)
        lower, higher = sorted(tops, key=lambda u: (u == ROOTS, _height(instance, max(u, 0))))
        clusters.join(*ends)
        top[clusters[ends[0]]] = higher
        where = f"stated and true price of {instance.ids[lower]}"
        yield costs_exactly(ascending_paths.prices[lower], length, where, [lower])


@claim("ascending.least", OURS, "V is as stated, and the duals prove that none is less")
def value_is_least(instance: Instance, ascending_paths: AscendingPaths) -> Checks:
    """Each client comes after a depot, after a lower client w, or is skipped. No w is taken twice,
    nor taken and skipped. So with a toll b(w) ≥ 0 on each, V ≥ Σ each client's cheapest way − Σ b.
    """
    prices, chosen = ascending_paths.prices, ascending_paths.assignment
    paths = sum(path_cost(instance, path) for path in chosen.paths)
    true = paths + 2 * sum(prices[client] for client in chosen.skipped)
    yield costs_exactly(chosen.value, true, "stated and true V")
    wild = (client for client, toll in chosen.duals.items() if not 0 <= toll <= 4 * MAX_DISTANCE)
    yield (in_range := no_nodes(instance, wild, "with a negative or absurd dual"))
    if in_range.holds:
        order = np.array(sorted(instance.clients, key=lambda u: _height(instance, u)), dtype=int)
        tolls = np.array([chosen.duals.get(u, 0) for u in order.tolist()], dtype=np.int64)
        proven = -sum(chosen.duals.values())
        for rank, client in enumerate(order.tolist()):
            after_one = instance.distances[client][order[:rank]] + tolls[:rank]
            from_depot = int(after_one.min(initial=instance.depot_distance(client)))
            proven += min(from_depot, 2 * prices[client] + chosen.duals.get(client, 0))
        yield costs_exactly(chosen.value, proven, "V, and the least that the duals allow")


@claim("ascending.forest", OURS, "(a) F is a cheapest forest for U, and c(F) ≤ p(U)")
def prices_pay_for_the_forest(instance: Instance, ascending_paths: AscendingPaths) -> Checks:
    forest, skipped = ascending_paths.forest, ascending_paths.assignment.skipped
    yield from spans(instance, forest, skipped)
    yield from state_their_costs(instance, forest.trees)
    cost = trees_cost(instance, forest.trees)
    yield costs_exactly(cost, minimum_forest_cost(instance, skipped), "c(F) and the least")
    yield costs_at_most(cost, sum(ascending_paths.prices[u] for u in skipped), "", skipped)


@claim("ascending.walks", OURS, "The paths with their trees cost at most c(P) + 2·c(F)")
def walks_are_cheap(instance: Instance, ascending_paths: AscendingPaths) -> Checks:
    record = ascending_paths
    paths = sum(path_cost(instance, path) for path in record.assignment.paths)
    walks = sum(path_cost(instance, walk) for walk in record.walks)
    yield costs_at_most(walks, paths + 2 * trees_cost(instance, record.forest.trees))


def _is_big(instance: Instance, client: Node) -> bool:
    return instance.demands is not None and 3 * instance.demands[client] > instance.capacity


def _links(instance: Instance, clients: Sequence[Node]) -> Fraction:
    """What random cuts pay for links: ℓ; with demands 1.5·ℓ, and for a big client 3·ℓ − D."""
    if instance.demands is None:
        return instance.radial_share(clients)
    big = [client for client in clients if _is_big(instance, client)]
    shares = instance.radial_share(clients) + instance.radial_share(big)
    return 3 * shares / 2 - sum(map(instance.depot_distance, big))


@claim("ascending.big", OURS, "With demands, big clients cost M ≤ opt, and the rest 2·V + 1.5·ℓ")
def big_clients_are_served_apart(
    instance: Instance, ascending_paths: AscendingPaths, run: Run
) -> Checks:
    if apart := ascending_paths.big_apart:
        big = [client for client in instance.clients if _is_big(instance, client)]
        paired = (client for tour in apart.paired for client in tour.clients)
        yield from just_these(instance, paired, big, "the big clients' tours")
        matched = _matched(instance, ascending_paths)
        yield costs_exactly(matched, optimum_in_pairs(instance, big), "M and the least", big)
        yield costs_at_most(matched, solution_cost(instance, _at_hand(run)), "M and the best", big)
        small = instance.radial_share(instance.clients) - instance.radial_share(big)
        limit = 2 * ascending_paths.assignment.value + 3 * small / 2
        yield costs_at_most(solution_cost(instance, Solution(apart.rest)), limit, "the rest")


def _matched(instance: Instance, record: AscendingPaths) -> int:
    """M, which is 0 without demands."""
    return solution_cost(instance, Solution(record.big_apart.paired if record.big_apart else ()))


@claim(
    "ascending.split", OURS, "A walk W is cut into tours for at most 2·c(W) + its clients' links"
)
def walks_pay_for_their_tours(instance: Instance, ascending_paths: AscendingPaths) -> Checks:
    pairs = zip(ascending_paths.walks, ascending_paths.splits, strict=True)
    for number, (walk, tours) in enumerate(pairs, 1):
        served = tuple(client for tour in tours for client in tour.clients)
        yield equal(served != walk.clients, 0, f"the tours do not follow walk {number}")
        limit = 2 * path_cost(instance, walk) + _links(instance, walk.clients)
        cost = sum(tour_cost(instance, tour) for tour in tours)
        yield costs_at_most(cost, limit, f"walk {number}", walk.clients)


def _at_hand(run: Run) -> Solution:
    if (known := cheapest_known(run)) is None:
        raise SkipError("there are no feasible tours")
    return known


def _halves(instance: Instance, tour: Tour) -> Iterator[list[list[Node]]]:
    """Both ways to the tour's highest client, in runs that each begin with a new highest so far."""
    peak = tour.clients.index(max(tour.clients, key=lambda u: _height(instance, u)))
    for half in (tour.clients[: peak + 1], tour.clients[peak:][::-1]):
        runs: list[list[Node]] = []
        for client in half:
            if not runs or _height(instance, client) > _height(instance, runs[-1][0]):
                runs.append([])
            runs[-1].append(client)
        yield runs


@claim("ascending.runs", OURS, "(b) A walk from a client through lower ones pays their prices")
def walks_pay_prices(instance: Instance, ascending_paths: AscendingPaths, run: Run) -> Checks:
    for tour in filter(lambda tour: tour.clients, _at_hand(run).tours):
        for first, *lower in (each for half in _halves(instance, tour) for each in half):
            if lower:
                prices = sum(ascending_paths.prices[client] for client in lower)
                where = f"the walk on from {instance.ids[first]}"
                yield costs_at_most(prices, instance.walk_cost([first, *lower]), where, lower)


@claim("ascending.halves", OURS, "(c) A tour T gives ascending paths with V ≤ 3·c(T) − 4·D(peak)")
def tours_give_paths(instance: Instance, ascending_paths: AscendingPaths, run: Run) -> Checks:
    for number, tour in enumerate(_at_hand(run).tours, 1):
        if tour.clients:
            there, back = _halves(instance, tour)
            kept = [[each[0] for each in there], [each[0] for each in back[:-1]]]
            skipped = [client for each in (*there, *back) for client in each[1:]]
            value = sum(instance.walk_cost([tour.depot, *path]) for path in kept)
            value += 2 * sum(ascending_paths.prices[client] for client in skipped)
            limit = 3 * tour_cost(instance, tour) - 4 * instance.depot_distance(there[-1][0])
            yield costs_at_most(value, limit, f"tour {number} of the best at hand", tour.clients)


@claim("ascending.value", OURS, "(c) V ≤ 3·c(S) − 2·lb, for S the optimum or the best at hand")
def value_is_small(
    instance: Instance, ascending_paths: AscendingPaths, radial_bound: Fraction, run: Run
) -> Checks:
    limit = 3 * solution_cost(instance, _at_hand(run)) - 2 * radial_bound
    yield costs_at_most(ascending_paths.assignment.value, limit)


@claim("ascending.cost", OURS, "Its tours cost at most 2·V + lb; with demands, 2·V + 1.5·lb + M/4")
def cost_is_bounded(
    instance: Instance, ascending_paths: AscendingPaths, radial_bound: Fraction
) -> Checks:
    cost = solution_cost(instance, Solution(ascending_paths.tours))
    links = radial_bound
    if instance.demands is not None:
        links = 3 * radial_bound / 2 + Fraction(_matched(instance, ascending_paths), 4)
    yield costs_at_most(cost, 2 * ascending_paths.assignment.value + links)


def lower_bound(evidence: Evidence) -> Fraction:
    """(V + 2·lb)/3, which step (c) puts below the optimum."""
    value: int = evidence.get(AscendingPaths.name).assignment.value
    return (value + 2 * evidence.radial_bound) / 3


def _cheapest(run: Run) -> int:
    if not run.answers:
        raise SkipError("there are no tours")
    return min(solution_cost(run.instance, tours) for tours in run.answers.values())


@claim(
    "ascending.certified",
    OURS,
    "The answer costs at most the ratio times max(c_R, (V + 2·lb)/3, M)",
)
def within_ratio_of_bound(run: Run, ascending_paths: AscendingPaths, evidence: Evidence) -> Checks:
    plain = max(evidence.forest_bound, _matched(run.instance, ascending_paths))
    bound = max(Fraction(plain), lower_bound(evidence))
    yield costs_at_most(_cheapest(run), ratio(run.instance) * bound)


@claim("ascending.ratio", OURS, "The answer costs at most 3.6·opt, or 35/9·opt with demands")
def within_ratio(run: Run, optimum_bounds: OptimumBounds) -> Checks:
    yield from optimum_bounds.within(_cheapest(run), ratio(run.instance))
