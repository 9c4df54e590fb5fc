"""Standard streams that are closed, full, unread or not UTF-8."""

import ast
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import cvrpmd
from cvrpmd.report.spelling import ERRORS, spelling

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses /dev/full and /proc")

CHATTY = """
import os, sys
from cvrpmd import stages

def prune(*arguments):
    print("called")
    print("called", file=sys.stderr, flush=True)
    sys.stderr.buffer.write(b"called")
    os.write(2, b"called")
    assert os.path.samefile("/dev/stderr", os.devnull)
    return stages.prune(*arguments)
"""
QUICK = "four.vrp --algorithm tree-splitting"


@pytest.fixture
def shell(cli):
    """Runs `cvrpmd LINE` in bash, where `>&$GONE` is a pipe whose reader has gone."""
    reader, gone = os.pipe()
    os.close(reader)

    def run(line, program="-m cvrpmd", **variables):
        environment = {**os.environ, "GONE": str(gone), "PYTHONUNBUFFERED": "", **variables}
        command = ["bash", "-c", f'"$0" {program} {line}', sys.executable]
        return subprocess.run(
            command, env=environment, pass_fds=[gone], capture_output=True, text=True
        )

    yield run
    os.close(gone)


@pytest.mark.parametrize("redirect", ["2>&-", "2>/dev/full", "2>&$GONE"])
def test_a_lost_standard_error_fails_no_claim(shell, redirect):
    Path("chatty.py").write_text(CHATTY)
    done = shell(f"verify four.vrp --no-exact --stage pruning=chatty:prune --json {redirect}")
    assert (done.returncode, json.loads(done.stdout)["holds"]) == (0, True)


@pytest.mark.parametrize("redirect", ["<&- 2>&-", "2>/dev/full"])
def test_workers_inherit_a_standard_error_that_takes_their_prints(shell, redirect):
    Path("chatty.py").write_text(CHATTY)
    done = shell(f"falsify --stage pruning=chatty:prune --examples 5 --workers 2 {redirect}")
    assert (done.returncode, "NO COUNTEREXAMPLE" in done.stdout) == (0, True)


@pytest.mark.parametrize(("redirect", "err"), [("", "a\nb\n"), ("2>&$GONE", "")])
def test_a_workers_prints_go_to_standard_error_and_cannot_fail(shell, redirect, err):
    Path("worker.py").write_text(
        "import sys\nfrom cvrpmd.report.streams import divert_prints\ndivert_prints()\n"
        "print('a', flush=True)\nsys.stderr.writelines(['b\\n'])\n"
    )
    done = shell(redirect, program="worker.py")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", err)


@pytest.mark.parametrize("line", ["--help", "solve --help", "--version"])
@pytest.mark.parametrize(
    ("redirect", "status", "err"),
    [
        (">&-", 3, "cvrpmd: cannot write to standard output: it is closed\n"),
        (">/dev/full", 3, "cvrpmd: cannot write to standard output: No space left on device\n"),
        (">&$GONE", 141, ""),
        (">/dev/full 2>&1", 3, ""),
    ],
)
def test_a_lost_standard_output_gets_one_line(shell, line, redirect, status, err):
    done = shell(f"{line} {redirect}")
    assert (done.returncode, done.stderr) == (status, err)


@pytest.mark.parametrize(
    ("redirect", "status"), [(">&- 2>&-", 3), (">/dev/full", 3), (">&$GONE 2>&1", 141)]
)
def test_files_are_written_without_a_standard_output(cli, shell, redirect, status):
    assert shell(f"verify {QUICK} --no-exact --output x.sol {redirect}").returncode == status
    assert cli("check four.vrp x.sol").status == 0


def test_a_false_claim_exits_1_without_a_standard_output(shell):
    Path("bad.sol").write_text("Route #1: 1 2 4 3\n")
    done = shell("check four.vrp bad.sol >/dev/full")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)


@pytest.mark.parametrize("line", ["/dev/stdout >&-", "/dev/stderr 2>/dev/full", "/dev/stdin <in"])
def test_a_stream_that_takes_nothing_is_refused_as_an_output(shell, line):
    Path("in").touch()
    assert shell(f"solve {QUICK} --output {line}").returncode == 2


def test_an_output_follows_the_prints_and_keeps_the_log(shell):
    Path("log").write_text("earlier\n")
    done = shell(f"solve {QUICK} --json --save /dev/stdout --output /dev/stdout >>log")
    earlier, printed, rest = Path("log").read_text().split("\n", 2)
    assert (done.returncode, earlier, json.loads(printed)["holds"]) == (0, "earlier", True)
    assert rest.index("cvrpmd-run") < rest.index("cvrpmd-solution")


@pytest.mark.parametrize(
    ("path", "redirect"),
    [
        ("/dev/stdout", ">>log"),
        ("/dev/stdout", ">log"),
        ("/dev/stderr", ">>log 2>&1"),
        ("/dev/fd/7", "7>>log >&7"),
        ("/proc/self/fd/7", "7>log >&7"),
        ("link", ">>log"),
        ("log", ">>log"),
        ("log", ">log"),
    ],
)
def test_each_name_of_an_open_file_adds_to_it_in_order(shell, path, redirect):
    Path("log").write_text("0\n")
    Path("link").symlink_to("/dev/stdout")
    Path("writer.py").write_text(
        "import sys\nfrom cvrpmd.formats.atomic import check_writable, write_atomically\n"
        "check_writable(sys.argv[1])\nprint(1)\nwrite_atomically(sys.argv[1], '2\\n')\nprint(3)\n"
    )
    shell(f"{path} {redirect}", program="writer.py")
    assert Path("log").read_text() == "0\n" * (">>" in redirect) + "1\n2\n3\n"


def test_an_ascii_console_gets_readable_symbols(shell):
    done = shell("verify four.vrp --no-exact", PYTHONIOENCODING="ascii")
    assert (done.returncode, "<=" in done.stdout, "\\" in done.stdout) == (0, True, False)


def test_json_on_an_ascii_console_keeps_its_symbols(shell):
    done = shell(f"verify {QUICK} --no-exact --json", PYTHONIOENCODING="ascii")
    assert any("≤" in claim["statement"] for claim in json.loads(done.stdout)["claims"])


@pytest.mark.parametrize(
    ("text", "encoding", "shown"),
    [
        ("Δc ≤ 2βk·ℓ(T′) − γδ…", "ascii", "Delta c <= 2 beta k*l(T') - gamma delta..."),
        ("§2.5 · λ", "latin-1", "§2.5 · lambda"),
        ("語\udcff", "ascii", r"\u8a9e\udcff"),
    ],
)
def test_only_what_the_encoding_lacks_is_spelled(text, encoding, shown):
    assert text.encode(encoding, ERRORS).decode(encoding) == shown


def test_every_symbol_in_a_string_of_ours_has_a_spelling():
    symbols = set()
    for path in Path(cvrpmd.__file__).parent.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in set(nodes) - docstrings:
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                symbols.update(filter(str.isprintable, node.value))
    assert "≤" in symbols
    assert {symbol for symbol in symbols if spelling(symbol) is None} == set()
