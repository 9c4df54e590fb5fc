"""Every claim, on every kind of metric and on each stage's input alone."""

from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cvrpmd import PAPER, TIGHT, Run, stages
from cvrpmd.claims import CLAIMS, judge
from cvrpmd.search.cases.metrics import KINDS
from cvrpmd.search.families import FAMILIES
from cvrpmd.search.hard_cases import HARD_CASES
from cvrpmd.testing import Sizes, assert_holds, falsify, strategies

fewer = settings(max_examples=settings().max_examples // 3)


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
@fewer
@given(data=st.data())
def test_every_algorithm_meets_every_claim_on_this_kind_of_metric(kind, data):
    case = Run(
        data.draw(kind()),
        data.draw(st.sampled_from([PAPER, TIGHT])),
        data.draw(st.sampled_from(["lp-rounding", "best"])),
        seed=data.draw(st.integers(0, 99)),
    )
    verdict = assert_holds(case)
    assert verdict.run.lp.optimal
    assert verdict["theorem-1.optimum"].status == "holds"


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
@settings(max_examples=settings().max_examples // 2)
@given(data=st.data(), constants=st.sampled_from([PAPER, TIGHT]))
def test_every_claim_holds_on_this_family(family, constants, data):
    """As from a file, so that the metric and the input that was generated are judged too."""
    verdict = assert_holds(data.draw(family.cases(constants)))
    assert judge(verdict.run, only=["case.input", "run.complete"], from_file=True).holds


@given(data=st.data())
def test_generated_lp_solutions_meet_every_constraint(data):
    """Test cases are not judged on what they are given, so that is checked here."""
    instance = data.draw(strategies.instances())
    run = Run(instance, lp=data.draw(strategies.lp_solutions(instance)))
    assert judge(run, only=[claim.id for claim in CLAIMS if claim.part == "lp"]).holds


def test_one_seeded_run_reaches_every_hard_case_and_every_premise():
    """Random points almost never get here, and a claim that is never tested cannot fail."""
    findings = falsify(examples=3724, seed=0, workers=1, sizes=Sizes(clients=200))
    assert not findings.counterexamples
    reached = Counter(findings.hard)
    assert {case: reached[case] for case in HARD_CASES if reached[case] < 10} == {}
    rare = {name for name, arose in findings.arose.items() if arose < 10}
    assert rare == {"tight.leftover", "tight.stuck", "tight.two-groups"}  # these are for no Δ


@given(instance=strategies.instances(max_clients=14), data=st.data())
def test_our_shortcuts_leave_no_tree_of_a_cheapest_forest_at_a_depot(instance, data):
    """The errata say so. Other shortcuts do leave such trees, and splitting is tested on them."""
    uncovered = frozenset(client for client in instance.clients if data.draw(st.integers(0, 3)))
    leftover = stages.prune(instance, PAPER, stages.cheapest_forest(instance, uncovered)).leftover
    assert not {tree.root for tree in leftover} & set(instance.depots)
