"""The records that a test case is given, and the thresholds that they are built around."""

from collections.abc import Collection, Sequence
from fractions import Fraction

from cvrpmd.constants import Constants
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Path, PrunedTour, Pruning, Sampling, Tree
from cvrpmd.solution import Tour

REMOTE = 10_000
"""The usual distance from a client to its depot."""


def leftover_pruning(instance: Instance, trees: tuple[Tree, ...]) -> Pruning:
    """A record that leaves just these trees. Their covered clients get a tour each."""
    served = tuple(
        PrunedTour(Tour.through(instance, instance.nearest_depot(node), [node]), above, ())
        for tree in trees
        for node, above in tree.parent.items()
        if node not in tree.uncovered
    )
    return Pruning(served, trees)


def sampling_of(instance: Instance, paths: Sequence[Path]) -> Sampling:
    """A record of just these paths."""
    uncovered = frozenset(instance.clients).difference(*(path.clients for path in paths))
    return Sampling(tuple(paths), uncovered)


def may_be_left(
    instance: Instance, constants: Constants, cost: int, nodes: Collection[Node]
) -> bool:
    """Whether Lemma 6, or our form of it, allows a tree of this cost to keep these clients."""
    radial = 2 * sum(map(instance.depot_distance, nodes))
    return allows_leaving(constants, instance.capacity, len(nodes), cost, radial)


def allows_leaving(constants: Constants, capacity: int, size: int, cost: int, radial: int) -> bool:
    """The same for ``size`` clients whose distances to and from the depots sum to ``radial``."""
    load, share = Fraction(size, capacity), Fraction(radial, capacity)
    if load > constants.beta:
        return False
    if constants.big_delta is None:
        return not size or (constants.alpha - 2) * cost <= share * (1 / load - 1 / constants.beta)
    return 2 * load <= 1 or constants.big_delta * cost <= share


def self_paying_cost(constants: Constants, size: int, capacity: int) -> Fraction:
    """The cost from which a group of this size at ``REMOTE`` is sure to pay for its own tour."""
    unpaid = max(1 - Fraction(size, capacity) / constants.beta, Fraction(1, 1000))
    return 2 * REMOTE * unpaid / max(constants.alpha - 2, Fraction(1, 10))
