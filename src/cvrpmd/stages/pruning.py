"""§2.4, Algorithm 2: cut tours from each tree for as long as they can pay for themselves."""

from collections.abc import Callable, Iterable, Iterator
from itertools import permutations

from cvrpmd.constants import Constants
from cvrpmd.instance import Instance
from cvrpmd.records import Forest, PrunedTour, Pruning
from cvrpmd.stages.groups import Group, Hub, ShrinkingTree, linked_tour


def single_group_tours(instance: Instance, hub: Hub) -> Iterator[PrunedTour]:
    """The tour 𝒯(G) of each group that has uncovered clients."""
    for group in reversed(hub.groups):
        if group.uncovered:
            yield PrunedTour(linked_tour(instance, group.uncovered), hub.node, group.heads)


def two_group_tours(instance: Instance, hub: Hub) -> Iterator[PrunedTour]:
    """The tour 𝒯(G, G′) of each pair of groups: G, filled up with G′'s clients of largest ℓ."""
    # The proof removes the dearer group, so with its constants the first pair pays.
    dearest_first = sorted(hub.groups, key=lambda group: group.cost)[::-1]
    for group, partner in permutations(dearest_first, 2):
        by_share = sorted(partner.uncovered, key=instance.depot_distance, reverse=True)
        borrowed = frozenset(by_share[: instance.capacity - len(group.uncovered)])
        cycle = [*group.uncovered, *(node for node in partner.uncovered if node in borrowed)]
        tour = linked_tour(instance, cycle)
        yield PrunedTour(tour, hub.node, group.heads, partner.heads, borrowed)


def candidate_tours(instance: Instance, hub: Hub) -> Iterator[PrunedTour]:
    """The tours that Algorithm 2 tries at a hub: of one group first, and then of two."""
    yield from single_group_tours(instance, hub)
    yield from two_group_tours(instance, hub)


def pays(instance: Instance, constants: Constants, step: PrunedTour, group: Group) -> bool:
    """Whether the removed group's edges and the served clients' shares cover the tour's cost."""
    share = instance.radial_share(step.tour.clients)
    return step.tour.cost <= constants.alpha * group.cost + share / constants.beta


def prune(
    instance: Instance,
    constants: Constants,
    forest: Forest,
    *,
    candidates: Callable[[Instance, Hub], Iterable[PrunedTour]] = candidate_tours,
    accept: Callable[[Instance, Constants, PrunedTour, Group], bool] = pays,
) -> Pruning:
    """Tours that cost at most α·c(edges removed) + ℓ(clients served)/β, and the trees left.

    With sound constants and k ≥ 3, each tree left has at most βk uncovered clients (Lemma 6).

    Args:
        candidates: The tours to try at a hub, in order. The first that is accepted is cut, and
            then the hub is looked at afresh.
        accept: Whether to cut a tour, given the group that it removes.
    """

    def first_accepted(hub: Hub) -> PrunedTour | None:
        for step in candidates(instance, hub):
            if accept(instance, constants, step, hub.below(step.group)):
                return step
        return None

    steps: list[PrunedTour] = []
    leftover = []
    for original in forest.trees:
        tree = ShrinkingTree(instance, original)
        for node in tree.hubs():
            if tree.overfull(node) or node == tree.root:
                hub = tree.at(node)
                while (tree.overfull(node) or node == tree.root) and (step := first_accepted(hub)):
                    steps.append(step)
                    tree.cut(step)
                    hub = hub.after(step, instance.capacity)
            if tree.overfull(node):
                break  # Algorithm 2 would pick this hub for ever. Lemma 6 says that it cannot be.
        if tree.nodes():
            leftover.append(tree.frozen())
    return Pruning(tuple(steps), tuple(leftover))
