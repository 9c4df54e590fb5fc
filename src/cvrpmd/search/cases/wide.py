"""Cases that span each stage's input in size, depth, number, magnitude and order, all at once."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import isqrt

import numpy as np
from frozendict import frozendict

from cvrpmd.constants import Constants
from cvrpmd.instance import Node
from cvrpmd.metric import closure
from cvrpmd.records import Arc, Preflow
from cvrpmd.run import Run
from cvrpmd.search.cases.dice import Dice
from cvrpmd.search.cases.runs import preflow_case
from cvrpmd.search.cases.spaces import any_metric, tree_metric, tree_shape
from cvrpmd.search.sketch import Place, Route, Sketch

OFFSET_STEPS = 40_000
"""Splitting takes a step for each client at each offset, and a case keeps to about so many."""


def scattered(dice: Dice, clients: int, capacity: int) -> Sketch:
    """Depots and clients in any metric. The depots may be remote from all clients."""
    depots = dice.depots(clients)
    distances = any_metric(dice, depots + clients)
    if dice.chance(0.3):
        remoteness = dice.spread(1, 100) * int(distances.max()) // 3
        distances[:depots, depots:] += remoteness
        distances[depots:, :depots] += remoteness
    return Sketch(distances, (1,) * (depots + clients), tuple(range(depots)), capacity)


def cut_into_paths(dice: Dice, sketch: Sketch, covered: list[Place]) -> tuple[Route, ...]:
    """Any number of paths through these places, from one depot or from many."""
    if not covered:
        return ()
    cuts = sorted(dice.sample(range(1, len(covered)), dice.how_many(len(covered)) - 1))
    homes = dice.sample(sketch.depots, dice.how_many(len(sketch.depots)))
    return tuple((dice.choice(homes), *covered[a:b]) for a, b in pairwise([0, *cuts, len(covered)]))


def samples(dice: Dice, constants: Constants) -> Sketch:
    """Input for the forest: from no covered client to no uncovered one."""
    clients = dice.clients(8, 1500)
    sketch = scattered(dice, clients, dice.capacity(min(clients, OFFSET_STEPS // clients // 4)))
    few = dice.how_many(clients) - 1
    covered = dice.sample(sketch.clients, dice.choice([0, few, few, clients - few]))
    paths = cut_into_paths(dice, sketch, covered)
    return dice.disguised(replace(sketch, start="forest", paths=paths))


def lp_mixtures(dice: Dice, constants: Constants) -> Sketch:
    """Feasible LP solutions with many blocks, long tours, deep forks and weights of any size."""
    return _mixed(dice, dice.clients(3, 240), most_mixed=16)


def given_branchings(dice: Dice, constants: Constants) -> Sketch:
    """Input for sampling: any decomposition of such a solution, and draws up to all 0."""
    if dice.chance(0.4):
        sketch, exchanges = _one_tour_in_many_orders(dice), dice.how_many(400)
    else:
        clients = dice.clients(3, 400)
        sketch = _mixed(dice, clients, most_mixed=40)
        exchanges = dice.choice([0, dice.spread(1, max(2, min(60, 1500 // clients)))])
    return replace(
        sketch,
        start="paths",
        exchanges=exchanges,
        luck=dice.choice([1, 1, 2, dice.spread(2, 100), 10**30]),
    )


def _one_tour_in_many_orders(dice: Dice) -> Sketch:
    """Only a block with many arcs among the same clients has branchings with wide forks."""
    clients = min(dice.sizes.clients, dice.spread(2, 40))
    sketch = scattered(dice, clients, dice.capacity(clients))
    if clients < 6:
        _tie_for_farthest(sketch)
    weights = dice.choice([[1], [1, 2, 3]])
    routes = (
        (dice.choice(weights), (sketch.depots[0], *dice.sample(sketch.clients, clients)))
        for _ in range(dice.how_many(60))
    )
    overfull = sketch.capacity < clients
    return dice.disguised(replace(sketch, mixture=tuple(routes), overfull=overfull))


def _tie_for_farthest(sketch: Sketch) -> None:
    roots, far = len(sketch.depots), int(sketch.distances.max())
    sketch.distances[:roots, roots:] = sketch.distances[roots:, :roots] = far


def _mixed(dice: Dice, clients: int, most_mixed: int) -> Sketch:
    clients = min(clients, dice.sizes.clients)
    overfull = clients <= 60 and dice.chance(0.3)
    sketch = scattered(dice, clients, dice.capacity(clients // (3 if overfull else 1)))
    if dice.chance(0.3):
        _tie_for_farthest(sketch)
    longest = clients if overfull else min(clients, sketch.capacity)
    # Tours that share a block are slow to decompose, so long ones are few.
    mixed = dice.spread(1, max(2, min(most_mixed, 600 // clients, 4 * most_mixed // longest)))
    heaviest = dice.choice([1, 6, 6, 10**4, 10**20])
    order, routes = sketch.clients, []
    for _ in range(mixed):
        for _ in range(dice.how_many(clients) if longest < 25 else 3):
            first, second = dice.randrange(clients), dice.randrange(clients)
            order[first], order[second] = order[second], order[first]
        route = [dice.choice(sketch.depots[: dice.how_many(len(sketch.depots))]), *order]
        for _ in range(dice.choice([0, 0, dice.randrange(clients)])):
            route.insert(dice.randrange(len(route)), dice.choice(sketch.depots))
        routes += [(dice.how_many(heaviest), tuple(route))] * dice.choice([1, 1, 2])
    sketch = replace(sketch, start="branchings", mixture=tuple(routes), overfull=overfull)
    return dice.disguised(sketch)


def preflows(dice: Dice, constants: Constants) -> Run:
    """Sums of walks from any root, with amounts of very different sizes, and any K."""
    size = 1 + dice.clients(3, 200)
    root, *others = nodes = dice.sample(range(size), size)
    denominators = dice.choice([[1], [2, 3, 5, 7], [10**9 + 7, 10**6], [1, 10**12, 10**30]])
    amounts = dice.habit(lambda: Fraction(dice.spread(1, 1000), dice.choice(denominators)))
    walks = dice.spread(1, max(1, min(24, 120 // size)))
    longest, above = min(size, 70 // isqrt(walks)), tree_shape(dice, size)

    def anywhere() -> list[Node]:
        stops = others if walks == 1 else dice.choices(nodes, k=dice.how_many(longest))
        return [stops[-1] if dice.chance(0.3) else root, *stops]

    def onward() -> list[Node]:
        positions = dice.sample(range(1, size), dice.how_many(longest - 1))
        return [root, *(nodes[position] for position in sorted(positions))]

    def down_a_tree() -> list[Node]:
        way = [dice.randrange(1, size)]
        while way[-1]:
            way.append(above[way[-1]])
        return [nodes[position] for position in reversed(way)]

    kinds = dice.choice([[anywhere]] * 3 + [[onward], [down_a_tree], [down_a_tree, anywhere]])
    flow: dict[Arc, Fraction] = {}
    for _ in range(dice.how_many(size) if kinds == [down_a_tree] else walks):
        amount = amounts()
        for arc in pairwise(dice.choice(kinds)()):
            flow[arc] = flow.get(arc, 0) + amount
    total = dice.choice([amounts(), *flow.values(), sum(flow.values(), Fraction(0))])
    total *= Fraction(dice.choice(["1", "1", "2", "3", "1/2", "1/100"]))
    return preflow_case(Preflow(root, frozendict(flow), total), constants)


def for_the_lp(dice: Dice, constants: Constants) -> Sketch:
    """Whole instances, as large as an LP can be solved for in a moment."""
    clients = dice.clients(5, 26)
    sketch = scattered(dice, clients, dice.capacity(min(clients, 8)))
    if clients > 12:
        sketch = replace(sketch.without(sketch.depots[4:]), capacity=min(sketch.capacity, 8))
    # Where distances differ only after many digits, no LP solver closes its gap quickly.
    return dice.disguised(sketch, digits=9)


def planted(dice: Dice, constants: Constants) -> Sketch:
    """Whole instances of any size, built around good tours that bound their optimum from above."""
    build = dice.choice([_crowds, _crowds, _hidden_cycles, _hidden_cycles, _anywhere])
    return dice.disguised(build(dice, dice.clients(6, 400)))


def with_demands(dice: Dice, constants: Constants) -> Sketch:
    """Whole instances with unequal demands, of which half are tiny enough to know the optimum."""
    clients = dice.randint(2, 8) if dice.chance(0.5) else dice.clients(9, 120)
    sketch = dice.choice([_anywhere, _anywhere, _crowds, _hidden_cycles])(dice, max(3, clients))
    return dice.disguised(dice.loaded(sketch))


def with_demands_for_the_lp(dice: Dice, constants: Constants) -> Sketch:
    """Tiny ones."""
    sketch = scattered(dice, min(dice.sizes.clients, dice.randint(2, 8)), 3)
    return dice.disguised(dice.loaded(sketch), digits=9)


def staircase(steps: int, crowd: int) -> Sketch:
    """A cycle of unit edges on which the analysis of ascending paths is tight.

    Each side climbs in ``steps`` stairs of heights 1, 2, 2, 3, 4, and the two meet at a ``crowd``.
    Each client also has a road to the depot, as long as its height. Of two clients at one height,
    the one nearer the peak comes first, and so is lower.
    """
    side = [4 * step + rise for step in range(steps) for rise in (1, 2, 2, 3, 4)]
    heights = np.array([0, *side, 4 * steps + 1, *side[::-1]])
    along = np.arange(len(heights))
    around = np.abs(along[:, None] - along)
    distances = np.minimum(np.minimum(around, len(along) - around), heights[:, None] + heights)
    peak = len(side) + 1
    counts = tuple(crowd if place == peak else 1 for place in range(len(heights)))
    sketch = Sketch(distances, counts, (0,), sum(counts) - 1, planted=tuple(range(1, len(counts))))
    return sketch.reordered(sorted(range(len(counts)), key=lambda place: abs(place - peak)))


def staircases(dice: Dice, constants: Constants) -> Sketch:
    """That family at several sizes, as it is and shaken."""
    steps = dice.spread(1, min(12, max(1, dice.sizes.clients // 50)))
    sketch = staircase(steps, dice.how_many(max(1, min(500, dice.sizes.clients - 10 * steps))))
    if dice.chance(0.5):
        return sketch
    return dice.disguised(replace(sketch, capacity=dice.capacity(sketch.capacity)))


def greedy_order(sketch: Sketch) -> Route:
    """The clients' places from the first depot on, always going to the nearest that is left."""
    waiting, order, here = sketch.clients, [], sketch.depots[0]
    while waiting:
        here = waiting.pop(int(sketch.distances[here, waiting].argmin()))
        order.append(here)
    return tuple(order)


def _anywhere(dice: Dice, clients: int) -> Sketch:
    sketch = scattered(dice, clients, _whole_capacity(dice, clients))
    return replace(sketch, planted=greedy_order(sketch))


def _whole_capacity(dice: Dice, clients: int) -> int:
    # A matching on hundreds of clients takes seconds to check.
    least = 1 if clients < 40 else 3
    return min(dice.capacity(clients, least), max(least, OFFSET_STEPS // clients))


def _crowds(dice: Dice, clients: int) -> Sketch:
    """Crowds that about fill a vehicle each, so that mixing them is dear."""
    crowds = dice.spread(2, max(2, clients // 3))
    capacity = min(dice.sizes.capacity, max(3, clients // crowds))
    sketch = scattered(dice, crowds, capacity)
    if dice.chance(0.5) and crowds <= dice.sizes.depots:  # a depot close to each crowd
        apart = any_metric(dice, crowds) * dice.spread(1, 1000)
        way = dice.spread(1, 100)
        distances = np.block([[apart, apart + way], [apart + way, apart]])
        sketch = Sketch(distances, (1,) * 2 * crowds, tuple(range(crowds)), capacity)
    sizes = dice.choice([[capacity], [capacity], [capacity, capacity // 2 + 1, capacity + 1, 1]])
    counts = (*sketch.counts[: len(sketch.depots)], *(dice.choice(sizes) for _ in range(crowds)))
    return replace(sketch, counts=counts, planted=greedy_order(sketch))


def _hidden_cycles(dice: Dice, clients: int) -> Sketch:
    """Tours of equal steps, and shorter steps that lead away from them: a tree, or a few chords."""
    clients = min(clients, 110)
    capacity = min(dice.sizes.capacity, dice.choice([clients, max(3, dice.spread(3, clients))]))
    step = 1000
    decoy = tree_metric(
        tree_shape(dice, clients + 1), [step - dice.choice([1, 10])] * (clients + 1)
    )
    if dice.chance(0.5):
        decoy = np.where(decoy > 0, clients * step, 0)
        for _ in range(dice.randint(1, clients)):
            tail, head = dice.sample(range(clients + 1), 2)
            decoy[tail, head] = decoy[head, tail] = step - 1
    order = dice.sample(range(1, clients + 1), clients)
    for first in range(0, clients, capacity):
        for tail, head in pairwise([0, *order[first : first + capacity], 0]):
            decoy[tail, head] = decoy[head, tail] = min(step, decoy[tail, head])
    return Sketch(closure(decoy), (1,) * (clients + 1), (0,), capacity, planted=tuple(order))
