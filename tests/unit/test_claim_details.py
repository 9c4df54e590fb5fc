"""Each separate condition within a claim, broken alone, and how results are put into words."""

from dataclasses import replace
from fractions import Fraction

import pytest

from cvrpmd import PAPER, TIGHT, InputError, Instance, Run, Solution, Tour, solve
from cvrpmd.algorithms.pipeline import complete
from cvrpmd.claims import CLAIMS, judge, select
from cvrpmd.claims.dual_bound import certified_bound
from cvrpmd.claims.evidence import Evidence
from cvrpmd.claims.language import costs_at_most, costs_exactly, equal, mismatches, no_nodes
from cvrpmd.duals import BlockDuals, Cut, Duals
from cvrpmd.records import (
    Block,
    Branching,
    Forest,
    LpSolution,
    Path,
    Piece,
    Preflow,
    Pruning,
    Sampling,
    Trunk,
)
from cvrpmd.run import Fault
from tests.builders import HALF, fractional, hung, line, mixture, star, two_groups

ONE = Fraction(1)


def result(run, claim):
    return judge(run, only=[claim])[claim]


def sides(run, claim):
    closest = result(run, claim).closest
    return closest.lhs, closest.rhs


def assert_fails(run, claim, words):
    found = result(run, claim)
    assert found.status == "fails"
    assert words in found.closest.where


def with_block(flow, visits, depot=0, farthest=2):
    return Run(line(0, 1, 2), lp=LpSolution((Block(depot, farthest, flow, visits),), ONE, ONE))


@pytest.mark.parametrize(
    ("run", "claim", "words"),
    [
        (with_block({}, {}, depot=1), "lp.record", "not a depot: 1"),
        (with_block({}, {}, farthest=0), "lp.record", "not clients: 0"),
        (with_block({(0, 7): ONE}, {}), "lp.record", "not clients: position 7"),
        (with_block({(0, 2): -ONE}, {}), "lp.record", "negative"),
        (with_block({(0, 2): 2 * ONE}, {}), "lp.degrees", "block (0, 2)"),
        (with_block({(0, 1): ONE, (1, 2): ONE, (0, 2): ONE}, {2: ONE}), "lp.degrees", "1 in block"),
        (with_block({}, {1: HALF}), "lp.visits", "1 in block (0, 2)"),
        (with_block({}, {1: HALF}), "lp.capacity", "block (0, 2)"),
        (with_block({}, {1: HALF}), "lp.cuts", "1 in block (0, 2)"),
    ],
)
def test_conditions_on_the_lp(run, claim, words):
    assert_fails(run, claim, words)


def test_the_capacity_of_a_fractional_block_is_its_share_of_k():
    assert sides(with_block({}, {1: HALF, 2: HALF}), "lp.capacity") == (1, 3 * HALF)


def test_a_zero_in_the_lp_is_allowed():
    assert result(with_block({(0, 2): 0 * ONE}, {}), "lp.record").status == "holds"


@pytest.mark.parametrize(("damping", "bound"), [(0, -24), (HALF, Fraction(-8, 3))])
def test_the_bound_of_duals_that_are_far_from_optimal(damping, bound):
    """Two clients at distance 10, priced 30. The blocks' profits are 18 + 26 and 10 + 30."""
    cut = Cut(frozenset({1, 2}), member=2, weight=8)
    block = BlockDuals(0, 1, 2, {1: 0, 2: 0}, (cut,))
    duals = Duals({1: 30 * ONE, 2: 30 * ONE}, (block,), damping * ONE)
    assert certified_bound(line(0, 10, 10), duals) == bound


def test_a_cut_around_a_client_is_paid_by_the_arcs_that_enter_it():
    """Arcs into 2 are left with 10 − 4 and 3 − 4, so g(1) = 2·6 and g(2) = 3 + 4."""
    instance = Instance([[0, 10, 10], [10, 0, 3], [10, 3, 0]], (0,), 3)
    block = BlockDuals(0, 1, 1, {1: 0, 2: 0}, (Cut(frozenset({2}), 2, 4),))
    assert certified_bound(instance, Duals({1: 30 * ONE, 2: 30 * ONE}, (block,))) == 60 - 41 - 40


def decomposed(*branchings):
    preflow = Preflow(0, {(0, 1): ONE, (1, 2): ONE}, ONE)
    return Run(line(0, 1, 2), start="branchings", preflows=(preflow,), branchings=(branchings,))


@pytest.mark.parametrize(
    ("run", "claim", "words"),
    [
        (decomposed(Branching(1, {}, ONE)), "branchings.record", "a wrong root: 1"),
        (decomposed(Branching(0, {9: 0}, ONE)), "branchings.record", "unknown nodes"),
        (decomposed(Branching(0, {}, -ONE)), "branchings.record", "negative"),
        (decomposed(Branching(0, {2: 0}, HALF)), "theorem-2.arcs", "arc 0→2 of preflow 1"),
        (decomposed(*[Branching(0, {1: 0}, HALF)] * 3), "theorem-2.arcs", "arc 0→1"),
    ],
)
def test_conditions_on_branchings(run, claim, words):
    assert_fails(run, claim, words)


def test_conditions_on_paths():
    run = solve(line(0, 1, 2)).run
    assert_fails(replace(run, draws=(ONE,) * len(run.draws)), "paths.sample", "outside [0, 1)")
    turned = tuple(Path(0, path.clients[::-1], 0) for path in run.sampling.candidate_paths)
    backwards = replace(run, sampling=replace(run.sampling, candidate_paths=turned))
    assert_fails(backwards, "paths.branching", "wrong ends")


def test_the_metric_names_a_triangle_and_may_not_exceed_the_source():
    broken = Run(replace(line(0, 1, 2), distances=[[0, 1, 3], [1, 0, 1], [3, 1, 0]]))
    assert sides(broken, "instance.metric") == (3, 2)
    assert result(broken, "instance.metric").closest.nodes == {0, 1, 2}
    longer = Run(replace(line(0, 2, 4), stated=line(0, 1, 2).distances))
    assert_fails(longer, "instance.metric", "longer than the source's")


@pytest.mark.parametrize("changes", [{"start": "tsp"}, {"algorithm": "tree-splitting"}])
def test_a_run_cannot_start_at_a_stage_that_its_algorithm_lacks(changes):
    assert_fails(replace(complete(two_groups()), **changes), "run.complete", "cannot start")


@pytest.mark.parametrize(
    ("tour", "words"),
    [
        (Tour(0, (1, 2), 3), "stated and true cost"),
        (Tour(9, (1, 2), 4), "not depots: position 9"),
        (Tour(0, (1, 2, 0), 4), "not clients: 0"),
    ],
)
def test_conditions_on_a_tour(tour, words):
    run = Run(line(0, 1, 2), solutions={"listed": Solution((tour,))})
    assert_fails(run, "tours.feasible", words)


@pytest.mark.parametrize(
    ("instance", "cost"),
    [
        (line(0, 5, 6, -2, capacity=1), 26),
        (line(0, 5, 6, -2, capacity=2), 16),
        (line(0, *[7] * 150, capacity=2), 75 * 14),
    ],
)
def test_the_optimum_of_k_up_to_2(instance, cost):
    assert sides(solve(instance).run, "matching.optimal") == (cost, cost)


def test_a_single_group_tour_is_bounded_by_its_edges_twice_and_its_link():
    run = complete(hung(star(2, 5, 1, stem=3, step=1), capacity=7))
    assert sides(run, "pruning.shortcut") == (2007, 2 * 7 + 2000)


def test_the_proofs_pair_has_the_dearer_group_first_and_borrows_its_partners_remotest():
    run = complete(two_groups(remoteness={8: 1001, 9: 1001}))
    share = Fraction(2 * (5000 + 1001 + 1001), 7)
    expected = (2018, PAPER.alpha * 6 + share / PAPER.beta)
    assert sides(run, "case-1") == expected
    assert result(run, "case-2").status == "vacuous"
    (step,) = run.pruning.steps
    swapped = replace(step, group=step.partner, partner=step.group)
    assert sides(replace(run, pruning=Pruning((swapped,), ())), "case-1") == expected


def test_a_leftover_of_one_client_is_a_declined_group():
    assert sides(complete(hung({2: (1, 1)}, capacity=7)), "claim-2") == (2, 7)


def test_a_forest_that_vanishes_is_not_charged_once():
    run = replace(complete(hung({2: (1, 1)}, capacity=7)), pruning=Pruning((), ()))
    assert_fails(run, "pruning.once", "missing from")


def resplit(**changes):
    """The path 1 2, and at 1 a tree with the trunk 1 3 4 5 and the side branches 6 7 and 8."""
    edges = {3: (1, 9), 4: (3, 9), 5: (4, 9), 6: (3, 1), 7: (6, 1), 8: (3, 1)}
    run = complete(hung(edges, capacity=12, path=(1, 2)))
    (record,) = run.splitting.paths
    changes = {name: new(record) if callable(new) else new for name, new in changes.items()}
    return replace(run, splitting=replace(run.splitting, paths=(replace(record, **changes),)))


def first_offset(*pieces):
    made = tuple(Piece(Tour(0, clients, 0), link) for link, clients in pieces)
    return resplit(offsets=lambda record: (made, *record.offsets[1:]))


@pytest.mark.parametrize(
    ("run", "claim", "words"),
    [
        (lambda: resplit(order=(2, 1, 5, 4, 7, 6, 8, 3)), "splitting.order", "out of order"),
        (lambda: resplit(order=(1, 5, 4, 7, 8, 6, 3, 2)), "splitting.order", "path 1, from 0: 6"),
        (lambda: resplit(order=(1, 5, 4, 6, 7, 8, 3, 2)), "splitting.order", "from 0: 6"),
        (lambda: resplit(order=(1, 8, 5, 4, 7, 6, 3, 2)), "splitting.order", "from 0: 4, 5"),
        (lambda: resplit(trunks=(Trunk((1, 3, 4), False),)), "splitting.trunk", "gaps"),
        (lambda: resplit(trunks=(Trunk((1, 4), False),)), "splitting.trunk", "gaps"),
        (lambda: resplit(trunks=(Trunk((1, 4, 5), False),)), "splitting.trunk", "gaps"),
        (lambda: resplit(offsets=lambda r: r.offsets[:-1]), "splitting.offsets", "distinct"),
        (lambda: resplit(offsets=lambda r: r.offsets * 2), "splitting.offsets", "and k"),
        (lambda: resplit(chosen=-1), "splitting.offsets", "no such offset"),
        (lambda: first_offset((1, (1,)), (1, (2,))), "splitting.pieces", "linked too often"),
        (lambda: first_offset((0, (8,)), (1, (1,) * 13)), "splitting.pieces", "offset 0"),
    ],
)
def test_conditions_on_splitting(run, claim, words):
    assert_fails(run(), claim, words)


def test_another_post_order_and_all_k_offsets_are_allowed():
    assert result(resplit(order=(1, 5, 4, 7, 6, 8, 3, 2)), "splitting.order").status == "holds"
    assert judge(resplit(offsets=lambda record: record.offsets + record.offsets[-1:] * 3)).holds


def test_a_piece_is_bounded_by_its_edges_twice_and_its_link():
    sampling = Sampling((Path(0, (1, 2), 13),), frozenset())
    case = Run(line(0, 10, 13), start="splitting", sampling=sampling, pruning=Pruning((), ()))
    (claim,) = (claim for claim in CLAIMS if claim.id == "sharing.tour")
    checks = claim.check(case.instance, Evidence(complete(case)).layouts)
    assert [(check.lhs, check.rhs) for check in checks] == [(26, 26), (20, 20), (26, 26), (26, 26)]


def test_theorem_1_is_held_against_the_optimum_unless_the_lp_solution_is_dearer():
    instance = line(0, 9, 9)
    together, apart = ([(1, 2)], [(1,), (2,)])
    for tours, status in ((together, "holds"), (apart, "skipped")):
        lp = mixture(instance, [(Tour.through(instance, 0, stops), ONE) for stops in tours])
        run = complete(Run(instance, start="branchings", lp=lp))
        optimum = Solution((Tour.through(instance, 0, (1, 2)),))
        assert result(replace(run, optimum=optimum), "theorem-1.optimum").status == status


def test_a_skipped_claim_gives_its_reason():
    reasons = {r.id: r.reason for r in judge(complete(two_groups(constants=TIGHT)))}
    assert {reasons[name] for name in select(["case-*", "*.share"])} == {
        "these constants have no Δ"
    }
    reasons = {r.id: r.reason for r in judge(complete(two_groups()))}
    assert all("our analysis" in reasons[name] for name in select(["tight"]))
    faulty = replace(two_groups(), fault=Fault("pruning", "KeyError", "Forest()"))
    assert result(faulty, "lemma-8").reason == "the stage pruning failed"
    assert_fails(faulty, "stages.return", "failed with KeyError, given Forest()")


def test_a_result_carries_its_claims_words_and_its_number_of_checks():
    found = result(complete(two_groups()), "claim-1.size")
    assert (found.source, found.checks, found.closest.nodes) == ("Claim 1", 3, {2, 3, 4, 5})
    assert found.closest.where == "G of pruned tour 1, at 1"
    assert found.statement.startswith("A declined group")


def test_offenders_are_counted_named_and_marked():
    check = no_nodes(fractional(), [4, 3, 2, 1, 0, -1, 5, 4], "odd")
    assert (check.lhs, check.nodes) == (7, {0, 1, 2, 3, 4})
    assert check.where == "odd: position -1, D, a, b, c, …"
    assert no_nodes(fractional(), range(5), "odd").where == "odd: D, a, b, c, d"
    assert mismatches("aab", "bcc") == 4
    assert [made(1, 2).is_cost for made in (costs_at_most, costs_exactly, equal)] == [1, 1, 0]


def test_claims_are_chosen_by_id_prefix_or_pattern():
    assert select(["lemma-8", "claim-1"]) == {"lemma-8", "claim-1.size", "claim-1.share"}
    assert select(["case-*"]) == {"case-1", "case-2"}
    with pytest.raises(InputError, match=r"the nearest are total$"):
        select(["totl"])


def test_the_metric_is_checked_to_the_last_digit():
    half = 4 * 10**17
    distances = [[0, half, 2 * half + 1], [half, 0, half], [2 * half + 1, half, 0]]
    assert result(Run(Instance(distances, (0,), 3)), "instance.metric").status == "fails"


@pytest.mark.parametrize(
    ("reach", "entering", "weight"), [(10**18, 0, 0), (1, 2**63, 0), (1, 0, 2**63)]
)
def test_duals_beyond_64_bits_do_not_overflow(reach, entering, weight):
    """One client, priced far too high. The cut is paid for once and credited back twice."""
    block = BlockDuals(0, 1, 16, {1: entering}, (Cut(frozenset({1}), 1, weight),))
    bound = certified_bound(line(0, reach), Duals({1: Fraction(10**30)}, (block,)))
    assert bound == 2 * reach - Fraction(weight, 16)


def test_a_short_and_a_tall_tree_split_at_the_same_offset_are_both_judged():
    edges = {5: (1, 1), 6: (5, 1), 7: (4, 2000), 8: (7, 0)}
    case = hung(edges, capacity=5, path=(1, 2, 3, 4))
    given = replace(case, start="splitting", pruning=Pruning((), case.forest.trees))
    checks = {name: result(complete(given), name).checks for name in select(["sharing"])}
    assert checks["sharing.short"] == checks["sharing.tall"] == 4


def test_a_leftover_tree_that_was_never_in_the_forest_is_refused():
    run = complete(hung({2: (1, 1)}, capacity=7))
    assert_fails(replace(run, forest=Forest(())), "pruning.once", "2")


def test_two_faults_do_not_cancel():
    run = solve(line(0, 9, 1, 2, depots=(0, 1))).run
    wrong = tuple(Path(1, (*path.clients[::-1], 2), 0) for path in run.sampling.candidate_paths)
    (claim,) = (claim for claim in CLAIMS if claim.id == "paths.branching")
    checks = claim.check(run.instance, run.candidates, replace(run.sampling, candidate_paths=wrong))
    assert {check.lhs for check in checks if "ends" in check.where} == {2}
