"""A solver that gives up is no failed claim, costs no tours, and is named in the output."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from itertools import count

import pytest

from cvrpmd import (
    Instance,
    Stages,
    UndecidedError,
    check,
    exact,
    read_instance,
    solve,
    stages,
    standalone_check,
    verify,
)
from cvrpmd.algorithms import ascending_paths, derandomized, polish, tour_splitting, tree_splitting
from cvrpmd.algorithms.pipeline import complete
from cvrpmd.algorithms.setbacks import setbacks_of, with_setback
from cvrpmd.claims.facts.graphs import minimum_forest_cost
from cvrpmd.cli import main
from cvrpmd.lp import highs, solve_lp
from cvrpmd.report.terminal import solution_text
from cvrpmd.run import Run
from tests.builders import fractional, line

# Distances over thirty orders of magnitude, on which HiGHS may end with kUnknown.
BADLY_SCALED = """{"depots": [1], "capacity": 1, "demands": [0.5, 0, 0.999999999999, 1e-9, 0],
"distances": [[0, 1e17, 1e18, 999999999999999999, 1e17], [1e17, 0, 1e30, 1e30, 1.5],
[1e18, 1e30, 0, 1.5, 1e30], [999999999999999999, 1e30, 1.5, 0, 1e19], [1e17, 1.5, 1e30, 1e19, 0]]}
"""
LIMITS = [UndecidedError("kUnknown"), MemoryError(), OverflowError("too large"), RuntimeError()]
each_limit = pytest.mark.parametrize("error", LIMITS, ids=lambda error: type(error).__name__)


def raising(error):
    def function(*_, **__):
        raise error

    return function


def scattered(clients):
    points = [(x * x % 23, x * 7 % 19) for x in range(clients + 2)]
    return Instance.from_coordinates(points, depots=[0, 1], capacity=4)


def words(text):
    return " ".join(text.split())


def test_a_badly_scaled_lp_leaves_tours_and_a_true_bound(tmp_path):
    (tmp_path / "instance.json").write_text(BADLY_SCALED)
    result = verify(read_instance(tmp_path / "instance.json"))
    assert result.holds
    assert sorted(client for _, clients in result.tours for client in clients) == [0, 2, 3, 4]
    assert 0 < result.lower_bound <= result.as_json()["optimum"]


@each_limit
@pytest.mark.parametrize("solves", [0, 1, 5])
def test_an_lp_solver_that_gives_up_leaves_its_best_so_far(monkeypatch, error, solves):
    instance, calls, run = scattered(27), count(), highs.Program._run
    optimum = solve_lp(instance).value
    monkeypatch.setattr(
        highs.Program, "_run", lambda self: run(self) if next(calls) < solves else raising(error)()
    )
    states = []
    result = verify(instance, progress=states.append)
    assert result.holds
    assert result.run.lp.lower_bound < result.run.lp.value
    assert result.run.lp.lower_bound <= optimum <= result.run.lp.value
    assert "the LP is not proven optimal" in words(result.summary())
    assert result.as_json()["guarantee"] > 3.9365
    assert sum(bool(state.gave_up) for state in states) == 1


def test_the_command_says_why_the_lp_is_unfinished(monkeypatch, capsys):
    monkeypatch.setattr(highs.Program, "_run", raising(UndecidedError("HiGHS ended so")))
    assert main(["verify", "--algorithm", "best"]) == 0
    printed = capsys.readouterr()
    assert "gave up, so its best solution is used: HiGHS ended so" in words(printed.err)
    assert "the LP is not proven optimal" in words(printed.out)


def test_with_numba_switched_off_the_optimum_is_still_reached():
    program = (
        "from cvrpmd.lp import solve_lp; from tests.unit.test_setbacks import scattered; "
        "print(solve_lp(scattered(25)).optimal)"
    )
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True)
    assert done.stdout.split() == [b"True"], done.stderr


BREAKAGES = {
    "lp": ("cvrpmd.lp", "solve_lp", {"lp-rounding", "derandomized"}, 3.6),
    "coins": (derandomized, "fix_draws", {"derandomized"}, 3.6),
    "tour": (tour_splitting, "split_tour", {"tour-splitting"}, 3.6),
    "assignment": (ascending_paths, "assign", {"ascending-paths"}, 3.9365),
    "trees": (tree_splitting, "split_trees", {"tree-splitting", "ascending-paths"}, 3.9365),
}


@each_limit
@pytest.mark.parametrize("part", BREAKAGES)
def test_best_goes_on_without_a_member_and_its_guarantee(monkeypatch, tmp_path, part, error):
    module, function, lost, guarantee = BREAKAGES[part]
    monkeypatch.setattr(sys.modules.get(module, module), function, raising(error))
    result = verify(fractional(), algorithm="best")
    result.save(tmp_path / "run.json")
    for judged in (result, check(tmp_path / "run.json")):
        document = judged.as_json()
        assert (judged.failures, judged.decision.outcome) == ((), "undecided")
        assert judged.tours
        assert document["not_reached"].keys() == lost
        assert document["guarantee"] == guarantee
        assert all(f"not reached {name}: " in words(judged.summary()) for name in lost)
    assert len(result.run.solutions) == 5 - len(lost)
    assert standalone_check.main([str(tmp_path / "run.json")]) == 0


def test_the_guarantee_is_that_of_what_is_left(monkeypatch):
    monkeypatch.setattr(ascending_paths, "assign", raising(MemoryError()))
    monkeypatch.setattr(derandomized, "fix_draws", raising(MemoryError()))
    for algorithm in ("best", "ascending-paths"):
        assert solve(fractional(), algorithm=algorithm).as_json()["guarantee"] == 4


def test_with_demands_best_goes_on_without_the_lp(monkeypatch):
    monkeypatch.setattr("cvrpmd.lp.solve_lp", raising(ImportError("no HiGHS")))
    result = verify(fractional().with_demands([0, 1, 2, 3, 4], capacity=5))
    assert result.tours
    assert result.decision.reason.startswith("lp-bound gave up")
    assert "no HiGHS" in result.as_json()["not_reached"]["lp-bound"]


@each_limit
def test_our_only_algorithm_that_fails_is_undecided_and_no_false_claim(monkeypatch, error):
    monkeypatch.setattr(tour_splitting, "split_tour", raising(error))
    with pytest.raises(UndecidedError):
        verify(fractional(), algorithm="tour-splitting")


def test_neither_a_search_nor_a_run_with_a_users_stage_goes_on(monkeypatch):
    monkeypatch.setattr(ascending_paths, "assign", raising(MemoryError()))
    with pytest.raises(MemoryError):
        complete(Run(fractional(), algorithm="best"))
    with pytest.raises(MemoryError):
        verify(fractional(), algorithm="best", stages=Stages(pruning=lambda *a: stages.prune(*a)))


def test_a_setback_cannot_excuse_tours_from_their_claims():
    run = verify(fractional(), algorithm="best").run
    assert check(with_setback(run, "tour-splitting", "made up"))["run.complete"].status == "fails"
    paper = replace(verify(fractional()).run, splitting=None)
    assert check(with_setback(paper, "lp-rounding", "made up"))["run.complete"].status == "fails"


@each_limit
def test_a_failed_exact_solver_costs_only_the_optimum(monkeypatch, error):
    monkeypatch.setattr(exact, "solve_exactly", raising(error))
    result = verify(fractional())
    assert result.tours
    assert not result.failures
    assert result.as_json()["optimum"] is None
    assert "there is no exact optimum" in words(result.summary())


@each_limit
def test_a_failed_polish_keeps_the_tours_from_before(monkeypatch, tmp_path, error):
    monkeypatch.setattr(pytest.importorskip("pyvrp"), "solve", raising(error))
    result = verify(fractional(), polish=1)
    assert result.holds
    assert result.tours == solve(fractional()).tours
    assert type(error).__name__ in setbacks_of(result.run)["polished"]
    result.write_report(tmp_path / "report.html")
    assert "not reached" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_fleet_grows_with_clients_plus_depots_and_not_their_product():
    instance = line(*range(350), depots=range(0, 300, 2))
    start = solve(instance, algorithm="tree-splitting").run.solution
    assert sum(polish._fleets(instance, start)) <= len(instance.ids)


def test_the_claims_forest_takes_more_than_a_thousand_clients():
    """From there on it is SciPy's, which before 1.17.1 refuses indices of 64 bits."""
    instance = line(*range(1101))
    assert minimum_forest_cost(instance, instance.clients) == 1100


def test_a_run_without_setbacks_says_so(capsys):
    assert main(["verify", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["not_reached"] == {}


def test_tours_that_passed_their_check_are_kept_if_the_bound_cannot_be_checked(monkeypatch):
    monkeypatch.setattr("cvrpmd.claims.evidence.minimum_forest", raising(MemoryError()))
    result = solve(fractional())
    assert result.tours
    assert (result.lower_bound, result.decision.outcome) == (None, "undecided")
    assert "UNDECIDED" in solution_text(result)
