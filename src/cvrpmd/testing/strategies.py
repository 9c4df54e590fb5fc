"""Hypothesis strategies for instances, and for each stage's input alone."""

from cvrpmd.search.cases.flows import lp_solutions, preflows
from cvrpmd.search.cases.metrics import (
    clustered_instances,
    euclidean_instances,
    far_depot_instances,
    graph_instances,
    instances,
    line_instances,
    manhattan_instances,
    one_two_instances,
    tree_instances,
    ultrametric_instances,
)
from cvrpmd.search.cases.trees import forests, paths_with_trees
from cvrpmd.search.families import cases

__all__ = [
    "cases",
    "clustered_instances",
    "euclidean_instances",
    "far_depot_instances",
    "forests",
    "graph_instances",
    "instances",
    "line_instances",
    "lp_solutions",
    "manhattan_instances",
    "one_two_instances",
    "paths_with_trees",
    "preflows",
    "tree_instances",
    "ultrametric_instances",
]
