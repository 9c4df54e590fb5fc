"""A program written for any release keeps working. Additions pass, and removals fail.

The folder that is named after a commit comes from that release. Mend the code, never that.
"""

import runpy
import sys

import pytest

import cvrpmd
from cvrpmd.claims import CLAIMS
from cvrpmd.cli.arguments import parser
from tests.released import surface

SNAPSHOTS = {release: surface.snapshot(release) for release in surface.RELEASES}
each_release = pytest.mark.parametrize("release", surface.RELEASES)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "wrong_stages", raising=False)


def each_entry(section):
    entries = [(release, key) for release in SNAPSHOTS for key in SNAPSHOTS[release][section]]
    return pytest.mark.parametrize(("release", "entry"), entries)


def each_program(pattern):
    paths = sorted(surface.HERE.glob(f"*/programs/{pattern}"))
    return pytest.mark.parametrize("path", paths, ids=lambda path: "-".join(path.parts[-3::2]))


def broken_names(release):
    names = SNAPSHOTS[release]["names"]
    described = ((old, surface.describe(name)) for name, old in names.items())
    return [name for old, new in described for name in surface.broken(old, new)]


@each_release
def test_every_public_name_is_there_and_takes_its_old_arguments(release):
    assert broken_names(release) == []


@each_release
def test_a_removal_is_noticed_and_an_addition_is_not(release, monkeypatch):
    monkeypatch.setattr(cvrpmd.Result, "added", lambda self: None, raising=False)
    monkeypatch.delattr(cvrpmd.Result, "summary")
    monkeypatch.delattr("cvrpmd.lp.solve_printed_lp")
    monkeypatch.setattr("cvrpmd.proofs.ratio_at", lambda renamed: None)
    expected = {"cvrpmd.Result.summary", "cvrpmd.lp.solve_printed_lp", "cvrpmd.proofs.ratio_at"}
    assert set(broken_names(release)) == expected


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
    members = surface.returned_members()
    for snapshot in SNAPSHOTS.values():
        for name, old_members in snapshot["returned"].items():
            assert set(old_members) - set(members[name]) == set()


@each_entry("options")
def test_every_flag_and_choice_is_accepted(release, entry):
    start = [entry] if entry in ("prove", "falsify") else [entry, "FILE"]
    parse = parser().parse_args
    for option in SNAPSHOTS[release]["options"][entry]:
        assert parse([*start, *option.split()]).command == entry


@each_release
def test_every_claim_and_statement_keeps_its_id(release):
    ids = SNAPSHOTS[release]["ids"]
    assert set(ids["claims"]) - {claim.id for claim in CLAIMS} == set()
    assert set(ids["statements"]) - set(surface.statement_ids()) == set()


@each_entry("commands")
def test_a_command_keeps_its_exit_status_and_its_json_keys(release, entry):
    surface.write_wrong_stages(release)
    old_status, old_keys = SNAPSHOTS[release]["commands"][entry]
    status, keys = surface.run_command(entry)
    assert status == old_status
    assert set(old_keys) - set(keys) == set()


@each_program("docs-*")
def test_an_example_from_the_manual_runs(path):
    runpy.run_path(str(path), run_name="example")


@each_program("pasted-*")
def test_a_pasted_test_still_fails_on_its_claim(path):
    surface.write_wrong_stages(release=path.parts[-3])
    program = runpy.run_path(str(path))
    (name,) = (name for name in program if name.startswith("test_"))
    claim = name.removeprefix("test_").replace("_", "[.-]")
    with pytest.raises(AssertionError, match=f"{claim} fails"):
        program[name]()
