"""Files that the first release wrote open whole. Never write them again."""

import json
from fractions import Fraction

import pytest

import cvrpmd
from cvrpmd import formats
from tests.released.surface import HERE, STORED, figures

SAVED = json.loads((HERE / "snapshot.json").read_text())["saved"]


def lost(old, new, place=""):
    """The places in an old document whose values a new one lacks. It may have more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old.keys() - {"version"}:
            yield from lost(old[key], new.get(key), f"{place}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from lost(*pair, f"{place}[{index}]")
    elif old != new:
        yield place


def lost_in_copy(name, copy):
    old, new = (json.loads(path.read_text(encoding="utf-8")) for path in (STORED / name, copy))
    return list(lost(old, new))


def test_a_lost_value_is_noticed_and_an_added_one_is_not():
    assert list(lost({"a": [{"b": 1, "c": 2}]}, {"a": [{"b": 1, "d": 3}]})) == [".a[0].c"]


@pytest.mark.parametrize("name", SAVED)
def test_a_saved_run_keeps_its_verdict_its_cost_and_every_record(name, tmp_path):
    found = figures(STORED / name)
    released = [claim for claim in found["fails"].split() if not claim.endswith(".delivers")]
    assert {**found, "fails": " ".join(released)} == SAVED[name]
    assert bool(found["fails"]) == bool(released)
    cvrpmd.check(STORED / name).save(tmp_path / name)
    assert lost_in_copy(name, tmp_path / name) == []


def test_there_is_a_counterexample_for_each_stage_that_a_case_starts_from():
    starts = {saved["start"] for saved in SAVED.values() if saved["fails"]}
    assert starts == {"lp", "branchings", "forest", "pruning", "splitting"}


@pytest.mark.parametrize("name", ["best", "best-polished"])
def test_an_answer_that_was_chosen_in_the_closure_still_holds(name):
    result = cvrpmd.check(STORED / f"run-no-metric-{name}-v1.json")
    costs = [tours.stated_cost(result.run.instance) for tours in result.run.solutions.values()]
    assert result.holds
    assert min(costs) < result.cost


def test_an_instance_opens_whole(tmp_path):
    instance = cvrpmd.read_instance(STORED / "instance-v1.json")
    assert instance == cvrpmd.check(STORED / "run-tour-splitting-v1.json").run.instance
    formats.write_instance(instance, tmp_path / "copy.json")
    assert lost_in_copy("instance-v1.json", tmp_path / "copy.json") == []


@pytest.mark.parametrize("name", ["solution-v1.json", "solution-v1.sol"])
def test_a_solution_opens_whole(name):
    result = cvrpmd.check(STORED / "run-tour-splitting-v1.json")
    assert cvrpmd.read_solution(result.run.instance, STORED / name) == result.run.solution
    assert abs(formats.read_stated_cost(STORED / name) - result.cost) < Fraction(1, 10**9)
