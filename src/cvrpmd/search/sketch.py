"""A test case as a few places with a number of nodes at each.

Tight cases have a large k but few distinct places, and so do counterexamples that a person can
read. Any case can be put in this form, with one node at each place, and is then shrunk in it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations, count, product
from string import ascii_lowercase
from typing import TypeAlias

import numpy as np
from frozendict import frozendict

from cvrpmd.instance import Instance, Node
from cvrpmd.metric import Matrix
from cvrpmd.records import Forest, Path, Tree
from cvrpmd.run import GIVEN, Run, StageName
from cvrpmd.search.cases.inputs import leftover_pruning, may_be_left, sampling_of
from cvrpmd.search.cases.mixtures import branchings_of, diluted, halves_of, solution_of
from cvrpmd.solution import Solution, Tour
from cvrpmd.stages import draw, split_optimally
from cvrpmd.stages.branchings import scaled_preflow

Place: TypeAlias = int
Route: TypeAlias = tuple[Place, ...]
Roads: TypeAlias = Mapping[tuple[Place, Place], int]


@dataclass(frozen=True)
class Sketch:
    """Places, numbered from 0, and the input of the stage ``start`` in terms of them.

    Attributes:
        counts: How many nodes stand at each place. Nodes are numbered place by place.
        paths: Each is a depot's place, and then places whose clients it visits.
        forest: For each place off the paths, the place that it hangs from.
        chains: The places whose clients hang one from another. Elsewhere all hang from the first.
        served: The places of the forest whose clients pruning has served already.
        mixture: Whole solutions with their weights, which add up to a solution of the LP. Each
            begins a tour at every depot that it names, and whenever a tour is full.
        planted: An order of all clients that splits into good tours, to bound the optimum.
        dealt: Whether nodes are numbered like dealt cards instead, one from each place in turn.
        demands: Where they are unequal: that of each client at each place.
        overfull: Whether the mixture's tours go on when they are full. Tours of one client are
            then mixed in, until each block's mean load fits.
        exchanges: How often two branchings of each block trade arcs, if they are given.
        luck: By how much the given draws are divided, so that more branchings are sampled.
    """

    distances: Matrix = field(compare=False)
    counts: tuple[int, ...]
    depots: tuple[Place, ...]
    capacity: int
    start: StageName = "lp"
    paths: tuple[Route, ...] = ()
    forest: Mapping[Place, Place] = field(default_factory=frozendict)
    chains: frozenset[Place] = frozenset()
    served: frozenset[Place] = frozenset()
    mixture: tuple[tuple[int, Route], ...] = ()
    planted: Route = ()
    dealt: bool = False
    scale: int = 1
    seed: int = 0
    demands: tuple[int, ...] = ()
    overfull: bool = field(default=False, metadata={"since": 3})
    exchanges: int = field(default=0, metadata={"since": 3})
    luck: int = field(default=1, metadata={"since": 3})

    @classmethod
    def of(cls, run: Run) -> Sketch:
        """A run's input with a place for each node. An LP solution is not carried over."""
        trees: Sequence[Tree] = ()
        if run.start == "pruning" and run.forest:
            trees = run.forest.trees
        elif run.start == "splitting" and run.pruning:
            trees = run.pruning.leftover
        paths = run.sampling.paths if run.sampling and not run.starts_by("paths") else ()
        given = run.solutions[GIVEN].tours if GIVEN in run.solutions else ()
        return cls(
            run.instance.distances,
            (1,) * len(run.instance.ids),
            run.instance.depots,
            run.instance.capacity,
            run.start,
            tuple((path.depot, *path.clients) for path in paths),
            frozendict(edge for tree in trees for edge in tree.parent.items()),
            served=frozenset(v for tree in trees for v in tree.parent if v not in tree.uncovered),
            planted=tuple(client for tour in given for client in tour.clients),
            seed=run.seed,
            demands=run.instance.demands or (),
        )

    @property
    def clients(self) -> list[Place]:
        """The places that hold no depot."""
        depots = set(self.depots)
        return [place for place in range(len(self.counts)) if place not in depots]

    @cached_property
    def names(self) -> tuple[str, ...]:
        """A, B, … for the depots' places, and a, b, … for the others."""
        letters = {True: _letters(), False: _letters()}
        found = ((place in self.depots) for place in range(len(self.counts)))
        return tuple(next(letters[r]).upper() if r else next(letters[r]) for r in found)

    def roads(self) -> dict[tuple[Place, Place], int]:
        """Few roads whose shortest paths are the distances."""
        pairs = sorted(combinations(range(len(self.counts)), 2), key=self.distances.__getitem__)
        known = np.full(self.distances.shape, 2 * int(self.distances.max()) + 1)
        np.fill_diagonal(known, 0)
        found = {}
        for tail, head in pairs:
            if (length := self.distances.item(tail, head)) < known[tail, head]:
                found[tail, head] = length
                through = known[:, tail, None] + length + known[head]
                known = np.minimum(known, np.minimum(through, through.T))
        return dict(sorted(found.items()))

    def case(self, like: Run, names: Sequence[str] | None = None) -> Run | None:
        """The case, with the constants, algorithm and ratio of ``like``.

        There is none if splitting would be given a tree that Lemma 6 rules out, or if a demand is
        above the capacity. Overfull tours need k ≥ 2.
        """
        if max(self.demands, default=2 * self.overfull) > self.capacity:
            return None
        nodes = _Nodes(self, names or self.names)
        instance = nodes.instance
        case = Run(instance, like.constants, like.algorithm, self.seed, self.start)
        if self.start == "lp":
            tours = split_optimally(instance, nodes.along(self.planted))
            planted = {GIVEN: Solution(tours)} if tours else {}
            return replace(case, ratio=like.ratio, solutions=frozendict(planted))
        if self.start in ("branchings", "paths"):
            return self._fractional(case, list(nodes.weighted_tours()))
        paths = [Path.through(instance, nodes.at[r][0], nodes.along(way)) for r, *way in self.paths]
        case = replace(case, sampling=sampling_of(instance, paths))
        trees = nodes.trees()
        if self.start != "splitting":
            return replace(case, forest=Forest(trees)) if self.start == "pruning" else case
        if all(may_be_left(instance, like.constants, t.cost, t.uncovered) for t in trees):
            return replace(case, pruning=leftover_pruning(instance, trees))
        return None

    def _fractional(self, case: Run, tours: list[tuple[Tour, Fraction]]) -> Run:
        instance, gamma = case.instance, case.constants.gamma
        halves = halves_of(instance, tours)
        halves = diluted(instance, halves) if self.overfull else halves
        case = replace(case, lp=(lp := solution_of(instance, halves)))
        if self.start == "branchings":
            return case
        case = replace(
            case,
            preflows=tuple(scaled_preflow(block, gamma) for block in lp.blocks),
            branchings=branchings_of(halves, gamma, self.exchanges, self.seed),
        )
        draws = draw(case.candidates or (), self.seed)
        return replace(case, draws=tuple(number / self.luck for number in draws))

    def without(self, dropped: Collection[Place]) -> Sketch:
        """What is left without these places. A place below one hangs from the one above that."""
        roots = {self.depots[0], *(path[0] for path in self.paths), *self.forest.values()}
        gone = set(dropped) - (roots - self.forest.keys())
        kept = [place for place in range(len(self.counts)) if place not in gone]
        number = {place: index for index, place in enumerate(kept)}

        def moved(places: Iterable[Place]) -> Route:
            return tuple(number[place] for place in places if place in number)

        def above(place: Place) -> Place:
            place = self.forest[place]
            while place in gone:
                place = self.forest[place]
            return number[place]

        return replace(
            self,
            distances=self.distances[np.ix_(kept, kept)],
            counts=tuple(self.counts[place] for place in kept),
            demands=self.demands and tuple(self.demands[place] for place in kept),
            depots=moved(self.depots),
            paths=tuple(path for path in map(moved, self.paths) if path[1:]),
            forest=frozendict({number[v]: above(v) for v in self.forest if v in number}),
            chains=frozenset(moved(self.chains)),
            served=frozenset(moved(self.served)),
            mixture=tuple((weight, moved(route)) for weight, route in self.mixture),
            planted=moved(self.planted),
        )

    def reordered(self, order: Sequence[Place]) -> Sketch:
        """The same case with its places, and so its nodes, numbered in this order."""
        number = {place: index for index, place in enumerate(order)}

        def moved(places: Iterable[Place]) -> Route:
            return tuple(number[place] for place in places)

        return replace(
            self,
            distances=self.distances[np.ix_(order, order)],
            counts=tuple(self.counts[place] for place in order),
            demands=self.demands and tuple(self.demands[place] for place in order),
            depots=tuple(sorted(moved(self.depots))),
            paths=tuple(map(moved, self.paths)),
            forest=frozendict(zip(moved(self.forest), moved(self.forest.values()), strict=True)),
            chains=frozenset(moved(self.chains)),
            served=frozenset(moved(self.served)),
            mixture=tuple((weight, moved(route)) for weight, route in self.mixture),
            planted=moved(self.planted),
        )


class _Nodes:
    """The nodes of a sketch, and its records in terms of them."""

    def __init__(self, sketch: Sketch, names: Sequence[str]) -> None:
        self.sketch = sketch
        seats = [(place, seat) for place, many in enumerate(sketch.counts) for seat in range(many)]
        if sketch.dealt:
            seats.sort(key=lambda each: each[1])
        self.at: list[list[Node]] = [[] for _ in sketch.counts]
        for node, (place, _) in enumerate(seats):
            self.at[place].append(node)
        places = [place for place, _ in seats]
        distances = sketch.distances[places][:, places]
        for joint in ("." * dots for dots in count()):  # t1 and t11 would both give t111
            ids = [
                names[place] if sketch.counts[place] == 1 else f"{names[place]}{joint}{seat + 1}"
                for place, seat in seats
            ]
            if len(set(ids)) == len(ids):
                break
        depots = tuple(self.along(sketch.depots))
        scale = Fraction(sketch.scale)
        demands = tuple(sketch.demands[place] for place in places) if sketch.demands else None
        self.instance = Instance(
            distances, depots, sketch.capacity, scale, ids=tuple(ids), demands=demands
        )

    def along(self, places: Iterable[Place]) -> list[Node]:
        return [node for place in places for node in self.at[place]]

    def weighted_tours(self) -> Iterator[tuple[Tour, Fraction]]:
        total = sum(weight for weight, _ in self.sketch.mixture)
        longest = len(self.instance.ids) if self.sketch.overfull else self.sketch.capacity
        for weight, route in self.sketch.mixture:
            stretches: list[tuple[Node, list[Node]]] = [(self.instance.depots[0], [])]
            for place in route:
                if place in self.sketch.depots:
                    stretches.append((self.at[place][0], []))
                else:
                    stretches[-1][1].extend(self.at[place])
            for depot, clients in stretches:
                for first in range(0, len(clients), longest):
                    tour = Tour.through(self.instance, depot, clients[first : first + longest])
                    yield tour, Fraction(weight, total)

    def trees(self) -> tuple[Tree, ...]:
        sketch = self.sketch
        in_line = {*sketch.chains, *(place for path in sketch.paths for place in path[1:])}
        root_of: dict[Place, Place] = {}
        edges: dict[Node, dict[Node, Node]] = {}
        for place, above in sketch.forest.items():
            way = [place]
            while way[-1] in sketch.forest and way[-1] not in root_of:
                way.append(sketch.forest[way[-1]])
            root = root_of.get(way[-1], way[-1])
            root_of.update(dict.fromkeys(way, root))
            parent = edges.setdefault(self.at[root][-(root in in_line)], {})
            first, *others = self.at[place]
            parent[first] = self.at[above][-(above in in_line)]
            for node, before in zip(others, self.at[place], strict=False):
                parent[node] = before if place in sketch.chains else first
        served = set(self.along(sketch.served))
        return tuple(
            Tree.of(self.instance, root, parent, parent.keys() - served)
            for root, parent in edges.items()
        )


def _letters() -> Iterator[str]:
    for length in count(1):
        yield from map("".join, product(ascii_lowercase, repeat=length))
