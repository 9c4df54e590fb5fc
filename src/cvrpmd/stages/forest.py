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
    size, never = len(instance.ids), np.iinfo(np.int64).max
    waiting, distance = np.zeros(size, np.bool_), np.full(size, never)
    waiting[list(uncovered)] = True
    nearest = np.zeros(size, np.intp)
    root_of = {node: node for node in range(size) if node not in uncovered}
    parents: defaultdict[Node, dict[Node, Node]] = defaultdict(dict)

    reached = list(root_of)
    for _ in uncovered:
        for node in reached:
            offer = instance.distances[node]
            closer = (offer < distance) & waiting
            nearest[closer], distance[closer] = node, offer[closer]
        node = int(distance.argmin())
        above = nearest.item(node)
        root_of[node] = root_of[above]
        parents[root_of[node]][node] = above
        waiting[node], distance[node], reached = False, never, [node]
    return Forest(tuple(Tree.of(instance, root, parents[root]) for root in sorted(parents)))
