"""Paths that are refused before the work, and outputs that fail after it."""

import errno
import os
import sys
from datetime import datetime
from pathlib import Path

import pytest

from cvrpmd.cli import campaign_folder, commands

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses /dev/full and links")

SEARCH = "falsify --examples 3 --workers 1 --claim forest"


def names():
    return {path.name for path in Path().iterdir()}


@pytest.mark.parametrize("option", ["save", "output", "report"])
@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("", "the name is empty"),
        ("x" * 300, "too long"),
        ("new/", "names a folder"),
        ("new/.", "names a folder"),
        ("four.vrp/x", "folder does not exist"),
        ("dangling", "folder does not exist"),
        ("loop", "symbolic links"),
        ("a\0b", "null"),
        ("/dev/full", "No space left"),
        ("/dev/fd/987", "Bad file descriptor"),
    ],
    ids=lambda value: value[:20].replace("\0", ""),
)
def test_a_hopeless_path_is_refused_before_any_work(cli, monkeypatch, option, path, cause):
    monkeypatch.setattr(commands, "run", lambda _: pytest.fail("the work began"))
    Path("dangling").symlink_to("missing/x")
    Path("loop").symlink_to("loop")
    done = cli(f"solve four.vrp --{option}={path}")
    assert (done.status, done.err.count("\n"), cause in done.err) == (2, 1, True)
    assert names() == {"four.vrp", "dangling", "loop"}


@pytest.mark.parametrize(
    ("line", "lost", "kept", "status"),
    [
        ("solve four.vrp --save a --output b --report c", "a", "bc", 3),
        ("verify --alpha 1 --beta 0.99 --no-exact --save a --output b", "a", "b", 1),
        ("exact four.vrp --output a", "a", "", 3),
        ("falsify --stage pruning=math:sin --workers 1 --save a --report b", "a", "b", 1),
    ],
)
def test_each_output_is_attempted_though_another_fails(cli, monkeypatch, line, lost, kept, status):
    replace = Path.replace

    def filling(draft, target):
        if target.name == lost:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", filling)
    done = cli(line)
    assert (done.status, bool(done.out), names() & set("abc")) == (status, True, set(kept))
    assert f"cvrpmd: cannot write {lost}: No space left on device\n" in done.err


def test_a_bug_in_the_printed_text_costs_no_file(cli, monkeypatch):
    monkeypatch.setattr(commands.terminal, "solution_text", lambda _: 1 / 0)
    done = cli("solve four.vrp --output a")
    assert (done.status, "Traceback" in done.err, "a" in names()) == (3, True, True)


@pytest.mark.parametrize(
    "error",
    [OSError(errno.EMFILE, "no files"), ImportError("lib"), RuntimeError("can't start new thread")],
)
def test_a_fault_of_the_machine_exits_3_with_one_line(cli, monkeypatch, error):
    def fail(_):
        raise error

    monkeypatch.setattr(commands, "run", fail)
    done = cli("solve four.vrp")
    assert (done.status, done.err.count("\n")) == (3, 1)


def test_searches_that_start_in_one_second_get_a_folder_each(cli, monkeypatch):
    class Frozen:
        now = staticmethod(lambda: datetime(2000, 1, 1))

    monkeypatch.setattr(campaign_folder, "datetime", Frozen)
    claim = campaign_folder.campaign_folder
    with claim(None) as first, claim(None) as second:
        assert (first.name, second.name) == ("20000101-000000-1", "20000101-000000-2")


@pytest.mark.parametrize(
    "options",
    [
        "--claim nothing",
        "--claim nothing --campaign new/deep",
        "--campaign=",
        "--campaign four.vrp",
        "--campaign four.vrp/x",
        f"--campaign new/{'x' * 300}",
        "--stage forest=unsendable:f --workers 2",
    ],
    ids=lambda options: options[:40],
)
def test_a_refused_search_leaves_no_folder(cli, options):
    Path("unsendable.py").write_text("f = (lambda held: lambda *_: held)(iter(x for x in ()))\n")
    done = cli(f"falsify {options}")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert names() - {"__pycache__"} == {"four.vrp", "unsendable.py"}


def test_a_refusal_keeps_the_campaign_that_was_there(cli):
    assert cli(f"{SEARCH} --campaign here").status == 0
    assert cli(f"{SEARCH} --campaign here --seed 1").status == 2
    assert list(Path("here/batches").iterdir())


def test_a_search_goes_on_where_no_folder_can_be_made(cli):
    Path("cvrpmd-findings").symlink_to("missing")
    done = cli(SEARCH)
    assert (done.status, "NO COUNTEREXAMPLE" in done.out) == (0, True)
    assert ("cannot make a folder" in done.err, "to resume" in done.err) == (True, False)
