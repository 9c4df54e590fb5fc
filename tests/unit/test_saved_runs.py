"""A saved run is a certificate: it is checked afresh, and a change that matters is caught."""

import json
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cvrpmd import InputError, Solution, Tour, check, codec, solve, verify
from cvrpmd.formats.saved_run import document_run, run_document
from tests.builders import fractional, line

STORED = Path(__file__).parents[1] / "stored"


def document():
    return json.loads((STORED / "run-v1.json").read_text())


def changed(place, change):
    data = document()
    holder = reduce(getitem, place[:-1], data)
    holder[place[-1]] = change(holder[place[-1]])
    return data


def only_keys_of(old, new):
    """`new` without the fields that later versions added."""
    if isinstance(old, dict):
        return {key: only_keys_of(old[key], new[key]) for key in old}
    if isinstance(old, list):
        return [only_keys_of(*pair) for pair in zip(old, new, strict=True)]
    return new


def times(factor):
    return lambda text: str(Fraction(text) * factor)


def test_a_saved_run_gives_the_same_verdict(tmp_path):
    result = verify(fractional(), algorithm="best")
    result.save(tmp_path / "run.json")
    assert check(tmp_path / "run.json") == result


@pytest.mark.parametrize(("name", "failing"), [("run", []), ("counterexample", ["lemma-8"])])
def test_files_of_version_1_open_whole(name, failing):
    """These files were written by the first release. Never write them again."""
    path = STORED / f"{name}-v1.json"
    result = check(path)
    assert [failure.id for failure in result.failures] == failing
    stored = json.loads(path.read_text())
    assert only_keys_of(stored, run_document(result.run)) == {**stored, "version": 4}


@pytest.mark.parametrize(
    ("place", "change", "claim"),
    [
        (("pruning", "steps", 0, "tour", "cost"), lambda cost: cost - 1, "pruning.record"),
        (("solution", "tours", 0, "clients"), lambda clients: clients[1:], "tours.assembled"),
        (("solutions", 0, 1, "tours"), lambda tours: tours[1:], "tours.feasible"),
        (("branchings", 0, 0, "weight"), times(Fraction(999, 1000)), "theorem-2.total"),
        (("lp", "duals", "prices", 0, 1), times(0), "lp.bound"),
        (("lp", "duals", "prices", 0, 1), times(9), "lp.bound"),
        (("lp", "duals"), lambda _: None, "lp.bound"),
        (("lp", "blocks", 0, "flow", 0, 1), times(Fraction(1, 2)), "lp.degrees"),
        (("bound",), times(Fraction(10**30 + 1, 10**30)), "tours.bound"),
        (("splitting",), lambda _: None, "run.complete"),
        (("start",), lambda _: "tsp", "run.complete"),
        (("optimum", "tours"), lambda tours: tours[1:], "optimum.proven"),
        (("instance", "capacity"), lambda capacity: capacity + 1, "lp.bound"),
        (("constants", "gamma"), times(Fraction(1, 2)), "branchings.input"),
    ],
)
def test_a_change_that_makes_a_claim_false_is_caught(place, change, claim):
    assert check(document_run(changed(place, change)))[claim].status == "fails"


def test_a_figure_whose_claim_fails_is_not_reported():
    assert check(document_run(changed(("lp", "value"), lambda _: "1"))).as_json()["lp"] is None


@pytest.mark.parametrize("clients", [4, 150])
def test_an_unpaired_solution_is_not_taken_for_the_optimum_of_k_2(clients):
    run = solve(line(0, *range(100, 100 + clients), capacity=2)).run
    assert check(run).holds
    alone = Solution(tuple(Tour.through(run.instance, 0, [v]) for v in run.instance.clients))
    forged = replace(run, solutions={"matching": alone}, solution=alone, bound=Fraction(alone.cost))
    assert (check(forged).failures[0].id, check(forged).lower_bound) == ("matching.optimal", None)


def test_a_file_cannot_vouch_for_its_tsp_routine():
    result = solve(fractional(), algorithm="tour-splitting")
    assert (result.as_json()["guarantee"], check(result.run).as_json()["guarantee"]) == (4, None)


def places(value, place=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*place, key)
            yield from places(value[key], (*place, key))


@settings(max_examples=settings().max_examples * 4)
@given(
    place=st.sampled_from(list(places(document()))),
    value=st.sampled_from(
        [None, 0, -1, 3, 10**40, "1/3", "-1", "1e999", "x", [], [0], {}, 0.5, True]
    ),
)
def test_any_damage_gives_a_verdict_or_our_own_error(place, value):
    try:
        result = check(document_run(changed(place, lambda _: value)))
    except InputError:
        return
    assert result.summary()
    assert json.dumps(result.as_json())
    if result.holds:  # then what it reports must be true of the instance that is in the file
        assert result.lower_bound is None or result.lower_bound <= result.cost


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps(document())[:-20], "cut short or damaged"),
        ("", "cut short or damaged"),
        ('{"a":' + "[" * 100_000, "nested too deeply"),
        ('{"format": "cvrpmd-run", "format": "cvrpmd-run"}', "the same key twice"),
        ("NAME : x", "not a saved run"),
        ("{}", "not a saved run"),
        (json.dumps(changed(("version",), lambda _: 9)), "unknown format version 9"),
        (json.dumps(changed(("lp", "value"), lambda _: 1.5)), r"run\.lp\.value must be an exact"),
        (json.dumps(changed(("lp", "value"), lambda _: "1/0")), r"run\.lp\.value must be an exact"),
    ],
    ids=range(9),
)
def test_an_unreadable_file_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "run.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        check(tmp_path / "run.json")


def test_fractions_may_be_longer_than_pythons_limit_on_digits():
    huge = Fraction(3**20_000, 2**20_001)
    assert codec.decode(Fraction, codec.encode(huge), "it") == huge


def test_checking_loads_no_solver_and_runs_nothing_that_the_file_names(tmp_path):
    (tmp_path / "named.py").write_text("open('ran', 'w')")
    data = document()
    data["instance"]["name"], data["replaced"] = "named:function", ["pruning"]
    (tmp_path / "run.json").write_text(json.dumps(data))
    program = (
        "import sys; from cvrpmd.cli import main; assert main(['check', 'run.json']) == 0\n"
        "solvers = {'highspy', 'mip', 'z3', 'pyvrp', 'hypothesis', 'cvrpmd.lp', 'scipy.optimize'}\n"
        "assert not solvers & set(sys.modules), solvers & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True, capture_output=True)
    assert not (tmp_path / "ran").exists()
