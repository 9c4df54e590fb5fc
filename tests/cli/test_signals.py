"""A first signal keeps the work. Each is raised at a known step, so that no test has to wait."""

import os
import signal
from pathlib import Path

import pytest

from cvrpmd import api, exact, formats
from cvrpmd.cli import falsify as falsify_command
from cvrpmd.cli import inputs, signals

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends signals")
each_signal = pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])


@pytest.fixture(autouse=True)
def unhandled():
    """A signal that the command does not take fails the test, and does not end pytest."""

    def fail(number, _):
        pytest.fail(f"signal {number} was not handled")

    numbers = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
    before = [signal.signal(number, fail) for number in numbers]
    yield
    after = list(map(signal.signal, numbers, before))
    assert set(after) <= {fail, signal.SIG_IGN}


@pytest.fixture
def signal_before(monkeypatch):
    """Raises signals as a function is entered. The list gets what its `stop` then says."""

    def arrange(owner, function, *names):
        real, answers = getattr(owner, function), []

        def signalled(*arguments, **options):
            for name in names:
                signal.raise_signal(signal.Signals[name])
            answers.append(options.get("stop", bool)())
            return real(*arguments, **options)

        monkeypatch.setattr(owner, function, signalled)
        return answers

    return arrange


@each_signal
@pytest.mark.parametrize("command", ["solve", "verify"])
def test_a_first_signal_stops_the_solver_and_keeps_its_tours(cli, signal_before, name, command):
    stopped = signal_before(api, command, name)
    done = cli(f"{command} four.vrp --output x.sol")
    assert (done.status, stopped, "best solution so far" in done.err) == (0, [True], True)
    assert cli("check four.vrp x.sol").status == 0


@each_signal
def test_a_first_signal_ends_a_search_as_undecided(cli, signal_before, name):
    stopped = signal_before(falsify_command, "falsify", name)
    done = cli("falsify --examples 3 --workers 1 --claim forest")
    assert (done.status, stopped, bool(done.out)) == (3, [True], True)


@each_signal
@pytest.mark.parametrize("command", ["solve", "exact"])
def test_a_first_signal_while_writing_loses_nothing(cli, signal_before, name, command):
    signal_before(formats, "write_solution", name)
    assert (cli(f"{command} four.vrp --output x.sol").status, Path("x.sol").exists()) == (0, True)


@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129)])
def test_with_nothing_to_keep_a_signal_ends_the_command_in_one_line(
    cli, signal_before, name, status
):
    signal_before(inputs, "read_as", name)
    done = cli("solve four.vrp")
    assert (done.status, done.out, done.err.count("\n")) == (status, "", 1)


def test_sigterm_ends_the_exact_solver_cleanly(cli, signal_before):
    signal_before(exact, "solve_exactly", "SIGTERM")
    done = cli("exact four.vrp")
    assert (done.status, done.out, "Traceback" in done.err) == (3, "", False)


@pytest.mark.parametrize(
    ("name", "echo", "status"), [("SIGINT", 999, 130), ("SIGTERM", 999, 0), ("SIGTERM", 0, 143)]
)
def test_a_second_signal_quits_unless_it_echoes_the_first(
    cli, signal_before, monkeypatch, name, echo, status
):
    monkeypatch.setattr(signals, "_ECHO_SECONDS", echo)
    signal_before(api, "solve", name, name)
    assert cli("solve four.vrp").status == status


def test_sigterm_to_the_whole_process_group_keeps_the_tours(cli, start):
    Path("ending.py").write_text(
        "import os, signal\nfrom cvrpmd import stages\n"
        "def prune(*arguments):\n"
        "    os.killpg(0, signal.SIGTERM)\n    return stages.prune(*arguments)\n"
    )
    process = start("solve four.vrp --stage pruning=ending:prune --output x.sol")
    _, err = process.communicate()
    assert (process.returncode, "best solution so far" in err) == (0, True)
    assert cli("check four.vrp x.sol").status == 0


def test_under_nohup_a_hangup_is_ignored(cli, signal_before):
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    stopped = signal_before(api, "solve", "SIGHUP")
    assert (cli("solve four.vrp").status, stopped) == (0, [False])
