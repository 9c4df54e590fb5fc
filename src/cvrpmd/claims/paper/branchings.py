"""Theorem 2: a preflow's decomposition into branchings."""

from collections.abc import Sequence
from typing import TypeAlias

from cvrpmd.claims.facts.graphs import adrift, connectivity_from, totals
from cvrpmd.claims.language import Checks, at_most, claim, equal, no_nodes
from cvrpmd.instance import Instance
from cvrpmd.records import Branching, Preflow

Decompositions: TypeAlias = Sequence[Sequence[Branching]]


@claim("branchings.record", "Theorem 2", "Each branching is a tree from r, with μ ≥ 0", gate=True)
def are_trees(
    instance: Instance, preflows: Sequence[Preflow], branchings: Decompositions
) -> Checks:
    nodes = set(range(len(instance.ids)))
    yield equal(len(branchings), len(preflows), "decompositions and preflows")
    for preflow, family in zip(preflows, branchings, strict=False):
        for tree in family:
            yield no_nodes(instance, {tree.root} - {preflow.root}, "a wrong root")
            yield no_nodes(instance, tree.parent.keys() - nodes, "unknown nodes")
            yield no_nodes(instance, adrift(tree.root, tree.parent), "not hanging from the root")
        yield equal(sum(tree.weight < 0 for tree in family), 0, "negative weights")


@claim("theorem-2.total", "Theorem 2", "The weights sum to K")
def weights_sum_to_total(preflows: Sequence[Preflow], branchings: Decompositions) -> Checks:
    for number, (preflow, family) in enumerate(zip(preflows, branchings, strict=True), 1):
        yield equal(sum(tree.weight for tree in family), preflow.total, f"preflow {number}")


@claim("theorem-2.arcs", "Theorem 2", "The branchings on an arc weigh at most its flow")
def arcs_fit(instance: Instance, preflows: Sequence[Preflow], branchings: Decompositions) -> Checks:
    for number, (preflow, family) in enumerate(zip(preflows, branchings, strict=True), 1):
        load = totals((edge, tree.weight) for tree in family for edge in tree.parent.items())
        for (head, tail), weight in load.items():
            where = f"arc {instance.ids[tail]}→{instance.ids[head]} of preflow {number}"
            yield at_most(weight, preflow.flow.get((tail, head), 0), where, (tail, head))


@claim("theorem-2.coverage", "Theorem 2", "The branchings on a node weigh at least min(K, λ)")
def nodes_are_covered(
    instance: Instance, preflows: Sequence[Preflow], branchings: Decompositions
) -> Checks:
    for number, (preflow, family) in enumerate(zip(preflows, branchings, strict=True), 1):
        connectivity = connectivity_from(preflow.root, preflow.flow)
        cover = totals((node, tree.weight) for tree in family for node in tree.parent)
        for node in {head for _, head in preflow.flow} - {preflow.root}:
            where = f"node {instance.ids[node]} of preflow {number}"
            yield at_most(min(preflow.total, connectivity(node)), cover.get(node, 0), where, [node])
