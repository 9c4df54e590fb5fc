"""What the groups of each pruning step really were, found by replaying the steps on the forest."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from cvrpmd.claims.language import MalformedError
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Forest, PrunedTour


@dataclass(frozen=True)
class GroupFacts:
    """Subtrees below a hub: their nodes, U(G), c(G) and ℓ(U(G))."""

    where: str
    nodes: frozenset[Node]
    uncovered: frozenset[Node]
    cost: int
    share: Fraction


@dataclass(frozen=True)
class Cut:
    """One step, with G and, in a two-group tour, G′ as they were just before it."""

    step: PrunedTour
    where: str
    group: GroupFacts
    partner: GroupFacts | None


def replay(instance: Instance, forest: Forest, steps: Iterable[PrunedTour]) -> tuple[Cut, ...]:
    """Each step's groups. Raises ``ValueError`` if one names a subtree that is not there."""
    parent = {node: above for tree in forest.trees for node, above in tree.parent.items()}
    uncovered = {client for tree in forest.trees for client in tree.uncovered}
    below = defaultdict(set)
    for node, above in parent.items():
        below[above].add(node)

    def facts(heads: Iterable[Node], where: str) -> GroupFacts:
        nodes = list(heads)
        for node in nodes:
            nodes.extend(below[node])
        waiting = frozenset(uncovered.intersection(nodes))
        cost = sum(instance.cost(node, parent[node]) for node in nodes)
        return GroupFacts(where, frozenset(nodes), waiting, cost, instance.radial_share(waiting))

    cuts = []
    for number, step in enumerate(steps, 1):
        heads = step.group + step.partner
        # With demands, tree splitting may give the hub a tour of its own.
        empty = not step.group and not (instance.demands and step.tour.clients == (step.hub,))
        if empty or len(below[step.hub].intersection(heads)) < len(heads):
            raise MalformedError(f"pruned tour {number} names subtrees that its hub does not have")
        where = f"pruned tour {number}, at {instance.ids[step.hub]}"
        group = facts(step.group, f"G of {where}")
        partner = facts(step.partner, f"G′ of {where}") if step.partner else None
        cuts.append(Cut(step, where, group, partner))
        below[step.hub].difference_update(step.group)
        for node in group.nodes:
            below[node].clear()
        uncovered.difference_update(step.tour.clients)
    return tuple(cuts)
