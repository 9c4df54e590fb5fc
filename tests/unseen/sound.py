"""Twelve sound changes to stages, model-written from the paper and the manual alone.

Each keeps what the analysis needs from its stage, though not always by the paper's method.
"""

from dataclasses import replace
from fractions import Fraction
from itertools import permutations

from cvrpmd import Tour, stages
from cvrpmd.algorithms.tour_splitting import christofides
from cvrpmd.records import (
    Forest,
    Path,
    Piece,
    PrunedTour,
    Pruning,
    Sampling,
    SplitPath,
    Splitting,
    Tree,
    Trunk,
)


def _children(parent, last=()):
    below = {}
    for node in sorted(parent, key=lambda node: (node in last, node)):
        below.setdefault(parent[node], []).append(node)
    return below


def _preorder(below, heads):
    order, stack = [], list(heads)[::-1]
    while stack:
        order.append(stack.pop())
        stack.extend(below.get(order[-1], ())[::-1])
    return order


def _way_up(parent, node):
    way = [node]
    while way[-1] in parent:
        way.append(parent[way[-1]])
    return way


def _tour(instance, depot, clients):
    return Tour(depot, tuple(clients), instance.walk_cost((depot, *clients, depot)))


def _two_opt(cost, cycle):
    """Three passes of strictly improving reversals. The first node stays first."""
    cycle = list(cycle)
    for _ in range(3):
        for i in range(1, len(cycle) - 1):
            for j in range(i + 1, len(cycle)):
                a, b, c, d = cycle[i - 1], cycle[i], cycle[j], cycle[(j + 1) % len(cycle)]
                if cost(a, c) + cost(b, d) < cost(a, b) + cost(c, d):
                    cycle[i : j + 1] = cycle[i : j + 1][::-1]
    return cycle


def _improved(instance, tour):
    return _tour(instance, tour.depot, _two_opt(instance.cost, (tour.depot, *tour.clients))[1:])


# Pruning


class _Hub:
    """One round of Algorithm 2: the deepest overfull node, its groups, and their tours.

    Groups are made by first fit, so no two can merge. Each method yields only tours that serve
    at most k uncovered clients, all of the removed group's among them, and are paid for.
    """

    def __init__(self, instance, constants, root, parent, waiting):
        self.instance, self.constants, self.k = instance, constants, instance.capacity
        self.parent, self.waiting, self.below = parent, waiting, _children(parent)
        order, depth = _preorder(self.below, [root]), {root: 0}
        load = {node: int(node in waiting) for node in order}
        for node in order[1:]:
            depth[node] = depth[parent[node]] + 1
        for node in order[:0:-1]:
            load[parent[node]] += load[node]
        self.node = max((v for v in order if load[v] > self.k), key=depth.get, default=root)
        groups = []
        for head in self.below.get(self.node, ()):
            for group in groups:
                if sum(load[v] for v in group) + load[head] <= self.k:
                    group.append(head)
                    break
            else:
                groups.append([head])
        self.groups = [group for group in groups if self.clients(group)]

    def clients(self, heads):
        return [node for node in _preorder(self.below, heads) if node in self.waiting]

    def paid(self, group, partner=(), extra=()):
        instance, constants = self.instance, self.constants
        cycle = self.clients(group) + list(extra)
        start = cycle.index(min(cycle, key=instance.depot_distance))
        tour = _tour(instance, instance.nearest_depot(cycle[start]), cycle[start:] + cycle[:start])
        cost = sum(instance.cost(v, self.parent[v]) for v in _preorder(self.below, group))
        if tour.cost <= constants.alpha * cost + instance.radial_share(cycle) / constants.beta:
            yield PrunedTour(tour, self.node, tuple(group), tuple(partner), frozenset(extra))

    def filled(self, group, heads):
        room, others = self.k - len(self.clients(group)), self.clients(heads)
        chosen = set(sorted(others, key=self.instance.depot_distance, reverse=True)[:room])
        if chosen:
            yield from self.paid(group, heads, [v for v in others if v in chosen])

    def singles(self):
        for group in self.groups:
            yield from self.paid(group)

    def pairs(self):
        for group, partner in permutations(self.groups, 2):
            yield from self.filled(group, partner)

    def with_hub(self):
        for group in self.groups:
            if self.node in self.waiting and len(self.clients(group)) < self.k:
                yield from self.paid(group, extra=[self.node])

    def from_all(self):
        for group in self.groups:
            heads = [head for other in self.groups if other is not group for head in other]
            yield from self.filled(group, heads)


def _prune(instance, constants, forest, moves):
    steps, leftover = [], []
    for tree in forest.trees:
        parent, waiting = dict(tree.parent), set(tree.uncovered)
        while True:
            hub = _Hub(instance, constants, tree.root, parent, waiting)
            step = next((step for move in moves for step in move(hub)), None)
            if step is None:
                break
            steps.append(step)
            waiting -= set(step.tour.clients)
            for node in _preorder(hub.below, step.group):
                del parent[node]
        if parent:
            leftover.append(Tree.of(instance, tree.root, parent, waiting))
    return Pruning(tuple(steps), tuple(leftover))


def pruning_two_groups_first(instance, constants, forest):
    """Try two-group tours before single groups.

    Each tour is tested against its removed edges and its new clients, which gives Corollary 1.
    The proof of Lemma 6 uses only that neither kind of tour is paid for at the end, in whatever
    order they were tried. A pair is skipped only if G is full, and then G alone is paid for.
    """
    return _prune(instance, constants, forest, (_Hub.pairs, _Hub.singles))


def pruning_serves_the_hub(instance, constants, forest):
    """Serve an uncovered hub too, if there is room and the longer tour is paid for.

    The hub stays in the tree as a covered node, like a borrowed client, so its share is charged
    once and Corollary 1 holds. The loop ends only if the paper's would, which gives Lemma 6.
    """
    return _prune(instance, constants, forest, (_Hub.with_hub, _Hub.singles, _Hub.pairs))


def pruning_fills_from_several_groups(instance, constants, forest):
    """Fill a tour with the remotest clients of all the other groups, if that is paid for.

    The tour's true cost is tested against the removed group's edges and the clients served, and
    borrowed clients become covered: Corollary 1. The paper's two kinds of tour are tried before
    the loop ends: Lemma 6.
    """
    return _prune(instance, constants, forest, (_Hub.from_all, _Hub.singles, _Hub.pairs))


def pruning_with_two_opt(instance, constants, forest):
    """Improve each pruned tour afterwards.

    The clients served and the trees left are unchanged, which keeps Lemma 6. No tour gets
    dearer, which keeps Corollary 1.
    """
    pruning = stages.prune(instance, constants, forest)
    steps = tuple(replace(step, tour=_improved(instance, step.tour)) for step in pruning.steps)
    return replace(pruning, steps=steps)


# Splitting


def _trunk_and_order(instance, constants, tree):
    below, height = _children(tree.parent), {tree.root: 0}
    for node in _preorder(below, [tree.root])[1:]:
        height[node] = height[tree.parent[node]] + instance.cost(node, tree.parent[node])
    leaf = max((node for node in height if node not in below), key=height.get)
    way = _way_up(tree.parent, leaf)
    fill = Fraction(len(tree.uncovered), instance.capacity)
    tall = False
    if fill:
        factor = 1 / fill if constants.short_rule == "proof" else fill
        share = instance.radial_share(tree.uncovered)
        tall = height[leaf] > Fraction(tree.cost, 2) + share * factor / 4
    postorder = _preorder(_children(tree.parent, last=set(way)), [tree.root])[::-1]
    return Trunk(tuple(way[::-1]), tall), [node for node in postorder if node in tree.uncovered]


def _cheapest_pieces(instance, order):
    """The best partition into runs of at most k, each a cycle with a depot put in anywhere."""
    cost = instance.cost

    def detour(before, after):
        a, b = order[before], order[after]
        return min((cost(a, d) + cost(d, b) - cost(a, b), after, d) for d in instance.depots)

    inner = [detour(i, i + 1) for i in range(len(order) - 1)]
    best = {0: (0,)}
    for start in range(len(order)):
        length, inside = 0, []
        for end in range(start, min(start + instance.capacity, len(order))):
            if end > start:
                length += cost(order[end - 1], order[end])
                inside = [min([*inside, inner[end - 1]])]
            extra, entry, depot = min([*inside, detour(end, start)])
            total = best[start][0] + length + cost(order[end], order[start]) + extra
            if end + 1 not in best or total < best[end + 1][0]:
                best[end + 1] = (total, start, entry, depot)
    pieces, stop = [], len(order)
    while stop:
        _, start, entry, depot = best[stop]
        tour = _tour(instance, depot, order[entry:stop] + order[start:entry])
        pieces.append(Piece(tour, min(tour.clients, key=instance.depot_distance)))
        stop = start
    return tuple(pieces[::-1])


def splitting_by_dynamic_programming(instance, constants, paths, trees):
    """Split the paper's sequence P′ optimally, and list the result as every offset.

    P′ is a subsequence of an Euler tour of the path and its trees, so the cycle through any run
    of it costs at most twice the edges between its nodes. Each piece of the paper is such a run
    of at most k clients, linked at one of them or at a neighbour in that Euler tour. Shortcut,
    it is the run's cycle with a depot put in at one place. The programme tries all runs, places
    and depots, so it meets the paper's bound for every offset: Lemma 7 and Corollary 2.
    """
    paths, unowned = list(paths), {tree.root: tree for tree in trees}
    started = {path.depot for path in paths}
    paths += [Path(d, (), 0) for d in instance.depots if d in unowned and d not in started]
    found = []
    for path in paths:
        trunks, order = [], []
        for node in (path.depot, *path.clients):
            if node != path.depot:
                order.append(node)
            if node in unowned:
                trunk, clients = _trunk_and_order(instance, constants, unowned.pop(node))
                trunks.append(trunk)
                order += clients
        offsets = (_cheapest_pieces(instance, order),) * min(instance.capacity, len(order) + 1)
        found.append(SplitPath(path, tuple(trunks), tuple(order), offsets, 0))
    return Splitting(tuple(found))


def splitting_with_two_opt(instance, constants, paths, trees):
    """Improve every piece of every offset, and keep the last of the cheapest offsets.

    Pieces keep their clients and get no dearer, so the least offset still meets Lemma 7.
    """
    found = []
    for path in stages.split(instance, constants, paths, trees).paths:
        offsets = tuple(
            tuple(replace(piece, tour=_improved(instance, piece.tour)) for piece in pieces)
            for pieces in path.offsets
        )
        costs = [sum(piece.tour.cost for piece in pieces) for pieces in offsets]
        chosen = min(reversed(range(len(costs))), key=costs.__getitem__)
        found.append(replace(path, offsets=offsets, chosen=chosen))
    return Splitting(tuple(found))


# Sampling


def _path_of(instance, candidate):
    """P(B): a preorder with the way to v last, and v moved to the end."""
    branching, farthest = candidate.branching, candidate.farthest
    below = _children(branching.parent, last=set(_way_up(branching.parent, farthest)))
    order = _preorder(below, [branching.root])[1:]
    return Path.through(instance, branching.root, sorted(order, key=lambda v: v == farthest))


def _sampling(instance, candidates, sampled):
    """The sampled paths. A repeated client stays on the first of them, in the order given."""
    every = tuple(_path_of(instance, candidate) for candidate in candidates)
    seen, paths = set(), []
    for index in sampled:
        fresh = [client for client in every[index].clients if client not in seen]
        seen.update(fresh)
        if fresh:
            paths.append(Path.through(instance, every[index].depot, fresh))
    return Sampling(tuple(paths), frozenset(instance.clients) - seen, every, tuple(sorted(sampled)))


def paths_one_per_block(instance, candidates, draws):
    """Sample at most one branching from each block, each with probability μ.

    With d the denominator of a weight, ⌊draw·d⌋ is a uniform digit, whether the draw is uniform
    on [0, 1) or on a grid that refines 1/d. A block's digits make a point that is uniform on the
    multiples of 1/Πd. The weights are such multiples and sum to K ≤ 1, so laid end to end each
    holds the point with probability exactly μ. Lemma 3 needs only that. Blocks are independent,
    so a client with weight w in each is missed with probability Π(1 − w) ≤ exp(−Σw) ≤ exp(−γ).
    Lemma 4 and, by Theorem 3, Lemma 5 need only that. The draws must be random, not coins fixed
    by conditional expectations for independent sampling.
    """
    blocks = {}
    for index, candidate in enumerate(candidates):
        blocks.setdefault((candidate.branching.root, candidate.farthest), []).append(index)
    sampled = []
    for members in blocks.values():
        point, unit = Fraction(0), Fraction(1)
        for index in members:
            base = candidates[index].branching.weight.denominator
            unit /= base
            point += unit * min(int(draws[index] * base), base - 1)
        for index in members:
            point -= candidates[index].branching.weight
            if point < 0:
                sampled.append(index)
                break
    return _sampling(instance, candidates, sorted(sampled))


def paths_largest_keeps_repeats(instance, candidates, draws):
    """Leave a repeated client on the largest sampled branching.

    The coins are the paper's, and it lets repeats be removed arbitrarily. P(B) is a shortcut of
    the walk that doubles all but the way to v. So Lemmas 3 to 5 hold by their own proofs.
    """
    sampled = [i for i, draw in enumerate(draws) if draw < candidates[i].branching.weight]
    sampled.sort(key=lambda index: -len(candidates[index].branching.parent))
    return _sampling(instance, candidates, sampled)


# The other stages


def branchings_in_unequal_parts(preflow):
    """List each branching twice, with a third and two thirds of its weight, in reverse order.

    The total, and the weight on each arc and node, are unchanged. Theorem 2 asks for no more.
    """
    return [
        replace(branching, weight=branching.weight * Fraction(thirds, 3))
        for branching in list(stages.decompose(preflow))[::-1]
        for thirds in (1, 2)
    ]


def branchings_merged_by_arcs(preflow):
    """Merge branchings with the same arcs, drop those of weight 0, and put the heaviest first.

    The total, and the weight on each arc and node, are unchanged, so Theorem 2 still holds.
    """
    merged = {}
    for branching in stages.decompose(preflow):
        key = frozenset(branching.parent.items())
        if key in merged:
            branching = replace(branching, weight=branching.weight + merged[key].weight)
        merged[key] = branching
    return sorted((b for b in merged.values() if b.weight), key=lambda b: -b.weight)


def forest_with_late_ties(instance, uncovered):
    """Prim's algorithm from all roots at once, with ties going to the node that joined last.

    Each edge added is a cheapest one across a cut of the graph with the roots contracted, so the
    forest is a cheapest one however ties fall.
    """
    roots = sorted({*instance.depots, *instance.clients} - set(uncovered), reverse=True)
    link = {v: min(roots, key=lambda root: instance.cost(v, root)) for v in uncovered}
    top, parents = {root: root for root in roots}, {}
    while link:
        node = min(link, key=lambda v: (instance.cost(v, link[v]), -v))
        above = link.pop(node)
        top[node] = top[above]
        parents.setdefault(top[node], {})[node] = above
        for other, old in link.items():
            if instance.cost(other, node) <= instance.cost(other, old):
                link[other] = node
    return Forest(tuple(Tree.of(instance, root, parent) for root, parent in parents.items()))


def tsp_with_two_opt(matrix):
    """Christofides' tour after 2-opt, in exact integers. It is no dearer, so the 1.5 stands."""
    return tuple(_two_opt(lambda a, b: int(matrix[a][b]), christofides(matrix)))


_FUNCTIONS = [
    pruning_two_groups_first,
    pruning_serves_the_hub,
    pruning_fills_from_several_groups,
    pruning_with_two_opt,
    splitting_by_dynamic_programming,
    splitting_with_two_opt,
    paths_one_per_block,
    paths_largest_keeps_repeats,
    branchings_in_unequal_parts,
    branchings_merged_by_arcs,
    forest_with_late_ties,
    tsp_with_two_opt,
]

SOUND = {f.__name__: (f.__name__.partition("_")[0], f) for f in _FUNCTIONS}
