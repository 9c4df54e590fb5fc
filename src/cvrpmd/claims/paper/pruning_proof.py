"""§3.1: the steps in the proof of Lemma 6.

They speak of groups that Algorithm 2 has declined to serve alone. A record shows such groups in two
places: both groups of a two-group tour, and a leftover tree that is small enough to be one group.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from cvrpmd.claims.facts.graphs import edge_cost
from cvrpmd.claims.facts.replay import Cut, GroupFacts
from cvrpmd.claims.language import OURS, Checks, SkipError, at_most, claim, costs_at_most
from cvrpmd.claims.paper.pruning import HAS_DELTA, NO_DELTA, link_cost
from cvrpmd.constants import Constants
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Tree
from cvrpmd.verdict import Inequality


@claim("claim-1.size", "Claim 1", "A declined group has at most βk uncovered clients", method=True)
def declined_groups_are_small(
    instance: Instance, constants: Constants, cuts: Sequence[Cut], leftover: Sequence[Tree]
) -> Checks:
    limit = constants.beta * instance.capacity
    for group in _declined(instance, cuts, leftover):
        yield at_most(len(group.uncovered), limit, group.where, group.nodes)


@claim("claim-1.share", "Claim 1", "If it has more than k/2, then Δ·c(G) ≤ ℓ(U(G))", method=True)
def large_declined_groups_are_remote(
    instance: Instance, constants: Constants, cuts: Sequence[Cut], leftover: Sequence[Tree]
) -> Checks:
    if constants.big_delta is None:
        raise SkipError(NO_DELTA)
    for group in _declined(instance, cuts, leftover):
        if 2 * len(group.uncovered) > instance.capacity:
            yield costs_at_most(
                constants.big_delta * group.cost, group.share, group.where, group.nodes
            )


@claim(
    "claim-2", "Claim 2", "One declined group cannot overfill its hub: that takes two", method=True
)
def one_group_is_not_overfull(
    instance: Instance, cuts: Sequence[Cut], leftover: Sequence[Tree]
) -> Checks:
    for group in _declined(instance, cuts, leftover):
        where = f"{group.where}, with the hub"
        yield at_most(len(group.uncovered) + 1, instance.capacity, where, group.nodes)


@claim(
    "case-1",
    "§3.1 Case 1",
    "If the dearer group has more than k/2, it pays for 𝒯(G, G′)",
    method=True,
)
def dearer_group_is_large(instance: Instance, constants: Constants, cuts: Sequence[Cut]) -> Checks:
    if constants.big_delta is None:
        raise SkipError(NO_DELTA)
    for dearer, other in _pairs(cuts):
        if 2 * len(dearer.uncovered) > instance.capacity:
            yield _pays(instance, constants, dearer, other)


@claim(
    "claim-3",
    "Claim 3",
    "If the dearer group has at most k/2, then ℓ(U(G′)) ≤ 2β·ℓ(A)",
    method=True,
)
def borrowed_share_is_large(
    instance: Instance, constants: Constants, cuts: Sequence[Cut]
) -> Checks:
    for dearer, other in _pairs(cuts):
        if 2 * len(dearer.uncovered) <= instance.capacity:
            share = instance.radial_share(_borrowed(instance, dearer, other))
            yield costs_at_most(other.share, 2 * constants.beta * share, other.where, other.nodes)


@claim(
    "case-2",
    "§3.1 Case 2",
    "If the dearer group has at most k/2, it pays for 𝒯(G, G′)",
    method=True,
)
def dearer_group_is_small(instance: Instance, constants: Constants, cuts: Sequence[Cut]) -> Checks:
    if constants.big_delta is None:
        raise SkipError(NO_DELTA)
    for dearer, other in _pairs(cuts):
        if 2 * len(dearer.uncovered) <= instance.capacity:
            yield _pays(instance, constants, dearer, other)


@claim(
    "tight.stuck",
    OURS,
    "A declined group has (α − 2)·c ≤ ℓ·(1/p − 1/β), where p = |U|/k",
    method=True,
)
def declined_groups_are_remote(
    instance: Instance, constants: Constants, cuts: Sequence[Cut], leftover: Sequence[Tree]
) -> Checks:
    if constants.big_delta is not None:
        raise SkipError(HAS_DELTA)
    for group in _declined(instance, cuts, leftover):
        if group.uncovered:
            load = Fraction(len(group.uncovered), instance.capacity)
            limit = group.share * (1 / load - 1 / constants.beta)
            yield costs_at_most((constants.alpha - 2) * group.cost, limit, group.where, group.nodes)


@claim(
    "tight.two-groups", OURS, "Of two declined groups, one pays for a two-group tour", method=True
)
def either_group_pays(instance: Instance, constants: Constants, cuts: Sequence[Cut]) -> Checks:
    if constants.big_delta is not None:
        raise SkipError(HAS_DELTA)
    for pair in _pairs(cuts):
        both = (_pays(instance, constants, *pair), _pays(instance, constants, *reversed(pair)))
        yield max(both, key=lambda inequality: inequality.slack)


def _declined(
    instance: Instance, cuts: Sequence[Cut], leftover: Sequence[Tree]
) -> Iterator[GroupFacts]:
    for pair in _pairs(cuts):
        yield from pair
    for tree in leftover:
        if 0 < len(tree.uncovered) <= instance.capacity:
            yield GroupFacts(
                f"the group left at {instance.ids[tree.root]}",
                frozenset(tree.parent),
                tree.uncovered,
                edge_cost(instance, tree.parent),
                instance.radial_share(tree.uncovered),
            )


def _pairs(cuts: Sequence[Cut]) -> Iterator[tuple[GroupFacts, GroupFacts]]:
    """The groups of each two-group tour, the dearer first, whichever the stage removed."""
    for cut in cuts:
        if cut.partner:
            swapped = cut.partner.cost > cut.group.cost
            yield (cut.partner, cut.group) if swapped else (cut.group, cut.partner)


def _borrowed(instance: Instance, group: GroupFacts, other: GroupFacts) -> list[Node]:
    ranked = sorted(other.uncovered, key=lambda client: -instance.depot_distance(client))
    return ranked[: max(0, instance.capacity - len(group.uncovered))]


def _pays(
    instance: Instance, constants: Constants, group: GroupFacts, other: GroupFacts
) -> Inequality:
    """The bound of equation (1), which ignores what shortcuts save, is within G's means."""
    clients = [*group.uncovered, *_borrowed(instance, group, other)]
    bound = 2 * group.cost + 2 * other.cost + link_cost(instance, clients)
    means: Fraction = constants.alpha * group.cost + instance.radial_share(clients) / constants.beta
    return costs_at_most(bound, means, group.where, group.nodes | other.nodes)
