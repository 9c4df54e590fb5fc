"""What all other claims take for granted: a metric that is true to its source."""

import numpy as np

from cvrpmd.claims.language import Checks, claim, costs_at_most, equal
from cvrpmd.instance import Instance


@claim("instance.metric", "§1.1", "The distances obey the triangle inequality", gate=True)
def is_metric(instance: Instance) -> Checks:
    matrix = instance.distances.astype(np.min_scalar_type(2 * int(instance.distances.max())))
    for via, row in enumerate(matrix):
        if (longer := matrix > row[:, None] + row).any():
            tail, head = np.argwhere(longer)[0].tolist()
            where = f"{instance.ids[tail]} to {instance.ids[head]}, by way of {instance.ids[via]}"
            detour = instance.cost(tail, via) + instance.cost(via, head)
            yield costs_at_most(instance.cost(tail, head), detour, where, (tail, via, head))
            return
    stated = instance.distances if instance.stated is None else instance.stated
    above = int(np.count_nonzero(instance.distances > stated))
    yield equal(above, 0, "distances longer than the source's own")
