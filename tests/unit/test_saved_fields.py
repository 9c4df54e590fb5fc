"""Every field of a saved run is changed in turn. `check` objects, or prints no falsehood."""

import json
import re
from copy import deepcopy
from fractions import Fraction
from functools import reduce
from operator import getitem

import pytest

from cvrpmd import InputError, Instance, Solution, Stages, Tour, check, verify
from cvrpmd.algorithms import NAMES
from cvrpmd.algorithms.pipeline import complete
from cvrpmd.formats.saved_run import document_run, run_document
from tests.builders import line, two_groups
from tests.sound_variants import one_for_each_block

NO_METRIC = Instance.from_matrix([[0, 1, 9, 4], [1, 0, 1, 5], [9, 1, 0, 2], [4, 5, 2, 0]], [0], 2)
FAR = line(0, 90, 91, 93, 97)


def alone(instance):
    return Solution(tuple(Tour.through(instance, 0, [client]) for client in instance.clients))


RUNS = {
    **{name: lambda name=name: verify(FAR, algorithm=name).run for name in NAMES},
    "matching": lambda: verify(NO_METRIC, solution=alone(NO_METRIC)).run,
    "demands": lambda: verify(FAR.with_demands([0, 1, 2, 3, 4], 6)).run,
    "own": lambda: verify(line(0, 4, 5), algorithm=alone, ratio=2).run,
    "own sampling": lambda: verify(FAR, stages=Stages(paths=one_for_each_block)).run,
    "test case": lambda: complete(two_groups()),
}

# Changes that leave a true certificate, of the very same figures or of another instance.
HARMLESS = {
    "names, and places to draw at": r"instance\.(name|ids|coord|notices|vehicle)",
    "another instance, as --instance tells": r"instance\.(scale|rounded_up|cap|dist|stated|dem)",
    "what it says of the code that made it": r"(algorithm$|replaced|own_claims|coins|seed|ratio)",
    "constants under which the claims hold too, or that nothing reads": r"constants",
    "other duals that prove the same bound": r"lp\.duals|records.*duals",
    "a weaker bound on the LP, where another bound is no worse": r"lp\.lower_bound",
    "another offset that costs the same": r".*\.chosen",
    "a class or link that bounds the piece as well": r"splitting\..*\.(tall|link)$",
    "another trunk that is just as dear": r"splitting\..*\.trunks\.nodes$",
    "a block or a preflow with nothing in it": r"(lp\.blocks|preflows|branchings)$",
    "leaving out the optimum, or tours that are not the answer": r"(optimum|solutions)$",
}
SAME_FIGURES = ("cost", "lower_bound", "gap", "optimum", "closure_cost", "tours", "given")
MAY_MOVE = re.compile(r"instance\.(ids|scale|rounded_up|stated|dem|cap)|optimum$|solutions$")


def places(value, place=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*place, key)
            yield from places(value[key], (*place, key))


def changes(value, donors):
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 1, value - 1]
    if isinstance(value, str) and re.fullmatch(r"-?\d+(/\d+)?", value):
        return [str(Fraction(value) + Fraction(1, 7)), str(-Fraction(value) - 1)]
    if isinstance(value, list):
        return [value[1:], value + value[:1]] if value else [[1], ["pruning"]]
    return [None, "x", *donors]


@pytest.mark.parametrize("name", RUNS)
def test_each_change_is_refused_or_fails_or_is_known_to_be_harmless(name):
    original = json.loads(json.dumps(run_document(RUNS[name]())))
    others = [run_document(RUNS[other]()) for other in ("best", "lp-rounding")]
    figures = check(document_run(original), guarantees=name == "own sampling").as_json()
    assert figures["holds"]
    unnoticed = set()
    for place in places(original):
        old = reduce(getitem, place, original)
        donors = [other[place[0]] for other in others] if len(place) == 1 else []
        for new in (new for new in changes(old, donors) if new != old):
            changed = deepcopy(original)
            reduce(getitem, place[:-1], changed)[place[-1]] = new
            try:
                found = check(document_run(changed), guarantees=name == "own sampling")
            except InputError:
                continue
            if found.holds:
                path = ".".join(key for key in place if isinstance(key, str))
                unnoticed.add(path)
                moved = {key for key in SAME_FIGURES if found.as_json()[key] != figures[key]}
                assert not moved or MAY_MOVE.match(path), (place, new, moved)
    if name != "own sampling":  # whose method is left unjudged on request
        known = re.compile("|".join(HARMLESS.values()))
        assert {path for path in unnoticed if not known.match(path)} == set()


@pytest.mark.parametrize("field", ["scale", "rounded_up", "capacity", "ids", "stated"])
def test_a_change_to_the_instance_is_found_against_the_instance(field):
    document = run_document(verify(NO_METRIC).run)
    assert check(document_run(document), instance=NO_METRIC).holds
    stated = deepcopy(document["instance"]["stated"])
    stated[0][2] = stated[2][0] = 8
    new = {"scale": "2", "rounded_up": True, "capacity": 1, "ids": [0, 1, 3, 2], "stated": stated}
    document["instance"][field] = new[field]
    result = check(document_run(document), instance=NO_METRIC)
    assert (result.failures[0].id, result.cost, result.lower_bound) == ("instance.same", None, None)


def test_records_that_nothing_judges_earn_no_credit():
    trees, rounding = (run_document(RUNS[name]()) for name in ("tree-splitting", "lp-rounding"))
    for forged in (
        {**trees, "lp": rounding["lp"]},
        {**rounding, "solutions": rounding["solutions"] + trees["solutions"]},
    ):
        result = check(document_run(forged))
        assert [failure.id for failure in result.failures] == ["run.complete"]
        assert (result.cost, result.as_json()["guarantee"]) == (None, None)


def test_a_negative_bound_gives_no_guarantee():
    result = check(document_run({**run_document(RUNS["derandomized"]()), "bound": "-20"}))
    assert (result.failures[0].id, result.as_json()["guarantee"]) == ("tours.bound", None)
