"""Which argument supports which constants, in exact rationals and intervals."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import exp, log

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cvrpmd.constants import PAPER, PRINTED, TIGHT, Constants
from cvrpmd.errors import InputError, UndecidedError
from cvrpmd.proofs import best, best_constants, prove, ratio_at
from cvrpmd.proofs.conditions import conditions, most_favourable_delta
from cvrpmd.proofs.guarantee import guarantee
from cvrpmd.report.proofs import proof_json, proof_text


def failing(statements):
    return {step.id for step in statements if step.status == "fails"}


def test_every_step_of_both_arguments_holds_for_the_repaired_constants():
    proof = prove(PAPER)
    assert proof.supported_by == ("paper", "ours")
    assert {step.status for step in proof.statements} == {"holds"}
    assert len({step.id for step in proof.statements}) == len(proof.statements)
    assert (PAPER.ratio, PAPER.slope) == (Fraction("3.9365"), Fraction("0.49826"))


def test_the_weights_of_both_cases_are_the_published_ones():
    proof = prove(PAPER)
    weights = [round(proof[f"case-{case}.weight-high"].lhs, 5) for case in (1, 2)]
    assert weights == [Fraction("0.34302"), Fraction("0.69425")]


def test_the_printed_constants_miss_by_nine_in_a_hundred_million():
    proof = prove(PRINTED)
    assert not proof
    assert not proof.undecided
    misses = {"claim-1.constants", "case-2.coefficients"}
    assert failing(proof.statements) == {*misses, "claim-1.cost", "lemma-8.tall", "lemma-7.term"}
    assert {round(proof[name].miss, 9) for name in misses} == {Fraction("9.0e-8")}


def test_only_our_argument_supports_the_tight_constants():
    proof = prove(TIGHT)
    assert proof.supported_by == ("ours",)
    assert {step.status for step in proof.statements if "ours" in step.needed_by} == {"holds"}
    assert proof["gamma.choice"].status == "holds"


def test_constants_with_a_delta_must_keep_its_promise():
    """``verify`` checks ℓ ≥ Δc whenever there is a Δ, so a proof of the ratio is not enough."""
    largest = most_favourable_delta(TIGHT.alpha, TIGHT.beta)
    assert prove(TIGHT.but(big_delta=largest)).supported_by == ("ours",)
    proof = prove(TIGHT.but(big_delta=largest + Fraction(1, 10**20)))
    assert not proof.holds
    assert "gives the ratio without a Δ" in proof_text(proof)


def test_the_papers_argument_is_tried_even_without_a_delta():
    assert prove(replace(PAPER, big_delta=None)).supported_by == ("paper", "ours")


def test_a_poor_gamma_is_remarked_on_but_is_sound():
    proof = prove(PAPER.but(gamma="0.4"))
    assert proof.holds
    assert failing(proof.statements) == {"gamma.choice"}


def test_gamma_is_judged_within_its_range():
    """With α = 4 the stationary point lies above 1/2, so 1/2 is the best that is allowed."""
    assert not failing(guarantee(PAPER.but(alpha=4, gamma="0.5")))


BREAKERS = {
    "alpha.doubling": PAPER.but(alpha="1.99"),
    "beta.splitting": PAPER.but(beta="0.67"),
    "claim-1.constants": PAPER.but(big_delta="1.6354"),
    "claim-2.constants": PAPER.but(beta="2/3"),
    "case-1.weight-low": PAPER.but(big_delta="0.6"),
    "case-1.coefficients": PAPER.but(big_delta="1.3"),
    "case-2.weight-high": PAPER.but(big_delta="0.7"),
    "case-2.coefficients": PAPER.but(big_delta="1.6353"),
    "lemma-7.small": PAPER.but(alpha="2.49"),
    "lemma-7.large": PAPER.but(big_delta="0.4"),
    "ours.condition-1": TIGHT.but(beta="0.5800001"),
    "ours.condition-2": TIGHT.but(alpha="2.3", beta="0.575"),
}


@pytest.mark.parametrize("name", BREAKERS)
def test_each_condition_can_fail(name):
    assert name in failing(conditions(BREAKERS[name], BREAKERS[name].big_delta or 1))


def test_no_condition_lacks_a_breaker():
    """But for two of the paper's list, which are true for all β < 1 and Δ > 0."""
    always = {"case-1.weight-high", "case-2.weight-low"}
    assert {step.id for step in conditions(PAPER, PAPER.big_delta)} == {*BREAKERS, *always}


@given(
    st.fractions(1, 5, max_denominator=1000),
    st.fractions("0.01", "0.99", max_denominator=1000),
    st.fractions("0.001", "0.5", max_denominator=1000),
)
def test_intervals_confirm_the_ratio_and_slope_to_their_last_digit(alpha, beta, gamma):
    steps = {step.id: step for step in guarantee(Constants(alpha, beta, gamma, None))}
    assert 0 <= steps["ratio.value"].rhs - steps["ratio.value"].lhs < Fraction(1, 10**4)
    assert 0 <= steps["ratio.slope"].rhs - steps["ratio.slope"].lhs < Fraction(1, 10**5)
    assert steps["ratio.worst-case"].status == "holds"


@pytest.mark.parametrize(
    ("name", "wrong", "caught"),
    [("ratio", "3.9364", "ratio.value"), ("slope", "0.49827", "ratio.slope")],
)
def test_a_ratio_or_slope_rounded_the_wrong_way_is_caught(monkeypatch, name, wrong, caught):
    monkeypatch.setattr(Constants, name, Fraction(wrong))
    proof = prove(PAPER)
    assert not proof.holds
    assert caught in failing(proof.statements)


def test_the_best_constants_of_each_argument():
    assert best_constants(argument="paper").beta == PAPER.beta
    assert best_constants(argument="paper").gamma == PAPER.gamma
    assert best_constants().ratio == Fraction("3.8384") < TIGHT.ratio


def bound(alpha, beta, gamma, delta):
    weight = alpha + (1 - delta) * (1 / beta - 1)
    return 2 * gamma * (1 + delta) + weight * exp(-gamma) + 1 - delta


@pytest.fixture(scope="module")
def frontier():
    """For each argument and a grid of α, the largest β that meets the conditions, by bisection."""
    found = {"paper": [], "ours": []}
    for argument, step in product(found, [*range(2, 62, 2), 31, 70, 100, 150, 200]):
        alpha, low, high = 2 + Fraction(step, 100), Fraction(0), Fraction(1)
        for _ in range(20):
            beta = (low + high) / 2
            steps = conditions(
                TIGHT.but(alpha=alpha, beta=beta), most_favourable_delta(alpha, beta)
            )
            if failing(step for step in steps if argument in step.needed_by):
                high = beta
            else:
                low = beta
        if low:
            found[argument].append((alpha, low))
    return found


@pytest.mark.parametrize("argument", ["paper", "ours"])
@pytest.mark.parametrize("delta", [0, 0.1, 0.3, 0.5, 0.7, 0.95, 1])
def test_a_search_finds_nothing_better_than_the_closed_forms(frontier, argument, delta):
    found = best_constants(delta, argument)
    ours = bound(found.alpha, found.beta, found.gamma, delta)
    assert 0 <= ratio_at(found, delta) - ours <= 1e-4

    def searched(alpha, beta):
        gamma = log((alpha + (1 - delta) * (1 / beta - 1)) / (2 + 2 * delta))
        return bound(alpha, beta, min(max(gamma, 0), 0.5), delta)

    least = min(searched(*point) for point in frontier[argument])
    assert ours - 1e-5 <= least <= ours + 0.03


@settings(max_examples=max(1, settings().max_examples // 10))
@given(st.fractions(0, 1), st.sampled_from(["paper", "ours"]))
def test_the_best_constants_are_certified_at_any_delta(delta, argument):
    assert argument in prove(best_constants(delta, argument)).supported_by


def test_uncertified_constants_are_never_returned(monkeypatch):
    monkeypatch.setattr(best, "round_down", lambda value, places: value + Fraction(1, 10**places))
    with pytest.raises(UndecidedError, match="certified"):
        best_constants()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: best_constants(-0.1), "delta"),
        (lambda: best_constants("nan"), "delta"),
        (lambda: best_constants(argument="theirs"), "theirs"),
        (lambda: ratio_at(PAPER, 2), "delta"),
        (lambda: prove(PAPER, time_limit=0), "time limit"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize(
    ("constants", "seconds", "verdict"),
    [
        (PAPER, 300, "HOLDS"),
        (TIGHT, 300, "HOLDS"),
        (PRINTED, 300, "FAILS"),
        (PAPER.but(beta="0.7"), 300, "FAILS"),
        (PAPER.but(alpha="1e-300", beta="1e-300"), 300, "FAILS"),
        (PAPER, 1e-9, "UNDECIDED"),
    ],
)
def test_the_report_leads_with_the_verdict_and_fits_a_terminal(constants, seconds, verdict):
    proof = prove(constants, time_limit=seconds)
    text = proof_text(proof)
    assert text.startswith(verdict)
    assert max(map(len, text.splitlines())) <= 80
    assert all(step.id in text for step in proof.statements)
    data = json.loads(json.dumps(proof_json(proof)))
    assert (data["holds"], data["undecided"]) == (verdict == "HOLDS", verdict == "UNDECIDED")
    misses = [step["miss"] and Fraction(step["miss"]) for step in data["statements"]]
    assert misses == [step.miss for step in proof.statements]


def test_the_report_shows_what_fails_and_by_how_much():
    text = proof_text(prove(PRINTED))
    assert "misses by 8.98e-8" in text
    assert "misses by 8.97e-8" in text
    assert "trunk = " in text
