"""§2.2: the cheapest forest that hangs the uncovered clients from depots and covered clients."""

from collections import defaultdict

import numpy as np

from cvrpmd.instance import Instance, Node
from cvrpmd.records import Forest, Tree


def cheapest_forest(instance: Instance, uncovered: frozenset[Node]) -> Forest:
    """A minimum forest in which each tree has one node outside ``uncovered``, its root.

    This is Prim's algorithm, started from all roots at once, in quadratic time and linear
    space. SciPy's spanning trees use floats and take a distance of 0 for a missing edge.
    """
    waiting = np.array(sorted(uncovered), dtype=np.intp)
    distance = np.full(len(waiting), np.iinfo(np.int64).max)
    nearest = np.empty_like(waiting)
    root_of = {node: node for node in range(len(instance.ids)) if node not in uncovered}
    parents: defaultdict[Node, dict[Node, Node]] = defaultdict(dict)

    reached = list(root_of)
    while len(waiting):
        for node in reached:
            offer = instance.distances[node][waiting]
            nearest[offer < distance] = node
            distance = np.minimum(distance, offer)
        index = distance.argmin()
        node, above = int(waiting[index]), int(nearest[index])
        root_of[node] = root_of[above]
        parents[root_of[node]][node] = above
        others = waiting != node
        waiting, distance, nearest = waiting[others], distance[others], nearest[others]
        reached = [node]
    return Forest(tuple(Tree.of(instance, root, parents[root]) for root in sorted(parents)))
