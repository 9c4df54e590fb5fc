"""Wrong stages, model-written from the paper and the manual, without the generators.

Each is right on most small random inputs, and wrong on some shape of valid input.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import numpy as np

from cvrpmd import stages
from cvrpmd.algorithms.tour_splitting import christofides
from cvrpmd.lp import solve_lp
from cvrpmd.records import Block, Forest, LpSolution, Path, Pruning, Sampling, Tree


def _nearest_first(instance, start, clients):
    order, left = [start], sorted(clients)
    while left:
        order.append(min(left, key=lambda client: instance.cost(order[-1], client)))
        left.remove(order[-1])
    return order[1:]


# The LP


def _priced(instance, blocks):
    value = sum(instance.cost(*arc) * x for block in blocks for arc, x in block.flow.items())
    direct = sum(2 * instance.cost(b.depot, b.farthest) * b.visits[b.farthest] for b in blocks)
    delta = 1 - Fraction(direct) / value if value else Fraction(0)
    return LpSolution(tuple(blocks), Fraction(value), delta)


def lp_turns_at_the_largest_share(instance):
    """Any feasible point will do, so write down good tours and spare the solver."""
    order = _nearest_first(instance, instance.depots[0], instance.clients)
    blocks = []
    for tour in stages.split_optimally(instance, order):
        turn = max(tour.clients, key=instance.depot_distance)
        at = tour.clients.index(turn)
        flow = defaultdict(Fraction)
        for half in (tour.clients[:at], tour.clients[:at:-1]):
            for arc in pairwise((tour.depot, *half, turn)):
                flow[arc] += 1
        visits = dict.fromkeys(tour.clients, Fraction(1))
        blocks.append(Block(tour.depot, turn, dict(flow), visits))
    return _priced(instance, blocks)


def lp_tidies_its_fractions(instance):
    """Vertices of this LP have small denominators, so anything else is the solver's noise."""

    def tidy(values):
        return {key: value.limit_denominator(100) for key, value in values.items()}

    exact = solve_lp(instance)
    blocks = [replace(b, flow=tidy(b.flow), visits=tidy(b.visits)) for b in exact.blocks]
    return replace(_priced(instance, blocks), lower_bound=exact.lower_bound, duals=exact.duals)


# Preflows and branchings


def preflow_nets_opposite_arcs(instance, constants, block):
    """Flow that goes there and back only costs."""
    gross = stages.block_preflow(instance, constants, block)
    net = {(a, b): x - gross.flow.get((b, a), 0) for (a, b), x in gross.flow.items()}
    return replace(gross, flow={arc: x for arc, x in net.items() if x > 0})


def branchings_merged_by_their_nodes(preflow):
    """Branchings that cover the same nodes need only one coin."""
    merged = {}
    for branching in stages.decompose(preflow):
        nodes = frozenset(branching.parent)
        if nodes in merged:
            branching = replace(merged[nodes], weight=merged[nodes].weight + branching.weight)
        merged[nodes] = branching
    return tuple(merged.values())


def branchings_one_for_each_node(preflow):
    """By Carathéodory one branching for each node is enough, so fold in the lightest ones."""
    found = stages.decompose(preflow)
    most = len({preflow.root, *(head for _, head in preflow.flow)})
    if len(found) <= most:
        return found
    heaviest, *others = sorted(found, key=lambda branching: -branching.weight)
    spare = sum(branching.weight for branching in others[most - 1 :])
    return (replace(heaviest, weight=heaviest.weight + spare), *others[: most - 1])


def branchings_of_the_clipped_flow(preflow):
    """No arc can be used more than K. Clip to that, and scale back what each node sends on."""
    flow = {arc: min(x, preflow.total) for arc, x in preflow.flow.items()}
    graph = nx.DiGraph(list(flow))
    if not nx.is_directed_acyclic_graph(graph):
        return stages.decompose(preflow)
    for node in nx.topological_sort(graph):
        gets = sum(flow[arc] for arc in graph.in_edges(node))
        sends = sum(flow[arc] for arc in graph.out_edges(node))
        if node != preflow.root and sends > gets:
            for arc in graph.out_edges(node):
                flow[arc] *= gets / sends
    return stages.decompose(replace(preflow, flow={arc: x for arc, x in flow.items() if x}))


# Paths


def _sample(instance, candidates, draws, routes, scope=lambda route: None):
    sampled = [i for i, each in enumerate(candidates) if each.branching.weight > draws[i]]
    seen, paths = defaultdict(set), []
    for route in (routes[i] for i in sampled):
        fresh = [client for client in route.clients if client not in seen[scope(route)]]
        seen[scope(route)].update(fresh)
        if fresh:
            paths.append(Path.through(instance, route.depot, fresh))
    uncovered = frozenset(instance.clients).difference(*seen.values())
    return Sampling(tuple(paths), uncovered, tuple(routes), tuple(sampled))


def paths_by_nearest_neighbour(instance, candidates, draws):
    """Going to the nearest client next beats walking round the branching."""
    routes = []
    for candidate in candidates:
        root, last = candidate.branching.root, candidate.farthest
        stops = _nearest_first(instance, root, set(candidate.branching.parent) - {last})
        routes.append(Path.through(instance, root, [*stops, last]))
    return _sample(instance, candidates, draws, routes)


def paths_cached_by_their_stops(instance, candidates, draws):
    """The same ends and the same clients need not be routed twice."""
    cache, routes = {}, []
    for candidate in candidates:
        key = candidate.branching.root, candidate.farthest, frozenset(candidate.branching.parent)
        if key not in cache:
            cache[key] = stages.branching_path(instance, candidate)
        routes.append(cache[key])
    return _sample(instance, candidates, draws, routes)


def paths_simplified_depot_by_depot(instance, candidates, draws):
    """Each depot has its own territory, so its paths are simplified among themselves."""
    routes = [stages.branching_path(instance, candidate) for candidate in candidates]
    return _sample(instance, candidates, draws, routes, scope=lambda route: route.depot)


# The forest


def _roots(instance, uncovered):
    return [node for node in (*instance.depots, *instance.clients) if node not in uncovered]


def _nearest(instance, node, others):
    return min((instance.cost(node, other), other) for other in others)


def _forest(instance, parent):
    trees = defaultdict(dict)
    for node, above in parent.items():
        root = above
        while root in parent:
            root = parent[root]
        trees[root][node] = above
    return Forest(tuple(Tree.of(instance, root, below) for root, below in trees.items()))


def forest_in_three_rounds(instance, uncovered):
    """Borůvka's components grow so fast that after three rounds each can go to a root."""
    roots = _roots(instance, uncovered)
    anchor = {node: _nearest(instance, node, roots) for node in sorted(uncovered)}
    links = [(cost, -1, node) for node, (cost, _) in anchor.items()]
    inner = [(instance.cost(a, b), a, b) for a in anchor for b in anchor if a < b]
    parts, graph = nx.utils.UnionFind(), nx.empty_graph([-1])

    def join(edges):
        for _, a, b in sorted(edges):
            if parts[a] != parts[b]:
                parts.union(a, b)
                graph.add_edge(a, b)

    edges = sorted(links + inner)
    for _ in range(3):
        cheapest = {}
        for edge in edges:
            ends = parts[edge[1]], parts[edge[2]]
            if ends[0] != ends[1]:
                for end in ends:
                    cheapest.setdefault(end, edge)
        join(cheapest.values())
    join(links)
    parent = {b: anchor[b][1] if a == -1 else a for a, b in nx.bfs_edges(graph, -1)}
    return _forest(instance, parent)


def forest_knows_twins_by_landmarks(instance, uncovered):
    """Three landmarks fix a point, so clients that agree on them share one place in the forest."""
    landmarks = [*_roots(instance, uncovered), *sorted(uncovered)][:3]
    first, twins = {}, {}
    for node in sorted(uncovered):
        leader = first.setdefault(tuple(instance.cost(node, mark) for mark in landmarks), node)
        if leader != node:
            twins[node] = leader
    roots = _roots(instance, uncovered)
    return _forest(instance, _prim(instance, roots, first.values()) | twins)


def _prim(instance, roots, waiting, useful=lambda cost: True):
    best = {node: _nearest(instance, node, roots) for node in sorted(waiting)}
    parent = {}
    while best:
        node = min(best, key=best.get)
        cost, parent[node] = best.pop(node)
        if useful(cost):
            for other in best:
                best[other] = min(best[other], (instance.cost(node, other), node))
    return parent


def forest_skips_updates_from_near_twins(instance, uncovered):
    """A client on top of its parent offers no new distance, so Prim's update can be spared."""
    noise = 1e-6 * int(instance.distances.max())
    roots = _roots(instance, uncovered)
    return _forest(instance, _prim(instance, roots, uncovered, lambda cost: cost > noise))


def forest_with_six_slots_for_children(instance, uncovered):
    """No node of a minimum spanning tree has more than six neighbours."""
    open_nodes = _roots(instance, uncovered)
    best = {node: _nearest(instance, node, open_nodes) for node in sorted(uncovered)}
    parent, children = {}, Counter()
    while best:
        node = min(best, key=best.get)
        _, above = best.pop(node)
        parent[node] = above
        children[above] += 1
        open_nodes.append(node)
        if children[above] == 6:
            open_nodes.remove(above)
        for other, offer in best.items():
            if children[offer[1]] == 6:
                best[other] = _nearest(instance, other, open_nodes)
            else:
                best[other] = min(offer, (instance.cost(node, other), node))
    return _forest(instance, parent)


# Pruning


def pruning_with_whole_shares(instance, constants, forest):
    """Each client's share is tabulated once, as an integer like every other cost."""
    share = {v: 2 * instance.depot_distance(v) // instance.capacity for v in instance.clients}

    def accept(instance, constants, step, group):
        radial = sum(share[client] for client in step.tour.clients)
        return step.tour.cost <= constants.alpha * group.cost + radial / constants.beta

    return stages.prune(instance, constants, forest, accept=accept)


def pruning_within_a_fleet(instance, constants, forest):
    """A tree gets the vehicles that its clients fill, and two to spare."""
    steps, leftover = [], []
    for tree in forest.trees:
        fleet = -(-len(tree.uncovered) // instance.capacity) + 2

        def accept(instance, constants, step, group):
            nonlocal fleet
            taken = fleet > 0 and stages.pays(instance, constants, step, group)
            fleet -= taken
            return taken

        pruned = stages.prune(instance, constants, Forest((tree,)), accept=accept)
        steps += pruned.steps
        leftover += pruned.leftover
    return Pruning(tuple(steps), tuple(leftover))


def pruning_pairs_each_subtree_once(instance, constants, forest):
    """To charge no edge twice, a subtree that has lent clients joins no further pair."""
    lenders = set()

    def accept(instance, constants, step, group):
        if step.partner and lenders.intersection(step.group + step.partner):
            return False
        taken = stages.pays(instance, constants, step, group)
        if taken:
            lenders.update(step.partner)
        return taken

    return stages.prune(instance, constants, forest, accept=accept)


def pruning_borrows_by_the_hubs_depot(instance, constants, forest):
    """All clients below a hub belong to its depot, so one row of distances ranks them."""

    def candidates(instance, hub):
        yield from stages.single_group_tours(instance, hub)
        depot = instance.nearest_depot(hub.node)
        for step in stages.two_group_tours(instance, hub):
            own, other = hub.below(step.group).uncovered, hub.below(step.partner).uncovered
            ranked = sorted(other, key=lambda client: -instance.cost(depot, client))
            borrowed = frozenset(ranked[: len(step.borrowed)])
            cycle = [*own, *(client for client in other if client in borrowed)]
            yield replace(step, tour=stages.linked_tour(instance, cycle), borrowed=borrowed)

    return stages.prune(instance, constants, forest, candidates=candidates)


def pruning_lets_the_richer_group_pay(instance, constants, forest):
    """Of two groups, the one with the larger share is removed. The other way is not tried."""

    def candidates(instance, hub):
        def share(heads):
            return instance.radial_share(hub.below(heads).uncovered)

        yield from stages.single_group_tours(instance, hub)
        for step in stages.two_group_tours(instance, hub):
            if share(step.group) >= share(step.partner):
                yield step

    return stages.prune(instance, constants, forest, candidates=candidates)


# Splitting


def _children(tree):
    children = defaultdict(list)
    for node, above in sorted(tree.parent.items()):
        children[above].append(node)
    return children


def splitting_loses_patience(instance, constants, paths, trees):
    """The search for an offset ends once ten in a row have brought no gain."""

    def choose(path):
        costs = [sum(piece.tour.cost for piece in pieces) for pieces in path.offsets]
        best = 0
        for offset, cost in enumerate(costs):
            if offset - best > 10:
                break
            if cost < costs[best]:
                best = offset
        return replace(path, chosen=best)

    splitting = stages.split(instance, constants, paths, trees)
    return replace(splitting, paths=tuple(map(choose, splitting.paths)))


def splitting_classes_by_the_median(instance, constants, paths, trees):
    """ℓ/(4p) is half a typical client's distance from the depots. The median is robust."""

    def tall(instance, constants, tree, trunk):
        away = sorted(map(instance.depot_distance, tree.uncovered))
        if not away:
            return stages.is_tall(instance, constants, tree, trunk)
        median = Fraction(away[len(away) // 2] + away[(len(away) - 1) // 2], 2)
        return 2 * instance.walk_cost(trunk) > tree.cost + median

    return stages.split(instance, constants, paths, trees, tall=tall)


def splitting_follows_the_trunk_to_one_fork(instance, constants, paths, trees):
    """Once the walk has turned into the trunk's branch, an ordinary post-order does the rest."""

    def order(tree, trunk):
        children = _children(tree)
        fork = next((i for i, node in enumerate(trunk) if len(children[node]) > 1), None)
        if fork is not None:
            children[trunk[fork]].sort(key=lambda child: child != trunk[fork + 1])
        backwards, stack = [], [tree.root]
        while stack:
            backwards.append(stack.pop())
            stack += children[backwards[-1]]
        return [node for node in reversed(backwards) if node in tree.uncovered]

    return stages.split(instance, constants, paths, trees, order=order)


def splitting_stops_at_served_pairs(instance, constants, paths, trees):
    """Pruning borrows the outermost clients, so below two served ones in a row none is left."""

    def order(tree, trunk):
        served = set(tree.parent) - tree.uncovered

        def reached(node):
            while node != tree.root:
                if node in served and tree.parent[node] in served:
                    return False
                node = tree.parent[node]
            return True

        return list(filter(reached, stages.trunk_first_postorder(tree, trunk)))

    return stages.split(instance, constants, paths, trees, order=order)


# The TSP


def tsp_clips_long_distances(matrix):
    """A good tour avoids the very long edges anyway, so they may as well be equal."""
    positive = matrix[matrix > 0]
    if not positive.size:
        return christofides(matrix)
    return christofides(np.minimum(matrix, 10 * int(np.median(positive))))


def tsp_pairs_odd_nodes_in_tree_order(matrix):
    """Christofides without the blossoms: neighbours in a walk round the tree are close."""
    size = len(matrix)
    if size < 4:
        return tuple(range(size))
    complete = nx.Graph()
    complete.add_weighted_edges_from(
        (a, b, int(matrix[a, b])) for a in range(size) for b in range(a + 1, size)
    )
    tree = nx.minimum_spanning_tree(complete)
    odd = [node for node in nx.dfs_preorder_nodes(tree, 0) if tree.degree(node) % 2]
    walk = nx.MultiGraph(tree)
    walk.add_edges_from(zip(odd[::2], odd[1::2], strict=True))
    return tuple(dict.fromkeys(node for node, _ in nx.eulerian_circuit(walk, 0)))


_TABLE = [
    (lp_turns_at_the_largest_share, "v is farthest from all depots, not from the tour's own"),
    (lp_tidies_its_fractions, "denominators above 100 are rounded away"),
    (preflow_nets_opposite_arcs, "cancelling opposite arcs lowers the connectivity"),
    (branchings_merged_by_their_nodes, "the same nodes may be reached by different arcs"),
    (branchings_one_for_each_node, "there may be more branchings than nodes"),
    (branchings_of_the_clipped_flow, "an arc above K may feed several branches"),
    (paths_by_nearest_neighbour, "the greedy order can cost more than 2·c(B) − c(r, v)"),
    (paths_cached_by_their_stops, "a cheap branching gets the path of a dear one"),
    (paths_simplified_depot_by_depot, "a client sampled from two depots stays on both paths"),
    (forest_in_three_rounds, "clusters nested four deep are not joined to each other"),
    (forest_knows_twins_by_landmarks, "distinct clients can agree on three distances"),
    (forest_skips_updates_from_near_twins, "edges under a millionth of the diameter count as 0"),
    (forest_with_six_slots_for_children, "outside the plane a node can need seven children"),
    (pruning_with_whole_shares, "shares are rounded down, to nothing if k is large against c"),
    (pruning_within_a_fleet, "many tours that are far from full use up the fleet"),
    (pruning_pairs_each_subtree_once, "a lender may be needed for a second two-group tour"),
    (pruning_borrows_by_the_hubs_depot, "A is not of largest ℓ if G′ nears another depot"),
    (pruning_lets_the_richer_group_pay, "it is the dearer group that pays, even with less ℓ"),
    (splitting_loses_patience, "the best offset may come after a long plateau"),
    (splitting_classes_by_the_median, "the threshold needs the mean distance, not the median"),
    (splitting_follows_the_trunk_to_one_fork, "the trunk is not first at its second fork"),
    (splitting_stops_at_served_pairs, "uncovered clients below two served ones are lost"),
    (tsp_clips_long_distances, "a few remote nodes all look equally far from each other"),
    (tsp_pairs_odd_nodes_in_tree_order, "the pairs can cost as much as the tree"),
]
WRONG = {f.__name__: (f.__name__.partition("_")[0], f, fault) for f, fault in _TABLE}
