"""Small named inputs for tests."""

from fractions import Fraction
from itertools import pairwise

from cvrpmd import PAPER, Instance, Run
from cvrpmd.records import Forest, Path, Tree
from cvrpmd.search.cases.inputs import sampling_of
from cvrpmd.search.cases.metrics import graph_metric
from cvrpmd.search.cases.mixtures import halves_of, solution_of


def line(*places, depots=(0,), capacity=3):
    """Nodes at these places on a line, with integer distances and no scaling."""
    return Instance([[abs(a - b) for b in places] for a in places], depots, capacity)


def hung(edges, capacity, remoteness=1000, path=(1,), constants=PAPER):
    """A case for pruning. Node 0 is the depot, `path` is covered, and `edges` hang the rest.

    `edges` maps a node to its parent and the edge's length. `remoteness` is every client's
    distance to the depot, or a map with those that are not 1000.
    """
    size = 1 + max(*path, *edges)
    far = remoteness if isinstance(remoteness, dict) else dict.fromkeys(range(size), remoteness)
    roads = [(0, node, far.get(node, 1000)) for node in range(1, size)]
    roads += [(node, *edge) for node, edge in edges.items()]
    roads += [(a, b, 0) for a, b in pairwise(path)]
    instance = Instance(graph_metric(size, roads), (0,), capacity)
    root_of, trees = {}, {}
    for node, (above, _) in edges.items():
        root_of[node] = root_of.get(above, above)
        trees.setdefault(root_of[node], {})[node] = above
    forest = Forest(tuple(Tree.of(instance, root, parent) for root, parent in trees.items()))
    sampling = sampling_of(instance, [Path.through(instance, 0, path)])
    return Run(instance, constants, start="pruning", sampling=sampling, forest=forest)


def star(first, size, above, stem=0, step=0):
    """Edges for `size` clients from number `first`: one on a stem, and the rest around it."""
    return {first: (above, stem)} | dict.fromkeys(range(first + 1, first + size), (first, step))


def two_groups(capacity=7, sizes=(4, 4), steps=(2, 1), **options):
    """Two stars at one covered client, too small to pay for a tour each and too large to merge."""
    edges = star(2, sizes[0], 1, step=steps[0]) | star(2 + sizes[0], sizes[1], 1, step=steps[1])
    return hung(edges, capacity, **options)


def fractional():
    """Four remote clients with k = 3: the LP uses 4/3 tours, and so is fractional."""
    points = [(0, 0), (100, 0), (100, 3), (104, 0), (104, 3)]
    return Instance.from_coordinates(points, [0], 3, ids=["D", "a", "b", "c", "d"], name="four")


HALF = Fraction(1, 2)


def mixture(instance, weighted):
    return solution_of(instance, halves_of(instance, [(t, Fraction(w)) for t, w in weighted]))
