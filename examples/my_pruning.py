"""Changes to one decision of pruning or splitting: four that are sound, and one that looks so.

From this folder:

    cvrpmd falsify --stage pruning=my_pruning:single_groups_only
    cvrpmd falsify --stage pruning=my_pruning:pairs_first --guarantees
    cvrpmd compare --stage splitting=my_pruning:split_by_programme
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from cvrpmd import Constants, Instance, stages
from cvrpmd.records import Path, PrunedTour, Splitting, Tree
from cvrpmd.stages import Hub

single_groups_only = partial(stages.prune, candidates=stages.single_group_tours)
"""Random points never seem to need a two-group tour. But without it, Lemma 6 fails."""


def _pairs_first(instance: Instance, hub: Hub) -> Iterator[PrunedTour]:
    yield from stages.two_group_tours(instance, hub)
    yield from stages.single_group_tours(instance, hub)


pairs_first = partial(stages.prune, candidates=_pairs_first)


def _with_the_hub(instance: Instance, hub: Hub) -> Iterator[PrunedTour]:
    for step in stages.candidate_tours(instance, hub):
        if hub.uncovered and len(step.tour.clients) < instance.capacity:
            yield replace(step, tour=stages.linked_tour(instance, [hub.node, *step.tour.clients]))
        yield step


serve_the_hub = partial(stages.prune, candidates=_with_the_hub)


def _filled_up(instance: Instance, hub: Hub) -> Iterator[PrunedTour]:
    for group in hub.groups:
        others = [other for other in hub.groups if other is not group]
        lent = [client for other in others for client in other.uncovered]
        borrowed = lent[: instance.capacity - len(group.uncovered)]
        if borrowed:
            tour = stages.linked_tour(instance, [*group.uncovered, *borrowed])
            heads = tuple(head for other in others for head in other.heads)
            yield PrunedTour(tour, hub.node, group.heads, heads, frozenset(borrowed))
    yield from stages.candidate_tours(instance, hub)


fill_from_all_groups = partial(stages.prune, candidates=_filled_up)


def split_by_programme(
    instance: Instance, constants: Constants, paths: Sequence[Path], trees: Sequence[Tree]
) -> Splitting:
    """The cheapest cuts of each sequence, in place of the cheapest offset."""
    sequences = stages.sequences(instance, paths, trees)
    return Splitting.of(
        tour for each in sequences for tour in stages.split_optimally(instance, each)
    )
