"""What a user of the library sees."""

import pickle
from dataclasses import replace
from fractions import Fraction

import pytest

import cvrpmd
from cvrpmd import PAPER, InputError, Instance, StageError, Stages, Tour, solve, verify
from cvrpmd.algorithms import NAMES
from cvrpmd.records import Forest
from tests.builders import fractional, line, mixture

CORNERS = {
    "no clients": line(0),
    "no clients and two depots": line(0, 3, depots=(0, 1)),
    "one client": line(0, 7),
    "everything at one point": line(0, 0, 0, 0, 0),
    "clients at a depot": line(0, 9, 0, 9, 4, 9, depots=(0, 1)),
    "k equal to the clients": line(0, 1, 2, 3, 4, capacity=4),
    "k of a billion": line(0, 5, -5, 7, capacity=10**9),
    "k = 1": line(0, 5, 6, capacity=1),
    "k = 2": line(0, 5, 6, -2, capacity=2),
    "distances of 10^18": line(0, 10**18, 10**18 - 1, 3, 10**17),
}


@pytest.mark.parametrize("algorithm", NAMES)
@pytest.mark.parametrize("name", CORNERS)
def test_corner_cases_work(name, algorithm):
    result = verify(CORNERS[name], algorithm=algorithm)
    assert result.holds, result.summary()
    assert result.lower_bound <= result.run.optimum.cost <= result.cost
    assert result.as_json()["holds"]
    assert result.summary().splitlines()[-1].startswith("NO CLAIM FAILS")


def test_a_result_speaks_in_the_sources_ids_and_units():
    result = solve(fractional())
    assert sorted(client for _, clients in result.tours for client in clients) == list("abcd")
    assert {depot for depot, _ in result.tours} == {"D"}
    assert 270 < result.lower_bound < 290 < 400 < result.cost
    assert result.gap == result.cost / result.lower_bound - 1


def test_the_lower_bound_allows_for_rounding_up():
    result = solve(Instance.from_coordinates([(0, 0), (1, 1)], [0], 3))
    assert result.lower_bound**2 <= 8 <= result.cost**2
    assert result.gap < Fraction(1, 10**7)


def test_the_cost_is_in_the_sources_own_distances_where_they_are_no_metric():
    instance = Instance.from_matrix([[0, 1, 9], [1, 0, 1], [9, 1, 0]], [0], 3)
    result = verify(instance, algorithm="best")
    assert (result.run.solution.cost, result.cost, result.lower_bound) == (4, 11, 4)
    assert "shortest-path" in result.summary()


def test_seeds_differ_and_the_deterministic_version_ignores_them():
    instance = cvrpmd.example()
    lp = solve(instance).run.lp
    same_lp = Stages(lp=lambda _: lp)
    assert len({solve(instance, seed=seed, stages=same_lp).cost for seed in range(6)}) > 1
    fixed = {
        solve(instance, seed=s, stages=same_lp, algorithm="derandomized").cost for s in range(3)
    }
    assert len(fixed) == 1


def test_best_is_the_cheapest_of_all():
    others = [name for name in NAMES if name != "best"]
    costs = [solve(cvrpmd.example(), algorithm=name).cost for name in others]
    assert solve(cvrpmd.example(), algorithm="best").cost == min(costs)


def test_the_example_shows_pruning_and_splitting_at_work():
    result = verify(cvrpmd.example())
    assert result.holds
    assert {result[name].status for name in ("pruning.charge", "lemma-8", "lemma-7")} == {"holds"}
    assert result.as_json()["certified"]["against"] == "LP bound"


def test_at_the_time_limit_the_lp_is_not_called_optimal_and_the_guarantee_grows():
    result = verify(cvrpmd.example(), time_limit=0)
    document = result.as_json()
    assert result.holds
    assert not document["lp"]["optimal"]
    assert document["guarantee"] == float(PAPER.ratio * result.run.lp.value / result.run.bound) > 4
    assert "not proven optimal" in " ".join(result.summary().split())


def test_there_is_no_guarantee_for_ones_own_constants_or_stages():
    assert solve(fractional()).as_json()["guarantee"] == 3.9365
    assert solve(fractional(), constants=PAPER.but(beta="0.7")).as_json()["guarantee"] is None
    own = Stages(forest=lambda *arguments: Stages().forest(*arguments))
    assert solve(fractional(), stages=own).as_json()["guarantee"] is None


def test_the_expected_cost_is_certified_only_where_every_outcome_is_proved_to_be_paid_for():
    """A user's pruning may be sound on the one outcome that was sampled, and on no other."""
    own = Stages(pruning=lambda *arguments: Stages().pruning(*arguments))
    assert verify(fractional()).as_json()["certified"]
    assert verify(fractional(), stages=own).as_json()["certified"] is None
    assert verify(fractional(), constants=PAPER.but(alpha=1)).as_json()["certified"] is None


def test_an_lp_solution_that_proves_nothing_does_not_confirm_lemma_2():
    instance = fractional()
    singles = mixture(instance, [(Tour.through(instance, 0, [v]), 1) for v in instance.clients])
    result = verify(instance, stages=Stages(lp=lambda _: singles))
    assert (result.holds, result["lemma-2.relaxation"].status) == (True, "skipped")


@pytest.mark.parametrize(
    ("options", "ours"),
    [({}, False), ({"constants": cvrpmd.TIGHT}, True), ({"algorithm": "best"}, True)],
)
def test_a_guarantee_beyond_the_paper_says_so(options, ours):
    result = solve(fractional(), **options)
    assert bool(result.as_json()["caveat"]) == ours
    assert (
        "(ours, not peer reviewed)" in " ".join(result.summary().split()).split("guarantee")[1]
    ) == ours


def test_tours_can_be_given_by_id():
    result = solve(fractional())
    assert cvrpmd.check_solution(fractional(), result.tours).cost == result.cost
    assert verify(fractional(), solution=[("D", "abc")])["tours.given"].status == "fails"


def test_polishing_keeps_every_claim():
    result = verify(cvrpmd.example(), polish=0.2)
    assert result.holds
    assert result["tours.polished"].status == "holds"
    assert result.run.solution == result.run.solutions["polished"]


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        (lambda *_: 1 / 0, "ZeroDivisionError: division by zero (test_api.py, line"),
        (lambda *_: exit(0), "SystemExit"),
        (lambda *_: None, "its result must be a Forest record, not None"),
        (lambda *_: Forest([{1: 0}]), "its result.trees[0] must be a Tree record"),
        (lambda *_: Forest(object()), "object is not a type that a record can hold"),
    ],
)
def test_a_stage_that_raises_or_returns_nonsense_is_a_failure_with_its_input(wrong, cause):
    result = verify(fractional(), stages=Stages(forest=wrong))
    (failure,) = result.failures
    assert failure.id == "stages.return"
    assert cause in failure.closest.where
    assert f"given {result.run.sampling.uncovered!r}" in failure.closest.where
    assert result["forest.minimal"].reason == "the stage forest failed"
    with pytest.raises(StageError, match="the stage forest failed"):
        solve(fractional(), stages=Stages(forest=wrong))


def test_a_float_in_a_record_is_refused():
    def with_floats(preflow):
        return [replace(tree, weight=float(tree.weight)) for tree in Stages().branchings(preflow)]

    fault = verify(fractional(), stages=Stages(branchings=with_floats)).run.fault
    assert "weight must be an exact fraction" in fault.message


def test_solve_does_not_pass_on_a_bound_that_is_not_proven():
    def boastful(instance):
        lp = Stages().lp(instance)
        return replace(lp, lower_bound=lp.value * 2)

    with pytest.raises(StageError, match=r"lp\.bound fails"):
        solve(fractional(), stages=Stages(lp=boastful))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: solve("p01"), "instance must be a cvrpmd.Instance, not 'p01'"),
        (lambda: solve(line(0), constants="tight"), "constants must be a cvrpmd.Constants"),
        (lambda: solve(line(0), algorithm="fast"), "algorithm is one of lp-rounding"),
        (lambda: solve(line(0), seed=-1), "not -1"),
        (lambda: solve(line(0), time_limit=float("nan")), "not nan"),
        (lambda: solve(line(0), polish=-1), "not -1"),
        (lambda: solve(line(0), time_limit=None), "not None"),
        (lambda: solve(line(0), stages={"tsp": len}), "stages must be a cvrpmd.Stages"),
        (lambda: solve(line(0), stages=Stages(tsp=len)), "never runs in the algorithm lp-rounding"),
        (lambda: solve(line(0, capacity=2), stages=Stages(lp=len)), "never runs with k ≤ 2"),
        (lambda: verify(line(0), solution=[(0, [7])]), "7, which is not a node's id"),
        (lambda: verify(line(0), solution=solve(line(0))), "must be a cvrpmd.Solution or pairs"),
        (lambda: Stages(pruning="prune"), "must be a function, not 'prune'"),
        (lambda: PAPER.but(gamma="0.6"), "gamma must be at most 0.5"),
        (lambda: PAPER.but(beta=1), "below 1"),
        (lambda: PAPER.but(alpha=0), "alpha must be positive"),
        (lambda: PAPER.but(short_rule="other"), "not 'other'"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_results_can_be_pickled_and_every_public_name_loads():
    result = verify(fractional())
    assert pickle.loads(pickle.dumps(result)) == result
    assert all(getattr(cvrpmd, name) for name in dir(cvrpmd))
