"""What was skipped, lost or never reached is no pass, and our own slips are nobody's failure."""

import time
from dataclasses import replace
from itertools import accumulate

import pytest

import cvrpmd
from cvrpmd import ClaimError, Instance, Stages, Tour, UndecidedError, stages, verify
from cvrpmd.claims import SkipError, at_most, claim, judge
from cvrpmd.claims.paper import IN_PLAIN_WORDS, pruning
from cvrpmd.report.tables import share_text
from cvrpmd.search import trial
from cvrpmd.search.campaign import planned
from cvrpmd.search.summary import findings_document, findings_text
from cvrpmd.testing import Sizes, assert_holds, check_claim, check_stage, falsify, places
from tests.builders import fractional, two_groups


def asserted(instance):
    assert at_most(len(instance.clients), 2)
    yield at_most(0, 1)


def forgotten(instance):
    at_most(len(instance.clients), 2)
    yield at_most(0, 1)


def returned(instance):
    return at_most(len(instance.clients), 2)
    yield


def joined(instance):
    yield at_most(len(instance.clients), 2) and at_most(0, 1)


def filtered(instance):
    check = at_most(len(instance.clients), 2)
    if check.holds:
        yield check


def not_iterated(optimum_bounds):
    optimum_bounds.within(10**30, 1)
    yield at_most(0, 1)


@pytest.mark.parametrize("slip", [asserted, forgotten, returned, joined, filtered, not_iterated])
def test_a_comparison_that_is_not_yielded_is_an_error_that_names_its_line(slip):
    result = verify(fractional(), claims=claim("slip", "Wrong")(slip))
    assert (result["slip"].status, result.decision.outcome) == ("error", "undecided")
    assert f"test_earned_pass.py, line {slip.__code__.co_firstlineno + 1})" in result["slip"].reason


def test_a_claim_may_reword_a_comparison_return_a_list_or_ask_the_judge():
    @claim("sound", "True")
    def sound(run):
        assert judge(run, ["lemma-6.size"])["lemma-6.size"].status != "fails"
        return [replace(at_most(0, 1), where="reworded")]

    result = verify(fractional(), claims=sound)
    assert result.holds
    assert result["sound"].closest, "outside a claim, a comparison is true as any object is"


@claim("on-the-lp", "The LP costs something")
def on_the_lp(lp_value):
    yield at_most(0, lp_value)


@claim("on-the-instance", "There is a depot")
def on_the_instance(instance):
    yield at_most(1, len(instance.depots))


def one_by_one(instance):
    return [Tour.through(instance, instance.depots[0], [client]) for client in instance.clients]


def test_on_one_instance_one_of_the_users_claims_must_be_judged():
    own = {"instance": fractional(), "algorithm": one_by_one}
    result = verify(**own, claims=on_the_lp)
    assert (bool(result), result.as_json()["holds"]) == (False, False)
    assert "none of your claims was judged (on-the-lp)" in result.decision.reason
    assert verify(**own).holds
    assert verify(**own, claims=[on_the_lp, on_the_instance]).holds
    on_the_method = replace(on_the_instance, kind="method")
    assert not verify(**own, claims=on_the_method, guarantees=True)


def test_a_claimed_ratio_that_cannot_be_judged_is_undecided():
    result = verify(cvrpmd.example(), algorithm="tree-splitting", ratio="1.01")
    assert (result["ratio"].status, result.decision.outcome) == ("skipped", "undecided")
    assert "the exact optimum was not computed: ratio" in result.summary()


def test_in_a_search_each_of_the_users_claims_must_be_judged():
    @claim("idle", "Never judged")
    def idle(leftover):
        raise SkipError("always")

    assert falsify(claims=[on_the_lp, on_the_instance], examples=8, workers=1)
    with pytest.raises(UndecidedError, match="no case judged idle"):
        check_claim([on_the_instance, idle], examples=8)
    assert not cvrpmd.compare(algorithm="tree-splitting", claims=idle, examples=3)


def test_findings_are_true_only_for_a_pass():
    assert not falsify(stages=Stages(pruning=lambda *_: None), examples=3, workers=1)
    nothing = falsify(time_limit=0, workers=1)
    assert (bool(nothing), findings_document(nothing, planned())["holds"]) == (False, False)


def test_a_claim_on_an_unfinished_lp_gets_a_warning_at_the_verdict():
    unfinished = verify(fractional(), claims=on_the_lp, time_limit=0)
    assert not unfinished.run.lp.optimal
    verdict = unfinished.summary().split("\n\n")[-1]
    assert "Warning: the LP was not solved" in " ".join(verdict.split())
    assert "on-the-lp" in unfinished.as_json()["warnings"][0]
    assert verify(fractional(), claims=on_the_lp).warnings == ()


SIX = Instance.from_coordinates([(19, 20), (6, 27), (9, 8), (22, 5), (3, 15), (27, 29)], [0], 3)


def test_sampling_by_one_shared_draw_is_traced_through_a_remainder():
    def all_at_once(instance, candidates, draws):
        taken = [i for i, c in enumerate(candidates) if (draws[0] - 3) % 1 < c.branching.weight]
        return stages.paths_of(instance, candidates, taken)

    def round_the_circle(instance, candidates, draws):
        weights = [candidate.branching.weight for candidate in candidates]
        starts = accumulate(weights, initial=0)
        marks = enumerate(zip(starts, weights, strict=False))
        taken = [index for index, (start, weight) in marks if (draws[0] - start) % 1 < weight]
        return stages.paths_of(instance, candidates, taken)

    for function in (all_at_once, round_the_circle):
        run = verify(SIX, stages=Stages(paths=function)).run
        for index, candidate in enumerate(run.candidates):
            chance = sum(each.chance for each in run.coins.outcomes if index in each.sampled)
            assert chance == candidate.branching.weight
        findings = falsify(stages=Stages(paths=function), guarantees=True, examples=300, workers=1)
        assert findings.refutations


def by_floats(instance, candidates, draws):
    taken = [i for i, c in enumerate(candidates) if 1 - float(draws[i]) < c.branching.weight]
    return stages.paths_of(instance, candidates, taken)


def test_sampling_that_cannot_be_traced_is_undecided_everywhere():
    own = Stages(paths=by_floats)
    result = verify(SIX, stages=own, guarantees=True)
    assert "could not be traced" in result.decision.reason
    rows = [row for row in result.summary().splitlines() if row.startswith(("Lemma 3", "Lemma 5"))]
    assert [row.split()[-1] for row in rows] == ["skipped", "skipped"]
    assert "could not be traced" in cvrpmd.compare(stages=own, examples=12).decision.reason
    with pytest.raises(UndecidedError, match=r"not\s+be\s+traced"):
        check_stage("paths", by_floats, guarantees=True, examples=20)
    with pytest.raises(UndecidedError, match=r"not\s+be\s+traced"):
        assert_holds(result.run, own, guarantees=True)


def test_a_search_that_loses_many_cases_to_a_slow_stage_is_undecided(monkeypatch):
    def slow(instance):
        time.sleep(99 if len(instance.clients) > 10 else 0)
        return one_by_one(instance)

    monkeypatch.setattr(trial, "_LARGE_CASE_SECONDS", 0.1)
    options = {"algorithm": slow, "examples": 200}
    assert "lower --max-clients" in falsify(**options, workers=1).undecided
    assert falsify(**options, workers=1, sizes=Sizes(clients=10))
    found = cvrpmd.compare(**options, baseline="tree-splitting")
    assert "lower --max-clients" in found.decision.reason


def test_a_solver_that_gives_up_costs_a_search_only_those_cases(monkeypatch):
    def gives_up(*_, **__):
        raise UndecidedError("the LP gave up")

    monkeypatch.setattr("cvrpmd.lp.solve_lp", gives_up)
    findings = falsify(examples=60, workers=1, algorithm="lp-rounding")
    assert (findings.examples > 0, findings.counterexamples) == (True, ())
    assert "the LP gave up" in findings.undecided


def test_a_small_budget_reaches_every_statement():
    findings = falsify(examples=250, workers=1)
    rows = findings_text(findings, planned()).splitlines()
    for statement in IN_PLAIN_WORDS:
        (row,) = (row for row in rows if row.startswith(f"{statement} "))
        assert "not reached" not in row


def test_a_statement_that_was_not_reached_keeps_its_row():
    options = {"stages": Stages(pruning=lambda *arguments: stages.prune(*arguments))}
    findings, search = falsify(examples=20, workers=1, **options), planned(**options)
    (row,) = (row for row in findings_text(findings, search).splitlines() if "Theorem 1" in row)
    claims = {each["id"]: each for each in findings_document(findings, search)["claims"]}
    assert (findings.holds, row.endswith("not reached")) == (True, True)
    assert claims["theorem-1.lp"]["status"] == "unreached"


def test_the_slack_of_a_ratio_is_against_the_cheapest_tours_known():
    def tree_splitting(instance):
        return cvrpmd.solve(instance, algorithm="tree-splitting").run.solution

    options = {"algorithm": tree_splitting, "ratio": 4, "sizes": Sizes(clients=60)}
    findings = falsify(**options, examples=220, workers=1)
    (worst,) = findings.records.values()
    assert worst.tours, "the worst case has planted tours, and no exact optimum"
    assert findings.closest["ratio"] == 1 - worst.value / 4


def test_a_row_gives_the_slack_of_its_statement_and_not_of_a_step():
    result = verify(cvrpmd.example(capacity=5))
    (row,) = (row for row in result.summary().splitlines() if row.startswith("Lemma 3"))
    slack = result["lemma-3"].closest.relative_slack
    assert result["lemma-3.path"].closest.relative_slack == 0 < slack
    assert row.split()[-2] == share_text(slack)


@pytest.mark.parametrize("error", [KeyError(7), ZeroDivisionError(), TypeError(), ValueError()])
@pytest.mark.parametrize("own", [Stages(), Stages(pruning=lambda *a: stages.prune(*a))])
def test_a_slip_in_one_of_our_claims_is_undecided(monkeypatch, error, own):
    def slips(*_, **__):
        raise error

    monkeypatch.setattr("cvrpmd.claims.paper.probability.exp_minus", slips)
    result = verify(fractional(), stages=own)
    assert (result.failures, result.decision.outcome) == ((), "undecided")
    assert "no fault of yours" in result.decision.reason
    monkeypatch.setattr(pruning, "at_most", slips)
    with pytest.raises(ClaimError):
        assert_holds(two_groups(), own)


def test_places_whose_numbered_nodes_would_share_a_name_make_a_case():
    roads = {("A", "t1"): 1, ("A", "t11"): 2}
    case = places({"A": 1, "t1": 11, "t11": 11}, depots=["A"], roads=roads, capacity=5)
    assert len(set(case.instance.ids)) == 23
