"""A saved run is about the instance that the user has in mind."""

import numpy as np

from cvrpmd.claims.language import Checks, claim, equal, no_nodes
from cvrpmd.instance import Instance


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
    if instance.source is not None:  # runs of format version 1 have none
        yield equal(instance.source != reference.source, 0, "the source's own numbers differ")
    pairs = [(instance.distances, reference.distances), (_stated(instance), _stated(reference))]
    for ours, theirs in pairs:
        rows = np.flatnonzero((ours != theirs).any(axis=1)).tolist()
        yield no_nodes(instance, rows, "at other distances in the instance")


def _stated(instance: Instance) -> np.typing.NDArray[np.int64]:
    return instance.distances if instance.stated is None else instance.stated
