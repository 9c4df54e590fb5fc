"""For each wrong stage, an input on which it fails a claim while our own stage passes."""

import random
import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest

from cvrpmd import PAPER, Instance, Run, Stages, stages, verify
from cvrpmd.claims import judge
from cvrpmd.records import (
    Block,
    Branching,
    Forest,
    LpSolution,
    Path,
    Preflow,
    Pruning,
    Sampling,
    Tree,
)
from cvrpmd.testing import assert_holds
from tests.unseen.wrong import WRONG

HALF = Fraction(1, 2)


def grid(points, k, depots=(0,)):
    """Points under the Manhattan metric."""
    matrix = [[abs(a - c) + abs(b - d) for c, d in points] for a, b in points]
    return Instance.from_matrix(matrix, depots=list(depots), capacity=k)


def line(places, k, depots=(0,)):
    return grid([(x, 0) for x in places], k, depots)


def scattered(seed, clients, k):
    rng = random.Random(seed)
    points = [(rng.randrange(100), rng.randrange(100)) for _ in range(clients + 1)]
    return Instance.from_coordinates(points, depots=[0], capacity=k)


def flow_case(flow, total):
    nodes = 1 + max(max(arc) for arc in flow)
    preflow = Preflow(0, {arc: Fraction(x) for arc, x in flow.items()}, Fraction(total))
    return Run(line(range(nodes), 3), start="branchings", preflows=(preflow,))


def paths_case(instance, tours, draw=lambda weight: Fraction(0)):
    """A mixture of (weight, way out, way back) from depot 0. Both ways end at the farthest."""
    flows, visits = {}, {}
    for weight, out, back in tours:
        for way in (out, back):
            for arc in zip((0, *way), way, strict=False):
                flows.setdefault(out[-1], Counter())[arc] += Fraction(weight)
        for client in {*out, *back}:
            visits.setdefault(out[-1], Counter())[client] += Fraction(weight)
    blocks = tuple(Block(0, v, dict(flows[v]), dict(visits[v])) for v in flows)
    value = sum(instance.cost(*arc) * x for v in flows for arc, x in flows[v].items())
    radial = sum(2 * instance.cost(0, v) * visits[v][v] for v in flows)
    gamma = PAPER.gamma
    preflows = tuple(
        Preflow(0, {arc: gamma * x for arc, x in flows[v].items()}, 2 * gamma * visits[v][v])
        for v in flows
    )
    branchings = tuple(tuple(stages.decompose(preflow)) for preflow in preflows)
    return Run(
        instance,
        start="paths",
        lp=LpSolution(blocks, value, 1 - radial / value),
        preflows=preflows,
        branchings=branchings,
        draws=tuple(draw(b.weight) for block in branchings for b in block),
    )


def sampling(instance, covered):
    paths = (Path.through(instance, instance.depots[0], covered),) if covered else ()
    return Sampling(paths, frozenset(instance.clients) - set(covered))


def forest_case(instance, covered=()):
    return Run(instance, start="forest", sampling=sampling(instance, list(covered)))


def pruning_case(instance, parent):
    """One tree, rooted at client 1."""
    forest = Forest((Tree.of(instance, 1, parent),))
    return Run(instance, start="pruning", sampling=sampling(instance, [1]), forest=forest)


def splitting_case(instance, covered, trees=()):
    left = frozenset().union(*(tree.uncovered for tree in trees))
    return Run(
        instance,
        start="splitting",
        sampling=Sampling(sampling(instance, list(covered)).paths, left),
        pruning=Pruning((), tuple(trees)),
    )


def clusters(count, size):
    """Chains of `size` nodes below node 1, numbered from 2."""
    return {v: v - 1 if (v - 2) % size else 1 for v in range(2, 2 + count * size)}


def ruler(levels):
    places = [0]
    for level in range(levels):
        places += [places[-1] + level + 1 + x for x in places]
    return places


def shared_branching():
    """Clients 1 and 2 tie for the farthest, and their blocks have one branching in common."""
    instance = grid([(0, 0), (10, 0), (9, 1), (4, 4)], 3)
    ways = [[3, 2, 1], [2, 3, 1], [3, 1, 2], [1, 3, 2]]
    tours = [(HALF / 2, way, way[-1:]) for way in ways]
    case = paths_case(instance, tours)
    shapes = {
        1: [{3: 0, 1: 3, 2: 3}, {2: 0, 3: 2, 1: 2}],
        2: [{3: 0, 1: 3, 2: 3}, {1: 0, 3: 1, 2: 1}],
    }
    branchings = tuple(
        (
            *(Branching(0, parent, preflow.total / 4) for parent in shapes[v]),
            Branching(0, {v: 0}, preflow.total / 2),
        )
        for v, preflow in zip((1, 2), case.preflows, strict=True)
    )
    return replace(case, branchings=branchings, draws=(Fraction(0),) * 6)


def barely_unpaid():
    far = 10**12
    edge = int((2 * far - Fraction(2 * far, 7) / PAPER.beta) / PAPER.alpha) - 1
    matrix = [[0, far, far], [far, 0, edge], [far, edge, 0]]
    return pruning_case(Instance.from_matrix(matrix, depots=[0], capacity=7), {2: 1})


def between_two_depots():
    places = [0, 10000, *[9999] * 4, 10000, 10001, 10002, 10003, 20000]
    return pruning_case(line(places, 7, depots=(0, 10)), clusters(2, 4))


def deep_chain():
    size = 620
    instance = Instance.from_coordinates([(x, 0) for x in range(size)], depots=[0], capacity=400)
    return pruning_case(instance, {v: v - 1 for v in range(2, size)})


def two_depot_trees():
    instance = line([0, 100, 1, 101], 5, depots=(0, 1))
    trees = [Tree.of(instance, 0, {2: 0}), Tree.of(instance, 1, {3: 1})]
    return splitting_case(instance, [], trees)


def below_a_covered_node():
    """Pruning borrows the top of a chain, and leaves its end to splitting."""
    instance = line([0, 10000, *[10000] * 4, 10003, 10002, 10001, 10000], 7)
    parent = clusters(2, 4)
    return pruning_case(instance, parent)


def spider():
    graph = nx.star_graph(range(1, 10))
    nx.add_path(graph, [0, 10, 11, 1])
    matrix = nx.floyd_warshall_numpy(graph, nodelist=range(12)).astype(int).tolist()
    return forest_case(Instance.from_matrix(matrix, depots=[0], capacity=3))


def chorded_ring(seed):
    rng = random.Random(seed)
    graph = nx.empty_graph(10)
    nx.add_cycle(graph, rng.sample(range(10), 10))
    graph.add_edges_from(rng.sample(range(10), 2) for _ in range(rng.randrange(1, 6)))
    return nx.floyd_warshall_numpy(graph, nodelist=range(10)).astype(int).tolist()


CASES = {
    "lp_without_free_arcs": lambda: line([0, 5, 5, 5], 3),
    "lp_snapped_to_simple_fractions": lambda: scattered(1, 24, 7),
    "branchings_without_dust": lambda: flow_case({(0, 1): 1, (1, 2): Fraction(1, 10**12)}, 1),
    "branchings_twenty_heaviest": lambda: flow_case(
        {(v, v + 1): Fraction(25 - v, 25) for v in range(25)}, 1
    ),
    "branchings_merged_by_nodes": lambda: flow_case(
        dict.fromkeys([(0, 1), (0, 2), (1, 2), (2, 1)], HALF), 1
    ),
    "branchings_on_an_int64_grid": lambda: flow_case(
        {(0, v): Fraction(1, 10**7 + v) for v in (1, 2, 3)}, 1
    ),
    "paths_with_float_coins": lambda: paths_case(
        line([0, 1], 3), [(1, [1], [1])], lambda weight: weight - Fraction(1, 10**30)
    ),
    "paths_seen_in_one_word": lambda: paths_case(
        line(range(67), 3),
        [(1, [65, 66], [66]), *((1, [v], [v]) for v in range(1, 65))],
    ),
    "paths_cached_by_arcs": shared_branching,
    "paths_of_two_loads_at_most": lambda: paths_case(
        line(range(8), 3),
        [(HALF / 2, range(1, 8), [7]), *((1 - HALF / 2, [v], [v]) for v in range(1, 8))],
    ),
    "forest_with_a_tolerance": lambda: forest_case(line([0, 1, 10**12], 3)),
    "forest_from_a_sparse_graph": lambda: forest_case(line([0, 5, 5], 3)),
    "forest_with_byte_parents": lambda: forest_case(line(range(260), 3), range(1, 258)),
    "forest_from_central_roots": lambda: forest_case(
        line([*range(40), -1, -2, 41], 3), range(1, 40)
    ),
    "forest_in_four_boruvka_rounds": lambda: forest_case(line([-1000, *ruler(6)], 3)),
    "forest_of_planar_degree": spider,
    "pruning_with_an_epsilon": barely_unpaid,
    "pruning_with_a_loop_guard": lambda: pruning_case(
        line(range(310), 3), {v: v - 1 for v in range(2, 310)}
    ),
    "pruning_borrows_by_one_depot": between_two_depots,
    "pruning_pairs_once_per_tree": lambda: pruning_case(line([0, *[1000] * 25], 7), clusters(6, 4)),
    "pruning_of_sixteen_children": lambda: pruning_case(
        line([0, *[1000] * 41], 40), clusters(40, 1)
    ),
    "pruning_trusts_59_percent": lambda: pruning_case(line([0, *[1000] * 37], 61), clusters(1, 36)),
    "pruning_counts_recursively": deep_chain,
    "splitting_keyed_by_clients": two_depot_trees,
    "splitting_stops_at_covered_nodes": below_a_covered_node,
    "splitting_among_eight_depots": lambda: splitting_case(
        line([*range(8), 1000, *[1001] * 7], 3, depots=range(9)), range(9, 16)
    ),
    "splitting_sums_in_int64": lambda: splitting_case(line([0, *[10**18] * 12], 3), range(1, 13)),
    "splitting_sweeps_long_pieces": lambda: splitting_case(
        line([0, *range(100, 130, 2), *range(-101, -131, -2)], 30), range(1, 31)
    ),
    "tsp_by_nearest_neighbour": lambda: Instance.from_matrix(
        chorded_ring(28), depots=[0], capacity=9
    ),
    "tsp_on_saturated_uint32": lambda: line(
        [x * 10**10 for x in (0, 1, 101, 2, 102, 3, 103, 4, 104)], 8
    ),
}


def failures(case, stage, chosen):
    """The claims that fail on a hand-built run, or on a whole instance."""
    if isinstance(case, Instance):
        algorithm = "tour-splitting" if stage == "tsp" else "lp-rounding"
        return [claim.id for claim in verify(case, algorithm=algorithm, stages=chosen).failures]
    try:
        assert_holds(case, chosen)
    except AssertionError as error:
        return re.findall(r"^(\S+) fails", str(error), re.MULTILINE) or [str(error)]
    return []


@pytest.mark.parametrize("name", WRONG)
def test_the_stage_is_wrong_where_ours_is_right(name):
    stage, function, _ = WRONG[name]
    case = CASES[name]()
    assert isinstance(case, Instance) or judge(case, ["case.input"], from_file=True).holds
    assert not failures(case, stage, Stages())
    assert failures(case, stage, Stages(**{stage: function}))
