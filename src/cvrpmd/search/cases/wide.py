"""Cases that span each stage's input in size, depth, number, magnitude and order, all at once."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from cvrpmd.constants import Constants
from cvrpmd.metric import closure
from cvrpmd.search.cases.dice import Dice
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
