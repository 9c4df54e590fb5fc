"""§2.5: owners, trunks, the sequence P′ and its pieces are what the paper says they are."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from cvrpmd.claims.common.tours import are_round_trips
from cvrpmd.claims.facts.graphs import depths
from cvrpmd.claims.facts.layouts import Layout
from cvrpmd.claims.language import (
    Checks,
    at_most,
    claim,
    costs_at_most,
    costs_exactly,
    equal,
    just_these,
    mismatches,
    no_nodes,
)
from cvrpmd.constants import Constants
from cvrpmd.instance import Instance
from cvrpmd.records import Path, Sampling, Splitting, Tree


@claim(
    "splitting.owners",
    "Algorithm 1",
    "Each path is split, and owns each tree once",
    gate=True,
    method=True,
)
def trees_have_one_owner(
    instance: Instance, sampling: Sampling, leftover: Sequence[Tree], splitting: Splitting
) -> Checks:
    yield equal(len(splitting.others), 0, "tours that come from no offset")
    made_up = {Path(depot, (), 0) for depot in instance.depots}
    found = [record.path for record in splitting.paths if record.path not in made_up]
    wanted = [path for path in sampling.paths if path not in made_up]
    yield equal(mismatches(found, wanted), 0, "paths lost, repeated or changed")
    owned = []
    for record in splitting.paths:
        roots = [trunk.nodes[0] for trunk in record.trunks]
        strangers = set(roots) - {record.path.depot, *record.path.clients}
        yield no_nodes(instance, strangers, "roots that are not on their owner")
        owned += roots
    idle = {tree.root for tree in leftover if not tree.uncovered}.difference(owned)
    due = [tree.root for tree in leftover if tree.root not in idle]
    yield from just_these(instance, owned, due, "the roots of owned trees")


@claim(
    "splitting.offsets",
    "§2.5",
    "Each of the k offsets serves each client once",
    gate=True,
    method=True,
)
def offsets_serve_everyone(
    instance: Instance, leftover: Sequence[Tree], splitting: Splitting
) -> Checks:
    trees = {tree.root: tree for tree in leftover}
    for number, record in enumerate(splitting.paths, 1):
        due = [client for trunk in record.trunks for client in trees[trunk.nodes[0]].uncovered]
        due += record.path.clients
        yield from just_these(instance, record.order, due, f"the sequence of path {number}")
        distinct = min(instance.capacity, len(due) + 1)
        listed = len(record.offsets)
        yield at_most(distinct, listed, f"distinct and listed offsets of path {number}")
        yield at_most(listed, instance.capacity, f"listed offsets of path {number}, and k")
        yield equal(record.chosen not in range(listed), 0, f"path {number} chose no such offset")
        for offset, pieces in enumerate(record.offsets):
            served = [client for piece in pieces for client in piece.tour.clients]
            yield from just_these(instance, served, due, f"offset {offset} of path {number}")
        pieces_of_all = [piece for pieces in record.offsets for piece in pieces]
        yield from are_round_trips(instance, [piece.tour for piece in pieces_of_all])
        links = {piece.link for piece in pieces_of_all}
        yield no_nodes(instance, links - {record.path.depot, *due}, f"links off path {number}")


@claim(
    "splitting.trunk", "§2.5", "The trunk is a dearest path from the root to a leaf", method=True
)
def trunk_is_dearest(instance: Instance, layouts: Sequence[Layout]) -> Checks:
    for layout in layouts:
        for facts in layout.trees:
            parent, nodes = facts.tree.parent, facts.trunk.nodes
            breaks = sum(parent.get(node) != nodes[index] for index, node in enumerate(nodes[1:]))
            breaks += nodes[-1] in parent.values()
            yield equal(breaks, 0, f"gaps in the trunk of the {facts.where}", facts.nodes)
            reach = {facts.tree.root: 0}
            for node in list(depths(facts.tree.root, parent))[1:]:
                reach[node] = reach[parent[node]] + instance.cost(node, parent[node])
            yield costs_exactly(facts.trunk_cost, max(reach.values()), facts.where, facts.nodes)


@claim(
    "splitting.class",
    "§2.5",
    "A tree is tall just if its trunk exceeds the rule's threshold",
    method=True,
)
def classes_follow_the_rule(constants: Constants, layouts: Sequence[Layout]) -> Checks:
    for layout in layouts:
        for facts in layout.trees:
            if facts.load:
                factor = {"proof": 1 / facts.load, "printed": facts.load}[constants.short_rule]
                threshold = Fraction(facts.cost, 2) + facts.share * factor / 4
                # At the threshold both classes cost the same, so either is right.
                if facts.trunk.tall:
                    yield costs_at_most(
                        threshold, facts.trunk_cost, f"tall {facts.where}", facts.nodes
                    )
                else:
                    yield costs_at_most(
                        facts.trunk_cost, threshold, f"short {facts.where}", facts.nodes
                    )


@claim(
    "splitting.order",
    "§2.5",
    "P′ follows the path; each tree is in post-order, trunk first",
    method=True,
)
def order_is_trunk_first(instance: Instance, layouts: Sequence[Layout]) -> Checks:
    for layout in layouts:
        path, order = layout.record.path, layout.record.order
        place = {path.depot: -1} | {node: index for index, node in enumerate(order)}
        turns = zip(path.clients, (path.depot, *path.clients), strict=False)
        wrong = [node for node, before in turns if place[node] < place[before]]
        for facts in layout.trees:
            tree, trunk = facts.tree, set(facts.trunk.nodes)
            # The first and last place, and the number, of the uncovered clients below each node.
            first, last = dict.fromkeys(facts.nodes, len(order)), dict.fromkeys(facts.nodes, -1)
            count = Counter(tree.uncovered)
            for node in reversed(depths(tree.root, tree.parent)):
                if node in tree.uncovered:
                    wrong += [node] * (place[node] < last[node])
                    first[node], last[node] = min(first[node], place[node]), place[node]
                if count[node]:
                    scattered = last[node] - first[node] + 1 != count[node]
                    late = node in trunk and first[node] != place[tree.root] + 1
                    wrong += [node] * (scattered or late)
                if node != tree.root:
                    above = tree.parent[node]
                    first[above] = min(first[above], first[node])
                    last[above] = max(last[above], last[node])
                    count[above] += count[node]
        yield no_nodes(instance, wrong, f"out of order on {layout.where}")


@claim(
    "splitting.pieces",
    "§2.5",
    "A piece has at most k clients; only a tall tree's link is shared",
    method=True,
)
def pieces_have_their_links(instance: Instance, layouts: Sequence[Layout]) -> Checks:
    for layout in layouts:
        record = layout.record
        tall = {node for facts in layout.trees if facts.trunk.tall for node in facts.tree.uncovered}
        for offset, pieces in enumerate(record.offsets):
            where = f"offset {offset} of {layout.where}"
            splits = record.order[offset :: instance.capacity]
            allowed = Counter([record.path.depot, *splits, *tall.intersection(splits)])
            extra = Counter(piece.link for piece in pieces) - allowed
            yield no_nodes(instance, extra, f"linked too often at {where}")
            fullest = max((piece.tour.clients for piece in pieces), key=len, default=())
            yield at_most(len(fullest), instance.capacity, where, fullest)


@claim("splitting.best", "§2.5", "The cheapest offset is kept", method=True)
def best_offset_is_kept(layouts: Sequence[Layout]) -> Checks:
    for layout in layouts:
        kept = layout.costs[layout.record.chosen]
        yield costs_exactly(kept, min(layout.costs), layout.where, layout.record.order)
