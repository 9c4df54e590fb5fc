"""A sound change departs from the method, and breaks no guarantee."""

import random
from fractions import Fraction
from itertools import combinations, pairwise, product
from math import prod

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cvrpmd import Run, Stages, Tour, stages
from cvrpmd.algorithms.pipeline import complete
from cvrpmd.claims import judge
from cvrpmd.claims.evidence import Evidence
from cvrpmd.testing import Sizes, falsify, strategies
from cvrpmd.verdict import UNKNOWN_LAW
from tests.builders import HALF, line, mixture
from tests.sound_variants import SOUND, one_for_each_block


@pytest.mark.parametrize("name", SOUND)
def test_it_departs_from_the_method_and_keeps_every_guarantee(name):
    examples = 200 + settings().max_examples // 2
    own = Stages(**dict([SOUND[name]]))
    findings = falsify(stages=own, examples=examples, workers=1, sizes=Sizes(clients=100))
    assert [finding.kind for finding in findings.counterexamples] == ["departure"]
    assert findings.decision.guarantees_hold, findings.undecided
    assert findings.examples > 0.9 * examples, "the search goes on after a departure"


def two_ways(paths):
    """One block whose two branchings, of weight γ each, pass the clients 1 and 2."""
    instance = line(0, 4, 5, 9)
    lp = mixture(instance, [(Tour.through(instance, 0, [1, 3, 2]), Fraction(1))])
    return complete(Run(instance, start="branchings", lp=lp), Stages(paths=paths))


def test_expectations_are_those_of_the_stage_and_not_of_independent_coins():
    run = two_ways(one_for_each_block)
    gamma = run.constants.gamma
    assert {each.sampled: each.chance for each in run.coins.outcomes} == {
        (): 1 - 2 * gamma,
        (0,): gamma,
        (1,): gamma,
    }
    assert Evidence(run).expected.miss == {1: 1 - gamma, 2: 1 - gamma, 3: 1 - 2 * gamma}
    assert Evidence(two_ways(stages.sample_paths)).expected.miss[3] == (1 - gamma) ** 2


@settings(max_examples=settings().max_examples // 4)
@given(data=st.data())
def test_listed_expectations_equal_the_means_over_the_real_stages(data):
    instance = data.draw(strategies.instances(min_clients=1, max_clients=5))
    lp = data.draw(strategies.lp_solutions(instance, max_mixed=2))
    run = complete(Run(instance, start="branchings", lp=lp), Stages(paths=one_for_each_block))
    assert run.coins.law != "unknown"
    if run.coins.law == "listed":
        assert_expectations_are_the_means(run)


def assert_expectations_are_the_means(run):
    instance, forest, share = run.instance, 0, 0
    for outcomes in product(*run.coins.groups):
        chance = prod(each.chance for each in outcomes)
        sampled = sorted(index for each in outcomes for index in each.sampled)
        uncovered = stages.paths_of(instance, run.candidates, sampled).uncovered
        forest += chance * stages.cheapest_forest(instance, uncovered).cost
        share += chance * instance.radial_share(uncovered)
    assert (Evidence(run).expected.forest, Evidence(run).expected.share) == (forest, share)


def many_blocks(blocks, paths):
    """Each block is a tour to a client of its own, half of the time through the next one too."""
    instance = line(0, *range(10 * blocks + 10, 0, -10))
    tours = [[v, v + 1] for v in range(1, blocks + 1)] + [[1], [blocks + 1]]
    lp = mixture(instance, [(Tour.through(instance, 0, tour), HALF) for tour in tours])
    return complete(Run(instance, start="branchings", lp=lp), Stages(paths=paths))


def test_draws_that_each_decide_on_their_own_branchings_are_traced_one_at_a_time():
    few, many = (many_blocks(blocks, one_for_each_block) for blocks in (5, 30))
    assert len(few.coins.groups) > 5
    assert_expectations_are_the_means(few)
    assert prod(map(len, many.coins.groups)) > 2**30
    assert judge(many, guarantees=True).holds


def test_draws_that_depend_on_each_other_are_not_taken_for_independent_groups():
    def never_three(instance, candidates, draws):
        taken = one_for_each_block(instance, candidates, draws).sampled
        return stages.paths_of(instance, candidates, taken[:2])

    assert len(many_blocks(4, never_three).coins.groups) <= 1
    assert many_blocks(30, never_three).coins.law == "unknown"


def test_nor_are_draws_whose_dependence_shows_only_when_two_of_them_change():
    def all_but_one_or_none(instance, candidates, draws):
        taken = one_for_each_block(instance, candidates, draws).sampled
        blocks = {(each.branching.root, each.farthest) for each in candidates}
        return stages.paths_of(instance, candidates, taken if len(taken) + 1 >= len(blocks) else [])

    assert many_blocks(30, all_but_one_or_none).coins.law == "unknown"


@pytest.mark.parametrize(
    "choose",
    [
        lambda draws: [random.randrange(2)],
        lambda draws: [random.Random().randrange(2)],
        lambda draws: [hash(draws[0]) % 2],
        lambda draws: [int(draws[0] < draws[1])],
    ],
    ids=["global dice", "own dice", "hash", "two draws compared"],
)
def test_no_expectation_is_reported_for_sampling_that_cannot_be_traced(choose):
    verdict = judge(two_ways(lambda i, c, draws: stages.paths_of(i, c, choose(draws))))
    for claim in ("lemma-3", "lemma-4", "lemma-5", "theorem-3", "theorem-1.lp", "radial-gap"):
        assert (verdict[claim].status, verdict[claim].reason) == ("skipped", UNKNOWN_LAW)


def test_sampling_too_seldom_breaks_a_guarantee():
    def seldom(instance, candidates, draws):
        return stages.sample_paths(instance, candidates, [HALF / 2 + draw for draw in draws])

    assert judge(two_ways(seldom), guarantees=True)["lemma-4"].status == "fails"


@given(instance=strategies.instances(min_capacity=1, max_capacity=4, max_clients=7))
def test_the_programme_finds_the_cheapest_cuts(instance):
    order = instance.clients

    def cost(cuts):
        lots = [order[a:b] for a, b in pairwise([0, *cuts, len(order)])]
        if all(len(lot) <= instance.capacity for lot in lots):
            yield sum(
                min(Tour.through(instance, r, lot).cost for r in instance.depots) for lot in lots
            )

    inner = range(1, len(order))
    every = (
        c for n in range(len(order) + 1) for cuts in combinations(inner, n) for c in cost(cuts)
    )
    tours = stages.split_optimally(instance, order)
    assert tuple(client for tour in tours for client in tour.clients) == order
    assert sum(tour.cost for tour in tours) == min(every)
