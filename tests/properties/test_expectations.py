"""The closed forms for the expectations, against all outcomes of the real stages."""

from dataclasses import replace

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from cvrpmd import PAPER, Run
from cvrpmd.algorithms.pipeline import case_of, complete
from cvrpmd.claims.evidence import Evidence
from cvrpmd.search.outcomes import mean_cost, outcomes
from cvrpmd.testing import strategies


def outcome(run, sampled):
    draws = [c.branching.weight * (i not in sampled) for i, c in enumerate(run.candidates)]
    return complete(case_of(replace(run, start="paths", draws=tuple(draws))))


@settings(max_examples=settings().max_examples // 2)
@given(data=st.data(), gamma=st.sampled_from(["0.46821", "0.5", "0.1"]))
def test_closed_forms_equal_the_mean_over_all_outcomes(data, gamma):
    instance = data.draw(strategies.instances(min_clients=1, max_clients=6))
    lp = data.draw(strategies.lp_solutions(instance, max_mixed=2))
    run = complete(Run(instance, PAPER.but(gamma=gamma), start="branchings", lp=lp))
    assume(len(run.candidates) <= 8)
    every = [(chance, outcome(run, sampled)) for chance, sampled in outcomes(run)]
    evidence = Evidence(run)

    def mean(value):
        return sum(chance * value(outcome) for chance, outcome in every)

    def sampled_paths(outcome):
        return sum(outcome.sampling.candidate_paths[i].cost for i in outcome.sampling.sampled)

    assert mean(lambda _: 1) == 1
    assert evidence.expected.paths == mean(sampled_paths)
    assert evidence.expected.forest == mean(lambda outcome: outcome.forest.cost)
    assert evidence.expected.share == mean(lambda o: instance.radial_share(o.sampling.uncovered))
    for client, miss in evidence.expected.miss.items():
        assert miss == mean(lambda outcome, client=client: client in outcome.sampling.uncovered)
    assert mean(lambda outcome: outcome.solution.cost) == mean_cost(run) <= evidence.expected_total
