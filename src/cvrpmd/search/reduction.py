"""Shrinking a failing case itself, after Hypothesis has shrunk the choices that built it.

Those choices are entangled: a smaller capacity changes every size drawn after it. Dropping one
node or dividing the distances leaves the rest of the case as it is.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from fractions import Fraction
from math import ceil

import numpy as np

from cvrpmd.instance import Instance, Node
from cvrpmd.records import Forest, Path, Tree
from cvrpmd.run import Run
from cvrpmd.search.cases.runs import leftover_pruning, sampling_of
from cvrpmd.search.cases.trees import may_be_left


def reduced(case: Run, still_fails: Callable[[Run], bool]) -> Run:
    """A valid case that fails too, and that no single step makes smaller."""
    if case.start in ("branchings", "paths"):
        return case  # a flow would not survive the loss of a node
    before = None
    while case is not before:
        before = case
        for dropped, share, divisor in _steps(len(case.instance.ids)):
            for capacity in _capacities(case, share):
                smaller = _changed(case, dropped, capacity, divisor)
                if smaller and smaller.instance != case.instance and still_fails(smaller):
                    case = smaller
                    break
    return case


def _steps(size: int) -> Iterator[tuple[range, Fraction, int]]:
    """Nodes to drop, the share of the capacity to keep, and a divisor for the distances.

    Thinning all groups and the capacity alike keeps each group's load, which most claims turn on.
    """
    for stride in (2, 2, 3, 4, 6, 10):
        for start in range(stride):
            yield range(start, size, stride), 1 - Fraction(1, stride), 1
    for width in (size >> halvings for halvings in range(1, size.bit_length())):
        for start in reversed(range(0, size, width)):
            yield range(start, start + width), Fraction(1), 1
    for share in (Fraction(0), Fraction(1, 2), Fraction(1)):
        yield range(0), share, 1
    for divisor in (1000, 10, 10, 2, 2):
        yield range(0), Fraction(1), divisor


def _capacities(case: Run, share: Fraction) -> list[int]:
    least, now = 1 if case.start == "lp" else 3, case.instance.capacity
    aim = ceil(now * share)
    return list(dict.fromkeys(max(least, capacity) for capacity in (aim, aim - 1)))


def _changed(case: Run, dropped: Collection[Node], capacity: int, divisor: int) -> Run | None:
    """The case without what it can spare of ``dropped``, with distances divided and rounded up."""
    old = case.instance
    paths = case.sampling.paths if case.sampling else ()
    trees = case.forest.trees if case.forest else case.pruning.leftover if case.pruning else ()
    needed = {old.depots[0], *(path.depot for path in paths), *(tree.root for tree in trees)}
    kept = [node for node in range(len(old.ids)) if node in needed or node not in dropped]
    place = {node: index for index, node in enumerate(kept)}
    distances = -(-old.distances[np.ix_(kept, kept)] // divisor)
    instance = Instance(distances, tuple(place[r] for r in old.depots if r in place), capacity)
    if case.start == "lp":
        return replace(case, instance=instance)

    def moved(nodes: Collection[Node]) -> list[Node]:
        return [place[node] for node in nodes if node in place]

    def moved_tree(tree: Tree) -> Tree:
        parent = {}
        for node in place.keys() & tree.parent.keys():
            above = tree.parent[node]
            while above not in place:
                above = tree.parent[above]
            parent[place[node]] = place[above]
        return Tree.of(instance, place[tree.root], parent, moved(tree.uncovered))

    new_paths = (Path.through(instance, place[path.depot], moved(path.clients)) for path in paths)
    sampling = sampling_of(instance, [path for path in new_paths if path.clients])
    trees = tuple(tree for tree in map(moved_tree, trees) if tree.parent)
    case = replace(case, instance=instance, sampling=sampling)
    if case.start == "splitting":
        valid = all(may_be_left(instance, case.constants, t.cost, t.uncovered) for t in trees)
        return replace(case, pruning=leftover_pruning(instance, trees)) if valid else None
    return replace(case, forest=Forest(trees)) if case.start == "pruning" else case
