"""Each stage on small inputs whose right answer can be worked out on paper."""

import sys
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import pytest

from cvrpmd import PAPER, PRINTED, InputError, solve, stages
from cvrpmd.algorithms.pipeline import complete
from cvrpmd.claims import judge
from cvrpmd.records import Block, Branching, Candidate, Path, Preflow, Tree
from cvrpmd.search.families import FAMILIES
from cvrpmd.stages.groups import Group, merged
from cvrpmd.stages.splitting import is_tall, trunk_first_postorder, trunk_of
from cvrpmd.stages.splitting_off import Network
from cvrpmd.stages.trees import children_of
from cvrpmd.testing import assert_holds
from tests.builders import HALF, hung, line, star, two_groups
from tests.corpus import corpus


def weights(preflow):
    return {tuple(sorted(b.parent.items())): b.weight for b in stages.decompose(preflow)}


def test_a_block_is_scaled_by_gamma():
    block = Block(0, 2, {(0, 1): HALF, (1, 2): HALF, (0, 2): HALF}, {1: HALF, 2: HALF})
    eighth = Fraction(1, 8)
    assert stages.scaled_preflow(block, Fraction(1, 4)) == Preflow(
        0, {(0, 1): eighth, (1, 2): eighth, (0, 2): eighth}, 2 * eighth
    )


def test_a_cycle_off_the_path_is_covered():
    """Peeling off paths from 0 to 3 would lose node 2."""
    flow = dict.fromkeys([(0, 1), (1, 2), (2, 1), (1, 3)], Fraction(1))
    assert weights(Preflow(0, flow, Fraction(1))) == {((1, 0), (2, 1), (3, 1)): 1}


def test_weight_beyond_the_flow_goes_to_the_bare_root():
    assert weights(Preflow(0, {(0, 1): HALF}, Fraction(2))) == {(): 3 * HALF, ((1, 0),): HALF}
    assert weights(Preflow(0, {(0, 1): HALF}, Fraction(0))) == {}


def test_the_root_need_not_be_node_0_and_unreachable_cycles_are_left_out():
    flow = dict.fromkeys([(5, 4), (0, 1), (1, 0)], Fraction(1))
    assert stages.decompose(Preflow(5, flow, HALF)) == (Branching(5, {4: 5}, HALF),)


def test_the_number_of_branchings_does_not_grow_with_the_denominators():
    tiny = Fraction(1, 10**60)
    flow = {(0, 1): 1 - tiny, (0, 2): tiny, (1, 2): HALF, (2, 1): HALF}
    assert len(stages.decompose(Preflow(0, flow, Fraction(1)))) <= 6


@pytest.mark.parametrize(
    ("flow", "total", "cause"),
    [
        ({(0, 1): HALF, (1, 2): 2 * HALF}, 1, "^this is no preflow: node 1 sends 1/2 more than"),
        ({(0, 1): -HALF}, 1, "^the flow from 0 to 1 is negative: -1/2$"),
        ({}, -HALF, "^the total weight K must be at least 0, not -1/2$"),
    ],
)
def test_what_is_no_preflow_is_refused(flow, total, cause):
    with pytest.raises(InputError, match=cause):
        stages.decompose(Preflow(0, flow, Fraction(total)))


def test_an_arc_without_flow_is_no_arc():
    assert weights(Preflow(0, {(0, 1): Fraction(0)}, HALF)) == {(): HALF}


def test_draws_fall_below_a_weight_with_just_that_probability():
    """10,000 fixed seeds: a standard deviation is under 50, so the margins are five of them."""
    candidates = [Candidate(Branching(0, {1: 0}, Fraction(n, 3)), 1) for n in (1, 2, 3)]
    seen = Counter(
        tuple(number < c.branching.weight for number, c in zip(draws, candidates, strict=True))
        for draws in (stages.draw(candidates, seed) for seed in range(10_000))
    )
    chances = {(True, True): 2, (True, False): 1, (False, True): 4, (False, False): 2}
    assert all(abs(seen[*pair, True] - 10_000 * n / 9) < 250 for pair, n in chances.items())
    assert stages.draw(candidates * 9, 7) == stages.draw(candidates * 9, 7)


def test_side_branches_come_before_the_way_to_v_and_repeats_stay_on_the_first_path():
    instance = line(0, 1, 5, 2, 3, 9)
    fork = Candidate(Branching(0, {1: 0, 2: 1, 3: 1}, HALF), 2)
    other = Candidate(Branching(0, {3: 0, 4: 3}, HALF), 4)
    sampling = stages.sample_paths(instance, [fork, other, fork, other], [0, 0, 0, HALF])
    assert sampling.paths == (Path(0, (1, 3, 2), 5), Path(0, (4,), 3))
    assert (sampling.sampled, sampling.uncovered) == ((0, 1, 2), {5})


def test_the_forest_keeps_edges_of_length_0_and_has_no_tree_for_a_bare_root():
    instance = line(0, 4, 4, 20, 19, 50, depots=(0, 5))
    forest = stages.cheapest_forest(instance, frozenset({1, 2, 4}))
    assert forest.trees == (Tree(0, {1: 0, 2: 1}, {1, 2}, 4), Tree(3, {4: 3}, {4}, 1))


def test_a_root_with_a_parent_is_refused():
    with pytest.raises(ValueError, match=r"^the root 0 has a parent$"):
        children_of(0, {0: 1, 1: 0})


@pytest.mark.parametrize(
    ("sizes", "capacity", "expected"),
    [
        ([2, 2], 4, [4]),
        ([3, 1], 4, [4]),
        ([3, 2], 4, [2, 3]),
        ([4, 3, 1], 4, [4, 4]),
        ([1, 3, 3], 4, [3, 4]),
        ([2, 3, 3], 5, [3, 5]),
        ([2, 2, 2], 5, [2, 4]),
        ([0, 0], 3, [0]),
    ],
)
def test_groups_merge_until_no_two_fit_together(sizes, capacity, expected):
    groups = [Group((index,), (index,) * size, 1) for index, size in enumerate(sizes)]
    result = merged(groups, capacity)
    assert sorted(len(group.uncovered) for group in result) == expected
    assert sum(group.cost for group in result) == len(sizes)


def test_a_two_group_tour_removes_the_dearer_group_and_borrows_the_remotest():
    case = two_groups(remoteness={6: 1001, 7: 1000, 8: 1002, 9: 1002})
    pruning = assert_holds(case).run.pruning
    (step,) = pruning.steps
    assert (step.hub, step.group, step.partner, step.borrowed) == (1, (2,), (6,), {6, 8, 9})
    (tree,) = pruning.leftover
    assert (tree.uncovered, tree.parent.keys()) == ({7}, {6, 7, 8, 9})


def test_what_is_left_of_a_partner_merges_with_a_third_group():
    edges = star(2, 4, 1, step=3) | star(6, 4, 1, step=2) | star(10, 4, 1, step=1)
    pruning = assert_holds(hung(edges, capacity=7)).run.pruning
    assert [(len(step.tour.clients), bool(step.partner)) for step in pruning.steps] == [
        (7, True),
        (5, False),
    ]
    assert pruning.leftover == ()


def test_a_declined_group_is_still_there_for_a_later_two_group_tour():
    edges = {}
    for index in range(4):
        edges |= star(2 + 11 * index, 11, 1, step=4 - index)
    steps = assert_holds(hung(edges, capacity=20)).run.pruning.steps
    assert [len(step.tour.clients) for step in steps] == [20, 13]


def test_a_hub_below_the_root_is_cut_only_while_it_is_overfull():
    edges = {2: (1, 0)} | star(3, 3, 2) | star(6, 2, 2)
    steps = assert_holds(hung(edges, capacity=4)).run.pruning.steps
    assert [step.hub for step in steps] == [2, 1]


def test_a_tour_that_is_paid_for_exactly_is_cut():
    """Two of k = 4 clients at distance 1000 have ℓ = 1000, which pays 2000 at β = 1/2."""
    run = complete(hung(star(2, 2, 1), capacity=4, constants=PAPER.but(beta=HALF)))
    assert [step.tour.cost for step in run.pruning.steps] == [2000]


def test_pruning_stops_at_a_hub_where_nothing_pays_and_splitting_still_serves_all():
    edges = {2: (1, 0), 3: (2, 0)} | star(4, 4, 3, step=9) | star(8, 4, 3, step=9) | star(12, 7, 1)
    run = complete(hung(edges, capacity=7, constants=PAPER.but(alpha=2, beta="0.999")))
    assert run.pruning.steps == ()
    assert judge(run)["tours.feasible"].status == "holds"


def test_the_trunk_is_the_dearest_branch_and_is_listed_first_from_its_leaf():
    case = hung({2: (1, 1), 3: (2, 1), 4: (3, 1), 5: (2, 5), 6: (5, 0), 7: (1, 2)}, capacity=20)
    (tree,) = case.forest.trees
    trunk = trunk_of(case.instance, tree)
    assert trunk == (1, 2, 5, 6)
    with_holes = replace(tree, uncovered=tree.uncovered - {6, 3})
    assert trunk_first_postorder(with_holes, trunk) == [5, 4, 2, 7]


@pytest.mark.parametrize(
    ("constants", "length", "tall"),
    [(PAPER, 1000, False), (PAPER, 1001, True), (PRINTED, 62, False), (PRINTED, 63, True)],
)
def test_the_threshold_between_short_and_tall(constants, length, tall):
    """One edge, with p = 1/4 and ℓ = 500: it is tall above ℓ/(2p), or as printed above ℓp/2."""
    case = hung({2: (1, length)}, capacity=4)
    assert is_tall(case.instance, constants, case.forest.trees[0], (1, 2)) is tall


def test_a_tree_with_no_client_left_is_short():
    case = hung({2: (1, 1500)}, capacity=4)
    tree = replace(case.forest.trees[0], uncovered=frozenset())
    assert not is_tall(case.instance, PAPER, tree, (1, 2))


def test_a_split_inside_a_tall_tree_gives_its_first_clients_a_tour_of_their_own():
    case = hung({3: (1, 600), 4: (3, 600), 5: (4, 600)}, capacity=6, path=(1, 2))
    (record,) = stages.split(case.instance, PAPER, case.sampling.paths, case.forest.trees).paths
    assert record.order == (1, 5, 4, 3, 2)
    pieces = [[(piece.link, piece.tour.clients) for piece in pieces] for pieces in record.offsets]
    assert pieces == [
        [(1, (1, 5, 4, 3, 2))],
        [(0, (1,)), (5, (5, 4, 3, 2))],
        [(0, (1,)), (4, (5,)), (4, (4, 3, 2))],
        [(0, (1,)), (3, (5, 4)), (3, (3, 2))],
        [(0, (1, 5, 4, 3)), (2, (2,))],
        [(0, (1, 5, 4, 3, 2))],
    ]


def test_a_depots_tree_has_one_owner_whether_it_has_no_path_or_several():
    instance = line(0, 100, 1, 2, 3, 99, depots=(0, 1))
    paths = [Path.through(instance, 0, [2]), Path.through(instance, 0, [3])]
    trees = [Tree.of(instance, 0, {4: 0}), Tree.of(instance, 1, {5: 1})]
    records = stages.split(instance, PAPER, paths, trees).paths
    assert [(record.path, record.order) for record in records] == [
        (paths[0], (4, 2)),
        (paths[1], (3,)),
        (Path(1, (), 0), (5,)),
    ]


def test_the_first_block_keeps_its_depot_even_if_another_is_at_the_same_place():
    instance = line(0, 0, 5, depots=(0, 1))
    (record,) = stages.split(instance, PAPER, [Path.through(instance, 1, [2])], []).paths
    assert [pieces[0].tour.depot for pieces in record.offsets] == [0, 1]


def test_nothing_recurses_with_the_depth_of_the_input():
    size = sys.getrecursionlimit() + 100
    instance = line(*range(size), capacity=2 * size)
    flow = {(node, node + 1): HALF for node in range(size - 1)}
    (branching,) = stages.decompose(Preflow(0, flow, HALF))
    sampling = stages.sample_paths(instance, [Candidate(branching, size - 1)], [HALF])
    forest = stages.cheapest_forest(instance, sampling.uncovered)
    (tree,) = forest.trees
    assert trunk_first_postorder(tree, trunk_of(instance, tree)) == list(range(size - 1, 0, -1))
    assert len(stages.prune(instance, PAPER, forest).steps) == 1
    assert solve(instance, algorithm="tree-splitting").cost == 2 * (size - 1)


def test_a_maximum_flow_takes_back_a_shortest_path_that_blocks_two_others():
    network = Network()
    for path in ([0, 1, 2, 3], [1, 4, 5, 3], [0, 6, 7, 2]):
        for arc in pairwise(path):
            network.add(*arc, 2)
    for arc in [(0, 8), (8, 9), (9, 10), (10, 2), (1, 11), (11, 12), (12, 13), (13, 3)]:
        network.add(*arc, 2)
    network.add(3, 0, 4)
    assert [network.connectivity(0, 3, limit) for limit in (9, 3)] == [4, 3]


def test_a_hub_with_exactly_k_clients_is_not_overfull():
    steps = assert_holds(hung({2: (1, 0)} | star(3, 3, 2), capacity=4)).run.pruning.steps
    assert [(step.hub, len(step.tour.clients)) for step in steps] == [(1, 4)]


def test_groups_that_a_two_group_tour_did_not_touch_are_paired_next():
    edges = {}
    for index in range(6):
        edges |= star(2 + 11 * index, 11, 1, step=6 - index)
    steps = assert_holds(hung(edges, capacity=20)).run.pruning.steps
    assert [len(step.tour.clients) for step in steps] == [20, 13, 20, 13]


def test_there_must_be_one_draw_for_each_candidate():
    with pytest.raises(ValueError, match="shorter"):
        stages.sample_paths(line(0, 1), [Candidate(Branching(0, {1: 0}, HALF), 1)], [])


def test_an_empty_block_has_no_weight():
    assert stages.scaled_preflow(Block(0, 1, {}, {}), HALF) == Preflow(0, {}, 0)


def test_branchings_are_distinct_and_have_weight():
    (family,) = (family for family in FAMILIES if family.name == "preflows")
    for case in corpus(family):
        found = stages.decompose(case.preflows[0])
        assert len({tree.parent for tree in found if tree.weight > 0}) == len(found)
