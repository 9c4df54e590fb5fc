"""Cutting groups of subtrees from a tree: what Algorithm 2 and tree splitting have in common."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from cvrpmd.instance import Instance, Node
from cvrpmd.records import PrunedTour, Tree
from cvrpmd.solution import Tour
from cvrpmd.stages.trees import children_of, preorder


@dataclass(frozen=True, eq=False)
class Group:
    """Subtrees below one hub.

    Attributes:
        heads: Their tops, which are children of the hub.
        uncovered: U(G), in the order of a walk around the subtrees.
        cost: c(G), with the edges up to the hub.
    """

    heads: tuple[Node, ...]
    uncovered: tuple[Node, ...]
    cost: int

    def __add__(self, other: "Group") -> "Group":
        return Group(
            self.heads + other.heads, self.uncovered + other.uncovered, self.cost + other.cost
        )


@dataclass(frozen=True)
class Hub:
    """The node u at which pruning looks for its next tour.

    Attributes:
        groups: The subtrees of its children. No two groups fit one tour together.
        uncovered: Whether u itself is a client that no tour serves yet.
    """

    node: Node
    groups: tuple[Group, ...]
    uncovered: bool

    def below(self, heads: Iterable[Node]) -> Group:
        """The groups with these heads, as one."""
        wanted = set(heads)
        chosen = [group for group in self.groups if not wanted.isdisjoint(group.heads)]
        whole = sum(chosen, Group((), (), 0))
        if set(whole.heads) != wanted:
            raise ValueError(f"a tour must remove whole groups of its hub, not {sorted(wanted)}")
        return whole

    def after(self, step: PrunedTour, capacity: int) -> "Hub":
        """The hub once the step's group is gone and its tour's clients are covered."""
        served, gone = set(step.tour.clients), set(step.group)
        left = [group for group in self.groups if gone.isdisjoint(group.heads)]
        if lenders := [group for group in left if not served.isdisjoint(group.uncovered)]:
            whole = [group for group in reversed(left) if group not in lenders]
            thinned = [
                replace(group, uncovered=tuple(v for v in group.uncovered if v not in served))
                for group in lenders
            ]
            left = merged([*whole, *thinned], capacity)[::-1]
        still_uncovered = self.uncovered and self.node not in served
        return Hub(self.node, tuple(left), still_uncovered)


def merged(groups: Iterable[Group], capacity: int) -> list[Group]:
    """Merge groups until any two together have more than ``capacity`` uncovered clients."""
    heavy: list[Group] = []
    light: list[Group] = []  # at most one: two groups of at most half the capacity would merge
    for group in groups:
        if light and 2 * len(group.uncovered) <= capacity:
            group = light.pop() + group
        (heavy if 2 * len(group.uncovered) > capacity else light).append(group)
    for index, group in enumerate(heavy):
        if light and len(group.uncovered) + len(light[0].uncovered) <= capacity:
            heavy[index] = group + light.pop()
    return heavy + light


def linked_tour(instance: Instance, cycle: Sequence[Node]) -> Tour:
    """The cycle, entered at its client nearest to a depot.

    The cost bound pays for that one link twice, so entering anywhere else would break it.
    """
    entry = cycle.index(min(cycle, key=instance.depot_distance))
    depot = instance.nearest_depot(cycle[entry])
    return Tour.through(instance, depot, chain(cycle[entry:], cycle[:entry]))


class ShrinkingTree:
    """A working copy of a tree, from which tours are cut."""

    def __init__(self, instance: Instance, tree: Tree) -> None:
        self.instance = instance
        self.root = tree.root
        self._parent = tree.parent
        self._children = children_of(tree.root, tree.parent)
        self._uncovered = set(tree.uncovered)
        self._size: dict[Node, int] = {}

    def hubs(self) -> Iterator[Node]:
        """Every node, the deepest first, so that all below a hub is done when its turn comes."""
        order = [self.root]
        for node in order:
            order.extend(self._children[node])
        for node in reversed(order):
            below = sum(self._size[child] for child in self._children[node])
            self._size[node] = below + (node in self._uncovered)
            yield node

    def overfull(self, hub: Node) -> bool:
        """Whether the current hub's subtree has more than k uncovered clients."""
        return self._size[hub] > self.instance.capacity

    def at(self, hub: Node) -> Hub:
        """The hub with its children's subtrees grouped."""
        groups = merged(map(self._subtree, self._children[hub]), self.instance.capacity)
        return Hub(hub, tuple(groups), hub in self._uncovered)

    def cut(self, step: PrunedTour) -> None:
        """Remove the step's group, and mark its tour's clients as covered."""
        for head in step.group:
            self._children[step.hub].remove(head)
        self._uncovered.difference_update(step.tour.clients)
        self._size[step.hub] -= len(step.tour.clients)

    def nodes(self) -> list[Node]:
        """What is left below the root, in the order of a walk around the tree."""
        return preorder(self.root, self._children)[1:]

    def frozen(self) -> Tree:
        """What is left, as a record."""
        parent = {node: self._parent[node] for node in self.nodes()}
        return Tree.of(self.instance, self.root, parent, self._uncovered)

    def _subtree(self, head: Node) -> Group:
        nodes = preorder(head, self._children)
        cost = sum(self.instance.cost(node, self._parent[node]) for node in nodes)
        return Group((head,), tuple(node for node in nodes if node in self._uncovered), cost)
