"""§2.2: the forest spans the uncovered clients and is as cheap as can be."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import partial

from cvrpmd.claims.facts.graphs import ROOTS, adrift, edge_cost, minimum_forest, trees_cost
from cvrpmd.claims.language import Checks, claim, costs_exactly, just_these, no_nodes
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Forest, Sampling, Tree


def are_trees(instance: Instance, trees: Sequence[Tree]) -> Checks:
    """The records are disjoint trees on the instance's nodes, with only clients below a root."""
    nodes = Counter(node for tree in trees for node in (tree.root, *tree.parent))
    below = {node for tree in trees for node in tree.parent}
    yield no_nodes(instance, nodes.keys() - range(len(instance.ids)), "unknown nodes")
    yield no_nodes(instance, (node for node in nodes if nodes[node] > 1), "in two trees")
    yield no_nodes(instance, below.intersection(instance.depots), "depots below a root")
    loose = (node for tree in trees for node in adrift(tree.root, tree.parent))
    yield no_nodes(instance, loose, "not hanging from the root")
    stray = (node for tree in trees for node in tree.uncovered - tree.parent.keys())
    yield no_nodes(instance, stray, "listed as uncovered by a tree that does not hold them")


def spans(instance: Instance, forest: Forest, clients: Collection[Node]) -> Checks:
    """Just these clients are below the roots, and all are listed as uncovered."""
    below = (node for tree in forest.trees for node in tree.parent)
    yield from just_these(instance, below, clients, "the forest")
    listed = (node for tree in forest.trees for node in tree.uncovered)
    yield from just_these(instance, listed, clients, "the trees' uncovered clients")


def state_their_costs(instance: Instance, trees: Sequence[Tree]) -> Checks:
    """Each tree's stated cost is that of its edges."""
    for tree in trees:
        where = f"stated and true cost of the tree at {instance.ids[tree.root]}"
        yield costs_exactly(tree.cost, edge_cost(instance, tree.parent), where, tree.parent)


@claim("forest.record", "§2.2", "The forest is a set of disjoint rooted trees", gate=True)
def is_well_formed(instance: Instance, forest: Forest) -> Checks:
    yield from are_trees(instance, forest.trees)


@claim("forest.spans", "§2.2", "Just the uncovered clients hang below the roots")
def spans_the_uncovered(instance: Instance, sampling: Sampling, forest: Forest) -> Checks:
    yield from spans(instance, forest, sampling.uncovered)


@claim("forest.minimal", "§2.2", "No such forest is cheaper, and costs are as stated")
def is_minimal(instance: Instance, sampling: Sampling, forest: Forest) -> Checks:
    if sampling.uncovered:
        least = minimum_forest(instance, sampling.uncovered)
        cost, cheapest = trees_cost(instance, forest.trees), sum(edge[0] for edge in least)
        swap, nodes = _better_edge(instance, forest, least) if cost > cheapest else ("", ())
        yield costs_exactly(cost, cheapest, f"c(F) and the least{swap}", nodes)
    yield from state_their_costs(instance, forest.trees)


def _better_edge(
    instance: Instance, forest: Forest, least: Sequence[tuple[int, Node, Node]]
) -> tuple[str, tuple[Node, ...]]:
    """An edge of a cheapest forest that closes a cycle with a dearer one, in words and as nodes."""
    parent = {node: above for tree in forest.trees for node, above in tree.parent.items()}
    roots = [node for node in range(len(instance.ids)) if node not in parent]

    def way_up(node: Node) -> Iterator[Node]:
        while node in parent:
            yield node
            node = parent[node]

    for length, *ends in least:
        cycle = set(way_up(ends[0])) ^ set(way_up(ends[1]))
        dear = max(sorted(cycle), key=lambda node: instance.cost(node, parent[node]), default=None)
        if dear is not None and instance.cost(dear, parent[dear]) > length:
            near = min(roots, key=partial(instance.cost, max(ends)))
            nodes = (dear, parent[dear], *(near if end == ROOTS else end for end in ends))
            names = (instance.ids[node] for node in nodes)
            return ": the edge {}–{} should give way to {}–{}".format(*names), nodes
    return "", ()
