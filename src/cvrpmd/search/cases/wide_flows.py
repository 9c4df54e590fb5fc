"""Wide cases for the stages between the LP and the paths: solutions, preflows and branchings."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import isqrt

from frozendict import frozendict

from cvrpmd.constants import Constants
from cvrpmd.instance import Node
from cvrpmd.records import Arc, Preflow
from cvrpmd.run import Run
from cvrpmd.search.cases.dice import Dice
from cvrpmd.search.cases.runs import preflow_case
from cvrpmd.search.cases.spaces import tree_shape
from cvrpmd.search.cases.wide import scattered
from cvrpmd.search.sketch import Sketch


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
