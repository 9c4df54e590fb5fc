"""For each wrong stage, an input on which ours passes and it does not."""

from collections import defaultdict
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest

import cvrpmd
from cvrpmd import PAPER, Instance, Run, Stages, stages
from cvrpmd.claims import judge
from cvrpmd.records import Block, Branching, LpSolution, Preflow, Sampling
from cvrpmd.testing import assert_holds, places
from tests.unseen.wrong_again import WRONG


def plane(points, capacity, depots=1):
    return Instance.from_coordinates(points, depots=range(depots), capacity=capacity)


def line(positions, capacity, depots=1):
    return plane([(x,) for x in positions], capacity, depots)


def mixture(instance, walks):
    """The LP's mean of tours that each follow a walk and come straight back."""
    flows, visits = (defaultdict(lambda: defaultdict(Fraction)) for _ in range(2))
    for walk in walks:
        ends = walk[0], walk[-1]
        for arc in (*pairwise(walk), ends):
            flows[ends][arc] += Fraction(1, len(walks))
        for client in walk[1:]:
            visits[ends][client] += Fraction(1, len(walks))
    blocks = tuple(Block(*ends, dict(flows[ends]), dict(visits[ends])) for ends in flows)
    value = sum(instance.cost(*arc) * x for block in blocks for arc, x in block.flow.items())
    direct = sum(2 * instance.cost(*ends) * visits[ends][ends[1]] for ends in flows)
    return LpSolution(blocks, value, 1 - direct / value)


def from_lp(instance, walks):
    return Run(instance, start="branchings", lp=mixture(instance, walks))


def all_sampled(instance, walks):
    """Each walk and its way back are branchings, and every coin comes up."""
    lp, weight = mixture(instance, walks), PAPER.gamma / len(walks)
    branchings = tuple(
        tuple(
            Branching(block.depot, {b: a for a, b in pairwise(way)}, weight)
            for walk in walks
            if (walk[0], walk[-1]) == (block.depot, block.farthest)
            for way in (walk, (walk[0], walk[-1]))
        )
        for block in lp.blocks
    )
    return Run(
        instance,
        start="paths",
        lp=lp,
        preflows=tuple(stages.block_preflow(instance, PAPER, block) for block in lp.blocks),
        branchings=branchings,
        draws=(Fraction(0),) * (2 * len(walks)),
    )


def bare(flow, total, unit):
    preflow = Preflow(0, {arc: Fraction(x, unit) for arc, x in flow.items()}, Fraction(total, unit))
    return Run(line(range(4), 3), start="branchings", preflows=(preflow,))


def nothing_sampled(instance):
    return Run(instance, start="forest", sampling=Sampling((), frozenset(instance.clients)))


def hanging(tree, capacity, start, away=100, roads=(), depots=("A",), served=()):
    """A path from A to h, and places below h as {place: (clients, above, length)}."""
    return places(
        dict.fromkeys([*depots, "h"], 1) | {place: row[0] for place, row in tree.items()},
        depots=depots,
        roads={("A", "h"): away} | {(p, row[1]): row[2] for p, row in tree.items()} | dict(roads),
        capacity=capacity,
        start=start,
        paths=[("A", "h")],
        forest={place: row[1] for place, row in tree.items()},
        served=served,
    )


def poor_but_dear_group():
    leaves = "ijklmnopqrstuvwxy"
    tree = {"f": (23, "h", 5), "g": (1, "h", 5)} | dict.fromkeys(leaves, (1, "g", 45))
    roads = {("A", leaf): 1000 for leaf in leaves} | {("A", "f"): 1000, ("A", "g"): 999}
    return hanging(tree, 40, "pruning", away=1000, roads=roads)


def late_offset():
    return places(
        {"A": 1, "a": 13, "b": 15},
        depots=["A"],
        roads={("A", "a"): 100, ("A", "b"): 100, ("a", "b"): 50},
        capacity=15,
        start="splitting",
        paths=[("A", "a", "b")],
    )


def ring_with_chords():
    graph = nx.empty_graph(11)
    nx.add_cycle(graph, [0, 8, 10, 1, 9, 4, 3, 6, 7, 5, 2], weight=11)
    graph.add_edges_from([(0, 10), (1, 9), (6, 5)], weight=10)
    return Instance.from_graph(graph, depots=[0], capacity=10)


# fmt: off
SCATTERED = [
    (0, 0), (13, 23), (27, 18), (26, 22), (10, 30), (24, 11), (14, 16), (10, 14), (24, 25),
    (10, 17), (27, 30), (17, 30), (26, 30), (12, 19), (28, 14), (16, 27), (24, 16), (19, 25),
]
# fmt: on
BOTH_WAYS = [(0, 2, 1, 3), (0, 1, 2, 3)]

WITNESSES = {
    "lp_turns_at_the_largest_share": lambda: plane([(0, 0), (14, 10), (0, 10), (5, 10)], 3, 2),
    "lp_tidies_its_fractions": lambda: plane(SCATTERED, 5),
    "preflow_nets_opposite_arcs": lambda: from_lp(line([0, 1, 5, 6], 3), BOTH_WAYS),
    "branchings_merged_by_their_nodes": lambda: bare(
        {(0, 1): 1, (0, 2): 1, (1, 2): 1, (2, 1): 1}, 2, 2
    ),
    "branchings_one_for_each_node": lambda: bare(
        {(0, 2): 14, (0, 1): 5, (1, 2): 1, (2, 1): 4}, 19, 19
    ),
    "branchings_of_the_clipped_flow": lambda: bare({(0, 1): 2, (1, 2): 1, (1, 3): 1}, 1, 2),
    "paths_by_nearest_neighbour": lambda: all_sampled(
        plane([(0, 0), (10, 0), (14, 11), (20, 0), (30, 0), (40, 0), (50, 0), (60, 0)], 7),
        [range(8)],
    ),
    "paths_cached_by_their_stops": lambda: all_sampled(line([0, 1, 5, 6], 3), BOTH_WAYS),
    "paths_simplified_depot_by_depot": lambda: all_sampled(
        line([0, 10, 4, 6], 3, 2), [(0, 2, 3), (1, 3, 2)]
    ),
    "forest_in_three_rounds": lambda: nothing_sampled(
        line([-100, *(int(f"{i:b}", 3) for i in range(16))], 4)
    ),
    "forest_knows_twins_by_landmarks": lambda: nothing_sampled(
        plane([(0, 0), (1, 0), (2, 0), (5, 3), (5, -3)], 3, 3)
    ),
    "forest_skips_updates_from_near_twins": lambda: nothing_sampled(
        line([0, 10**7, 10**7 + 1, 10**7 + 2], 3)
    ),
    "forest_with_six_slots_for_children": lambda: nothing_sampled(
        Instance.from_graph(nx.star_graph(8), depots=[1], capacity=3)
    ),
    "pruning_with_whole_shares": lambda: hanging({"a": (10, "h", 1)}, 10, "pruning", away=1),
    "pruning_within_a_fleet": lambda: hanging(
        dict.fromkeys("ijklmnop", (6, "h", 1)), 10, "pruning"
    ),
    "pruning_pairs_each_subtree_once": lambda: hanging(
        dict.fromkeys("ijkl", (10, "h", 1)), 19, "pruning"
    ),
    "pruning_borrows_by_the_hubs_depot": lambda: hanging(
        {"p": (5, "h", 1), "q": (5, "p", 2), "r": (10, "h", 5)},
        19,
        "pruning",
        roads={("B", "q"): 99},
        depots=("A", "B"),
    ),
    "pruning_lets_the_richer_group_pay": poor_but_dear_group,
    "splitting_loses_patience": late_offset,
    "splitting_classes_by_the_median": lambda: hanging(
        {"x": (1, "h", 2), "y": (2, "x", 48)}, 6, "splitting", away=10
    ),
    "splitting_follows_the_trunk_to_one_fork": lambda: hanging(
        {"a": (1, "h", 1), "y": (1, "h", 2), "b": (1, "y", 1), "c": (1, "y", 5)}, 10, "splitting"
    ),
    "splitting_stops_at_served_pairs": lambda: hanging(
        {"s": (1, "h", 1), "t": (1, "s", 1), "u": (1, "t", 1)},
        10,
        "splitting",
        roads={("A", "u"): 100},
        served=["s", "t"],
    ),
    "tsp_clips_long_distances": lambda: line([*range(11), 10000, -10000, 10200, -10200], 4),
    "tsp_pairs_odd_nodes_in_tree_order": ring_with_chords,
}


def holds(case, stage, chosen):
    if isinstance(case, Instance):
        algorithm = "tour-splitting" if stage == "tsp" else "lp-rounding"
        result = cvrpmd.verify(case, algorithm=algorithm, stages=chosen, exact=stage == "tsp")
        return not result.failures
    try:
        assert_holds(case, chosen)
    except AssertionError:
        return False
    return True


def test_every_wrong_stage_has_a_witness():
    assert WITNESSES.keys() == WRONG.keys()


@pytest.mark.parametrize("name", WRONG)
def test_witness(name):
    stage, function, _ = WRONG[name]
    case = WITNESSES[name]()
    assert isinstance(case, Instance) or judge(case, ["case.input"], from_file=True).holds
    assert holds(case, stage, Stages())
    assert not holds(case, stage, Stages(**{stage: function}))
