"""A user's stage can neither spoil a run nor hide its randomness; the machine is not a stage."""

import errno
import random

import numpy as np
import pytest

from cvrpmd import Instance, StageError, Stages, UndecidedError, exact, solve, stages, verify
from cvrpmd.exact import SolverUnavailableError
from cvrpmd.records import Forest
from cvrpmd.stages.tsp import christofides
from cvrpmd.testing import assert_holds, falsify
from tests.builders import fractional, line, two_groups


def thirds(instance):
    instance.distances.setflags(write=True)
    instance.distances[:] //= 3


def swapped(instance):
    object.__setattr__(instance, "capacity", 99)


@pytest.mark.parametrize("change", [thirds, swapped])
@pytest.mark.parametrize("through_a_global", [False, True])
def test_a_stage_that_changes_the_instance_is_named_and_the_given_one_is_judged(
    change, through_a_global
):
    instance = line(0, 12, 24, 18, capacity=3)

    def forest(given, uncovered):
        change(instance if through_a_global else given)
        return stages.cheapest_forest(given, uncovered)

    own = Stages(forest=forest, pruning=lambda *arguments: stages.prune(*arguments))
    result = verify(instance, stages=own)
    assert (result.failures[0].id, result.run.changed_input) == ("stages.input", ("forest",))
    assert result.run.instance == line(0, 12, 24, 18, capacity=3)
    assert result.cost is None or result.cost >= 48
    assert (instance == result.run.instance) != through_a_global


def test_a_stage_that_changes_a_record_or_a_matrix_is_named():
    def pruning(instance, constants, forest):
        object.__setattr__(forest, "trees", ())
        return stages.prune(instance, constants, forest)

    with pytest.raises(AssertionError, match="changed their input: pruning"):
        assert_holds(two_groups(), Stages(pruning=pruning))

    def tsp(matrix):
        order = christofides(matrix)
        matrix.setflags(write=True)
        matrix[0, 1] += 1
        return order

    with pytest.raises(StageError, match="changed their input: tsp"):
        solve(fractional(), algorithm="tour-splitting", stages=Stages(tsp=tsp))


def by_random(instance, uncovered):
    return Forest(()) if random.random() < 0.1 else stages.cheapest_forest(instance, uncovered)


def by_numpy(instance, uncovered):
    return Forest(()) if np.random.rand() < 0.1 else stages.cheapest_forest(instance, uncovered)


@pytest.mark.parametrize("forest", [by_random, by_numpy])
def test_a_stage_with_global_dice_shows_its_outcomes_and_its_finding_repeats(forest):
    random.seed(5)
    np.random.seed(5)
    (finding,) = falsify(stages=Stages(forest=forest), examples=100, workers=1).counterexamples
    assert (finding.claim, finding.repeats) == ("forest.spans", True)
    for _ in range(3):
        with pytest.raises(AssertionError, match=r"forest\.spans fails"):
            assert_holds(finding.run, Stages(forest=forest))


def test_the_callers_generators_are_left_as_they_were():
    before = random.getstate(), np.random.get_state()[1].tolist()
    verify(fractional(), stages=Stages(forest=by_random))
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before


def raising(error):
    def function(*_, **__):
        raise error

    return function


def test_a_full_disk_or_a_broken_library_is_no_failed_claim(monkeypatch):
    with pytest.raises(UndecidedError, match="No space"):
        verify(fractional(), stages=Stages(forest=raising(OSError(errno.ENOSPC, "No space"))))
    assert verify(fractional(), stages=Stages(forest=raising(FileNotFoundError()))).failures
    assert verify(fractional(), progress=raising(BrokenPipeError())).holds
    monkeypatch.setattr("cvrpmd.claims.evidence.minimum_forest", raising(ImportError("no scipy")))
    result = verify(fractional())
    assert (result.holds, result.failures, result["lp.bound"].status) == (False, (), "error")
    monkeypatch.setattr("cvrpmd.lp.solve_lp", raising(RuntimeError("the cache is damaged")))
    with pytest.raises(UndecidedError, match="the stage lp could not be run"):
        verify(fractional())


def test_without_cbc_the_optimum_still_comes_and_without_time_it_is_skipped(monkeypatch):
    for options in ({"time_limit": 0}, {"stop": lambda: True}):
        result = verify(fractional(), **options)
        assert (result.holds, result["lemma-1"].status) == (True, "skipped")
        assert "there is no exact optimum" in " ".join(result.summary().split())
    monkeypatch.setattr(exact, "solve_exactly", raising(SolverUnavailableError("no CBC")))
    assert verify(fractional())["optimum.proven"].status == "holds"


NO_ROAD = 999_999
DETOURS = [
    [0, 14, 17, 31, 25],
    [14, 0, NO_ROAD, 19, 37],
    [17, NO_ROAD, 0, 15, 40],
    [31, 19, 15, 0, NO_ROAD],
    [25, 37, 40, NO_ROAD, 0],
]


@pytest.mark.parametrize("seed", range(4))
def test_the_answer_is_the_one_for_which_the_user_pays_least(seed):
    result = verify(Instance.from_matrix(DETOURS, [0], 4), algorithm="best", seed=seed)
    paid = [tours.stated_cost(result.run.instance) for tours in result.run.solutions.values()]
    assert (result.holds, result.cost) == (True, min(paid))


def test_for_k_2_the_matching_is_optimal_in_the_files_own_distances():
    instance = Instance.from_matrix([[0, 1, 9], [1, 0, 50], [9, 50, 0]], [0], 2)
    dear = Instance.from_matrix([[0, 5, 5, 5], [5, 0, 50, 1], [5, 50, 0, 2], [5, 1, 2, 0]], [0], 2)
    for each in (instance, dear):
        assert verify(each).cost == exact.exact_optimum(each)


def test_on_a_file_that_is_no_metric_the_bounded_cost_has_its_own_name():
    instance = Instance.from_matrix([[0, 1, 1000], [1, 0, 1], [1000, 1, 0]], [0], 3)
    result = verify(instance, algorithm="derandomized")
    text = " ".join(result.summary().split())
    assert "cost 1002 in 1 tour" in text
    assert "is 1000, not 2 closure cost 4: " in text
    assert "guarantee closure cost ≤ 3.9365 × closure opt" in text
    assert (result.as_json()["closure_cost"], result.as_json()["dear_legs"][0]["cost"]) == (4, 1000)
