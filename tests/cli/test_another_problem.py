"""A figure that need not hold for the file's own problem says so, wherever it is shown."""

import json
from pathlib import Path

import pytest

import cvrpmd
from cvrpmd import standalone_check

STORED = Path(__file__).parents[1] / "stored"
HALF = """CAPACITY: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 5.58 0
2 16.08 0
DEPOT_SECTION
1
"""


def extended(lines):
    Path("f").write_text(Path("four.vrp").read_text() + lines)
    return cvrpmd.read_instance("f")


@pytest.mark.parametrize(
    "lines",
    [
        "TYPE: OVRP",
        "TYPE: VRPSPD",
        "TYPE: SOMETHING",
        "PRIZE_SECTION\n1 0",
        "BACKHAUL_SECTION\n2",
        "MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2 3",
        "VEHICLES_RELOAD_DEPOT_SECTION\n1 1",
        "ZONES: 2\nVEHICLES: 2",
    ],
)
def test_a_rule_that_allows_more_or_is_unknown_makes_it_another_problem(cli, lines):
    assert "another problem" in extended(lines).another_problem


@pytest.mark.parametrize(
    "lines", ["", "TYPE: MDVRPTW", "VEHICLES: 2\nDISTANCE: 9", "RELEASE_TIME_SECTION\n1 0"]
)
def test_a_rule_that_only_restricts_leaves_the_bound_true(cli, lines):
    assert extended(lines).another_problem is None
    assert cli("solve f --json").json["another_problem"] is None
    assert ("not held to" in cli("solve f").out) == bool(lines)


@pytest.mark.parametrize(
    ("column", "is_another"),
    [("prize", True), ("optional", True), ("zone", True), ("Due date", False), ("Phone", False)],
)
def test_columns_are_classed_in_the_same_way(cli, column, is_another):
    Path("f").write_text(f"x,y,depot,{column}\n0,0,1,1\n3,4,0,1")
    outcome = cli("exact f --capacity 3 --json")
    assert bool(outcome.json["another_problem"]) == is_another
    assert column in " ".join(outcome.err.split())


def test_every_output_says_so_at_the_figure_also_once_saved(cli, capfd):
    extended("TYPE: OVRP")
    for line in ("solve f", "verify f --save run.json", "check run.json"):
        out = cli(f"{line} --report page.html").out
        (bound,) = (row for row in out.splitlines() if row.startswith("lower bound"))
        assert "(for another problem)" in bound
        assert "(for another problem)" in Path("page.html").read_text()
        assert "OVRP" in cli(f"{line} --json").json["another_problem"]
    assert "(for another problem)" in cli("exact f").out.splitlines()[0]
    Path("s").write_text("Route #1: 1 2")
    assert cli("check f s").out.startswith("NOT FEASIBLE (for another problem)")
    assert standalone_check.main(["run.json"]) == 0
    assert "another problem" in capfd.readouterr().out


def test_a_run_that_lost_the_notice_gets_it_from_its_file(cli):
    extended("TYPE: OVRP")
    cli("verify four.vrp --save run.json")
    assert cli("check run.json --json").json["another_problem"] is None
    assert "OVRP" in cli("check run.json --instance f --json").json["another_problem"]


def test_a_run_of_an_earlier_release_is_classed_when_it_is_opened():
    assert "OVRP" in cvrpmd.check(STORED / "open-routes-run-v2.json").as_json()["another_problem"]


def test_a_run_with_the_earlier_rounding_still_checks_against_its_file(cli):
    Path("f").write_text(HALF)
    outcome = cli(f"check {STORED / 'decimal-rounding-run-v2.json'} --instance f --json")
    assert (outcome.status, outcome.json["cost"]) == (0, 22)
    assert "exact decimals" in outcome.json["another_problem"]
    assert cli("verify f --save run.json --json").json["cost"] == 20
    assert cli("check run.json --instance f --json").json["another_problem"] is None


@pytest.mark.parametrize("length", [9, 12])
def test_no_other_distance_passes_for_that_rounding(cli, length):
    Path("f").write_text(HALF)
    other = cvrpmd.Instance.from_matrix([[0, length], [length, 0]], [0], 3, ids=[1, 2])
    cvrpmd.verify(other).save("run.json")
    assert cli("check run.json --instance f").status == 1


def test_a_run_without_its_source_cannot_hide_a_leg_that_was_cut_off(cli):
    Path("f").write_text("0 1.5 1e30\n1.5 0 1\n1e30 1 0")
    options = "--depot 0 --capacity 3"
    cli(f"verify f {options} --save run.json")
    assert cli(f"check run.json --instance f {options}").status == 0
    run = json.loads(Path("run.json").read_text())
    run["instance"]["source"] = None
    Path("run.json").write_text(json.dumps(run))
    outcome = cli(f"check run.json --instance f {options}")
    assert (outcome.status, "instance.same fails" in outcome.out) == (1, True)
