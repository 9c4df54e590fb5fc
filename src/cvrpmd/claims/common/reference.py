"""A saved run is about the instance that the user has in mind."""

from dataclasses import replace

import numpy as np

from cvrpmd import ignored
from cvrpmd.claims.language import Checks, claim, equal, no_nodes
from cvrpmd.instance import Instance
from cvrpmd.metric import MAX_DISTANCE


@claim("instance.same", "§1.1", "The run's instance is the one that it is compared with", gate=True)
def is_the_same_instance(instance: Instance, reference: Instance) -> Checks:
    yield equal(len(instance.ids), len(reference.ids), "nodes in the run and in the instance")
    if len(instance.ids) != len(reference.ids):
        return
    renamed = (node for node, name in enumerate(reference.ids) if name != instance.ids[node])
    yield no_nodes(instance, renamed, "with another id in the instance")
    yield no_nodes(instance, {*instance.depots} ^ {*reference.depots}, "a depot in only one")
    yield equal(instance.capacity, reference.capacity, "k in the run and in the instance")
    yield equal(instance.demand_scale, reference.demand_scale, "the scale of the demands")
    other = (v for v in instance.clients if instance.demand(v) != reference.demand(v))
    yield no_nodes(instance, other, "with another demand in the instance")
    yield equal(instance.scale, reference.scale, "the scale of the run and of the instance")
    yield equal(instance.rounded_up, reference.rounded_up, "whether distances were rounded up")
    if instance.source is not None:
        yield equal(instance.source != reference.source, 0, "the source's own numbers differ")
    elif reference.source is not None:
        # Runs of format version 1 have no source. Their integers may be rounded, as they admit,
        # but are never cut off.
        cut_off = np.flatnonzero((_stated(reference) == MAX_DISTANCE).any(axis=1)).tolist()
        yield no_nodes(instance, cut_off, "with a distance that the run lacks in full")
    if _has_decimal_roundings(instance, reference):
        return  # instance.metric checks the shortest paths
    pairs = [(instance.distances, reference.distances), (_stated(instance), _stated(reference))]
    for ours, theirs in pairs:
        rows = np.flatnonzero((ours != theirs).any(axis=1)).tolist()
        yield no_nodes(instance, rows, "at other distances in the instance")


def with_cautions_of(instance: Instance, reference: Instance) -> Instance:
    """A run's instance, with what its source says that limits the meaning of the run's figures."""
    cautions = ignored.other_problems(reference.notices)
    if _has_decimal_roundings(instance, reference):
        cause = (
            "the run was saved with distances rounded in exact decimals, and TSPLIB's doubles "
            f"round {len(reference.decimal_roundings)} of them otherwise; solve the file again"
        )
        cautions.append(ignored.for_another_problem(cause))
    known = ignored.other_problems(instance.notices)
    added = [notice for notice in cautions if notice not in known]
    return replace(instance, notices=(*instance.notices, *added)) if added else instance


def _has_decimal_roundings(instance: Instance, reference: Instance) -> bool:
    """Whether the distances are the file's as earlier releases read them, in every pair."""
    if not reference.decimal_roundings:
        return False
    former = _stated(reference).copy()
    tails, heads, lengths = zip(*reference.decimal_roundings, strict=True)
    former[tails, heads] = former[heads, tails] = lengths
    return np.array_equal(_stated(instance), former)


def _stated(instance: Instance) -> np.typing.NDArray[np.int64]:
    return instance.distances if instance.stated is None else instance.stated
