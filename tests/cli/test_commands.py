"""Each command's output, files and exit status."""

import os
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from cvrpmd.claims.paper import IN_PLAIN_WORDS
from cvrpmd.cli.arguments import STAGES
from cvrpmd.run import StageName


def test_solve_prints_tours_cost_bound_and_gap(cli):
    done = cli("solve four.vrp")
    assert (done.status, "the gap is large: --polish" in done.err) == (0, True)
    assert cli("solve four.vrp --polish 0.1").err == ""
    labels = [line.split("  ")[0] for line in done.out.splitlines()]
    assert {"cost", "lower bound", "gap", "guarantee", "tour 1"} <= set(labels)


def test_json_is_one_object_in_the_files_units_and_ids(cli):
    found = cli("verify four.vrp --json").json
    assert sorted(client for tour in found["tours"] for client in tour["clients"]) == [2, 3, 4, 5]
    assert {tour["depot"] for tour in found["tours"]} == {1}
    assert found["lp"]["optimal"]
    assert found["lower_bound"] <= found["lp"]["value"] < found["optimum"] <= found["cost"]
    assert found["certified"]["against"] == "optimum"
    lemma = next(claim for claim in found["claims"] if claim["id"] == "lemma-1")
    assert (Fraction(lemma["lhs"]), lemma["rhs"]) == (272, str(int(found["optimum"])))


@pytest.mark.parametrize(
    "options", ["", "--algorithm best", "four.vrp --algorithm best --polish 0.1 --constants tight"]
)
def test_verify_fits_a_screen_ends_with_the_verdict_and_is_plain_when_piped(cli, options):
    done = cli(f"verify {options}")
    lines = done.out.splitlines()
    assert (done.status, lines[-1].startswith("NO CLAIM FAILS")) == (0, True)
    assert len(lines) <= 40
    assert max(map(len, lines)) <= 80
    assert "\x1b" not in done.out
    assert set(IN_PLAIN_WORDS) <= {line[:12].strip() for line in lines}


def test_all_gives_a_row_to_every_claim(cli):
    rows = {line.split()[0] for line in cli("verify --all").out.splitlines() if line}
    assert {claim["id"] for claim in cli("verify --json").json["claims"]} <= rows


def test_a_failing_claim_exits_1_with_both_sides(cli):
    done = cli("verify --alpha 1 --beta 0.99")
    assert done.status == 1
    assert "FAIL on this instance" in done.out.splitlines()[-1]
    assert all(word in done.out for word in ("  left ", "  right ", "  off by "))


def test_exact_agrees_with_verify_and_refuses_past_its_limit(cli):
    assert cli("exact four.vrp --json --output o.sol").json["optimum"] == 411
    assert cli("check four.vrp o.sol --json").json["cost"] == 411
    rows = "".join(f"{index},0,{int(index == 0)}\n" for index in range(30))
    Path("many.csv").write_text(f"x,y,depot\n{rows}")
    done = cli("exact many.csv --capacity 9")
    assert (done.status, done.out) == (2, "")
    assert "at most 12 clients" in done.err


def test_a_time_out_of_the_exact_solver_is_no_optimum(cli):
    done = cli("exact four.vrp --time-limit 0.000001")
    assert (done.status, done.out) == (3, "")


@pytest.mark.parametrize(("constants", "status"), [("paper", 0), ("tight", 0), ("printed", 1)])
def test_prove(cli, constants, status):
    assert cli(f"prove --constants {constants}").status == status
    assert cli(f"prove --constants {constants} --json").json["holds"] == (status == 0)


def test_constants_that_only_our_analysis_supports_are_judged_by_it(cli):
    done = cli("prove --alpha 2.32 --beta 0.58 --gamma 0.42")
    assert (done.status, done.out) == (0, cli("prove --constants tight").out)
    assert "using our analysis" in done.err
    assert cli("prove --alpha 2.32 --beta 0.58 --big-delta 1.6").status == 1


def test_a_saved_run_checks_and_a_truncated_one_exits_2(cli):
    first = cli("verify four.vrp --save run.json --report run.html --output tours.json")
    again = cli("check run.json").out.splitlines()
    assert [line for line in again if not line.startswith("not checked")] == first.out.splitlines()
    assert "<svg" in Path("run.html").read_text()
    assert cli("check four.vrp tours.json").out.startswith("FEASIBLE")
    Path("run.json").write_text(Path("run.json").read_text()[:500])
    done = cli("check run.json")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert "run.json: the file is cut short" in done.err


def test_another_solvers_tours_get_a_verdict_and_a_proven_gap(cli):
    Path("good.sol").write_text("Route #1: 1\nRoute #2: 2 4 3\nCost 400\n")
    Path("bad.sol").write_text("Route #1: 1 2 4 3\n")
    done = cli("check four.vrp good.sol")
    assert (done.status, "states the cost 400, not 411" in done.err) == (0, True)
    done = cli("check four.vrp bad.sol")
    assert (done.status, done.out.splitlines()[0]) == (1, "NOT FEASIBLE")
    found = cli("verify four.vrp --solution good.sol --json").json
    assert found["given"]["cost"] == 411
    assert 0.4 < found["given"]["gap"] < 0.5
    done = cli("verify four.vrp --solution bad.sol --json")
    assert (done.status, done.json["given"], bool(done.json["tours"])) == (1, None, True)


def test_a_users_stage_is_found_in_the_current_folder_and_its_prints_spoil_no_json(cli):
    Path("chatty.py").write_text(
        "from cvrpmd import stages\nprint('loaded')\n"
        "def prune(*arguments):\n    print('called')\n    return stages.prune(*arguments)\n"
        "def broken(*arguments):\n    raise KeyError('oops')\n"
    )
    done = cli("verify four.vrp --stage pruning=chatty:prune --json")
    assert (done.status, done.json["holds"], done.err) == (0, True, "loaded\ncalled\n")
    done = cli("verify four.vrp --stage pruning=chatty:broken --save run.json")
    assert (done.status, "KeyError: 'oops'" in done.out) == (1, True)
    assert cli("check run.json").status == 1
    assert cli("solve four.vrp --stage pruning=chatty:broken").status == 1


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve missing.vrp", "missing.vrp"),
        ("solve .", "directory"),
        ("solve four.vrp --capacity 0", "not '0'"),
        ("solve four.vrp --time-limit nan", "not 'nan'"),
        ("solve four.vrp --beta x", "beta must be a finite number, not 'x'"),
        ("solve four.vrp --gamma 0.7", "gamma must be at most 0.5"),
        ("solve four.vrp --output four.vrp", "would overwrite four.vrp"),
        ("solve four.vrp --output a --save a", "would overwrite a"),
        ("solve four.vrp --save nowhere/run.json", "nowhere"),
        ("solve four.vrp --stage pruning", "NAME=MODULE:FUNCTION"),
        ("solve four.vrp --stage prune=a:b", "there is no stage 'prune'"),
        ("solve four.vrp --stage pruning=absent:f", "No module named 'absent'"),
        ("solve four.vrp --stage pruning=math:pi", "must be a function"),
        ("check four.vrp", "not a saved run"),
        ("falsify --claim lemma-9", "the nearest are"),
        ("falsify --claim lp --algorithm tree-splitting", "no test case reaches"),
        ("falsify --stage tsp=math:sin --algorithm lp-rounding", "tsp never runs"),
        ("verify --claims absent", "No module named 'absent'"),
        ("verify --claims math", "defines no claim"),
        ("verify --algorithm fast", "or MODULE:FUNCTION"),
        ("verify --algorithm math:pi", "must be a function"),
        ("verify --ratio 3", "only in expectation"),
        ("verify --algorithm best --ratio 0.5", "at least 1"),
        ("falsify --ratio 3", "one algorithm"),
        ("falsify --guarantees --claim lemma-8", "no guarantees"),
        ("falsify --max-capacity 2", "from 3"),
        ("compare", "nothing is changed"),
        ("compare four.vrp --constants tight --save four.vrp", "would overwrite"),
        ("", "COMMAND"),
    ],
)
def test_bad_input_exits_2_with_one_line_that_names_the_cause(cli, line, cause):
    done = cli(line)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert cause in done.err
    assert [path.name for path in Path().iterdir()] == ["four.vrp"]


def test_names_from_a_file_cannot_steer_the_terminal(cli):
    Path("four.vrp").write_text(Path("four.vrp").read_text().replace("four", "a\x1b[2Jb"))
    done = cli("verify four.vrp")
    assert done.status == 0
    assert "\x1b" not in done.out + done.err


def test_help_loads_no_library_and_offers_what_the_library_has():
    program = (
        "import sys; from cvrpmd.cli import main\n"
        "try: main(['--help'])\n"
        "except SystemExit: assert not {'numpy', 'highspy', 'mip', 'z3'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True, capture_output=True)
    assert StageName.__args__ == STAGES


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_a_first_ctrl_c_rounds_the_best_solution_so_far(start):
    rows = "".join(f"{i * 7919 % 1009},{i * i % 997},{int(i < 2)}\n" for i in range(400))
    Path("many.csv").write_text(f"x,y,depot\n{rows}")
    process = start("solve many.csv --capacity 20")
    assert any(line.startswith("LP: value") for line in process.stderr)  # after any compiling
    process.send_signal(signal.SIGINT)
    out, _ = process.communicate(timeout=120)
    assert process.returncode == 0
    assert "not proven optimal" in " ".join(out.split())


@pytest.mark.parametrize(
    ("name", "capacity", "value"), [("p01", 5, 565.8716), ("p01", 10, 464.5765)]
)
def test_public_instances_verify_with_the_lp_at_its_optimum(
    cli, public_instances, name, capacity, value
):
    found = cli(f"verify {public_instances}/cordeau/{name} --capacity {capacity} --json").json
    assert (found["holds"], found["lp"]["optimal"]) == (True, True)
    assert round(found["lp"]["value"], 4) == value
