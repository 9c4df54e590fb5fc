"""Files that a release wrote open whole. Never write them again."""

import json
import shutil
import sys
from fractions import Fraction

import pytest

import cvrpmd
from cvrpmd import formats
from tests.released import surface
from tests.released.surface import STORED, figures

SAVED = surface.snapshot("6b80165")["saved"] | surface.snapshot("e0c310a")["saved"]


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
    release = "6b80165" if name.endswith("-v1.json") else "e0c310a"
    ids = surface.snapshot(release)["ids"]["claims"]
    released = [claim for claim in found["fails"].split() if claim in ids]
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


@pytest.mark.parametrize(
    ("name", "run"),
    [
        ("instance-v1.json", "run-tour-splitting-v1.json"),
        ("instance-v2.json", "run-demands-v2.json"),
    ],
)
def test_an_instance_opens_whole(name, run, tmp_path):
    instance = cvrpmd.read_instance(STORED / name)
    assert instance == cvrpmd.check(STORED / run).run.instance
    formats.write_instance(instance, tmp_path / "copy.json")
    assert lost_in_copy(name, tmp_path / "copy.json") == []


@pytest.mark.parametrize("name", ["solution-v1.json", "solution-v1.sol"])
def test_a_solution_opens_whole(name):
    result = cvrpmd.check(STORED / "run-tour-splitting-v1.json")
    assert cvrpmd.read_solution(result.run.instance, STORED / name) == result.run.solution
    assert abs(formats.read_stated_cost(STORED / name) - result.cost) < Fraction(1, 10**9)


def resumed(name, examples):
    """The exit status and the JSON of a search that goes on in a copy of a stored campaign."""
    shutil.copytree(STORED / name, name)
    line = f"{surface.CAMPAIGNS[name]} --examples {examples} --campaign {name} --json"
    status, printed = surface.status_and_output(line)
    return status, json.loads(printed)


def test_a_campaign_of_version_3_goes_on_and_keeps_its_batch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, document = resumed("campaign-v3", examples=10)
    batch = json.loads((STORED / "campaign-v3/batches/000000.json").read_text())
    arose = {claim["id"]: claim["arose"] for claim in document["claims"]}
    assert status == 0
    assert dict(batch["arose"]).items() <= arose.items()
    shutil.rmtree("campaign-v3")
    status, document = resumed("campaign-v3", examples=30)
    assert status == 0
    assert document["examples"] == 30


@pytest.mark.skipif(
    sys.version_info[:2] != (3, 11), reason="its checksum covers the bytecode of Python 3.11"
)
def test_a_campaign_of_version_3_with_a_users_stage_keeps_its_finding(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delitem(sys.modules, "wrong_stages", raising=False)
    surface.write_wrong_stages("e0c310a")
    status, document = resumed("campaign-own-code-v3", examples=10)
    file = document["counterexamples"][0]["file"]
    assert status == 1
    assert cvrpmd.check(file).run == cvrpmd.check(STORED / file).run
