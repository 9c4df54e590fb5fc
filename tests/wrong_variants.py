"""Realistic wrong stages, each with the claims that must catch it.

Most are our own stage with one edit, applied to a copy of a function's source. An edit whose text
is no longer there fails loudly, so a variant cannot quietly become the correct stage.
"""

import inspect
import textwrap
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from cvrpmd import PAPER, TIGHT, Constants, Stages, stages
from cvrpmd.algorithms import tour_splitting
from cvrpmd.claims import judge
from cvrpmd.lp import printed, solve_printed_lp
from cvrpmd.records import Forest, Tree
from cvrpmd.search.batch import run_batch
from cvrpmd.search.campaign import planned
from cvrpmd.search.sizes import Sizes
from cvrpmd.stages import branchings, groups, paths, pruning, splitting, splitting_off

OURS = Stages(lp=solve_printed_lp)


@dataclass(frozen=True)
class Variant:
    name: str
    stage: str
    function: object
    caught_by: tuple[str, ...]
    constants: Constants = PAPER


@cache
def witness(variant, claim):
    """A run of the variant on which the claim fails, found by the seeded search."""
    wrong = Stages(**{variant.stage: variant.function})
    search = planned(variant.constants, wrong, [claim], sizes=Sizes(clients=120, depots=20))
    for number in range(60):
        for finding in run_batch(search, number, search.turn(number).size).findings:
            fault = finding.run.fault
            assert not (fault and "AssertionError" in fault.message), fault.message
            if claim in {result.id for result in judge(finding.run).failures}:
                return finding.run
    raise AssertionError(f"{claim} does not catch: {variant.name}")


def edited_code(target, old, new):
    """The code of the function `target`, with `old` replaced by `new` in its source."""
    source = textwrap.dedent(inspect.getsource(target))
    assert source.count(old) == 1, f"{old!r} is not in {target.__name__} exactly once"
    namespace = dict(target.__globals__)
    exec(source.replace(old, new), namespace)
    return namespace[target.__name__].__code__


def edit(stage, target, old, new):
    """Our stage, but with `old` replaced by `new` in the function `target` while it runs."""

    def wrong(*arguments):
        right = target.__code__
        if not compiled:
            compiled.append(edited_code(target, old, new))
        target.__code__ = compiled[0]
        try:
            return getattr(OURS, stage)(*arguments)
        finally:
            target.__code__ = right

    compiled = []
    return stage, wrong


def after(stage, change):
    """Our stage, with `change(record, *arguments)` applied to what it returns."""
    return stage, lambda *arguments: change(getattr(OURS, stage)(*arguments), *arguments)


def variant(name, how, *caught_by, constants=PAPER):
    return Variant(name, *how, caught_by, constants)


def scaled(lp, factor):
    blocks = [
        replace(
            block,
            flow={arc: x * factor for arc, x in block.flow.items()},
            visits={client: z * factor for client, z in block.visits.items()},
        )
        for block in lp.blocks
    ]
    return replace(lp, blocks=blocks, value=lp.value * factor)


def one_way(lp, _):
    blocks = [replace(b, flow={arc: x / 2 for arc, x in b.flow.items()}) for b in lp.blocks]
    return replace(lp, blocks=blocks, value=lp.value / 2)


def peel_paths(preflow):
    """Greedy walks from the root, which never pick up the cycles that hang from them."""
    room, left, found = dict(preflow.flow), preflow.total, []
    while left:
        parent, node = {}, preflow.root
        while heads := [h for t, h in room if t == node and room[t, h] and h not in {0, *parent}]:
            parent[heads[0]], node = node, heads[0]
        weight = min([left, *(room[tail, head] for head, tail in parent.items())])
        for head, tail in parent.items():
            room[tail, head] -= weight
        found.append(branchings.Branching(preflow.root, parent, weight))
        left -= weight
    return found


def stars(instance, uncovered):
    roots = [node for node in range(len(instance.ids)) if node not in uncovered]
    home = {client: min(roots, key=lambda r: instance.cost(client, r)) for client in uncovered}
    below = {root: {u: root for u in home if home[u] == root} for root in home.values()}
    return Forest(tuple(Tree.of(instance, root, parent) for root, parent in below.items()))


def scribbling(instance, uncovered):
    forest = stages.cheapest_forest(instance, uncovered)
    instance.distances.setflags(write=True)
    for tree in forest.trees:
        instance.distances[list(tree.parent), list(tree.parent.values())] = 0
    return forest


def understated(record):
    return replace(record, cost=record.cost // 2)


VARIANTS = [
    variant(
        "LP without cuts",
        edit("lp", printed._PrintedLp._add_cuts, "in self.blocks:", "in ():"),
        "lp.cuts",
        "lemma-4.client",
        "lemma-4",
    ),
    variant(
        "LP with room for one client more",
        ("lp", lambda i: solve_printed_lp(replace(i, capacity=i.capacity + 1))),
        "lp.capacity",
        "lemma-2.radial",
    ),
    variant(
        "LP with room for one client less, called optimal",
        ("lp", lambda i: solve_printed_lp(replace(i, capacity=i.capacity - 1))),
        "lp.bound",
        "lemma-2.relaxation",
        "tours.bound",
    ),
    variant(
        "LP in which v need not be farthest",
        edit("lp", printed._Block.__init__, "radius[u] <= radius[v]", "True"),
        "lp.farthest",
    ),
    variant(
        "LP without z(u) ≤ z(v)",
        edit("lp", printed._Block.limits, "for z in others]", "for z in ()]"),
        "lp.visits",
    ),
    variant(
        "LP that covers each client half",
        after("lp", lambda lp, _: scaled(lp, Fraction(1, 2))),
        "lp.coverage",
        "lemma-5.forest-bound",
        "lemma-5",
        "theorem-1.lp",
        "radial-gap",
    ),
    variant(
        "LP with one unit of flow in place of two", after("lp", one_way), "lp.degrees", "lp.delta"
    ),
    variant(
        "LP that rounds its value",
        after("lp", lambda lp, _: replace(lp, value=Fraction(round(lp.value)))),
        "lp.value",
    ),
    variant(
        "LP that lists its blocks twice",
        after("lp", lambda lp, _: replace(lp, blocks=scaled(lp, Fraction(1, 2)).blocks * 2)),
        "lp.record",
    ),
    variant(
        "a preflow of half the flow",
        after("preflow", lambda f, *_: replace(f, flow={a: x / 2 for a, x in f.flow.items()})),
        "branchings.input",
        "lemma-4.client",
    ),
    variant(
        "a preflow without its arcs from the depot",
        after(
            "preflow",
            lambda f, *_: replace(f, flow={a: x for a, x in f.flow.items() if a[0] != f.root}),
        ),
        "preflow.delivers",
    ),
    variant(
        "a forest that zeroes the distances that it has used",
        ("forest", scribbling),
        "stages.input",
    ),
    variant(
        "paths peeled off in place of branchings", ("branchings", peel_paths), "theorem-2.coverage"
    ),
    variant(
        "splitting off with no regard to connectivity",
        edit("branchings", splitting_off.split_off, "len(entering) == 1 or", "True or"),
        "theorem-2.coverage",
    ),
    variant(
        "best-connected node split off first",
        edit("branchings", branchings.decompose, "(needs[other],", "(-needs[other],"),
        "theorem-2.coverage",
    ),
    variant(
        "splits never undone in the branchings",
        edit("branchings", branchings._reroute, "if tail == head:", "if True:"),
        "theorem-2.arcs",
    ),
    variant(
        "rerouting that closes a cycle",
        edit("branchings", branchings._reroute, " or _descends(tree.parent, node, head)", ""),
        "branchings.record",
    ),
    variant(
        "branchings with no arcs dropped",
        after("branchings", lambda family, _: [tree for tree in family if tree.parent]),
        "theorem-2.total",
    ),
    variant(
        "sampling with twice the probability",
        edit("paths", paths.sample_paths, "if number <", "if number / 2 <"),
        "paths.sample",
        "paths.coins",
        "lemma-3",
    ),
    variant(
        "repeated clients kept",
        edit("paths", paths.without_repeats, " if client in uncovered]", "]"),
        "paths.c",
    ),
    variant(
        "a path with a repeated client thrown away",
        edit(
            "paths",
            paths.without_repeats,
            "if client in uncovered]",
            "if uncovered.issuperset(whole.clients)]",
        ),
        "paths.d",
        "paths.delivers",
    ),
    variant(
        "emptied paths kept",
        edit(
            "paths",
            paths.without_repeats,
            "if client in uncovered]:",
            "if client in uncovered]:\n            pass\n        if True:",
        ),
        "paths.b",
    ),
    variant(
        "the depot listed as a stop", edit("paths", paths.branching_path, "[1:]", "[0:]"), "paths.a"
    ),
    variant(
        "the way to v taken first",
        edit(
            "paths",
            paths.branching_path,
            "branch_last(children, way_down(root, parent, candidate.farthest))",
            "pass",
        ),
        "lemma-3.path",
    ),
    variant(
        "only the way to v kept of a branching",
        edit(
            "paths",
            paths.branching_path,
            "preorder(root, children)",
            "list(way_down(root, parent, candidate.farthest))",
        ),
        "paths.branching",
    ),
    variant(
        "shortened paths keep their old cost",
        edit(
            "paths",
            paths.without_repeats,
            "Path.through(instance, whole.depot, fresh)",
            "Path(whole.depot, tuple(fresh), whole.cost)",
        ),
        "paths.cost",
    ),
    variant(
        "each client hung from its nearest root",
        ("forest", stars),
        "forest.minimal",
        "tree-splitting.forest",
    ),
    variant(
        "forest rooted at the depots alone",
        ("forest", lambda i, _: stages.cheapest_forest(i, frozenset(i.clients))),
        "forest.spans",
    ),
    variant(
        "a depot's tree left out of the forest",
        after("forest", lambda f, i, _: Forest([t for t in f.trees if t.root not in i.depots])),
        "forest.spans",
        "tree-splitting.record",
    ),
    variant(
        "one tree for each edge",
        after(
            "forest",
            lambda f, i, _: Forest(
                [
                    Tree.of(i, above, {node: above})
                    for t in f.trees
                    for node, above in t.parent.items()
                ]
            ),
        ),
        "forest.record",
    ),
    variant(
        "no two-group tour",
        edit(
            "pruning", pruning.candidate_tours, "yield from two_group_tours(instance, hub)", "pass"
        ),
        "lemma-6.size",
        "sharing.one-split",
        "lemma-7.tree",
    ),
    variant(
        "pruning with α = 2.4",
        ("pruning", lambda i, constants, f: stages.prune(i, constants.but(alpha="2.4"), f)),
        "lemma-6.share",
    ),
    variant(
        "pruning with β rounded to 0.6",
        ("pruning", lambda i, constants, f: stages.prune(i, constants.but(beta="0.6"), f)),
        "lemma-6.size",
    ),
    variant(
        "distances compared as floats",
        edit(
            "forest", stages.cheapest_forest, "distances[node]\n", "distances[node].astype(float)\n"
        ),
        "forest.minimal",
    ),
    variant(
        "A chosen by smallest ℓ",
        edit("pruning", pruning.two_group_tours, "reverse=True", "reverse=False"),
        "pruning.two-groups",
    ),
    variant(
        "A one client too large",
        edit("pruning", pruning.two_group_tours, "instance.capacity -", "instance.capacity + 1 -"),
        "pruning.serves",
        "pruning.delivers",
        "tours.feasible",
    ),
    variant(
        "groups merged up to k + 1",
        edit(
            "pruning",
            groups.merged,
            "<= capacity:\n            heavy",
            "<= capacity + 1:\n            heavy",
        ),
        "pruning.serves",
    ),
    variant(
        "every tour taken, paid for or not",
        edit("pruning", pruning.pays, "return step", "return True or step"),
        "pruning.charge",
        "corollary-1",
        "total",
    ),
    variant(
        "tours paid for by ℓ alone",
        edit("pruning", pruning.pays, "constants.alpha * group.cost + ", ""),
        "lemma-6.share",
        "claim-1.share",
    ),
    variant(
        "tours paid for by ℓ alone, under our constants",
        edit("pruning", pruning.pays, "constants.alpha * group.cost + ", ""),
        "tight.leftover",
        "tight.stuck",
        constants=TIGHT,
    ),
    variant(
        "ℓ multiplied by β in place of 1/β",
        edit("pruning", pruning.pays, "share / constants.beta", "share * constants.beta"),
        "claim-1.size",
        "claim-2",
    ),
    variant(
        "a cycle entered at its first client",
        edit(
            "pruning",
            groups.linked_tour,
            "cycle.index(min(cycle, key=instance.depot_distance))",
            "0",
        ),
        "pruning.shortcut",
    ),
    variant(
        "no pruning at a root that is not overfull",
        edit(
            "pruning",
            pruning.prune,
            "if tree.overfull(node) or node == tree.root:",
            "if tree.overfull(node):",
        ),
        "lemma-6.size",
    ),
    variant(
        "A left uncovered in the tree",
        edit(
            "pruning",
            groups.ShrinkingTree.cut,
            "(step.tour.clients)\n    self._size",
            "(set(step.tour.clients) - step.borrowed)\n    self._size",
        ),
        "pruning.once",
    ),
    variant(
        "a group cut twice",
        after("pruning", lambda p, *_: replace(p, steps=p.steps + p.steps[:1])),
        "pruning.record",
    ),
    variant(
        "leftover trees that understate their cost",
        after("pruning", lambda p, *_: replace(p, leftover=[*map(understated, p.leftover)])),
        "pruning.once",
    ),
    variant(
        "pruning that raises on a large tree",
        after("pruning", lambda p, *_: p if len(p.steps) < 2 else p.steps[99]),
        "stages.return",
    ),
    variant(
        "trunk visited last",
        edit(
            "splitting",
            splitting.trunk_first_postorder,
            "reversed(preorder(tree.root, children))",
            "preorder(tree.root, children)",
        ),
        "splitting.order",
        "sharing.tall",
    ),
    variant(
        "trunk by number of edges",
        edit("splitting", splitting.trunk_of, "instance.cost(node, tree.parent[node])", "1"),
        "splitting.trunk",
    ),
    variant(
        "the printed short/tall rule",
        edit("splitting", splitting.is_tall, '== "proof"', '!= "proof"'),
        "splitting.class",
        "lemma-8",
    ),
    variant(
        "every tree short",
        edit("splitting", splitting.is_tall, "if not tree.uncovered:", "if True:"),
        "splitting.class",
        "lemma-8",
    ),
    variant(
        "tall trees split like short ones",
        edit("splitting", splitting.pieces_at, "tall_from.get(order[end], end)", "end"),
        "sharing.tall",
    ),
    variant(
        "a depot's tree lost",
        edit("splitting", splitting._owners, "(*paths, *empty)", "paths"),
        "splitting.owners",
        "splitting.delivers",
    ),
    variant(
        "a depot's tree served by each of its paths",
        edit("splitting", splitting._owners, "unowned.pop(node)", "unowned[node]"),
        "splitting.owners",
    ),
    variant(
        "blocks of k + 1",
        edit("splitting", splitting.pieces_at, "instance.capacity)", "instance.capacity + 1)"),
        "splitting.pieces",
    ),
    variant(
        "the block before the first split node lost",
        edit(
            "splitting",
            splitting.pieces_at,
            "start, link = 0, depot",
            "start, link = offset, depot",
        ),
        "splitting.offsets",
    ),
    variant(
        "one offset too few",
        edit(
            "splitting",
            splitting.split,
            "min(instance.capacity,",
            "min(instance.capacity - 1,",
        ),
        "splitting.offsets",
    ),
    variant(
        "the dearest offset kept",
        edit("splitting", splitting.split, "min(costs)", "max(costs)"),
        "splitting.best",
        "lemma-7",
        "corollary-2",
    ),
    variant(
        "every piece linked to its path's depot",
        edit(
            "splitting",
            splitting.pieces_at,
            "depot if link == depot else instance.nearest_depot(link)",
            "depot",
        ),
        "sharing.tour",
    ),
    variant(
        "every piece linked by the path's first node",
        edit("splitting", splitting.pieces_at, "clients), link)", "clients), order[0])"),
        "sharing.path",
    ),
    variant(
        "pieces visited by node number",
        edit(
            "splitting",
            splitting.pieces_at,
            "home, clients)",
            "home, sorted(clients, key=lambda v: (v % 2, v)))",
        ),
        "sharing.tour",
        "lemma-7.mean",
    ),
    variant(
        "a TSP tour in the order of the file",
        ("tsp", lambda matrix: range(len(matrix))),
        "tour-splitting.tsp",
    ),
    variant(
        "a TSP tour that repeats its start",
        ("tsp", lambda matrix: (*tour_splitting.christofides(matrix), 0)),
        "stages.return",
    ),
]
