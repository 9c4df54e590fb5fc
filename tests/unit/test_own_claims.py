"""A user's claims and algorithms take the same path as ours."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import cvrpmd
from cvrpmd import (
    ClaimError,
    InputError,
    Solution,
    StageError,
    Tour,
    UndecidedError,
    check,
    solve,
    verify,
)
from cvrpmd.algorithms.pipeline import complete
from cvrpmd.claims import SkipError, at_most, claim, costs_at_most, judge
from cvrpmd.testing import Sizes, assert_holds, check_algorithm, check_claim, falsify
from examples import my_lemma
from examples.my_algorithm import in_file_order
from tests.builders import fractional, hung, line, star, two_groups

SMALL = Sizes(clients=60)


@claim("few-tours", "There are at most as many tours as clients")
def few_tours(instance, solution):
    yield at_most(len(solution.tours), len(instance.clients))


@claim("cheap-forest", "F costs at most c_R")
def cheap_forest(forest, forest_bound):
    yield costs_at_most(forest.cost, forest_bound)


@claim("clumsy", "This one raises")
def clumsy(instance):
    yield at_most(instance.nothing, 1)


def test_a_claim_is_judged_beside_ours_and_a_failure_hides_no_figure():
    case = hung(star(2, 4, 1), capacity=7)
    verdict = judge(complete(case), claims=my_lemma)
    assert [(r.id, r.own, r.departure) for r in verdict.failures] == [("half-full", True, False)]
    never = claim("never", "1 ≤ 0")(lambda: at_most(1, 0))
    result = verify(fractional(), claims=[few_tours, never])
    assert (result["few-tours"].status, result["never"].status) == ("holds", "fails")
    assert result.as_json()["guarantee"] == 3.9365


def test_a_claim_is_not_judged_on_generated_input_that_it_takes_for_real():
    verdict = judge(complete(two_groups()), claims=[cheap_forest, few_tours])
    assert {verdict[name].status for name in ("cheap-forest", "few-tours")} == {"skipped"}
    assert verify(fractional(), claims=cheap_forest)["cheap-forest"].status == "holds"
    early = replace(my_lemma.half_full, since="forest")
    assert judge(complete(two_groups()), claims=early)["half-full"].status == "skipped"
    check_claim(cheap_forest, examples=150, sizes=SMALL)


def test_one_with_our_id_takes_its_place_says_so_and_vouches_for_no_figure():
    lenient = claim("tours.bound", "Anything goes")(lambda: at_most(0, 0))
    result = verify(fractional(), claims=lenient)
    assert [r.statement for r in result.claims if r.id == "tours.bound"] == ["Anything goes"]
    assert "take the place of ours for tours.bound" in result.summary()
    assert (result.lower_bound, result.as_json()["guarantee"]) == (None, None)


def test_a_saved_run_lists_the_claims_and_cannot_switch_off_ours(tmp_path):
    lenient = claim("tours.bound", "Anything goes")(lambda: at_most(0, 0))
    run = verify(fractional(), claims=[few_tours, lenient]).run
    again = check(replace(run, bound=2 * run.bound))
    assert (again["few-tours"].status, again["tours.bound"].status) == ("skipped", "fails")
    assert "--claims" in again["few-tours"].reason
    assert check(run, claims=few_tours)["few-tours"].status == "holds"


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (clumsy.check, "AttributeError"),
        (lambda: [at_most({}[0], 1)], "KeyError: 0 (test_own_claims.py, line"),
        (lambda: [at_most(0.1, 1)], 'write Fraction("1.5")'),
        (lambda: [1 <= 2], "not True"),
        (lambda: None, "not None"),
        (lambda: [at_most(1, 2, [3])], "pass nodes as nodes="),
        (lambda: [at_most(1, 2, nodes="ab")], "nodes are positions"),
        (lambda: exit(1), "SystemExit"),
    ],
)
def test_a_claim_that_raises_is_neither_false_nor_a_fault_of_a_stage(function, cause):
    faulty = claim("mine", "Whatever")(function)
    result = verify(fractional(), claims=faulty)
    assert (result.holds, result.failures, result["mine"].status) == (False, (), "error")
    assert cause in result["mine"].reason
    assert result.cost is not None
    with pytest.raises(ClaimError):
        assert_holds(result.run, claims=faulty)


def test_a_claim_may_skip_and_may_compare_numpy_integers_without_overflow():
    def skipping():
        raise SkipError("it is Sunday")

    huge = claim("huge", "No overflow")(lambda: at_most(np.int64(2**62), Fraction(2**64, 3)))
    result = verify(fractional(), claims=[claim("lazy", "Not today")(skipping), huge])
    assert (result["lazy"].reason, result["huge"].status) == ("it is Sunday", "holds")


def test_a_claim_cannot_change_what_the_others_see():
    def scribble(instance):
        instance.distances.setflags(write=True)
        instance.distances[:] = 0
        yield at_most(0, 0)

    instance = fractional()
    assert verify(instance, claims=claim("lp.cuts", "In place of ours")(scribble)).holds
    assert instance == fractional()


@pytest.mark.parametrize(
    ("claims", "cause"),
    [
        (claim("typo", "x")(lambda leftovers: ()), "did you mean leftover?"),
        ([few_tours, claim("few-tours", "x")(lambda: ())], "two of your claims"),
        (np, "defines no claim"),
        ([few_tours.check], "made with @claim"),
        ("my_lemma", "made with @claim"),
    ],
)
def test_a_mistake_in_a_claim_is_named_before_any_work(claims, cause):
    with pytest.raises(InputError, match=cause):
        verify(fractional(), claims=claims)


def test_the_search_refutes_shrinks_and_pastes_a_users_lemma():
    with pytest.raises(AssertionError, match="half-full fails") as caught:
        check_claim(my_lemma)
    test = str(caught.value).partition("A test to paste:")[2].rpartition("REFUTED")[0]
    namespace = {}
    exec(test, namespace)
    with pytest.raises(AssertionError, match="half-full fails"):
        namespace["test_half_full"]()


def test_pressing_works_on_a_users_lemma():
    """True up to the flip at which the tree is pruned, but for the last 2%."""

    @claim("nearly", "A tree that keeps more than k/2 has 1.67·c ≤ ℓ")
    def nearly(instance, leftover):
        for tree in leftover:
            if 2 * len(tree.uncovered) > instance.capacity:
                share = instance.radial_share(tree.uncovered)
                yield costs_at_most(Fraction("1.67") * tree.cost, share)

    (finding,) = falsify(claims=[nearly, "nearly"], examples=2000, workers=1).counterexamples
    assert finding.run.instance.capacity > 200


def test_a_vacuous_or_raising_claim_does_not_pass_a_search():
    with pytest.raises(UndecidedError, match="UNDECIDED"):
        check_claim(claim("idle", "Says nothing")(lambda forest: ()), examples=20)
    with pytest.raises(ClaimError, match="AttributeError"):
        check_claim(clumsy, examples=20)


def test_an_algorithm_is_judged_for_feasibility_and_against_its_ratio():
    instance = line(0, 100, -100, 100, -100, capacity=2)
    assert solve(instance, algorithm=in_file_order).cost == 800, "no matching takes its place"
    assert verify(instance, algorithm=in_file_order, ratio=2).holds
    result = verify(instance, algorithm=in_file_order, ratio="1.99")
    assert (result.failures[0].id, result.failures[0].closest.rhs) == ("ratio", 796)
    assert result.as_json()["algorithm"] == "examples.my_algorithm:in_file_order"
    assert result.as_json()["guarantee"] is None
    assert not check(result.run).holds
    with pytest.raises(StageError, match=r"tours\.feasible fails"):
        solve(instance, algorithm=lambda i: in_file_order(i).tours[1:])
    with pytest.raises(StageError, match="must be a Tour record"):
        solve(instance, algorithm=lambda i: [(0, [1, 2])])


def test_beyond_the_exact_solver_a_ratio_is_confirmed_refuted_or_left_open():
    instance = line(0, *[100, -100] * 15, capacity=15)
    apart = [(0, range(1, 31, 2)), (0, range(2, 31, 2))]

    def status(ratio, **options):
        return verify(instance, algorithm=in_file_order, ratio=ratio, **options)["ratio"].status

    assert (status(15), status(14), status(14, solution=apart)) == ("holds", "skipped", "fails")


def test_planted_instances_refute_a_ratio_of_10():
    with pytest.raises(AssertionError, match="ratio fails"):
        check_algorithm(in_file_order, 10)


def test_a_true_ratio_survives_and_the_worst_instance_is_reported():
    def rival(instance):
        return cvrpmd.solve(instance, algorithm="tree-splitting").run.solution

    findings = falsify(algorithm=rival, ratio=4, examples=300, workers=1, sizes=SMALL)
    (worst,) = findings.records.values()
    assert not findings.counterexamples
    assert worst.value > Fraction(3, 2)
    known = worst.tours or cvrpmd.solve_exactly(worst.instance)
    assert rival(worst.instance).cost == worst.value * known.cost


def test_infeasible_tours_are_no_upper_bound_on_the_optimum():
    instance = line(0, *[100, -100] * 15, capacity=15)
    cheat = Solution((Tour.through(instance, 0, [1]),))
    assert (
        verify(instance, algorithm=in_file_order, ratio=14, solution=cheat)["ratio"].status
        == "skipped"
    )
