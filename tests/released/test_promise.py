"""A program written for the first release keeps working. Additions pass, and removals fail.

`snapshot.json` and `programs/` come from that release. Mend the code, never those.
"""

import json
import runpy
import sys

import pytest

import cvrpmd
from cvrpmd.claims import CLAIMS
from cvrpmd.cli.arguments import parser
from tests.released import surface

SNAPSHOT = json.loads((surface.HERE / "snapshot.json").read_text())
PROGRAMS = surface.HERE / "programs"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)


def each_program(pattern):
    return pytest.mark.parametrize("path", sorted(PROGRAMS.glob(pattern)), ids=lambda p: p.name)


def broken_names():
    described = ((old, surface.describe(name)) for name, old in SNAPSHOT["names"].items())
    return [name for old, new in described for name in surface.broken(old, new)]


def test_every_public_name_is_there_and_takes_its_old_arguments():
    assert broken_names() == []


def test_a_removal_is_noticed_and_an_addition_is_not(monkeypatch):
    monkeypatch.setattr(cvrpmd.Result, "added", lambda self: None, raising=False)
    monkeypatch.delattr(cvrpmd.Result, "summary")
    monkeypatch.delattr("cvrpmd.lp.solve_printed_lp")
    monkeypatch.setattr("cvrpmd.proofs.ratio_at", lambda renamed: None)
    expected = {"cvrpmd.Result.summary", "cvrpmd.lp.solve_printed_lp", "cvrpmd.proofs.ratio_at"}
    assert set(broken_names()) == expected


@pytest.mark.parametrize(
    ("new", "accepted"),
    [
        (lambda a, b=0, *, c=0: 0, True),
        (lambda a=0, b=0, d=0, *, e=0, c=0, **more: 0, True),
        (lambda a, *, c=0: 0, False),
        (lambda a, b=0: 0, False),
        (lambda a, b, *, c=0: 0, False),
        (lambda a, d=0, b=0, *, c=0: 0, False),
        (lambda a, *, b=0, c=0: 0, False),
        (lambda a, /, b=0, *, c=0: 0, False),
        (lambda a, b=0, *, c=0, d: 0, False),
        ("no function", False),
    ],
)
def test_which_changes_of_parameters_keep_old_calls(new, accepted):
    assert surface.accepts_old_calls("a b= :c=", surface.parameters(new)) == accepted


def test_what_is_returned_keeps_its_members():
    for name, members in surface.returned_members().items():
        assert set(SNAPSHOT["returned"][name]) - set(members) == set()


@pytest.mark.parametrize("command", SNAPSHOT["options"])
def test_every_flag_and_choice_is_accepted(command):
    start, parse = [command] + ["FILE"] * (command not in ("prove", "falsify")), parser().parse_args
    for option in SNAPSHOT["options"][command]:
        assert parse([*start, *option.split()]).command == command


def test_every_claim_and_statement_keeps_its_id():
    statements = cvrpmd.prove(cvrpmd.PAPER).statements
    assert set(SNAPSHOT["ids"]["claims"]) - {claim.id for claim in CLAIMS} == set()
    assert set(SNAPSHOT["ids"]["statements"]) - {step.id for step in statements} == set()


@pytest.mark.parametrize("line", SNAPSHOT["commands"])
def test_a_command_keeps_its_exit_status_and_its_json_keys(line):
    old_status, old_keys = SNAPSHOT["commands"][line]
    status, keys = surface.run_command(line)
    assert (status, set(old_keys) - set(keys)) == (old_status, set())


@each_program("docs-*")
def test_an_example_from_the_manual_runs(path):
    runpy.run_path(str(path), run_name="example")


@each_program("pasted-*")
def test_a_pasted_test_still_fails_on_its_claim(path, tmp_path, monkeypatch):
    (tmp_path / "wrong_stages.py").write_bytes((PROGRAMS / "wrong_stages.py.txt").read_bytes())
    monkeypatch.delitem(sys.modules, "wrong_stages", raising=False)
    program = runpy.run_path(str(path))
    (name,) = (name for name in program if name.startswith("test_"))
    claim = name.removeprefix("test_").replace("_", "[.-]")
    with pytest.raises(AssertionError, match=f"{claim} fails"):
        program[name]()
