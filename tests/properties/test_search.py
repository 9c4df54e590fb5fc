"""The search reaches every shape of input, goes to the boundary, and shrinks to a few places."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from frozendict import frozendict
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from cvrpmd import PAPER, PRINTED, TIGHT, InputError, Instance, Run, Stages, prove, stages
from cvrpmd.claims import judge
from cvrpmd.records import Forest, Tree
from cvrpmd.search import feeding
from cvrpmd.search.as_code import sketch_code
from cvrpmd.search.batch import run_batch
from cvrpmd.search.campaign import planned
from cvrpmd.search.cases import wide_flows
from cvrpmd.search.cases.dice import Dice
from cvrpmd.search.families import FAMILIES, NOWHERE, as_run
from cvrpmd.search.reduction import reduced_sketch
from cvrpmd.search.sizes import extents
from cvrpmd.search.sketch import Sketch
from cvrpmd.search.summary import findings_text
from cvrpmd.stages.trees import children_of, preorder
from cvrpmd.testing import Sizes, assert_holds, falsify, find_instances, places, strategies
from tests.unseen import wrong, wrong_again
from tests.wrong_variants import edit

WIDE = [family for family in FAMILIES if family.build]


def ten_nearest(instance, uncovered):
    """Each client may hang only from one of its ten nearest nodes, or else from a depot."""
    matrix = instance.distances
    near = np.zeros(matrix.shape, dtype=bool)
    np.put_along_axis(near, matrix.argsort(axis=1, kind="stable")[:, :11], True, axis=1)
    near[list(instance.depots)] = True
    np.fill_diagonal(near, True)
    sparse = replace(instance, distances=np.where(near | near.T, matrix, matrix.max()))
    trees = stages.cheapest_forest(sparse, uncovered).trees
    return Forest(tuple(Tree.of(instance, tree.root, tree.parent) for tree in trees))


def shallow_hubs(instance, constants, forest):
    parent = {node: above for tree in forest.trees for node, above in tree.parent.items()}

    def candidates(instance, hub):
        node = hub.node
        for _ in range(12):
            node = parent.get(node, node)
        return () if node in parent else stages.candidate_tours(instance, hub)

    return stages.prune(instance, constants, forest, candidates=candidates)


def depots_first(instance, uncovered):
    return stages.cheapest_forest(
        instance, frozenset(v for v in uncovered if v >= len(instance.depots))
    )


def double_tree(matrix):
    trees = stages.cheapest_forest(
        Instance(matrix, (0,), 1), frozenset(range(1, len(matrix)))
    ).trees
    return preorder(0, children_of(0, trees[0].parent if trees else {}))


HARD_TO_REACH = {
    "hubs only down to depth 12": ("pruning", shallow_hubs),
    "ten nearest neighbours": ("forest", ten_nearest),
    "the first 50 offsets": edit(
        "splitting", stages.split, "min(instance.capacity,", "min(50, instance.capacity,"
    ),
    "depots come first": ("forest", depots_first),
    "a double tree": ("tsp", double_tree),
}


def refuted(**options):
    findings = falsify(examples=3000, workers=1, **options)
    assert len(findings_text(findings, planned(**options)).splitlines()) <= 40
    return findings.counterexamples[0]


@pytest.mark.parametrize("name", HARD_TO_REACH)
def test_a_stage_that_is_wrong_only_on_rare_input_is_caught_and_shrunk(name):
    stage, function = HARD_TO_REACH[name]
    chosen = {"claims": ["splitting.offsets"]} if stage == "splitting" else {}
    finding = refuted(stages=Stages(**{stage: function}), sizes=Sizes(clients=150), **chosen)
    assert len(finding.sketch.counts) <= 8


def test_lemma_6_with_a_delta_4_percent_too_strong_is_refuted_in_a_few_places():
    finding = refuted(constants=PAPER.but(big_delta="1.7"))
    assert finding.claim in ("lemma-6.share", "claim-1.share")
    assert (len(finding.sketch.counts) <= 5, finding.run.instance.capacity > 170) == (True, True)


@pytest.mark.parametrize(
    "claim", ["lemma-6.size", "lemma-6.share", "claim-1.share", "corollary-1", "lemma-7", "lemma-8"]
)
def test_pressing_comes_within_3_percent_of_a_tight_bound_and_never_crosses_it(claim):
    search = planned(claims=[claim])
    turn = search.pressing(search.goals[0])
    batches = [run_batch(search, number, turn.size, turn=turn) for number in range(3)]
    best = min(batches, key=lambda batch: batch.closest[claim])
    assert 0 <= best.closest[claim] < Fraction(3, 100)
    witness = best.tightest[claim].case(Run(NOWHERE))
    assert assert_holds(witness)[claim].closest.relative_slack == best.closest[claim]


@pytest.mark.parametrize("family", WIDE, ids=lambda family: family.name)
def test_a_wide_family_makes_metrics_and_valid_input_even_when_large(family):
    for number in range(25):
        made = family.build(Dice(f"valid {number}", Sizes(clients=250)), PAPER)
        if case := as_run(
            made, Run(NOWHERE, algorithm="best" if family.demands else "lp-rounding")
        ):
            assert judge(case, ["instance.metric", "case.input"], from_file=True).holds


def test_given_branchings_are_valid_and_have_shapes_that_our_decomposition_lacks():
    widest = longest = sampled = 0
    for number in range(120):
        made = wide_flows.given_branchings(Dice(f"shapes {number}", Sizes(clients=30)), PAPER)
        run = assert_holds(as_run(made, Run(NOWHERE, seed=number))).run
        assert judge(run, ["case.input"], from_file=True)["case.input"].status == "holds"
        widest = max(widest, extents(run)["children in a branching"])
        sizes = (len(each.branching.parent) / run.instance.capacity for each in run.candidates)
        longest, sampled = max(longest, *sizes), max(sampled, len(run.sampling.sampled))
    assert (widest >= 6, longest > 3, sampled > 100) == (True, True, True)


def test_a_pasted_test_rebuilds_given_branchings_and_their_draws():
    for number in range(15):
        sketch = wide_flows.given_branchings(Dice(f"pasted {number}", Sizes(clients=9)), PAPER)
        case = as_run(sketch, Run(NOWHERE, seed=number))
        again = eval(sketch_code(replace(sketch, seed=number), case), {"places": places})
        assert (again.lp, again.branchings, again.draws) == (case.lp, case.branchings, case.draws)


def test_overfull_tours_are_diluted_until_the_capacity_row_is_just_met():
    mixture = [(1, ["A", "b"])]
    usual = {"depots": ["A"], "roads": {("A", "b"): 1}, "capacity": 3, "start": "paths"}
    case = places({"A": 1, "b": 9}, mixture=mixture, overfull=True, **usual)
    block = max(case.lp.blocks, key=lambda each: len(each.visits))
    assert (len(block.visits), block.visits[block.farthest]) == (9, 1)
    assert sum(block.visits.values()) == 3


@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("paths_of_two_loads_at_most", "wide-branchings"),
        ("branchings_of_the_clipped_flow", "wide-preflows"),
        ("pruning_pairs_each_subtree_once", "wide-forests"),
    ],
)
def test_a_wide_family_refutes_a_stage_that_needs_a_rare_shape(name, family):
    stage, function, _ = (wrong.WRONG | wrong_again.WRONG)[name]
    search = planned(stages=Stages(**{stage: function}), sizes=Sizes(clients=150))
    turn = next(t for t in map(search.turn, range(20)) if t.family and t.family.name == family)
    assert any(run_batch(search, number, turn.size, turn=turn).finding for number in range(20))


def test_subtrees_that_must_stay_apart_shrink_to_one_place_each():
    """Joining near places would join the two subtrees too."""
    size, hub = 83, 2
    forest = {hub: 1} | {v: hub if v in (3, 43) else v - 1 for v in range(3, size)}
    distances = 1 - np.eye(size, dtype=np.int64)
    sketch = Sketch(distances, (1,) * size, (0,), 3, "pruning", ((0, 1),), frozendict(forest))

    def has_twins(each):
        trees = each.case(Run(NOWHERE)).forest.trees
        below = children_of(trees[0].root, trees[0].parent) if trees else {}
        sizes = ([len(preorder(head, below)) for head in heads] for heads in below.values())
        return [40, 40] in sizes and len(trees[0].parent) == 81

    assert len(reduced_sketch(sketch, has_twins).counts) == 5


def test_the_sizes_are_kept_to_and_reported():
    sizes = Sizes(clients=9, depots=2, capacity=5, distance=999)
    reached = falsify(examples=500, workers=1, sizes=sizes).reached
    assert [reached[key] for key in ("clients", "depots", "as k", "digits in a distance")] == [
        9,
        2,
        5,
        3,
    ]


@given(case=st.one_of([strategies.cases(stage) for stage in ("forest", "pruning", "splitting")]))
def test_any_case_can_be_put_as_places_and_comes_back_the_same(case):
    if case.start != "branchings":
        again = Sketch.of(case).case(case)
        assert np.array_equal(again.instance.distances, case.instance.distances)
        assert (again.sampling, again.forest) == (case.sampling, case.forest)
        assert (again.pruning and again.pruning.leftover) == (
            case.pruning and case.pruning.leftover
        )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"roads": {}}, "do not join"),
        ({"roads": {("A", "z"): 1}}, "'z' is none of the places"),
        ({"roads": {("A", "b"): 0.5}}, "whole number"),
        ({"start": "pruning"}, "must be named once"),
        ({"start": "pruning", "forest": {"b": "b"}}, "cycle"),
        ({"start": "splitting", "forest": {"b": "A"}}, "Lemma 6"),
        ({"start": "paths"}, "must be named once"),
        ({"start": "paths", "mixture": [(0, ["A", "b"])]}, "weight"),
        ({"luck": 0}, "luck one from 1"),
        ({"overfull": True, "capacity": 1}, "at least 2"),
        ({"start": "tsp"}, "starts at one of"),
    ],
)
def test_places_that_make_no_case_are_refused(options, cause):
    usual = {"depots": ["A"], "roads": {("A", "b"): 1}, "capacity": 3}
    with pytest.raises(InputError, match=cause):
        places({"A": 1, "b": 3}, **{**usual, **options})


def test_a_failed_step_is_told_from_a_false_lemma():
    found = {attempt.claim: attempt for attempt in find_instances(prove(PRINTED))}
    assert found["lemma-7"].finding.claim == "lemma-7"
    assert (found["lemma-6.share"].finding, found["lemma-6.share"].examples > 0) == (None, True)
    (attempt,) = find_instances(prove(PAPER.but(big_delta="1.7")))
    assert attempt.finding.claim == "lemma-6.share"
    assert find_instances(prove(TIGHT)) == ()


def test_the_part_of_hypothesis_that_we_patch_is_still_there_and_in_use(monkeypatch):
    """If not, seeds would quietly stop fixing a search's examples across workers."""
    provider, name = feeding.PATCHED
    assert name in vars(provider)
    calls = []
    monkeypatch.setattr(provider, name, lambda *_, **__: calls.append(1))

    @seed(0)
    @settings(max_examples=20)
    @given(st.integers(0, 10**6))
    def draw(_):
        pass

    draw()
    assert calls
