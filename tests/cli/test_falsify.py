"""Campaigns: what they find, on which workers, and what survives an interruption."""

import importlib
import json
import os
import shutil
import signal
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

from cvrpmd import PAPER, PRINTED, InputError, Stages, check, stages
from cvrpmd.testing import falsify, load_case

posix = pytest.mark.skipif(os.name != "posix", reason="sends signals")

# Wrong on every forest of more than one tree, and slow from then on, so that shrinking takes long.
SLOW = """
import glob, time
from cvrpmd import stages
from cvrpmd.records import Forest

def forest(instance, uncovered):
    trees = stages.cheapest_forest(instance, uncovered).trees
    if glob.glob("here/forest.*.json"):
        time.sleep(60)
    return Forest(trees[:1])
"""

# Sound, but kills its process once, or always.
FATAL = """
import os
from cvrpmd import stages

def once(instance, uncovered):
    if not os.path.exists("died") and os.getpid() != int(open("parent").read()):
        open("died", "w").close()
        os._exit(9)
    return stages.cheapest_forest(instance, uncovered)

def always(instance, uncovered):
    os._exit(9)
"""


def local_cluster():
    from distributed import LocalCluster

    return LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)


@pytest.mark.parametrize(
    ("options", "claim", "clients"),
    # Lemma 8 may fail on a whole instance first, which takes one client more than a given tree.
    [("--beta 0.7", "", 16), ("--constants printed", "lemma-8", 5)],
)
def test_bad_constants_are_refuted_shrunk_saved_and_printed_as_a_test(cli, options, claim, clients):
    done = cli(f"falsify {options} --examples 4000 --json --save case.json --report case.html")
    (found,) = done.json["counterexamples"]
    assert (done.status, found["claim"].startswith(claim), found["shrunk"]) == (1, True, True)
    assert len(load_case("case.json").instance.clients) <= clients
    assert (found["places"] <= 8, found["repeats"]) == (True, True)
    assert cli(f"check {found['file']}").status == 1
    assert "<svg" in Path("case.html").read_text()
    namespace = {}
    exec(found["test"], namespace)
    (test,) = (value for name, value in namespace.items() if name.startswith("test_"))
    with pytest.raises(AssertionError, match=f"{found['claim']} fails"):
        test()


def test_without_a_finding_it_says_how_hard_each_claim_was_pressed(cli):
    done = cli("falsify --examples 60 --claim lemma-6 --claim tight.leftover")
    assert done.status == 0
    assert done.out.splitlines()[-1].startswith("NO COUNTEREXAMPLE in 60 examples")
    lines = cli("falsify --examples 60 --claim lemma-6 --claim tight.leftover --all").out
    rows = {line.split()[0]: line.split()[1:] for line in lines.splitlines() if line}
    assert int(rows["lemma-6.size"][0]) > 0 <= float(rows["lemma-6.size"][1])
    assert rows["tight.leftover"] == ["never"]


def test_a_search_that_tried_nothing_is_undecided(cli):
    assert cli("falsify --time-limit 0 --workers 1").status == 3
    assert cli("falsify --examples 5 --claim tight --workers 1").status == 3


@posix
def test_a_stage_that_loops_is_a_finding(monkeypatch):
    def loop(*_):
        while True:
            pass

    monkeypatch.setattr("cvrpmd.running.guard.PATIENCE", 0.1)
    (finding,) = falsify(stages=Stages(pruning=loop), examples=10, workers=1).counterexamples
    assert "still running after 0.1 s" in finding.run.fault.message


def test_findings_are_the_same_on_any_workers_and_on_a_cluster():
    options = {"constants": PRINTED, "claims": ["lemma-8", "theorem-2"], "examples": 400}
    alone = falsify(workers=1, keep_going=True, **options)
    assert [finding.claim for finding in alone.counterexamples] == ["lemma-8"]
    assert falsify(workers=3, keep_going=True, **options) == alone
    with local_cluster() as cluster:
        assert falsify(scheduler=cluster.scheduler_address, keep_going=True, **options) == alone


def test_a_resumed_campaign_runs_only_what_is_missing_and_ends_as_an_unbroken_one(tmp_path):
    options = {"claims": ["theorem-2"], "workers": 1}
    falsify(examples=100, folder=tmp_path, **options)
    first = tmp_path / "batches" / "000000.json"
    written = first.stat().st_mtime_ns
    resumed = falsify(examples=160, folder=tmp_path, **options)
    assert first.stat().st_mtime_ns == written
    assert resumed == falsify(examples=160, **options)
    with pytest.raises(InputError, match="differs in its seed"):
        falsify(examples=160, folder=tmp_path, seed=1, **options)
    first.write_text(json.dumps({**json.loads(first.read_text()), "version": 7}))
    with pytest.raises(InputError, match="unknown format version 7"):
        falsify(examples=160, folder=tmp_path, **options)


def test_a_campaign_of_version_1_resumes(tmp_path):
    """This folder was written by the first release. Never write it again."""
    stored = Path(__file__).parents[1] / "stored" / "campaign-v1"
    for path in stored.rglob("*.json"):
        (tmp_path / path.relative_to(stored)).parent.mkdir(exist_ok=True)
        (tmp_path / path.relative_to(stored)).write_bytes(path.read_bytes())
    findings = falsify(constants=PRINTED, claims=["lemma-8"], folder=tmp_path, workers=1)
    assert findings.counterexamples[0].run == check(stored / "lemma-8.json").run


def test_a_campaign_of_version_2_resumes_with_its_places(tmp_path):
    stored = Path(__file__).parents[1] / "stored" / "campaign-v2"
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    (finding,) = falsify(constants=PAPER.but(beta="0.7"), folder=tmp_path, workers=1).refutations
    assert finding.run == check(stored / "lemma-6.share.json").run
    assert finding.sketch.case(finding.run).forest == finding.run.forest


def test_a_campaign_is_not_resumed_with_a_stage_that_was_edited(cli):
    Path("edited.py").write_text("from cvrpmd import stages\ndef f(*a): return stages.prune(*a)\n")
    line = "falsify --stage pruning=edited:f --examples 5 --workers 1 --campaign here"
    assert cli(line).status == 0
    Path("edited.py").write_text("def f(*a): pass\n")
    assert "differs in its code" in cli(line).err


@posix
def test_ctrl_c_during_shrinking_keeps_the_finding(start):
    Path("slow.py").write_text(SLOW)
    process = start("falsify --stage forest=slow:forest --examples 200 --workers 2 --campaign here")
    for _ in range(1200):
        if list(Path("here").glob("forest.*.json")) or process.poll() is not None:
            break
        time.sleep(0.1)
    os.killpg(process.pid, signal.SIGINT)
    out, _ = process.communicate(timeout=50)
    assert (process.returncode, "not shrunk" in out) == (1, True)
    assert not check(next(Path("here").glob("forest.*.json"))).holds


@pytest.fixture
def fatal(cli, monkeypatch):
    Path("fatal.py").write_text(FATAL)
    Path("parent").write_text(str(os.getpid()))
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.delitem(sys.modules, "fatal", raising=False)
    return importlib.import_module("fatal")


def test_a_killed_dask_worker_costs_no_example(fatal):
    with local_cluster() as cluster:
        options = {"claims": ["forest"], "examples": 300, "scheduler": cluster.scheduler_address}
        assert falsify(stages=Stages(forest=fatal.once), **options).examples == 300
    assert Path("died").exists()


def test_a_killed_worker_costs_no_example_and_a_fatal_stage_is_undecided(fatal):
    options = {"stages": Stages(forest=fatal.once), "claims": ["forest"], "examples": 300}
    survived = falsify(workers=2, **options)
    assert Path("died").exists()
    assert survived == replace(falsify(workers=1, **options), plan=survived.plan)
    assert survived.restarts == 1
    findings = falsify(stages=Stages(forest=fatal.always), examples=10, workers=2)
    assert "ended its process" in findings.undecided


def test_a_batch_that_ran_out_of_memory_stays_undecided_until_it_is_run_again(tmp_path):
    def greedy(*arguments):
        if not (tmp_path / "enough").exists() and len(arguments[0].clients) == 3:
            raise MemoryError
        return stages.prune(*arguments)

    options = {"stages": Stages(pruning=greedy), "workers": 1, "folder": tmp_path / "here"}
    assert "memory" in falsify(**options, examples=200).undecided
    (tmp_path / "enough").touch()
    assert "memory" in falsify(**options, time_limit=0).undecided
    resumed = falsify(**options, examples=200)
    assert (resumed.holds, resumed.examples) == (True, 200)
