"""Figures beyond the range of floats are shown as they are: not as infinity, 0 or a traceback."""

import json
import re
from fractions import Fraction

import pytest

from cvrpmd.cli import main
from cvrpmd.report.numbers import json_number, lower_bound_text, percent

ALGORITHMS = ["lp-rounding", "tree-splitting", "best"]


def run(capsys, *words):
    assert main(list(map(str, words))) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("length", ["1e400", "1e308", "1e-320", "1e-400"])
def test_a_cost_of_any_size_is_reported(capsys, tmp_path, length, algorithm):
    file = tmp_path / "instance.json"
    file.write_text(f'{{"depots": [0], "capacity": 3, "distances": [[0,{length}],[{length},0]]}}')
    text = run(capsys, "solve", file, "--algorithm", algorithm)
    assert f"cost         2{length[1:]} in 1 tour" in text
    for command in (["verify", file, "--algorithm", algorithm], ["exact", file]):
        document = json.loads(run(capsys, *command, "--json"))
        assert Fraction(document["cost"]) == 2 * Fraction(length)
        assert 0 < Fraction(document["lower_bound"]) <= 2 * Fraction(length)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("length", ["1e400", "1e308"])
def test_a_gap_of_any_size_is_reported(capsys, tmp_path, length, algorithm):
    file, page = tmp_path / "instance.json", tmp_path / "report.html"
    distances = f"[[0, {length}, 1], [{length}, 0, 1], [1, 1, 0]]"
    file.write_text(f'{{"depots": [0], "capacity": 3, "distances": {distances}}}')
    command = ["solve", file, "--algorithm", algorithm]
    document = json.loads(run(capsys, *command, "--json", "--report", page))
    gap = Fraction(document["cost"]) / Fraction(document["lower_bound"]) - 1
    assert abs(Fraction(document["gap"]) / gap - 1) < 1e-9
    for text in (run(capsys, *command), page.read_text(encoding="utf-8")):
        shown = re.search(r"([\d.e]+)% above the lower bound", text)[1]
        assert abs(Fraction(shown) / (100 * gap) - 1) < 0.01


@pytest.mark.parametrize("exponent", [-5000, -400, -310, 0, 308, 400, 5000])
def test_a_lower_bound_stays_one(exponent):
    bound = Fraction(20, 3) * Fraction(10) ** exponent
    in_json = json.loads(json.dumps(json_number(bound, at_most=True)))
    for shown in (in_json, lower_bound_text(bound)):
        assert bound * Fraction("0.999999") < Fraction(shown) <= bound
    assert len(lower_bound_text(bound)) < 40


def test_a_share_far_below_zero():
    assert percent(Fraction(-(10**400))) == "-1e402%"
