"""A user's code under the commands: departures, stale state, edits, and code that never returns."""

import json
import os
import shutil
import signal
import sys
import time
from pathlib import Path

import pytest

from cvrpmd import PRINTED, Stages, codec
from cvrpmd.errors import InputError
from cvrpmd.isolation.fingerprint import first_fingerprints
from cvrpmd.search import journal
from cvrpmd.testing import falsify

posix = pytest.mark.skipif(os.name != "posix", reason="sends signals")
EXAMPLES = Path(__file__).parents[2] / "examples"
QUICK = "--workers 1 --max-clients 60"


@pytest.fixture(autouse=True)
def _forget_modules(cli):
    for name in ("my_pruning", "my_lemma", "my_algorithm"):
        shutil.copy(EXAMPLES / f"{name}.py", ".")
    yield
    here = str(Path.cwd())
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__file__", "")).startswith(here):
            del sys.modules[name]


def test_a_departure_is_not_called_refuted_and_guarantees_gates_it(cli):
    line = f"falsify --stage pruning=my_pruning:serve_the_hub --examples 120 {QUICK}"
    done = cli(line)
    verdict = " ".join(done.out.split("\n\n")[-1].split())
    assert (done.status, "REFUTED" in done.out) == (1, False)
    assert verdict.startswith("NO GUARANTEE FAILS in 120 examples, but your pruning departs")
    found = cli(f"{line} --guarantees --json")
    assert (found.status, {claim["kind"] for claim in found.json["claims"]}) == (0, {"guarantee"})
    line = "verify --stage splitting=my_pruning:split_by_programme"
    done = cli(f"{line} --json")
    assert (done.status, done.json["holds"], done.json["guarantees_hold"]) == (1, False, True)
    assert cli(f"{line} --guarantees --save run.json").status == 0
    assert (cli("check run.json").status, cli("check run.json --guarantees").status) == (1, 0)


def test_a_departure_and_a_broken_guarantee_are_both_reported(cli):
    Path("both.py").write_text(
        "from my_pruning import *\n"
        "def split(instance, constants, paths, trees):\n"
        "    tours = split_by_programme(instance, constants, paths, trees).tours\n"
        "    return Splitting.of(tours[:5])\n"
    )
    done = cli(f"falsify --stage splitting=both:split --examples 600 {QUICK} --json")
    assert [each["kind"] for each in done.json["counterexamples"]] == ["refutation", "departure"]


def test_a_users_lemma_is_refuted_within_a_screen_drawn_and_checked_again(cli):
    done = cli("falsify --claims my_lemma --workers 2 --save case.json --report case.html")
    assert (done.status, len(done.out.splitlines()) <= 40) == (1, True)
    assert done.out.splitlines()[-1].startswith("REFUTED: half-full")
    assert "Where half-full fails" in Path("case.html").read_text()
    Path("my_lemma.py").rename("moved.py")
    again = cli("check case.json")
    assert (again.status, "--claims" in again.out, "half-full" in again.out) == (0, True, True)
    assert cli("check case.json --claims moved").status == 1


def test_a_claim_that_raises_exits_3(cli):
    Path("clumsy.py").write_text(
        "from cvrpmd.claims import claim\n@claim('c', 'Raises')\ndef c(forest):\n    yield 1 / 0\n"
    )
    for line in ("verify", f"falsify --examples 20 {QUICK}"):
        done = cli(f"{line} --claims clumsy")
        assert (done.status, "clumsy.py, line 4" in " ".join(done.out.split())) == (3, True)
        assert "stages.return" not in done.out


def test_a_users_algorithm_runs_under_every_command(cli):
    own = "--algorithm my_algorithm:in_file_order"
    assert cli(f"solve four.vrp {own} --json").json["cost"] == 420
    assert cli(f"verify four.vrp {own} --ratio 1.03").status == 0
    assert cli(f"verify four.vrp {own} --ratio 1 --save run.json").status == 1
    assert cli("check run.json").status == 1
    (found,) = cli(f"falsify {own} --ratio 10 --workers 1 --json").json["counterexamples"]
    sys.path.insert(0, str(Path.cwd()))
    namespace = {}
    exec(found["test"], namespace)
    with pytest.raises(AssertionError, match="ratio fails"):
        namespace["test_ratio"]()


def test_a_saved_run_is_compared_with_an_instance_file(cli):
    cli("verify four.vrp --save run.json")
    Path("other.vrp").write_text(Path("four.vrp").read_text().replace("104 3", "104 9"))
    for line in ("check run.json --instance {}", "check {} run.json"):
        assert cli(line.format("four.vrp")).status == 0
        done = cli(line.format("other.vrp"))
        assert (done.status, "instance.same fails" in done.out) == (1, True)


def test_a_finding_that_needs_a_stale_cache_is_said_not_to_repeat(cli):
    Path("stale.py").write_text(
        "from cvrpmd import stages\nseen = {}\n"
        "def forest(instance, uncovered):\n"
        "    key = len(instance.ids), uncovered\n"
        "    return seen.setdefault(key, stages.cheapest_forest(instance, uncovered))\n"
    )
    done = cli(f"falsify --stage forest=stale:forest --examples 400 {QUICK}")
    assert (done.status, "REFUTED" in done.out) == (1, False)
    assert "does not repeat in a fresh process" in " ".join(done.out.split())


PARTIAL = "from functools import partial\nimport aid\n"
HELPER = "from cvrpmd import stages\ndef prune(*a, spare=0): return stages.prune(*a)\n"


@pytest.mark.parametrize(
    ("source", "edited"),
    [
        (f"{PARTIAL}f = partial(aid.prune, spare=0)", "own"),
        (f"{PARTIAL}f = partial(aid.prune)", "aid"),
        ("from aid import prune\ndef f(*a): return prune(*a)", "aid"),
        ("def f(*a):\n    from aid import prune\n    return prune(*a)", "aid"),
        ("import aid\nclass F:\n    def __call__(s, *a): return aid.prune(*a)\nf = F()", "aid"),
    ],
    ids=["argument of a partial", "function of a partial", "helper", "late import", "object"],
)
def test_a_campaign_resumes_with_the_same_code_and_not_with_changed_code(cli, source, edited):
    Path("aid.py").write_text(HELPER)
    Path("own.py").write_text(f"{source}\n")
    line = "falsify --stage pruning=own:f --time-limit 0 --campaign here"

    def outcome():
        shutil.rmtree("__pycache__", ignore_errors=True)
        for name in ("aid", "own"):
            sys.modules.pop(name, None)
        return cli(line)

    assert (outcome().status, outcome().status) == (3, 3)
    path = Path(f"{edited}.py")
    path.write_text(path.read_text().replace("spare=0", "spare=2"))
    assert "differs in its code" in outcome().err


def test_a_campaign_of_version_1_with_a_users_stage_resumes_and_is_tried_again(cli):
    sys.path.insert(0, ".")
    own = Stages(pruning=__import__("my_pruning").single_groups_only)
    falsify(stages=own, time_limit=0, folder="old", workers=1)
    plan = json.loads(Path("old/campaign.json").read_text())
    first = {key: plan[key] for key in ("format", "constants", "algorithm", "claims", "replaced")}
    first |= {"seed": 0, "version": 1, "code": list(first_fingerprints(own))}
    Path("old/campaign.json").write_text(json.dumps(first))
    empty = {key: [] for key in ("arose", "closest", "hard", "records")}
    batch = {"number": 0, "size": 200, "tried": 200, "finished": True, "finding": None, **empty}
    Path("old/batches/000000.json").write_text(
        json.dumps({"format": journal.FORMAT, "version": 1, **batch})
    )
    assert falsify(stages=own, examples=200, folder="old", workers=1).counterexamples
    assert json.loads(Path("old/campaign.json").read_text())["version"] == codec.VERSION


def test_a_counterexample_is_printed_even_if_it_cannot_be_stored(cli, monkeypatch):
    def full(*_):
        raise InputError("cannot write it: No space left on device")

    monkeypatch.setattr(journal, "write_atomically", full)
    monkeypatch.setattr(journal, "save_run", full)
    done = cli("falsify --constants printed --claim lemma-8 --workers 1")
    assert (done.status, "def test_lemma_8" in done.out) == (1, True)
    assert "No space left" in " ".join(done.out.split())


BLOCKING = """
import signal, time
def sleeps(*_):
    open("inside", "w").close()
    time.sleep(999)
def deaf(*_):
    signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    sleeps()
"""


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_stage_that_blocks_does_not_outlast_a_signal_to_the_whole_group(start, number):
    Path("blocking.py").write_text(BLOCKING)
    process = start("falsify --stage pruning=blocking:deaf --examples 9 --workers 1")
    while not Path("inside").exists() and process.poll() is None:
        time.sleep(0.1)
    os.killpg(process.pid, number)
    _, err = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in err) == (3, False)


@posix
def test_in_this_process_a_sleeping_stage_is_a_finding_or_is_stopped(monkeypatch):
    def stubborn(*_):
        while True:
            try:
                time.sleep(99)
            except Exception:
                continue

    asked = iter([False] * 3 + [True] * 99)
    own = {"stages": Stages(pruning=stubborn), "examples": 5, "workers": 1}
    assert falsify(**own, stop=lambda: next(asked)).interrupted
    monkeypatch.setattr("cvrpmd.running.guard.PATIENCE", 0.2)
    assert "still running" in falsify(**own).counterexamples[0].run.fault.message


def test_a_version_1_departure_free_campaign_keeps_its_counts(tmp_path):
    stored = Path(__file__).parents[1] / "stored" / "campaign-v1"
    shutil.copytree(stored, tmp_path / "old")
    tried = json.loads((stored / "batches" / "000000.json").read_text())["tried"]
    findings = falsify(constants=PRINTED, claims=["lemma-8"], folder=tmp_path / "old", workers=1)
    assert (findings.examples, findings.counterexamples[0].repeats) == (tried, True)


@pytest.mark.parametrize("name", ["case", "places", "assert_holds", "test_stages_return"])
def test_a_pasted_test_fails_by_its_claim_whatever_the_function_is_called(cli, name):
    Path("named.py").write_text(f"def {name}(*_): return 1 / 0")
    done = cli(f"falsify --stage pruning=named:{name} --examples 3 --workers 1 --json")
    sys.path.insert(0, str(Path.cwd()))
    namespace = {}
    exec(done.json["counterexamples"][0]["test"], namespace)
    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        namespace["test_stages_return"]()
