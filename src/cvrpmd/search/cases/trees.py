"""Forests, and paths with trees, built to reach the cases that random points never do.

A two-group tour needs two groups that are each too small to pay for a tour and yet too large to
merge. A tall tree needs a trunk about as long as the way to its depot. So the trees are drawn
first, with sizes and costs near those thresholds, and the metric is made to fit them.
"""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from math import ceil, floor

from hypothesis import strategies as st

from cvrpmd.constants import PAPER, Constants
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Forest, Path, Tree
from cvrpmd.search.cases.choices import between, pick, shuffled
from cvrpmd.search.cases.inputs import REMOTE, may_be_left, self_paying_cost
from cvrpmd.search.cases.metrics import graph_metric, instances


@st.composite
def paths_on(draw: st.DrawFn, instance: Instance) -> tuple[Path, ...]:
    """Disjoint paths through some of the clients."""
    waiting = shuffled(draw, instance.clients)
    paths = []
    for size in [between(draw, 1, 6) for _ in range(between(draw, 0, 3))]:
        if waiting:
            paths.append(Path.through(instance, pick(draw, instance.depots), waiting[:size]))
            waiting = waiting[size:]
    return tuple(paths)


@cache
def forests(
    constants: Constants = PAPER, *, max_capacity: int = 100
) -> st.SearchStrategy[tuple[Instance, tuple[Path, ...], Forest]]:
    """An instance, paths, and a forest that hangs all other clients from them. Pruning's input.

    The forest need not be a cheapest one: Algorithm 2 and its analysis never use that.
    """
    return st.one_of(
        _random_forests(max_capacity),
        _designed_forests(constants, max_capacity, crowded=True),
        _designed_forests(constants, max_capacity, crowded=False),
        _barely_forbidden_forests(constants, max_capacity),
    )


@cache
@st.composite
def paths_with_trees(
    draw: st.DrawFn, constants: Constants = PAPER, *, max_capacity: int = 100
) -> tuple[Instance, tuple[Path, ...], tuple[Tree, ...]]:
    """An instance, paths, and trees such as Lemma 6 allows pruning to leave. Splitting's input.

    Clients of the trees that are not listed as uncovered count as served already.
    """
    designed = _designed_forests(constants, max_capacity, crowded=False)
    instance, paths, forest = draw(
        designed if draw(st.booleans()) else _random_forests(max_capacity)
    )
    trees = []
    for tree in forest.trees:
        nodes = sorted(tree.uncovered, reverse=draw(st.booleans()))
        holes = {pick(draw, nodes) for _ in range(between(draw, 0, 2))}
        nodes = [node for node in nodes if node not in holes]
        while not may_be_left(instance, constants, tree.cost, nodes):
            nodes.pop()
        trees.append(replace(tree, uncovered=frozenset(nodes)))
    return instance, paths, tuple(trees)


@cache
@st.composite
def _random_forests(
    draw: st.DrawFn, max_capacity: int
) -> tuple[Instance, tuple[Path, ...], Forest]:
    instance = draw(instances(max_clients=14, max_capacity=min(max_capacity, 12)))
    paths = draw(paths_on(instance))
    placed = [*instance.depots, *(client for path in paths for client in path.clients)]
    parent = {}
    for client in instance.clients:
        if client not in placed:
            parent[client] = pick(draw, placed[::-1])
            placed.append(client)
    return instance, paths, _forest(instance, parent)


@dataclass
class _Plot:
    """Nodes and weighted edges, whose shortest paths become the metric."""

    depots: int
    size: int
    edges: list[tuple[Node, Node, int]] = field(default_factory=list)
    parent: dict[Node, Node] = field(default_factory=dict)

    def add(self, above: Node, length: int, depot: Node, remoteness: int) -> Node:
        self.edges += [(self.size, above, length), (self.size, depot, remoteness)]
        self.size += 1
        return self.size - 1

    def hang(self, above: Node, length: int, depot: Node, remoteness: int) -> Node:
        node = self.add(above, length, depot, remoteness)
        self.parent[node] = above
        return node


@dataclass(frozen=True)
class _Arm:
    """A subtree of ``size`` clients: one on a stem, and the rest in branches from it.

    Attributes:
        stem: The stem's share of the cost.
        drift: Whether its clients' distances to the depot differ, or are all the same.
    """

    size: int
    cost: Fraction
    branches: int
    stem: Fraction = Fraction(0)
    remoteness: int = REMOTE
    drift: bool = False

    def hang(self, plot: _Plot, above: Node, depot: Node) -> None:
        stem = floor(self.cost * (self.stem if self.size > 1 else 1))
        step = floor((self.cost - stem) / max(self.size - 1, 1))
        nodes = [plot.hang(above, stem, depot, self.remoteness)]
        for index in range(1, self.size):
            remoteness = self.remoteness + self.drift * step * (index % 3 - 1) // 2
            upper = nodes[max(index - self.branches, 0)]
            nodes.append(plot.hang(upper, step, depot, max(remoteness, 0)))


def _arm(draw: st.DrawFn, size: int, threshold: Fraction) -> _Arm:
    """An arm of any shape, which costs up to a little more than the threshold."""
    cost = threshold * between(draw, 0, 110) / 100
    return _Arm(
        size,
        cost,
        branches=pick(draw, [1, size, 2, 3]),
        stem=Fraction(pick(draw, [0, 0, 0, 1, 3, 4]), 4),
        remoteness=max(0, REMOTE + pick(draw, [0, 0, -1, 1]) * floor(cost / 4)),
        drift=pick(draw, [False, True]),
    )


def _critical_arm(draw: st.DrawFn, size: int, threshold: Fraction) -> _Arm:
    """A star just below the threshold. Shortcuts save least on a star, so bounds are tightest."""
    cost = threshold * (100 - between(draw, 0, 40)) / 100
    return _Arm(size, cost, size, drift=pick(draw, [False, True]))


@cache
@st.composite
def _designed_forests(
    draw: st.DrawFn, constants: Constants, max_capacity: int, *, crowded: bool
) -> tuple[Instance, tuple[Path, ...], Forest]:
    """If ``crowded``, arms of about half the capacity meet at one hub; else they are spread out."""

    def within(*ranges: tuple[int, int]) -> int:
        return between(draw, *pick(draw, ranges))

    # From k = 12 on, a group of k/2 and one of up to βk can be too large to merge: Case 2.
    low, high = pick(draw, [(3, 12), (12, 24), (12, 24), (17, 40), (17, max_capacity)])
    capacity = between(draw, min(low, max_capacity), min(high, max_capacity))
    depots = between(draw, 1, 3)
    plot = _Plot(depots, depots, [(0, depot, 4 * REMOTE) for depot in range(1, depots)])

    routes = []
    for _ in range(between(draw, 0, 4)):
        stops = [home := between(draw, 0, depots - 1)]
        step = pick(draw, [0, 1, 30, 400]) * REMOTE // 1000
        for index in range(between(draw, 1, 2 if crowded else min(capacity + 2, 12))):
            stops.append(plot.add(stops[-1], step if index else REMOTE, home, REMOTE))
        routes.append(stops)
    roots = range(plot.size)[::-1]

    half = capacity // 2
    largest = max(1, ceil(constants.beta * capacity) - 1)  # that need not pay for its own tour
    over_half = min(half + 1, largest), largest
    if crowded:
        home, hub = between(draw, 0, depots - 1), pick(draw, roots)
        for _ in range(between(draw, hub < depots, 2)):
            hub = plot.hang(hub, REMOTE * (hub < depots), home, REMOTE)
        just_too_many = min(capacity + 1 - half, largest)
        first = within(over_half, (just_too_many, just_too_many))
        least = min(capacity + 1 - first, largest)
        sizes = [first, within((least, least), (least, largest))]
        sizes += [within((least, largest), (1, capacity)) for _ in range(between(draw, 0, 2))]
        kind = pick(draw, [_arm, _critical_arm])
        for size in sizes:
            kind(draw, size, self_paying_cost(constants, size, capacity)).hang(plot, hub, home)
    else:
        marks = sorted({1, half, half + 1, largest, largest + 1, capacity})
        for _ in range(between(draw, 1, 4)):
            size = within(over_half, (1, largest)) if between(draw, 0, 2) else pick(draw, marks)
            if between(draw, 0, 1):
                arm = _critical_arm(draw, size, self_paying_cost(constants, size, capacity))
            else:  # a tree that is one path is tall once it is longer than the way to its depot
                arm = _arm(draw, size, Fraction(2 * REMOTE))
            hub = pick(draw, pick(draw, [roots, range(depots), range(plot.size)]))
            arm.hang(plot, hub, between(draw, 0, depots - 1))

    instance = Instance(graph_metric(plot.size, plot.edges), tuple(range(depots)), capacity)
    paths = tuple(Path.through(instance, stops[0], stops[1:]) for stops in routes)
    return instance, paths, _forest(instance, plot.parent)


@st.composite
def _barely_forbidden_forests(
    draw: st.DrawFn, constants: Constants, max_capacity: int
) -> tuple[Instance, tuple[Path, ...], Forest]:
    """One star that Lemma 6 forbids by the least margin, in size or in cost."""
    capacity = max_capacity - draw(st.integers(0, max_capacity - 3))
    if draw(st.booleans()):
        size, cost = floor(constants.beta * capacity) + 1, Fraction(0)
    else:
        size = capacity // 2 + 1
        cost = self_paying_cost(constants, size, capacity)
        if constants.big_delta:
            cost = Fraction(2 * REMOTE * size, capacity) / constants.big_delta
    plot = _Plot(1, 1)
    root = plot.add(0, REMOTE, 0, REMOTE)
    for _ in range(size):
        plot.hang(root, floor(cost / size) + 1, 0, REMOTE)
    instance = Instance(graph_metric(plot.size, plot.edges), (0,), capacity)
    return instance, (Path.through(instance, 0, [root]),), _forest(instance, plot.parent)


def _forest(instance: Instance, parent: dict[Node, Node]) -> Forest:
    """The trees of a parent map that lists each node after its parent."""
    root_of: dict[Node, Node] = {}
    trees: dict[Node, dict[Node, Node]] = {}
    for node, above in parent.items():
        root_of[node] = root_of.get(above, above)
        trees.setdefault(root_of[node], {})[node] = above
    return Forest(tuple(Tree.of(instance, root, edges) for root, edges in trees.items()))
