"""A split path as one rooted tree, P with its trees, and the edges that each piece spans in it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from heapq import heapify, heappop, heappush

from cvrpmd.claims.facts.graphs import depths, edge_cost, tour_cost
from cvrpmd.instance import Instance, Node
from cvrpmd.records import SplitPath, Tree, Trunk


@dataclass(frozen=True)
class TreeFacts:
    """A leftover tree with its stated trunk, and its true c, t, ℓ and p = |U|/k."""

    tree: Tree
    trunk: Trunk
    where: str
    cost: int
    trunk_cost: int
    share: Fraction
    load: Fraction

    @property
    def nodes(self) -> tuple[Node, ...]:
        """The root and all below it."""
        return (self.tree.root, *self.tree.parent)


class Layout:
    """One split path. An edge is named by its lower end.

    Attributes:
        spans: For each offset and piece, the edges E(σ) between the piece's clients and its link.
        costs: The true cost of each offset's tours.
    """

    def __init__(
        self, instance: Instance, number: int, record: SplitPath, owned: Sequence[Tree]
    ) -> None:
        path = record.path
        self.record = record
        self.where = f"path {number}, from {instance.ids[path.depot]}"
        self.trees = [
            TreeFacts(
                tree,
                trunk,
                f"tree at {instance.ids[tree.root]}",
                edge_cost(instance, tree.parent),
                sum(map(instance.cost, trunk.nodes, trunk.nodes[1:])),
                instance.radial_share(tree.uncovered),
                Fraction(len(tree.uncovered), instance.capacity),
            )
            for tree, trunk in zip(owned, record.trunks, strict=True)
        ]
        self.parent = dict(zip(path.clients, (path.depot, *path.clients), strict=False))
        for tree in owned:
            self.parent.update(tree.parent)
        self._depth = depths(path.depot, self.parent)
        self.spans = [
            [self._between((piece.link, *piece.tour.clients)) for piece in pieces]
            for pieces in record.offsets
        ]
        self.costs = [
            sum(tour_cost(instance, piece.tour) for piece in pieces) for pieces in record.offsets
        ]

    def _between(self, nodes: Iterable[Node]) -> set[Node]:
        """Lift the deepest of the nodes until they have all met."""
        seen = set(nodes)
        heap = [(-self._depth[node], node) for node in seen]
        heapify(heap)
        edges = set()
        while len(heap) > 1:
            _, node = heappop(heap)
            edges.add(node)
            if (above := self.parent[node]) not in seen:
                seen.add(above)
                heappush(heap, (-self._depth[above], above))
        return edges
