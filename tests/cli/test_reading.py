"""Other people's files on the command line, and the work that reading them spares."""

import tracemalloc
from contextlib import contextmanager
from pathlib import Path
from signal import SIGINT, raise_signal

import pytest

from cvrpmd import metric
from cvrpmd.cli import inputs
from cvrpmd.formats import entries, read_instance

TSP = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 9 12\n"
SOLOMON = """S2

VEHICLE
NUMBER     CAPACITY
  5         25

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0     99      0
    1      3      4     10      0     99      5
    2      3      5     10      0     99      5
"""
CORDEAU = "2 2 3 2\n0 2\n0 2\n1 3 4 0 1\n2 0 4 0 1\n3 21 1 0 1\n4 0 0 0 0\n5 20 0 0 0\n"
TOUR = "COMMENT : Length = 419\nTYPE : TOUR\nDIMENSION : 6\nTOUR_SECTION\n3 6 4 5 1 2\n-1\nEOF\n"


@pytest.fixture
def run(cli):
    def run(line, **files):
        for name, text in files.items():
            Path(name).write_text(text)
        outcome = cli(line)
        outcome.err = " ".join(outcome.err.split())
        return outcome

    return run


def forbidden(*_):
    raise AssertionError("needless work")


@pytest.mark.parametrize(
    "text",
    [
        TSP,
        TSP + "DEPOT_SECTION\n-1",
        "x,y\n0,0\n3,4\n9,12",
        '{"ids": [1, 2, 3], "coordinates": [[0, 0], [3, 4], [9, 12]]}',
        ",1,2,3\n1,0,5,15\n2,5,0,10\n3,15,10,0",
    ],
)
def test_a_file_without_a_depot_takes_the_option(run, text):
    assert "pass --depot ID" in run("exact f --capacity 3", f=text).err
    assert run("exact f --capacity 3 --depot 1 --json").json["cost"] == 30
    assert run("exact f --capacity 3 --depot 1 --depot 3 --json").json["cost"] == 10
    assert "no node '4'; give --depot one of '1'" in run("exact f --capacity 3 --depot 4").err


def test_the_option_replaces_a_files_depot_which_becomes_a_client(run):
    outcome = run("exact four.vrp --depot 2 --json")
    assert {tour["depot"] for tour in outcome.json["tours"]} == {2}
    assert (outcome.json["instance"]["clients"], outcome.json["instance"]["capacity"]) == (4, 3)
    assert "makes clients of '1'" in outcome.err


@pytest.mark.parametrize("option", ["--depot 1", "--symmetrize min", "--load 5"])
def test_the_options_need_an_instance_file(run, option):
    assert "needs a file" in run(f"verify {option}").err
    assert "a saved run fixes" in run(f"check saved.json {option}").err


@pytest.mark.parametrize("text", [SOLOMON, SOLOMON.replace("  ", "\t")])
def test_solomons_format_gives_k_and_unrounded_distances(run, text):
    outcome = run("exact f --json", f=text)
    assert outcome.json["cost"] == pytest.approx(6 + 34**0.5)
    assert (outcome.json["instance"]["name"], outcome.json["instance"]["capacity"]) == ("S2", 2)
    assert "time windows" in outcome.err
    assert "unequal demands, capacity 25" in run("exact f", f=text.replace("10", "7", 1)).out


@pytest.mark.parametrize(
    "routes",
    [
        "1 1 12.00 2 0 1 2 0\n2 1 2.83 1 0 3 0",
        "1 1 12.00 2 4 1 2 4\n1 2 0 0 4 4\n2 1 2.83 1 5 3 5",
        "1 1 12.00 2 0(0.0) 1(5.0) 2 (8.0) 0(12.0)\n2 1 2.83 1 3",
    ],
)
def test_cordeaus_solutions_are_checked_and_their_rounded_cost_agrees(run, routes):
    outcome = run("check f s --json", f=CORDEAU, s=f"14.83\n{routes}")
    assert outcome.json["tours"] == [{"depot": 4, "clients": [1, 2]}, {"depot": 5, "clients": [3]}]
    assert (outcome.status, "states the cost" in outcome.err) == (0, False)
    assert "states the cost 14.82" in run("check f s", s=f"14.82\n{routes}").err


def test_an_lkh_tour_is_a_cycle_cut_at_the_depot_and_its_copies(run):
    outcome = run("check four.vrp s --json", s=TOUR)
    assert [tour["clients"] for tour in outcome.json["tours"]] == [[4, 5], [2, 3]]
    assert "states the cost 419, not 414" in outcome.err


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        ("check four.vrp s", TOUR.replace("3 6", "3 9"), "line 5: there is no node 9"),
        ("check four.vrp s", TOUR.replace("3 6", "3"), "line 3: DIMENSION is 6"),
        ("check four.vrp s", TOUR.replace("EOF", "1"), "keep one tour"),
        ("check f s", TOUR, "an LKH tour has one depot"),
        ("exact s", TOUR, "a solution, not an instance"),
        ("check f s", "9\n3 1 0 0 0 1 0", "line 2: there is no depot 3"),
        ("check f s", "9\n1 1 0 0 0 1 5", "line 2: there is no client 5"),
        ("exact s", SOLOMON.replace("4     10", "4"), "line 11: the row has 6 value"),
    ],
)
def test_a_fault_is_refused_at_its_line(run, line, text, message):
    outcome = run(line, f=CORDEAU, s=text)
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


@pytest.mark.parametrize(("minutes", "noticed"), [("59", False), ("60", True)])
def test_geo_minutes_above_59_get_a_notice(run, minutes, noticed):
    text = TSP.replace("EUC_2D", "GEO").replace("3 4", f"3 -4.{minutes}")
    assert ("decimal degrees" in run("exact f --capacity 3 --depot 1", f=text).err) == noticed


@pytest.mark.parametrize(
    "text", [TSP.replace("3 4", ".1 .1").replace("9 12", ".2 .2"), ",1,2\n1,0,.2\n2,.2,0"]
)
def test_distances_that_all_round_to_0_get_a_notice(run, text):
    line = "exact f --capacity 3 --depot 1 --distances"
    assert "rounds to 0, so all tours are free: pass" in run(f"{line} nearest", f=text).err
    assert "rounds to 0" not in run(f"{line} up").err


def test_ids_with_spaces_are_quoted(run):
    text = "name,x,y,depot\nNorth yard,0,0,1\nOld Farm,1,0,0\nOld,2,0,0"
    printed = run("exact f --capacity 1", f=text).out
    assert 'depot "North yard": "Old Farm"' in printed
    assert 'depot "North yard": Old' in printed


@pytest.mark.parametrize("row", ["{0},{0}", "1," * 30])
def test_exact_refuses_before_any_distance_is_worked_out(run, row, monkeypatch):
    monkeypatch.setattr(metric, "floor_euclidean", forbidden)
    monkeypatch.setattr(entries.Entries, "add", forbidden)
    text = "x,y\n" * ("{" in row) + "\n".join(map(row.format, range(30)))
    assert "at most 20 clients" in run("exact f --capacity 3 --depot 1", f=text).err


def test_given_tours_are_checked_without_the_closure(run, monkeypatch):
    files = {"f": "0 1 9\n1 0 1\n9 1 0", "s": "Route #1: 1 2"}
    line = "check f s --capacity 3 --depot 0"
    assert run(f"{line} --json", **files).json["instance"]["metric"] is False
    monkeypatch.setattr(metric, "closure", forbidden)
    assert run(line).out.split()[-2:] == ["cost", "11"]


def test_the_closure_shows_progress_and_ctrl_c_ends_it(run, monkeypatch):
    steps = []

    @contextmanager
    def interrupted_bar(title):
        yield lambda share, step: (steps.append(step), raise_signal(SIGINT))

    monkeypatch.setattr(inputs, "progress_bar", interrupted_bar)
    assert (run("solve four.vrp").status, steps) == (130, ["shortest paths"])


def test_a_flat_json_list_is_refused_without_being_parsed(tmp_path):
    text = '{"distances": [' + "1.5," * 1_000_000 + "1]}"
    (tmp_path / "flat").write_text(text)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="write a matrix as a list of rows"):
            read_instance(tmp_path / "flat")
        assert tracemalloc.get_traced_memory()[1] < 5 * len(text)
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("command", ["solve f", "verify f", "exact f", "check f s"])
def test_every_command_takes_the_load(run, command):
    files = {"f": "x,y,depot,demand\n0,0,1,0\n3,4,0,4\n3,4,0,5", "s": "Route 1: 1\nRoute 2: 2"}
    assert run(f"{command} --load 8.5 --json", **files).json["cost"] == 20
    assert "pass --load Q" in run(command).err


def test_compare_takes_the_load_for_its_files(run):
    text = "x,y,depot,demand\n0,0,1,0\n3,4,0,4\n3,4,0,5"
    line = "compare --algorithm tree-splitting --baseline tour-splitting --examples 1 --load 9"
    assert run(f"{line} f", f=text).status == 0
    assert "need a file" in run(line).err


@pytest.mark.parametrize(
    ("text", "named"),
    [("Route #1: 1 2\nRoute #2: 4", "id 4 is 3"), ("Route #1: C0 C1 C3", "id 4 is C2")],
)
def test_a_missing_client_is_named_as_each_file_numbers_it(run, text, named):
    for line in ("check four.vrp s", "verify four.vrp --solution s"):
        assert f"tours: 4 (in the file of tours, {named})" in " ".join(
            run(line, s=text).out.split()
        )


@pytest.mark.parametrize(
    ("cost", "hint"), [("414.09", "exact"), ("414.0883", "exact"), ("416", "up"), ("500", None)]
)
def test_a_cost_in_another_rounding_suggests_that_rounding(run, cost, hint):
    err = run("check four.vrp s", s=f"Route #1: 1 2\nRoute #2: 3 4\nCost {cost}").err
    assert "states the cost" in err
    assert err.partition("--distances ")[2] == (hint or "")
