"""The stages of Algorithm 1 after the LP, and the blocks that they are built of.

Each stage is a pure function that returns a record. ``prune`` and ``split`` take each of their
decisions as an argument, so that one can be changed and the rest kept.
"""

from cvrpmd.stages.branchings import block_preflow, decompose, scaled_preflow
from cvrpmd.stages.forest import cheapest_forest
from cvrpmd.stages.groups import Group, Hub, linked_tour
from cvrpmd.stages.optimal_split import split_optimally
from cvrpmd.stages.paths import branching_path, draw, paths_of, sample_paths
from cvrpmd.stages.pruning import (
    candidate_tours,
    pays,
    prune,
    single_group_tours,
    two_group_tours,
)
from cvrpmd.stages.splitting import is_tall, sequences, split, trunk_first_postorder, trunk_of
from cvrpmd.stages.splitting_off import shortcut_flow

__all__ = [
    "Group",
    "Hub",
    "block_preflow",
    "branching_path",
    "candidate_tours",
    "cheapest_forest",
    "decompose",
    "draw",
    "is_tall",
    "linked_tour",
    "paths_of",
    "pays",
    "prune",
    "sample_paths",
    "scaled_preflow",
    "sequences",
    "shortcut_flow",
    "single_group_tours",
    "split",
    "split_optimally",
    "trunk_first_postorder",
    "trunk_of",
    "two_group_tours",
]
