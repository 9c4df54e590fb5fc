"""§2.2: the forest spans the uncovered clients and is as cheap as can be."""

from collections import Counter
from collections.abc import Collection, Sequence

from cvrpmd.claims.facts.graphs import adrift, edge_cost, minimum_forest_cost, trees_cost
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
        cheapest = minimum_forest_cost(instance, sampling.uncovered)
        yield costs_exactly(trees_cost(instance, forest.trees), cheapest, "c(F) and the least")
    yield from state_their_costs(instance, forest.trees)
