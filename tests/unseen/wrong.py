"""Thirty wrong stages, model-written from the paper and the manual, without the generators.

Each is meant to pass on ordinary small inputs. `test_witnesses` has an input on which each fails.
"""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, permutations

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from cvrpmd import Tour, stages
from cvrpmd.algorithms.tour_splitting import christofides
from cvrpmd.lp import solve_lp
from cvrpmd.records import Forest, Path, PrunedTour, Pruning, Splitting, Tree


def _children(parent):
    below = {}
    for node in sorted(parent):
        below.setdefault(parent[node], []).append(node)
    return below


def _preorder(below, heads):
    order, stack = [], list(heads)[::-1]
    while stack:
        order.append(stack.pop())
        stack.extend(below.get(order[-1], ())[::-1])
    return order


def _tour(instance, depot, clients):
    return Tour(depot, tuple(clients), instance.walk_cost((depot, *clients, depot)))


# The LP


def lp_without_free_arcs(instance):
    solution = solve_lp(instance)
    blocks = [
        replace(block, flow={arc: x for arc, x in block.flow.items() if instance.cost(*arc) * x})
        for block in solution.blocks
    ]
    return replace(solution, blocks=tuple(blocks))


def lp_snapped_to_simple_fractions(instance):
    def snap(values):
        return {key: value.limit_denominator(100) for key, value in values.items()}

    solution = solve_lp(instance)
    blocks = [replace(b, flow=snap(b.flow), visits=snap(b.visits)) for b in solution.blocks]
    return replace(solution, blocks=tuple(blocks))


# Branchings


def branchings_without_dust(preflow):
    return [branching for branching in stages.decompose(preflow) if branching.weight > 1e-9]


def branchings_twenty_heaviest(preflow):
    found = sorted(stages.decompose(preflow), key=lambda branching: -branching.weight)
    if len(found) <= 20:
        return found
    factor = preflow.total / sum(branching.weight for branching in found[:20])
    return [replace(branching, weight=branching.weight * factor) for branching in found[:20]]


def branchings_merged_by_nodes(preflow):
    merged = {}
    for branching in stages.decompose(preflow):
        key = frozenset(branching.parent)
        if key in merged:
            branching = replace(merged[key], weight=merged[key].weight + branching.weight)
        merged[key] = branching
    return list(merged.values())


def branchings_on_an_int64_grid(preflow):
    denominators = [x.denominator for x in (*preflow.flow.values(), preflow.total)]
    grid = abs(int(np.lcm.reduce(np.array(denominators, dtype=np.int64))))
    flow = {arc: Fraction(int(x * grid), grid) for arc, x in preflow.flow.items()}
    return stages.decompose(replace(preflow, flow=flow))


# Paths


def _without_repeats(instance, sampling, candidate_paths):
    seen, paths = set(), []
    for index in sampling.sampled:
        path = candidate_paths[index]
        fresh = [client for client in path.clients if client not in seen]
        seen.update(fresh)
        if fresh:
            paths.append(Path.through(instance, path.depot, fresh))
    return replace(
        sampling,
        paths=tuple(paths),
        uncovered=frozenset(instance.clients) - seen,
        candidate_paths=tuple(candidate_paths),
    )


def paths_with_float_coins(instance, candidates, draws):
    coins = [
        Fraction(0 if float(draw) < float(candidate.branching.weight) else 1)
        for candidate, draw in zip(candidates, draws, strict=True)
    ]
    return stages.sample_paths(instance, candidates, coins)


def paths_seen_in_one_word(instance, candidates, draws):
    sampling = stages.sample_paths(instance, candidates, draws)
    seen, paths = 0, []
    for index in sampling.sampled:
        path = sampling.candidate_paths[index]
        fresh = [client for client in path.clients if not seen >> client & 1]
        seen = (seen | sum(1 << client for client in fresh)) & 0xFFFF_FFFF_FFFF_FFFF
        if fresh:
            paths.append(Path.through(instance, path.depot, fresh))
    return replace(sampling, paths=tuple(paths))


def paths_cached_by_arcs(instance, candidates, draws):
    sampling = stages.sample_paths(instance, candidates, draws)
    cache = {}
    paths = [
        cache.setdefault(frozenset(candidate.branching.parent.items()), path)
        for candidate, path in zip(candidates, sampling.candidate_paths, strict=True)
    ]
    return _without_repeats(instance, sampling, paths)


def paths_of_two_loads_at_most(instance, candidates, draws):
    sampling = stages.sample_paths(instance, candidates, draws)
    paths = [
        Path.through(instance, path.depot, path.clients[-2 * instance.capacity :])
        for path in sampling.candidate_paths
    ]
    return _without_repeats(instance, sampling, paths)


# The forest


def _roots(instance, uncovered):
    return sorted({*instance.depots, *instance.clients} - set(uncovered))


def _forest(instance, parent):
    below = _children(parent)
    trees = [
        Tree.of(instance, root, {node: parent[node] for node in _preorder(below, below[root])})
        for root in below
        if root not in parent
    ]
    return Forest(tuple(trees))


def _prim(instance, roots, uncovered, better=lambda new, old: new < old):
    best = {v: min((instance.cost(v, root), root) for root in roots) for v in sorted(uncovered)}
    parent = {}
    while best:
        node = min(best, key=best.get)
        parent[node] = best.pop(node)[1]
        for other, (cost, _) in best.items():
            if better(instance.cost(other, node), cost):
                best[other] = (instance.cost(other, node), node)
    return parent


def forest_with_a_tolerance(instance, uncovered):
    def better(new, old):
        return new < old and not math.isclose(new, old)

    return _forest(instance, _prim(instance, _roots(instance, uncovered), uncovered, better))


def forest_from_a_sparse_graph(instance, uncovered):
    roots, nodes = _roots(instance, uncovered), [None, *sorted(uncovered)]
    nearest = {v: min(roots, key=lambda root: instance.cost(v, root)) for v in nodes[1:]}
    matrix = np.zeros((len(nodes), len(nodes)))
    for i, node in enumerate(nodes[1:], 1):
        matrix[0, i] = instance.cost(node, nearest[node]) + 0.5
        matrix[i, 1:] = [instance.cost(node, other) for other in nodes[1:]]
    _, above = breadth_first_order(minimum_spanning_tree(matrix), 0, directed=False)
    parent = {v: nodes[above[i]] if above[i] else nearest[v] for i, v in enumerate(nodes) if i}
    return _forest(instance, parent)


def forest_with_byte_parents(instance, uncovered):
    parent = _prim(instance, _roots(instance, uncovered), uncovered)
    packed = np.array(list(parent.values()), dtype=np.int64).astype(np.uint8)
    return _forest(instance, dict(zip(parent, packed.tolist(), strict=True)))


def forest_from_central_roots(instance, uncovered):
    roots = _roots(instance, uncovered)
    roots.sort(key=lambda root: sum(instance.cost(root, client) for client in uncovered))
    return _forest(instance, _prim(instance, roots[:32], uncovered))


def forest_in_four_boruvka_rounds(instance, uncovered):
    roots = _roots(instance, uncovered)
    label = dict.fromkeys(roots, -1) | {client: client for client in uncovered}
    edges = sorted((instance.cost(a, b), a, b) for a in uncovered for b in label if label[b] < a)
    neighbours = {node: [] for node in label}

    def join(a, b):
        kept, lost = sorted((label[a], label[b]))
        if kept != lost:
            label.update({node: kept for node in label if label[node] == lost})
            neighbours[a].append(b)
            neighbours[b].append(a)

    for _ in range(4):
        cheapest = {}
        for _, a, b in edges:
            if label[a] != label[b]:
                cheapest.setdefault(label[a], (a, b))
                cheapest.setdefault(label[b], (a, b))
        for a, b in cheapest.values():
            join(a, b)
    for _, a, b in edges:
        if b not in uncovered:
            join(a, b)
    parent, stack = {}, list(roots)
    while stack:
        node = stack.pop()
        for other in neighbours[node]:
            if other in uncovered and other not in parent:
                parent[other] = node
                stack.append(other)
    return _forest(instance, parent)


def forest_of_planar_degree(instance, uncovered):
    room = dict.fromkeys(_roots(instance, uncovered), math.inf)
    waiting, parent = set(uncovered), {}
    while waiting:
        _, node, above = min((instance.cost(a, b), a, b) for a in waiting for b in room if room[b])
        waiting.remove(node)
        parent[node] = above
        room[above] -= 1
        room[node] = 6
    return _forest(instance, parent)


# Pruning


class _Pruner:
    """Algorithm 2, done right. Each wrong pruning overrides one part."""

    def __init__(self, instance, constants):
        self.instance, self.constants, self.k = instance, constants, instance.capacity

    def run(self, forest):
        steps, leftover = [], []
        for tree in forest.trees:
            self.parent, self.waiting, self.steps = dict(tree.parent), set(tree.uncovered), []
            while self.goes_on(tree) and (step := self.next_step(tree.root)):
                self.steps.append(step)
                self.waiting -= set(step.tour.clients)
                for node in _preorder(self.below, step.group):
                    del self.parent[node]
            steps += self.steps
            if self.parent:
                leftover.append(Tree.of(self.instance, tree.root, self.parent, self.waiting))
        return Pruning(tuple(steps), tuple(leftover))

    def goes_on(self, tree):
        return True

    def loads(self, root):
        order = _preorder(self.below, [root])
        load = {node: int(node in self.waiting) for node in order}
        for node in order[:0:-1]:
            load[self.parent[node]] += load[node]
        return load

    def heads(self, hub):
        return self.below.get(hub, [])

    def served(self, heads):
        return [node for node in _preorder(self.below, heads) if node in self.waiting]

    def pairs(self, groups):
        return permutations(groups, 2)

    def borrow(self, own, others):
        return sorted(others, key=self.instance.depot_distance, reverse=True)[: self.k - len(own)]

    def accepts(self, tour, budget):
        return tour.cost <= budget

    def next_step(self, root):
        self.below = _children(self.parent)
        load, depth = self.loads(root), {root: 0}
        for node in _preorder(self.below, self.below.get(root, [])):
            depth[node] = depth[self.parent[node]] + 1
        hub = max((v for v in depth if load[v] > self.k), key=depth.get, default=root)
        groups = []
        for head in self.heads(hub):
            for group in groups:
                if sum(load[v] for v in group) + load[head] <= self.k:
                    group.append(head)
                    break
            else:
                groups.append([head])
        for group, partner in [*((group, []) for group in groups), *self.pairs(groups)]:
            if step := self.attempt(hub, group, partner):
                return step
        return None

    def attempt(self, hub, group, partner):
        instance, own, others = self.instance, self.served(group), self.served(partner)
        if not own:
            return None
        borrowed = frozenset(self.borrow(own, others))
        cycle = own + [client for client in others if client in borrowed]
        start = cycle.index(min(cycle, key=instance.depot_distance))
        tour = _tour(instance, instance.nearest_depot(cycle[start]), cycle[start:] + cycle[:start])
        cost = sum(instance.cost(v, self.parent[v]) for v in _preorder(self.below, group))
        budget = self.constants.alpha * cost + instance.radial_share(cycle) / self.constants.beta
        if self.accepts(tour, budget):
            return PrunedTour(tour, hub, tuple(group), tuple(partner), borrowed)
        return None


def pruning_with_an_epsilon(instance, constants, forest):
    class Pruner(_Pruner):
        def accepts(self, tour, budget):
            return tour.cost <= float(budget) * (1 + 1e-9)

    return Pruner(instance, constants).run(forest)


def pruning_with_a_loop_guard(instance, constants, forest):
    class Pruner(_Pruner):
        def goes_on(self, tree):
            return len(self.steps) < 100

    return Pruner(instance, constants).run(forest)


def pruning_borrows_by_one_depot(instance, constants, forest):
    class Pruner(_Pruner):
        def borrow(self, own, others):
            depot = instance.nearest_depot(min(own, key=instance.depot_distance))
            return sorted(others, key=lambda v: -instance.cost(v, depot))[: self.k - len(own)]

    return Pruner(instance, constants).run(forest)


def pruning_pairs_once_per_tree(instance, constants, forest):
    class Pruner(_Pruner):
        def pairs(self, groups):
            return () if any(step.partner for step in self.steps) else super().pairs(groups)

    return Pruner(instance, constants).run(forest)


def pruning_of_sixteen_children(instance, constants, forest):
    class Pruner(_Pruner):
        def heads(self, hub):
            return super().heads(hub)[:16]

    return Pruner(instance, constants).run(forest)


def pruning_trusts_59_percent(instance, constants, forest):
    class Pruner(_Pruner):
        def accepts(self, tour, budget):
            percent = int(100 * constants.beta)
            return 100 * len(tour.clients) >= percent * self.k or tour.cost <= budget

    return Pruner(instance, constants).run(forest)


def pruning_counts_recursively(instance, constants, forest):
    class Pruner(_Pruner):
        def loads(self, root):
            load = {}

            def count(node):
                load[node] = (node in self.waiting) + sum(
                    count(child) for child in self.below.get(node, ())
                )
                return load[node]

            count(root)
            return load

    return Pruner(instance, constants).run(forest)


# Splitting


def _with_tours(splitting, change):
    paths = []
    for path in splitting.paths:
        offsets = tuple(
            tuple(replace(piece, tour=change(piece.tour)) for piece in pieces)
            for pieces in path.offsets
        )
        costs = [sum(piece.tour.cost for piece in pieces) for pieces in offsets]
        paths.append(replace(path, offsets=offsets, chosen=costs.index(min(costs))))
    return Splitting(tuple(paths))


def splitting_keyed_by_clients(instance, constants, paths, trees):
    found = stages.split(instance, constants, paths, trees).paths
    return Splitting(tuple({path.path.clients: path for path in found}.values()))


def splitting_stops_at_covered_nodes(instance, constants, paths, trees):
    reached = set()
    for tree in trees:
        below = _children({v: above for v, above in tree.parent.items() if v in tree.uncovered})
        reached.update(_preorder(below, [tree.root]))
    trees = [replace(tree, uncovered=tree.uncovered & reached) for tree in trees]
    return stages.split(instance, constants, paths, tuple(trees))


def splitting_among_eight_depots(instance, constants, paths, trees):
    splitting = stages.split(instance, constants, paths, trees)
    found = []
    for path in splitting.paths:
        home = path.path.depot
        near = sorted(instance.depots, key=lambda depot: (instance.cost(home, depot), depot))[:8]

        def change(tour, near=near):
            if tour.depot in near:
                return tour
            return min((_tour(instance, d, tour.clients) for d in near), key=lambda t: t.cost)

        found += _with_tours(Splitting((path,)), change).paths
    return Splitting(tuple(found))


def splitting_sums_in_int64(instance, constants, paths, trees):
    found = []
    for path in stages.split(instance, constants, paths, trees).paths:
        costs = []
        for pieces in path.offsets:
            walks = [(p.tour.depot, *p.tour.clients, p.tour.depot) for p in pieces]
            legs = [instance.cost(a, b) for w in walks for a, b in pairwise(w)]
            costs.append(np.array(legs, dtype=np.int64).sum())
        found.append(replace(path, chosen=int(np.argmin(costs))))
    return Splitting(tuple(found))


def splitting_sweeps_long_pieces(instance, constants, paths, trees):
    def change(tour):
        if len(tour.clients) <= 25:
            return tour
        outward = sorted(tour.clients, key=lambda client: instance.cost(tour.depot, client))
        return _tour(instance, tour.depot, outward)

    return _with_tours(stages.split(instance, constants, paths, trees), change)


# The TSP


def tsp_by_nearest_neighbour(matrix):
    order, waiting = [0], list(range(1, len(matrix)))
    while waiting:
        order.append(min(waiting, key=lambda node: matrix[order[-1]][node]))
        waiting.remove(order[-1])
    return tuple(order)


def tsp_on_saturated_uint32(matrix):
    return christofides(np.minimum(matrix, np.iinfo(np.uint32).max))


_TABLE = [
    (lp_without_free_arcs, "filters arcs by their cost term, and so loses those of length 0"),
    (lp_snapped_to_simple_fractions, "snaps x and z to denominators of at most 100"),
    (branchings_without_dust, "drops weights of at most 1e-9"),
    (branchings_twenty_heaviest, "keeps the 20 heaviest branchings and rescales them"),
    (branchings_merged_by_nodes, "merges branchings with equal nodes but different arcs"),
    (branchings_on_an_int64_grid, "the common denominator overflows int64"),
    (paths_with_float_coins, "compares draws with weights as floats"),
    (paths_seen_in_one_word, "a 64-bit mask misses repeats of nodes from 64 on"),
    (paths_cached_by_arcs, "the cache of P(B) ignores the farthest client"),
    (paths_of_two_loads_at_most, "assumes that a branching has at most 2k clients"),
    (forest_with_a_tolerance, "Prim ignores improvements below one part in 1e9"),
    (forest_from_a_sparse_graph, "a zero distance between clients reads as no edge"),
    (forest_with_byte_parents, "parents from 256 on wrap around"),
    (forest_from_central_roots, "uses only the 32 roots closest to U on average"),
    (forest_in_four_boruvka_rounds, "after four rounds, hangs what is left from the roots"),
    (forest_of_planar_degree, "an uncovered client has room for six children"),
    (pruning_with_an_epsilon, "accepts tours over budget by one part in 1e9"),
    (pruning_with_a_loop_guard, "cuts at most 100 tours from a tree"),
    (pruning_borrows_by_one_depot, "ranks A by distance from one depot, not from the nearest"),
    (pruning_pairs_once_per_tree, "cuts at most one two-group tour from a tree"),
    (pruning_of_sixteen_children, "groups only a hub's first 16 children"),
    (pruning_trusts_59_percent, "skips the test from 0.59k clients on, just below beta * k"),
    (pruning_counts_recursively, "overflows the stack on a deep tree"),
    (splitting_keyed_by_clients, "the empty paths of two depots overwrite each other"),
    (splitting_stops_at_covered_nodes, "loses the clients below a covered node"),
    (splitting_among_eight_depots, "links pieces only to the 8 depots nearest the path's own"),
    (splitting_sums_in_int64, "an offset's total cost overflows int64"),
    (splitting_sweeps_long_pieces, "orders pieces of over 25 clients by distance from the depot"),
    (tsp_by_nearest_neighbour, "nearest neighbour can exceed 1.5 times the optimum"),
    (tsp_on_saturated_uint32, "distances from 2**32 on all look alike"),
]

WRONG = {f.__name__: (f.__name__.partition("_")[0], f, fault) for f, fault in _TABLE}
