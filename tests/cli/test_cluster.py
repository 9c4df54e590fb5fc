"""A search on Dask: fresh code each time, and a report whatever becomes of the cluster."""

import json
from pathlib import Path

import pytest
from distributed import LocalCluster

from cvrpmd import PRINTED, InputError, UndecidedError
from cvrpmd.search import workers
from cvrpmd.testing import falsify


def local_cluster(size=1, threads=1):
    return LocalCluster(
        n_workers=size, threads_per_worker=threads, host="127.0.0.1", dashboard_address=None
    )


def test_an_edited_stage_is_run_as_it_is_now_and_a_crash_costs_no_dask_worker(cli):
    with local_cluster() as cluster:
        line = f"falsify --stage pruning=own:f --examples 9 --scheduler {cluster.scheduler_address}"
        Path("own.py").write_text("def f(*a):\n    import aid\n    return aid.prune(*a)\n")
        for body, status in (("stages.prune(*a)", 0), ("1 / 0", 1), ("os.abort()", 3)):
            helper = f"import os\nfrom cvrpmd import stages\ndef prune(*a): return {body}\n"
            Path("aid.py").write_text(helper)
            assert cli(line).status == status


def test_workers_need_no_file_of_the_users(cli):
    """This one removes itself when the command imports it."""
    Path("my-code/inner").mkdir(parents=True)
    Path("my-code/inner/aid.py").write_text("def prune(*_): return 1 / 0")
    Path("my-code/own.py").write_text(
        "import shutil\nfrom inner.aid import prune\n"
        "shutil.rmtree('my-code', ignore_errors=True)\ndef f(*a): return prune(*a)\n"
    )
    with local_cluster() as cluster:
        line = "falsify --stage pruning=my-code/own.py:f --examples 3 --scheduler"
        done = cli(f"{line} {cluster.scheduler_address}")
    assert (done.status, "ZeroDivisionError" in done.out) == (1, True)


def test_a_cluster_without_workers_or_with_threads_is_refused(monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 3)
    with local_cluster(size=0) as cluster, pytest.raises(UndecidedError, match="no workers"):
        falsify(examples=5, scheduler=cluster.scheduler_address)
    with local_cluster(threads=2) as cluster, pytest.raises(InputError, match="--nthreads 1"):
        falsify(examples=5, scheduler=cluster.scheduler_address)


def test_a_cluster_with_another_version_of_the_package_is_refused(monkeypatch):
    with local_cluster() as cluster:
        monkeypatch.setattr(workers, "_package_checksum", lambda: "other")
        with pytest.raises(InputError, match="another version of cvrpmd"):
            falsify(examples=5, scheduler=cluster.scheduler_address)


@pytest.mark.parametrize("finds", [False, True])
def test_when_the_scheduler_is_lost_the_findings_are_reported_with_how_to_resume(
    tmp_path, monkeypatch, finds
):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 3)
    options = {"constants": PRINTED, "claims": ["lemma-8" if finds else "forest"]}
    with local_cluster() as cluster:

        def lose_it(_):
            stored = [json.loads(path.read_text()) for path in tmp_path.glob("batches/*.json")]
            if any(batch["finding"] or not finds for batch in stored):
                cluster.close()

        address = cluster.scheduler_address
        findings = falsify(
            **options, keep_going=True, scheduler=address, folder=tmp_path, progress=lose_it
        )
    assert findings.decision.outcome == ("fails" if finds else "undecided")
    said = " ".join([findings.undecided, *findings.notices])
    assert "scheduler was lost" in said
    assert f"{tmp_path} can be resumed" in said
