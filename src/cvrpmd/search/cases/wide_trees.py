"""Large forests, and long paths with trees, whose groups are near the analysis's thresholds."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import floor, isqrt

import numpy as np
from frozendict import frozendict

from cvrpmd.constants import Constants
from cvrpmd.search.cases.dice import Dice
from cvrpmd.search.cases.inputs import REMOTE, allows_leaving, self_paying_cost
from cvrpmd.search.cases.spaces import tree_metric, tree_shape
from cvrpmd.search.cases.wide import OFFSET_STEPS, cut_into_paths, scattered
from cvrpmd.search.sketch import Place, Sketch

_FINE = 100  # units to one of ``REMOTE``, so that a group of hundreds still has edges with length
_FAR = _FINE * REMOTE


def forests(dice: Dice, constants: Constants) -> Sketch:
    """Input for pruning: deep, bushy or numerous trees, and hubs with many groups."""
    clients = dice.clients(12, 1500)
    if dice.chance(0.3):
        return dice.disguised(_over_any_metric(dice, clients, dice.capacity(clients), covered=40))
    if dice.chance(0.5):
        build = dice.choice([_at_beta, _about_half, _about_half, _many_halves])
        return dice.disguised(build(dice, constants))
    plot = _Plot(dice, dice.capacity(clients))
    plot.lay_paths(dice.how_many(min(clients // 3 + 1, 4000 // min(plot.capacity, 200))))
    hub = dice.choice(plot.roots)
    # How often the next group goes to the same hub, to a new root, and below what is there.
    stay, leave, descend = (dice.choice([0, 1, 10]) for _ in range(3))
    if dice.chance(0.4):
        hub = plot.hang(hub, dice.spread(1, clients), Fraction(dice.how_many(_FAR)), chain=True)
    sizes = dice.habit(lambda: dice.group_size(plot.capacity, constants))
    shares = dice.habit(lambda: dice.choice([0, 100, dice.randint(60, 100), dice.randint(0, 130)]))
    while (room := clients - plot.clients) > 0:
        size = min(room, sizes())
        cost = _FINE * self_paying_cost(constants, size, plot.capacity) * shares() / 100
        last = plot.hang(hub, size, cost)
        choices = [hub, dice.choice(plot.roots), last, dice.randrange(len(plot.above))]
        hub = dice.choices(choices, [stay + 0.5, leave, descend, 0.3])[0]
    return dice.disguised(plot.sketch())


def _at_beta(dice: Dice, constants: Constants) -> Sketch:
    """One or two groups that cost next to nothing, as close to βk in size as can be."""
    plot = _Plot(dice, dice.keen_capacity(constants))
    plot.lay_paths(1)
    for _ in range(dice.choice([1, 1, 2])):
        size = floor(constants.beta * plot.capacity) + dice.choice([0, 0, 1])
        plot.hang(plot.roots[-1], max(1, size), Fraction(dice.choice([0, dice.spread(1, _FAR)])))
    return plot.sketch()


def _about_half(dice: Dice, constants: Constants) -> Sketch:
    """Two groups with one client too many to merge, of which the smaller is the dearer."""
    plot = _Plot(dice, capacity := min(dice.sizes.capacity, dice.randint(12, 140)))
    plot.lay_paths(1)
    least = max(1, min(capacity // 2, capacity + 1 - floor(constants.beta * capacity)))
    small = dice.choice([least, dice.randint(least, capacity // 2)])
    share = dice.choice([Fraction(1, dice.spread(6, 60)), Fraction(dice.randint(60, 100), 100)])
    cost = _FINE * self_paying_cost(constants, small, capacity) * share
    plot.hang(plot.roots[-1], small, cost)
    unpaid = _FINE * self_paying_cost(constants, capacity + 1 - small, capacity)
    plot.hang(plot.roots[-1], capacity + 1 - small, min(cost, unpaid) / dice.choice([4, 1000]))
    return plot.sketch()


def _many_halves(dice: Dice, constants: Constants) -> Sketch:
    """Cheap groups that neither merge nor pay alone, so that one two-group tour follows another."""
    plot = _Plot(dice, min(dice.sizes.capacity, dice.spread(11, 90)))
    plot.lay_paths(1)
    hub, least = plot.roots[-1], plot.capacity // 2 + 1
    most = dice.choice([least, max(least, floor(constants.beta * plot.capacity))])
    descend, shares = dice.choice([0, 0, 0.3]), dice.habit(lambda: dice.how_many(61) - 1)
    for _ in range(dice.spread(3, max(5, min(dice.sizes.clients, 300) // least))):
        size = dice.randint(least, most)
        cost = _FINE * self_paying_cost(constants, size, plot.capacity) * shares() / 100
        last = plot.hang(hub, size, cost)
        hub = last if dice.chance(descend) else hub
    return plot.sketch()


def leftovers(dice: Dice, constants: Constants) -> Sketch:
    """Input for splitting: long or many paths, many offsets, and trees of both classes."""
    clients = dice.clients(10, 1500)
    capacity = dice.capacity(2 * clients)
    if min(capacity, clients) * clients > OFFSET_STEPS:
        if dice.chance(0.5):
            clients = isqrt(OFFSET_STEPS)
        else:
            capacity = max(3, OFFSET_STEPS // clients // 2)
    if dice.chance(0.3):
        sketch = _over_any_metric(dice, clients, capacity, covered=clients)
    else:
        plot = _Plot(dice, capacity)
        plot.lay_paths(dice.how_many(clients))
        roots = dice.sample(plot.roots, len(plot.roots))
        if dice.chance(0.3):  # the depot's turn comes first
            roots.sort(reverse=True)
        sizes = dice.habit(lambda: dice.group_size(capacity, constants))
        # A tree that is one path is tall once it is longer than the way to its depot.
        costs = dice.habit(
            lambda: dice.choice([0, _FAR, dice.randint(0, 3 * _FAR), dice.spread(1, _FAR)])
        )
        while roots and (room := clients - plot.clients) > 0:
            size = min(room, sizes(), floor(constants.beta * capacity))
            plot.hang(roots.pop(), max(1, size), Fraction(costs()))
        sketch = plot.sketch()
    return _thinned(dice, constants, replace(dice.disguised(sketch), start="splitting"))


def _over_any_metric(dice: Dice, clients: int, capacity: int, *, covered: int) -> Sketch:
    sketch = scattered(dice, clients, capacity)
    order = dice.sample(sketch.clients, clients)
    on_paths = dice.how_many(min(clients, covered)) - dice.chance(0.2)
    roots, hanging = [*sketch.depots, *order[:on_paths]], order[on_paths:]
    new_root = dice.choice([0, 0.02, 0.3])
    forest = {}
    for index, above in enumerate(tree_shape(dice, len(hanging)) if hanging else ()):
        is_top = index == 0 or dice.chance(new_root)
        forest[hanging[index]] = dice.choice(roots) if is_top else hanging[above]
    paths = cut_into_paths(dice, sketch, order[:on_paths])
    return replace(sketch, start="pruning", paths=paths, forest=frozendict(forest))


def _thinned(dice: Dice, constants: Constants, sketch: Sketch) -> Sketch:
    """The sketch with so many clients served already that Lemma 6 allows each tree."""
    below: dict[Place, list[Place]] = {}
    for place, above in sketch.forest.items():
        below.setdefault(above, []).append(place)
    remoteness = sketch.distances[list(sketch.depots)].min(axis=0).tolist()
    served = []
    for root in sorted(below.keys() - sketch.forest.keys()):
        places = list(below[root])
        for place in places:
            places += below.get(place, ())
        cost = sum(sketch.distances.item(place, sketch.forest[place]) for place in places)
        dice.shuffle(places)
        holes = dice.choice([0, 0, 1, len(places) // 2])
        size = sum(sketch.counts[place] for place in places)
        radial = sum(2 * sketch.counts[place] * remoteness[place] for place in places)
        while holes > 0 or not allows_leaving(constants, sketch.capacity, size, cost, radial):
            served.append(place := places.pop())
            size, holes = size - sketch.counts[place], holes - 1
            radial -= 2 * sketch.counts[place] * remoteness[place]
    return replace(sketch, served=frozenset(served))


@dataclass
class _Plot:
    """A tree of roads from one depot, in which each place also has a road straight to it."""

    dice: Dice
    capacity: int
    above: list[Place] = field(default_factory=lambda: [0])
    lengths: list[int] = field(default_factory=lambda: [0])
    remoteness: list[int] = field(default_factory=lambda: [0])
    counts: list[int] = field(default_factory=lambda: [1])
    paths: list[list[Place]] = field(default_factory=list)
    forest: dict[Place, Place] = field(default_factory=dict)
    chains: set[Place] = field(default_factory=set)
    clients: int = 0

    @property
    def roots(self) -> list[Place]:
        return [0, *(place for path in self.paths for place in path[1:])]

    def lay_paths(self, clients: int) -> None:
        dice = self.dice
        new_path, longest = dice.choice([0, 0, 0.05, 0.9]), dice.choice([1, dice.spread(1, _FAR)])
        for _ in range(clients):
            if not self.paths or dice.chance(new_path):
                self.paths.append([0])
            self.paths[-1].append(self._add(self.paths[-1][-1], dice.randint(0, longest), 1, 1))

    def hang(self, hub: Place, size: int, cost: Fraction, *, chain: bool = False) -> Place:
        """A subtree of about this cost. Its last place is returned."""
        dice = self.dice
        places = size if dice.chance(0.8) else dice.randint(1, min(size, 3))
        shape = list(range(-1, places)) if chain else tree_shape(dice, places)
        stem = floor(cost * dice.choice([0, 0, 0, 1, 3]) / 4) if places > 1 else floor(cost)
        step, drift = floor((cost - stem) / max(1, places - 1)), dice.choice([0, 0, 1])
        first = len(self.above)
        for index in range(places):
            above = first + shape[index] if index else hub
            crowd = 1 if index < places - 1 else size - places + 1
            place = self._add(above, step if index else stem, crowd, drift)
            self.forest[place] = above
            self.chains.update([place] * (chain or dice.chance(0.5)))
        return place

    def sketch(self) -> Sketch:
        """With further depots, each at the end of a road of its own from some place."""
        dice, remoteness = self.dice, np.array(self.remoteness)
        distances = np.minimum(
            tree_metric(self.above, self.lengths), remoteness[:, None] + remoteness
        )
        size, extra = len(self.above), dice.depots(self.clients) - 1
        near = [*range(size), *(dice.randrange(size) for _ in range(extra))]
        shortest = dice.choice([_FAR, _FAR, _FAR * 9 // 10, 0])
        way = np.array([0] * size + [dice.randint(shortest, _FAR) for _ in range(extra)])
        distances = distances[near][:, near] + way[:, None] + way
        np.fill_diagonal(distances, 0)
        depots = (0, *range(size, size + extra))
        homes = depots if dice.chance(0.5) else depots[:1]
        return Sketch(
            distances,
            (*self.counts, *[1] * extra),
            depots,
            self.capacity,
            "pruning",
            tuple((dice.choice(homes), *path[1:]) for path in self.paths),
            frozendict(self.forest),
            frozenset(self.chains),
        )

    def _add(self, above: Place, length: int, count: int, drift: int) -> Place:
        length = length if above else _FAR
        change = drift * self.dice.randint(-length, length) if above else _FAR
        self.above.append(above)
        self.lengths.append(length)
        self.remoteness.append(max(0, self.remoteness[above] + change))
        self.counts.append(count)
        self.clients += count
        return len(self.above) - 1
