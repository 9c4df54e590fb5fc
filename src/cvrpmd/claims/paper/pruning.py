"""§2.4: what each pruned tour serves and is charged to, Corollary 1 and Lemma 6."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from cvrpmd.claims.common.tours import are_round_trips
from cvrpmd.claims.evidence import Evidence
from cvrpmd.claims.facts.graphs import edge_cost, tour_cost, trees_cost
from cvrpmd.claims.facts.replay import Cut
from cvrpmd.claims.language import (
    OURS,
    Checks,
    SkipError,
    at_most,
    claim,
    costs_at_most,
    equal,
    just_these,
    no_nodes,
)
from cvrpmd.claims.paper.forest import are_trees, state_their_costs
from cvrpmd.constants import Constants
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Forest, Pruning, Sampling, Tree
from cvrpmd.run import Run

NO_DELTA = "these constants have no Δ"
HAS_DELTA = "they belong to our analysis, for constants without a Δ"


def link_cost(instance: Instance, clients: Iterable[Node]) -> int:
    """Twice the cheapest edge from a depot to one of the clients."""
    return 2 * min(map(instance.depot_distance, clients), default=0)


@claim(
    "pruning.record",
    "Algorithm 2",
    "Each step cuts subtrees that are still there",
    gate=True,
    method=True,
)
def is_well_formed(instance: Instance, pruning: Pruning, evidence: Evidence) -> Checks:
    yield from are_trees(instance, pruning.leftover)
    yield from are_round_trips(instance, [step.tour for step in pruning.steps])
    yield equal(len(evidence.cuts), len(pruning.steps), "steps replayed")


@claim(
    "pruning.serves", "Algorithm 2", "A tour serves just U(G) and A, at most k clients", method=True
)
def serves_its_groups(instance: Instance, cuts: Sequence[Cut]) -> Checks:
    for cut in cuts:
        tour, borrowed = cut.step.tour, cut.step.borrowed
        yield from just_these(instance, tour.clients, cut.group.uncovered | borrowed, cut.where)
        lenders = cut.partner.uncovered if cut.partner else frozenset()
        yield no_nodes(instance, borrowed - lenders, f"in A but not in U(G′) of {cut.where}")
        yield at_most(len(tour.clients), instance.capacity, cut.where, tour.clients)


@claim(
    "pruning.two-groups",
    "§2.4",
    "G and G′ cannot merge; A fills the tour, by largest ℓ",
    method=True,
)
def borrows_the_largest(instance: Instance, cuts: Sequence[Cut]) -> Checks:
    for cut in cuts:
        if cut.partner:
            own, lent, borrowed = len(cut.group.uncovered), cut.partner.uncovered, cut.step.borrowed
            yield at_most(
                instance.capacity + 1, own + len(lent), f"both groups of {cut.where}", lent
            )
            yield equal(own + len(borrowed), instance.capacity, cut.where, borrowed)
            if borrowed and lent - borrowed:
                passed_over = max(instance.radial_share([client]) for client in lent - borrowed)
                least = min(instance.radial_share([client]) for client in borrowed)
                yield costs_at_most(passed_over, least, f"ℓ outside and in A of {cut.where}", lent)


@claim(
    "pruning.shortcut",
    "Equation (1)",
    "A tour costs at most 2·c(G) + 2·c(G′) + 2·min c(v, R)",
    method=True,
)
def is_a_shortcut(instance: Instance, cuts: Sequence[Cut]) -> Checks:
    for cut in cuts:
        tour = cut.step.tour
        edges = cut.group.cost + (cut.partner.cost if cut.partner else 0)
        limit = 2 * edges + link_cost(instance, tour.clients)
        yield costs_at_most(tour_cost(instance, tour), limit, cut.where, tour.clients)


@claim(
    "pruning.charge", "Algorithm 2", "A tour costs at most α·c(G) + ℓ(its clients)/β", method=True
)
def is_paid_for(instance: Instance, constants: Constants, cuts: Sequence[Cut]) -> Checks:
    for cut in cuts:
        tour = cut.step.tour
        share = instance.radial_share(tour.clients)
        limit = constants.alpha * cut.group.cost + share / constants.beta
        yield costs_at_most(tour_cost(instance, tour), limit, cut.where, cut.group.nodes)


@claim(
    "pruning.once",
    "Corollary 1",
    "Each edge and each client is charged once, or is left in F′",
    method=True,
)
def charges_once(
    instance: Instance, forest: Forest, cuts: Sequence[Cut], leftover: Sequence[Tree]
) -> Checks:
    if not forest.trees and not leftover:
        return
    parent = {node: above for tree in forest.trees for node, above in tree.parent.items()}
    kept = {node: above for tree in leftover for node, above in tree.parent.items()}
    edges = [*kept, *(node for cut in cuts for node in cut.group.nodes)]
    yield from just_these(instance, edges, parent, "the edges cut or left, by lower end")
    yield no_nodes(instance, (node for node in kept if kept[node] != parent.get(node)), "moved")
    clients = [client for cut in cuts for client in cut.step.tour.clients]
    clients += [client for tree in leftover for client in tree.uncovered]
    before = [client for tree in forest.trees for client in tree.uncovered]
    yield from just_these(instance, clients, before, "the clients served or left")
    yield from state_their_costs(instance, leftover)


@claim(
    "pruning.delivers",
    "Algorithm 2",
    "Each uncovered client is on one feasible tour, or in one tree that hangs from a path",
)
def serves_or_leaves_everyone(run: Run, sampling: Sampling, pruning: Pruning) -> Checks:
    instance, waiting = run.instance, sampling.uncovered
    if run.forest:  # if that holds other clients, it is no fault of pruning
        waiting = frozenset(client for tree in run.forest.trees for client in tree.uncovered)
    tours = [step.tour for step in pruning.steps]
    yield from are_trees(instance, pruning.leftover)
    yield from are_round_trips(instance, tours)
    for number, tour in enumerate(tours, 1):
        yield at_most(len(tour.clients), instance.capacity, f"pruned tour {number}", tour.clients)
    clients = [client for tour in tours for client in tour.clients]
    clients += [client for tree in pruning.leftover for client in tree.uncovered]
    yield from just_these(instance, clients, waiting, "the clients served or left")
    roots = {tree.root for tree in pruning.leftover if tree.uncovered}
    yield no_nodes(instance, roots & waiting, "roots that are on no path")
    below = {node for tree in pruning.leftover for node in tree.parent}
    yield no_nodes(instance, below - waiting, "on a path, but below a root")
    yield from state_their_costs(instance, pruning.leftover)


@claim("corollary-1", "Corollary 1", "Pruned tours cost ≤ α·(c(F) − c(F′)) + (ℓ(U) − ℓ(U′))/β")
def total_is_paid_for(
    instance: Instance, constants: Constants, forest: Forest, pruning: Pruning
) -> Checks:
    def worth(trees: Sequence[Tree]) -> Fraction:
        share = instance.radial_share(client for tree in trees for client in tree.uncovered)
        return constants.alpha * trees_cost(instance, trees) + share / constants.beta

    if pruning.steps or worth(pruning.leftover) > worth(forest.trees):
        cost = sum(tour_cost(instance, step.tour) for step in pruning.steps)
        yield costs_at_most(cost, worth(forest.trees) - worth(pruning.leftover))


@claim(
    "lemma-6.size",
    "Lemma 6",
    "A pruned tree keeps at most βk uncovered clients (a user's, without Δ: k)",
)
def leftover_is_small(run: Run, constants: Constants, leftover: Sequence[Tree]) -> Checks:
    """Beside ``tight.leftover``, our analysis only needs a tree to hold one split node at most."""
    instance = run.instance
    may_be_full = constants.big_delta is None and "pruning" in run.replaced
    limit = instance.capacity if may_be_full else constants.beta * instance.capacity
    for tree in leftover:
        yield at_most(len(tree.uncovered), limit, *_at(instance, tree))


@claim("lemma-6.share", "Lemma 6", "If it keeps more than k/2, then Δ·c(T′) ≤ ℓ(U(T′))")
def large_leftover_is_remote(
    instance: Instance, constants: Constants, leftover: Sequence[Tree]
) -> Checks:
    if constants.big_delta is None:
        raise SkipError(NO_DELTA)
    for tree in leftover:
        if 2 * len(tree.uncovered) > instance.capacity:
            cost, share = edge_cost(instance, tree.parent), instance.radial_share(tree.uncovered)
            yield costs_at_most(constants.big_delta * cost, share, *_at(instance, tree))


@claim("tight.leftover", OURS, "A pruned tree has (2 + p)·c + 1.5·ℓ ≤ α·c + ℓ/β, where p = |U|/k")
def leftover_pays_for_splitting(
    instance: Instance, constants: Constants, leftover: Sequence[Tree]
) -> Checks:
    """The left side is what splitting may cost for the tree, by Lemma 8."""
    if constants.big_delta is not None:
        raise SkipError(HAS_DELTA)
    for tree in leftover:
        if tree.uncovered:
            cost, share = edge_cost(instance, tree.parent), instance.radial_share(tree.uncovered)
            load = Fraction(len(tree.uncovered), instance.capacity)
            splitting = (2 + load) * cost + 3 * share / 2
            means = constants.alpha * cost + share / constants.beta
            yield costs_at_most(splitting, means, *_at(instance, tree))


def _at(instance: Instance, tree: Tree) -> tuple[str, tuple[Node, ...]]:
    return f"tree at {instance.ids[tree.root]}", (tree.root, *tree.parent)
