"""Stages that depart from the paper's method and still deliver what its analysis needs."""

from dataclasses import replace
from itertools import groupby

from cvrpmd import stages
from cvrpmd.records import Piece
from examples import my_pruning


def one_for_each_block(instance, candidates, draws):
    """The block's first draw picks at most one of its branchings, each with its own weight."""
    sampled = []
    for _, block in groupby(enumerate(candidates), lambda c: (c[1].branching.root, c[1].farthest)):
        members = list(block)
        left = draws[members[0][0]]
        for index, candidate in members:
            if left < candidate.branching.weight:
                sampled.append(index)
                break
            left -= candidate.branching.weight
    return stages.paths_of(instance, candidates, sampled)


def programme_as_an_offset(instance, constants, paths, trees):
    splitting = stages.split(instance, constants, paths, trees)

    def recut(record):
        pieces = [Piece(t, t.clients[0]) for t in stages.split_optimally(instance, record.order)]
        return replace(record, offsets=[pieces], chosen=0)

    return replace(splitting, paths=[recut(record) for record in splitting.paths])


def programme_across_paths(instance, constants, paths, trees):
    """A tour may serve the end of one path and the start of the next."""
    everyone = [client for each in stages.sequences(instance, paths, trees) for client in each]
    return my_pruning.Splitting.of(stages.split_optimally(instance, everyone))


SOUND = {
    "two groups first": ("pruning", my_pruning.pairs_first),
    "the hub served too": ("pruning", my_pruning.serve_the_hub),
    "a tour filled from several groups": ("pruning", my_pruning.fill_from_all_groups),
    "optimal splitting": ("splitting", my_pruning.split_by_programme),
    "optimal splitting that poses as an offset": ("splitting", programme_as_an_offset),
    "optimal splitting across paths": ("splitting", programme_across_paths),
    "at most one branching from each block": ("paths", one_for_each_block),
}
