"""Forests, and paths with trees, built to reach the cases that random points never do.

A two-group tour needs two groups that are each too small to pay for a tour and yet too large to
merge. A tall tree needs a trunk about as long as the way to its depot. So the trees are drawn
first, with sizes and costs near those thresholds, and the metric is made to fit them.
"""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import ceil, floor

from hypothesis import strategies as st

from cvrpmd.constants import PAPER, Constants
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Forest, Path, Tree
from cvrpmd.search.cases.inputs import REMOTE, may_be_left, self_paying_cost
from cvrpmd.search.cases.metrics import graph_metric, instances


@st.composite
def paths_on(draw: st.DrawFn, instance: Instance) -> tuple[Path, ...]:
    """Disjoint paths through some of the clients."""
    waiting = draw(st.permutations(instance.clients))
    paths = []
    for size in draw(st.lists(st.integers(1, 6), max_size=3)):
        if waiting:
            paths.append(
                Path.through(instance, draw(st.sampled_from(instance.depots)), waiting[:size])
            )
            waiting = waiting[size:]
    return tuple(paths)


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


@st.composite
def paths_with_trees(
    draw: st.DrawFn, constants: Constants = PAPER, *, max_capacity: int = 100
) -> tuple[Instance, tuple[Path, ...], tuple[Tree, ...]]:
    """An instance, paths, and trees such as Lemma 6 allows pruning to leave. Splitting's input.

    Clients of the trees that are not listed as uncovered count as served already.
    """
    either = _random_forests(max_capacity) | _designed_forests(
        constants, max_capacity, crowded=False
    )
    instance, paths, forest = draw(either)
    trees = []
    for tree in forest.trees:
        nodes = sorted(tree.uncovered, reverse=draw(st.booleans()))
        holes = draw(st.sets(st.sampled_from(nodes), max_size=2))
        nodes = [node for node in nodes if node not in holes]
        while not may_be_left(instance, constants, tree.cost, nodes):
            nodes.pop()
        trees.append(replace(tree, uncovered=frozenset(nodes)))
    return instance, paths, tuple(trees)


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
            parent[client] = draw(st.sampled_from(placed[::-1]))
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


@st.composite
def _arms(draw: st.DrawFn, size: int, threshold: Fraction) -> _Arm:
    """Arms of any shape, which cost up to a little more than the threshold."""
    cost = threshold * draw(st.integers(0, 110)) / 100
    return _Arm(
        size,
        cost,
        branches=draw(st.sampled_from([1, size, 2, 3])),
        stem=Fraction(draw(st.sampled_from([0, 0, 0, 1, 3, 4])), 4),
        remoteness=max(0, REMOTE + draw(st.sampled_from([0, 0, -1, 1])) * floor(cost / 4)),
        drift=draw(st.booleans()),
    )


def _critical_arms(size: int, threshold: Fraction) -> st.SearchStrategy[_Arm]:
    """Stars just below the threshold. Shortcuts save least on a star, so bounds are tightest."""
    shares = st.integers(0, 40).map(lambda less: 1 - Fraction(less, 100))
    costs = shares.map(lambda share: threshold * share)
    return st.builds(_Arm, st.just(size), costs, st.just(size), drift=st.booleans())


@st.composite
def _designed_forests(
    draw: st.DrawFn, constants: Constants, max_capacity: int, *, crowded: bool
) -> tuple[Instance, tuple[Path, ...], Forest]:
    """If ``crowded``, arms of about half the capacity meet at one hub; else they are spread out."""
    # From k = 12 on, a group of k/2 and one of up to βk can be too large to merge: Case 2.
    low, high = draw(st.sampled_from([(3, 12), (12, 24), (12, 24), (17, 40), (17, max_capacity)]))
    capacity = draw(st.integers(min(low, max_capacity), min(high, max_capacity)))
    depots = draw(st.integers(1, 3))
    plot = _Plot(depots, depots, [(0, depot, 4 * REMOTE) for depot in range(1, depots)])
    depot = st.integers(0, depots - 1)

    routes = []
    for size in draw(st.lists(st.integers(1, 2 if crowded else min(capacity + 2, 12)), max_size=4)):
        stops = [home := draw(depot)]
        step = draw(st.sampled_from([0, 1, 30, 400])) * REMOTE // 1000
        for index in range(size):
            stops.append(plot.add(stops[-1], step if index else REMOTE, home, REMOTE))
        routes.append(stops)
    roots = st.sampled_from(range(plot.size)[::-1])

    half = capacity // 2
    largest = max(1, ceil(constants.beta * capacity) - 1)  # that need not pay for its own tour
    over_half = st.integers(min(half + 1, largest), largest)
    if crowded:
        home, hub = draw(depot), draw(roots)
        for _ in range(draw(st.integers(hub < depots, 2))):
            hub = plot.hang(hub, REMOTE * (hub < depots), home, REMOTE)
        first = draw(over_half | st.just(min(capacity + 1 - half, largest)))
        least = min(capacity + 1 - first, largest)
        fitting = st.integers(least, largest)
        sizes = [first, draw(st.just(least) | fitting)]
        sizes += draw(st.lists(fitting | st.integers(1, capacity), max_size=2))
        kind = draw(st.sampled_from([_arms, _critical_arms]))
        for size in sizes:
            draw(kind(size, self_paying_cost(constants, size, capacity))).hang(plot, hub, home)
    else:
        near = st.sampled_from(sorted({1, half, half + 1, largest, largest + 1, capacity}))
        for size in draw(
            st.lists(over_half | st.integers(1, largest) | near, min_size=1, max_size=4)
        ):
            # A tree that is one path is tall once it is longer than the way to its depot.
            arms = _arms(size, Fraction(2 * REMOTE))
            arm = draw(arms | _critical_arms(size, self_paying_cost(constants, size, capacity)))
            arm.hang(plot, draw(roots | depot | st.integers(0, plot.size - 1)), draw(depot))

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
