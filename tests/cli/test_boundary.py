"""Whatever a user's code does, each command gives one report, with the input that caused it."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from cvrpmd.isolation import worker
from cvrpmd.running import guard

pytestmark = pytest.mark.skipif(os.name != "posix", reason="forks and sends signals")

WILD = """
import atexit, ctypes, os, re, signal, subprocess, time
from cvrpmd import stages
from cvrpmd.claims import at_most, claim

libc = ctypes.CDLL(None)

def exits(*_): os._exit(0)
def exits_in_c(*_): libc.exit(0)
def crashes(*_): ctypes.string_at(0)
def is_killed(*_): os.kill(os.getpid(), signal.SIGKILL)
def is_greedy(*_): return bytearray(2**60)
def raises(*_): raise BaseException("mine")
def interrupts(*_): raise KeyboardInterrupt
def sleeps(*_): time.sleep(999)

def is_deaf(*_):
    signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    ctypes.PyDLL(None).sleep(999)  # with Python's lock held

def forks(*arguments):
    os.fork()
    return stages.prune(*arguments)

def leaves_a_child(*arguments):
    if not os.fork():
        time.sleep(999)
    return stages.prune(*arguments)

def prints(*arguments):
    libc.puts(b"from C")
    subprocess.run(["echo", "from a child"])
    os.write(1, b"raw")
    atexit.register(os._exit, 0)
    return stages.prune(*arguments)

@claim("fatal", "Ends its process")
def fatal(forest):
    crashes()
    yield at_most(0, 1)
"""

COMMANDS = {
    "verify": "verify four.vrp",
    "falsify": "falsify --examples 6 --workers 1",
    "compare": "compare --examples 3 --max-clients 10",
}
each_command = pytest.mark.parametrize("command", COMMANDS)


@pytest.fixture(autouse=True)
def _wild(cli):
    Path("wild.py").write_text(WILD)


def troubles(document):
    """The claims that went wrong, in the JSON of any command."""
    if "counterexamples" in document:
        findings = (*document["counterexamples"], *document["errors"])
        return [each for finding in findings for each in finding["claims"]]
    claims = document.get("failures") or document["claims"]
    return [each for each in claims if each["status"] in ("fails", "error")]


def run(cli, command, function):
    return cli(f"{COMMANDS[command]} --stage pruning=wild:{function} --json --save case.json")


@pytest.mark.parametrize(
    ("command", "function", "cause"),
    [
        *((command, "exits", "status 0") for command in COMMANDS),
        *((command, "crashes", "Segmentation") for command in COMMANDS),
        ("verify", "exits_in_c", "status 0"),
        ("verify", "is_killed", "Killed"),
        ("verify", "is_greedy", "MemoryError"),
    ],
)
def test_a_stage_that_ends_its_process_is_undecided_and_its_input_is_kept(
    cli, command, function, cause
):
    done = run(cli, command, function)
    (trouble,) = troubles(done.json)
    assert (done.status, done.json["outcome"]) == (3, "undecided")
    assert cause in trouble["reason"]
    assert "given Forest(" in trouble["reason"]
    assert cli("check case.json").status == 3


@pytest.mark.parametrize(
    ("command", "function"), [*((c, "raises") for c in COMMANDS), ("verify", "interrupts")]
)
def test_a_base_exception_is_a_finding(cli, command, function):
    done = run(cli, command, function)
    assert done.status == 1
    assert "wild.py, line" in troubles(done.json)[0]["where"]
    assert "Traceback" not in done.err


@each_command
@pytest.mark.parametrize("function", ["forks", "prints"])
def test_a_sound_stage_that_forks_or_prints_passes_with_the_json_alone(cli, command, function):
    done = run(cli, command, function)
    assert (done.status, done.json["holds"]) == (0, True)
    assert ("from a child" in done.err) == (function == "prints")


def test_what_a_stage_forks_does_not_outlive_the_command(start):
    process = start("verify four.vrp --stage pruning=wild:leaves_a_child --json")
    out, _ = process.communicate(timeout=120)  # it returns once nobody holds the pipes
    assert json.loads(out)["holds"]


@pytest.mark.parametrize("function", ["sleeps", "is_deaf"])
@pytest.mark.parametrize(("command", "status"), [("verify", 3), ("falsify", 1), ("compare", 1)])
def test_a_stage_that_hangs_is_reported(cli, monkeypatch, command, status, function):
    monkeypatch.setattr(guard, "PATIENCE", 1.0)
    monkeypatch.setattr(worker, "GRACE_SECONDS", 1.0)
    done = run(cli, command, function)
    (trouble,) = troubles(done.json)
    assert done.status == status
    assert "still running after" in (trouble["reason"] or trouble["where"])


@pytest.mark.parametrize("function", ["sleeps", "is_deaf"])
def test_a_stage_that_is_still_running_when_time_is_up_is_undecided(cli, function):
    done = cli(f"falsify --stage pruning=wild:{function} --time-limit 1 --workers 1 --json")
    assert done.status == 3
    assert "time was up" in troubles(done.json)[0]["reason"]
    assert Path(done.json["errors"][0]["file"]).exists()


def test_a_claim_that_crashes_is_named(cli):
    assert cli("verify four.vrp --save run.json").status == 0
    for line in ("verify four.vrp", "check run.json", COMMANDS["falsify"]):
        done = cli(f"{line} --claims wild:fatal --json")
        assert done.status == 3
        assert done.json["undecided"].startswith("fatal ended its process")


@pytest.mark.parametrize("line", ["import os; os._exit(0)", "import ctypes; ctypes.string_at(0)"])
def test_a_module_that_ends_its_process_cannot_be_loaded(cli, line):
    Path("brief.py").write_text(line)
    done = cli("verify four.vrp --claims brief")
    assert (done.status, done.out) == (2, "")
    assert "cannot load brief" in done.err


def test_a_stage_that_departs_and_dies_on_larger_cases_has_not_kept_its_guarantees(cli):
    Path("frail.py").write_text(
        "import os\nfrom examples.my_pruning import serve_the_hub\n"
        "def prune(instance, *rest):\n"
        "    if len(instance.clients) > 100: os._exit(1)\n"
        "    return serve_the_hub(instance, *rest)\n"
    )
    done = cli("falsify --stage pruning=frail:prune --examples 450 --workers 1 --json")
    assert (done.status, done.json["guarantees_hold"]) == (3, False)
    killer = cli(f"check {done.json['errors'][0]['file']} --json").json
    assert killer["instance"]["clients"] > 100


def test_assume_in_a_stage_is_a_usage_error(cli):
    Path("picky.py").write_text("from hypothesis import assume\ndef prune(*_): assume(False)\n")
    done = cli("falsify --stage pruning=picky:prune --examples 5 --workers 1")
    assert (done.status, "assume" in done.err) == (2, True)


LEMMA = """
from cvrpmd.claims import at_most, claim
import limit

@claim("{name}", "2 is at most the limit")
def lemma(instance):
    from limit import MOST
    yield at_most(2, MOST)
    yield at_most(2, limit.MOST)
"""


@pytest.mark.parametrize("line", ["verify ../four.vrp", "falsify --examples 4 --workers 2"])
def test_modules_of_one_name_from_two_folders_stay_apart(cli, monkeypatch, line):
    for name, most in (("a", 2), ("b", 1)):
        Path(name).mkdir()
        Path(name, "lemmas.py").write_text(LEMMA.format(name=name))
        Path(name, "limit.py").write_text(f"MOST = {most}")
    Path("here").mkdir()
    monkeypatch.chdir("here")
    for first, second in ("ab", "ba"):
        done = cli(f"{line} --claims ../{first}/lemmas.py --claims ../{second}/lemmas.py --json")
        assert (done.status, [each["id"] for each in troubles(done.json)]) == (1, ["b"])


def test_compare_tells_two_versions_of_one_module_apart(cli):
    for name, body in (("old-1", "stages.prune(*a)"), ("new-1", "1 / 0")):
        Path(name).mkdir()
        Path(name, "mine.py").write_text(f"from cvrpmd import stages\ndef f(*a): return {body}")
    line = "compare --examples 3 --stage pruning={}/mine.py:f --baseline-stage pruning={}/mine.py:f"
    assert "BROKEN: the change" in cli(line.format("new-1", "old-1")).out
    assert "BROKEN BASELINE" in cli(line.format("old-1", "new-1")).out


@pytest.mark.parametrize("name", ["random", "numpy"])
def test_a_file_with_the_name_of_a_library_is_the_one_that_is_loaded(cli, name):
    Path("my-code").mkdir()
    Path("my-code", f"{name}.py").write_text("def prune(*_): return 1 / 0")
    assert cli(f"verify four.vrp --stage pruning=my-code/{name}.py:prune").status == 1


def test_a_file_that_is_not_there_is_not_taken_from_elsewhere(cli):
    assert cli("verify four.vrp --stage pruning=no-such/wild.py:forks").status == 2


def test_an_edit_that_keeps_the_size_and_time_of_a_file_is_seen(cli):
    path, source = Path("edited.py"), LEMMA.format(name="c")
    Path("limit.py").write_text("MOST = 2")
    path.write_text(source)
    subprocess.run([sys.executable, "-m", "compileall", "-q", "."], check=True)
    stamp = path.stat().st_mtime_ns
    path.write_text(source.replace("at_most(2, MOST)", "at_most(3, MOST)"))
    os.utime(path, ns=(stamp, stamp))
    assert cli("verify four.vrp --claims edited").status == 1
