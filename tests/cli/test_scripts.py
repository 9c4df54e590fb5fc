"""Code from a notebook, a script, a closure or a test: where researchers write it."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import cvrpmd
from cvrpmd import InputError, Stages, UndecidedError, stages
from cvrpmd.testing import check_stage, falsify
from tests.builders import fractional

posix = pytest.mark.skipif(os.name != "posix", reason="sends signals")

CELL = """
from functools import lru_cache
from logging import getLogger
from cvrpmd.claims import at_most, claim
from cvrpmd.testing import falsify

log = getLogger(__name__)
open("runs", "a").write("x")

@lru_cache
def most(depth):
    return most(depth - 1) if depth else 1

@claim("tiny-trees", "A pruned tree keeps at most one client")
def tiny_trees(leftover):
    for tree in leftover:
        yield at_most(len(tree.uncovered), most(2))

(found,) = falsify(claims=[tiny_trees], examples=300, workers={workers}).counterexamples
print(found.claim, found.repeats)
"""


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize(
    ("how", "workers"),
    [(["cell.py"], 1), (["cell.py"], 2), (["-m", "IPython", "--ipython-dir=.", "cell.ipy"], 2)],
    ids=["script", "script with workers", "notebook"],
)
def test_code_with_no_main_guard_runs_once_and_its_finding_is_replayed(cli, how, workers):
    Path(how[-1]).write_text(CELL.format(workers=workers))
    done = python(*how)
    assert (done.stdout, done.stderr) == ("tiny-trees True\n", "")
    assert Path("runs").read_text() == "x"


MINE = """
import threading
from cvrpmd import stages
LOCK, KEPT = threading.Lock(), None

def forest(instance, uncovered):
    with LOCK:
        found = stages.cheapest_forest(instance, uncovered)
    return type(found)(found.trees[:KEPT])
"""


@pytest.fixture
def mine(cli, monkeypatch):
    Path("mine.py").write_text(MINE)
    monkeypatch.syspath_prepend(Path.cwd())
    yield __import__("mine")
    del sys.modules["mine"]


def test_workers_run_the_function_that_was_passed_and_not_what_its_file_says(mine):
    options = {"stages": Stages(forest=mine.forest), "examples": 60, "workers": 2}
    assert falsify(**options, folder="here")
    mine.KEPT = 0
    assert falsify(**options).refutations
    with pytest.raises(InputError, match="differs in its code"):
        falsify(**options, folder="here")


def test_workers_run_a_function_as_it_was_imported_if_its_file_has_been_edited_since(mine):
    Path("mine.py").write_text(MINE + "def forest(*_): return 1 / 0")
    assert falsify(stages=Stages(forest=mine.forest), examples=20, workers=2)


FORKING = """
import os, cvrpmd

def prune(*arguments):
    if child := os.fork():
        os.waitpid(child, 0)
    return cvrpmd.stages.prune(*arguments)

print(cvrpmd.verify(cvrpmd.example(), stages=cvrpmd.Stages(pruning=prune)).holds)
"""


@posix
def test_in_this_process_a_stage_that_forks_gives_one_result():
    assert python("-c", FORKING).stdout == "True\n"


def test_a_module_that_is_imported_late_has_the_globals_that_were_set_here(mine):
    def forest(*arguments):
        import mine as late

        return late.forest(*arguments)

    mine.KEPT = 0
    assert falsify(stages=Stages(forest=forest), examples=60, workers=2).refutations


POOLED = """
import multiprocessing
from cvrpmd import Stages, stages
from cvrpmd.testing import falsify

def square(x): return x * x

def prune(*arguments):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map(square, [3]) == [9]
    return stages.prune(*arguments)

def search(): print(falsify(stages=Stages(pruning=prune), examples=3, workers=2).holds)

if __name__ == "__main__": search()
"""


@posix
@pytest.mark.parametrize("how", [["pooled.py"], ["-c", "import pooled; pooled.search()"]])
def test_a_stage_may_hand_its_own_functions_to_a_pool(cli, how):
    Path("pooled.py").write_text(POOLED)
    assert python(*how).stdout == "True\n"


def test_a_campaign_is_not_resumed_after_a_helper_in_another_cell_has_changed(cli):
    def stage(helper):
        cells = {"__name__": "__main__", "stages": stages}
        exec(f"def helper(*a): return {helper}\ndef f(*a): return helper(*a)", cells)
        return {"stages": Stages(pruning=cells["f"]), "examples": 3, "workers": 1, "folder": "here"}

    assert falsify(**stage("stages.prune(*a)"))
    assert falsify(**stage("stages.prune(*a)"))
    with pytest.raises(InputError, match="differs in its code"):
        falsify(**stage("stages.prune(*a[:2])"))


def test_a_closure_travels_and_one_that_cannot_stays_in_this_process():
    kept, lock = 0, threading.Lock()

    def forest(instance, uncovered):
        found = stages.cheapest_forest(instance, uncovered)
        return type(found)(found.trees[:kept])

    def locked(*arguments):
        with lock:
            return forest(*arguments)

    assert falsify(stages=Stages(forest=forest), examples=30, workers=2).refutations[0].repeats
    findings = falsify(stages=Stages(forest=locked), examples=30)
    assert findings.refutations
    assert "cannot be sent" in findings.notices[0]
    with pytest.raises(InputError, match="cannot be sent"):
        falsify(stages=Stages(forest=locked), examples=30, workers=2)


def test_in_this_process_an_exit_is_caught_and_in_another_so_is_a_crash():
    def crashes(*_):
        os.abort()

    leave = os._exit
    with pytest.raises(UndecidedError, match="status 0"):
        check_stage("pruning", lambda *_: os._exit(0), examples=5)
    assert os._exit is leave
    result = cvrpmd.isolated(cvrpmd.verify, fractional(), stages=Stages(pruning=crashes))
    assert (result.decision.outcome, result.run.fault.ending) == ("undecided", "died")


def test_pytests_own_failure_inside_a_stage_is_a_finding():
    with pytest.raises(AssertionError, match="Failed: not like this"):
        check_stage("pruning", lambda *_: pytest.fail("not like this"), examples=5)


TIMED = """
import signal, time, pytest
from cvrpmd.claims import at_most, claim
from cvrpmd.testing import check_claim

@claim("slow", "True, but slow to say so")
def slow(instance):
    time.sleep(1)
    yield at_most(0, 1)

@pytest.mark.timeout(2)
def test_with_the_plug_in():
    check_claim(slow, examples=10**6)

def test_with_an_alarm_of_its_own():
    def ring(*_):
        raise TimeoutError("my alarm")
    signal.signal(signal.SIGALRM, ring)
    signal.alarm(2)
    with pytest.raises(TimeoutError, match="my alarm"):
        check_claim(slow, examples=10**6)
    assert signal.getsignal(signal.SIGALRM) is ring
"""


@posix
def test_the_alarms_of_a_users_tests_still_ring(cli):
    Path("test_timed.py").write_text(TIMED)
    out = python("-m", "pytest", "-q", "--tb=line", "test_timed.py").stdout
    assert "1 failed, 1 passed" in out
    assert "Failed: Timeout" in out
