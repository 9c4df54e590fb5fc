"""A change against its baseline."""

import time
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from operator import attrgetter
from pathlib import Path

import pytest
from scipy import stats

import cvrpmd
from cvrpmd import Solution, Stages, Tour, compare, solve, stages
from cvrpmd.comparing.tally import Match
from cvrpmd.records import Splitting
from cvrpmd.testing import load_case
from examples.my_pruning import split_by_programme
from tests.builders import line

COST = attrgetter("cost")
DEARER = """
from dataclasses import replace
from cvrpmd import stages

def second_best(*arguments):
    splitting = stages.split(*arguments)
    def worse(path):
        costs = [sum(piece.tour.cost for piece in pieces) for pieces in path.offsets]
        mean = sum(costs) // len(costs)
        return replace(path, chosen=costs.index(max(cost for cost in costs if cost <= mean)))
    return replace(splitting, paths=[worse(path) for path in splitting.paths])

def lossy(*arguments):
    return replace(stages.split(*arguments), paths=[])
"""


def test_the_same_code_ties_on_every_case_so_the_coins_are_the_same():
    same = Stages(paths=lambda *arguments: stages.sample_paths(*arguments))
    found = compare(stages=same, examples=40)
    assert (found.wins, found.ties, found.losses, found.moved()) == (0, 40, 0, [])
    assert found.summary().splitlines()[-1].startswith("THE SAME COST")


def in_the_best_order(instance, *arguments):
    return Splitting.of(
        min((Tour.through(instance, t.depot, way) for way in permutations(t.clients)), key=COST)
        for t in split_by_programme(instance, *arguments).tours
    )


def test_each_figure_is_that_of_solving_twice():
    instance, own = cvrpmd.example(capacity=5), Stages(splitting=in_the_best_order)
    found = compare(instance, stages=own, examples=3, seed=4)
    lp = solve(instance).run.lp
    sides = Stages(lp=lambda _: lp), replace(own, lp=lambda _: lp)
    costs = [[solve(instance, seed=seed, stages=s).cost for s in sides] for seed in (4, 5, 6)]
    assert list(map(list, found.matches)) == costs
    assert (found.wins > 0, found.losses, found.regression) == (True, 0, None)
    assert found.mean == sum(after / before for before, after in costs) / 3
    assert found.shifts["corollary-2"].change_mean > found.shifts["corollary-2"].baseline_mean


def test_a_regression_is_saved_plotted_and_held_to_a_threshold(cli):
    Path("dearer.py").write_text(DEARER)
    line = "compare --stage splitting=dearer:second_best --examples 40 --max-clients 30"
    done = cli(f"{line} --json --report page.html")
    found = done.json
    assert (done.status, found["wins"], found["ties"] + found["losses"]) == (0, 0, 40)
    assert "Cost ratio" in Path("page.html").read_text()
    worse = cvrpmd.check(found["file"], guarantees=True)
    better = cvrpmd.testing.assert_holds(load_case(found["file"])).run.solution
    ratio = worse.cost / better.stated_cost(worse.run.instance)
    assert (worse.holds, float(ratio)) == (True, found["ratio"]["greatest"])
    assert cli(f"{line} --max-worst {ratio} --max-mean {ratio}").status == 0
    done = cli(f"{line} --max-mean 1")
    assert (done.status, done.out.splitlines()[-1]) == (1, "ABOVE THE THRESHOLD --max-mean 1.")
    assert len(done.out.splitlines()) <= 40


def test_a_change_that_breaks_a_guarantee_wins_nothing(cli):
    Path("lossy.py").write_text(DEARER)
    done = cli("compare four.vrp --stage splitting=lossy:lossy --save broken.json --json")
    assert (done.status, done.json["wins"], done.json["broken"] > 0) == (1, 0, True)
    assert cli("check broken.json --guarantees").status == 1


def test_an_algorithm_is_compared_with_the_papers_or_with_the_one_named():
    def alone(instance):
        return Solution(tuple(Tour.through(instance, 0, [v]) for v in instance.clients))

    found = compare(line(0, 9, 9, 9), algorithm=alone, baseline="tour-splitting", examples=1)
    assert (found.matches, found.baseline) == ((Match(18, 54),), "tour-splitting")
    assert compare(algorithm="tree-splitting", examples=3).baseline.startswith("lp-rounding")


def test_a_loss_against_a_baseline_of_no_cost_exceeds_every_threshold():
    found = compare(line(0, 9), algorithm="tree-splitting", examples=1)
    assert not found.exceeds(Fraction(1), Fraction(1))
    assert replace(found, matches=(Match(0, 1),)).exceeds(mean=Fraction(10**9))


def with_ratios(*ratios):
    found = compare(line(0, 9), algorithm="tree-splitting", examples=1)
    return replace(found, matches=tuple(Match(Fraction(1), Fraction(each)) for each in ratios))


def test_the_interval_is_students():
    ratios = [0.8, 0.9, 1, 1, 1.05, 1.3, 0.7]
    right = stats.ttest_1samp(ratios, 1).confidence_interval(0.95)
    assert with_ratios(*ratios).interval == pytest.approx(tuple(right))
    assert with_ratios(2).interval is None


@pytest.mark.parametrize(
    ("ratios", "word"),
    [
        (["0.9"] * 15 + ["1.1"] * 10 + [1] * 75, "NO CLEAR DIFFERENCE"),
        (["0.9"] * 25 + ["1.1"] * 5 + [1] * 70, "CHEAPER"),
        (["0.9"] * 5 + ["1.1"] * 25 + [1] * 70, "DEARER"),
        (["0.9"] * 2, "NO CLEAR DIFFERENCE"),
    ],
)
def test_it_says_cheaper_or_dearer_only_if_the_cases_show_it(ratios, word):
    found = with_ratios(*ratios)
    assert found.headline().startswith(word)
    assert found.as_json()["direction"] == (None if " " in word else word.lower())
    assert "95% confidence interval" in found.summary()


def test_a_baseline_with_no_feasible_tours_is_a_finding(cli):
    Path("lossy.py").write_text(DEARER)
    line = "compare --baseline-stage splitting=lossy:lossy --examples 30 --max-clients 20"
    done = cli(f"{line} --json")
    assert (done.status, done.json["holds"], done.json["broken"]) == (1, False, 0)
    assert done.json["baseline_broken"] > 0
    assert cli(f"check {done.json['file']} --guarantees").status == 1


def test_a_baseline_that_hangs_is_a_finding(monkeypatch):
    monkeypatch.setattr("cvrpmd.running.guard.PATIENCE", 0.2)
    found = compare(line(0, 9), algorithm="tree-splitting", baseline=lambda _: time.sleep(99))
    assert found.decision.outcome == "fails"
    assert "still running" in " ".join(found.summary().split())


def test_costs_for_another_problem_than_the_files_are_marked():
    one_way = cvrpmd.Instance.from_matrix([[0, 1], [9, 0]], [0], 3, symmetrize="min")
    found = compare(one_way, algorithm="tree-splitting", examples=1)
    assert "for another problem" in " ".join(found.summary().split())
    assert found.as_json()["another_problem"]
