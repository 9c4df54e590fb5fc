"""§3.2: which edges two pieces may share, at every offset."""

from collections import Counter
from collections.abc import Iterator, Sequence

from cvrpmd.claims.facts.graphs import tour_cost
from cvrpmd.claims.facts.layouts import Layout, TreeFacts
from cvrpmd.claims.language import Checks, at_most, claim, costs_at_most, no_nodes
from cvrpmd.instance import Instance, Node


@claim("sharing.tour", "§3.2", "A piece's tour costs at most 2·c(E(σ)) + 2·c(link, R)", method=True)
def tours_are_shortcuts(instance: Instance, layouts: Sequence[Layout]) -> Checks:
    for layout in layouts:
        length = {node: instance.cost(node, above) for node, above in layout.parent.items()}
        for offset, pieces in enumerate(layout.record.offsets):
            where = f"a piece at offset {offset} of {layout.where}"
            for piece, edges in zip(pieces, layout.spans[offset], strict=True):
                limit = 2 * sum(length[edge] for edge in edges) + 2 * instance.depot_distance(
                    piece.link
                )
                yield costs_at_most(
                    tour_cost(instance, piece.tour), limit, where, piece.tour.clients
                )


@claim("sharing.one-split", "§3.2", "A tree holds at most one split node", method=True)
def trees_are_split_once(instance: Instance, layouts: Sequence[Layout]) -> Checks:
    for layout in layouts:
        place = {node: index for index, node in enumerate(layout.record.order)}
        for facts in layout.trees:
            if at_offset := Counter(
                place[node] % instance.capacity for node in facts.tree.uncovered
            ):
                yield at_most(max(at_offset.values()), 1, facts.where, facts.nodes)


@claim(
    "sharing.path",
    "§3.2",
    "No edge of the path, or of a tree that is not split, is shared",
    method=True,
)
def other_edges_are_used_once(instance: Instance, layouts: Sequence[Layout]) -> Checks:
    for layout in layouts:
        for offset, uses, split_trees in _offsets(instance, layout):
            excused = {edge for facts, _ in split_trees for edge in facts.tree.parent}
            shared = (edge for edge in uses if uses[edge] > 1 and edge not in excused)
            yield no_nodes(instance, shared, f"shared edges at offset {offset} of {layout.where}")


@claim(
    "sharing.short",
    "§3.2",
    "A short tree shares only the way from its split node to the root",
    method=True,
)
def short_trees_share_a_root_path(instance: Instance, layouts: Sequence[Layout]) -> Checks:
    yield from _shared_in_trees(instance, layouts, tall=False)


@claim(
    "sharing.tall",
    "§3.2",
    "A tall tree shares only the way from its split node to the trunk",
    method=True,
)
def tall_trees_share_a_side_path(instance: Instance, layouts: Sequence[Layout]) -> Checks:
    yield from _shared_in_trees(instance, layouts, tall=True)


def _shared_in_trees(instance: Instance, layouts: Sequence[Layout], *, tall: bool) -> Checks:
    for layout in layouts:
        for offset, uses, split_trees in _offsets(instance, layout):
            for facts, node in split_trees:
                if facts.trunk.tall != tall:
                    continue
                parent = facts.tree.parent
                goal = set(facts.trunk.nodes) if tall else {facts.tree.root}
                way = set()
                while node not in goal:
                    way.add(node)
                    node = parent[node]
                where = f"the {facts.where}, offset {offset}"
                overused = (edge for edge in parent if uses[edge] > 1 + (edge in way))
                yield no_nodes(instance, overused, f"edges used too often in {where}")
                twice = sum(instance.cost(edge, parent[edge]) for edge in parent if uses[edge] > 1)
                limit = facts.cost - facts.trunk_cost if tall else facts.trunk_cost
                yield costs_at_most(twice, limit, f"shared edges of {where}", facts.nodes)


def _offsets(
    instance: Instance, layout: Layout
) -> Iterator[tuple[int, Counter[Node], list[tuple[TreeFacts, Node]]]]:
    """Each offset, how many pieces use each edge, and the split nodes in trees, with the tree."""
    home = {node: facts for facts in layout.trees for node in facts.tree.uncovered}
    for offset, spans in enumerate(layout.spans):
        splits = layout.record.order[offset :: instance.capacity]
        uses = Counter(edge for edges in spans for edge in edges)
        yield offset, uses, [(home[node], node) for node in splits if node in home]
