"""Mutation testing of ``stages/`` and ``claims/`` with mutmut, on a copy under ``build/``.

Usage: python benchmarks/mutation.py [stages] [claims]

It prints the share of mutants killed, and writes each survivor's diff to ``survivors.txt`` there.
"""

import ast
import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

from mutmut.stats import status_by_exit_code

ROOT = Path(__file__).resolve().parents[1]
TESTS = {
    "stages": ["tests/unit/test_stages.py", "tests/properties/test_corpus.py"],
    "claims": [
        "tests/unit/test_claim_sides.py",
        "tests/unit/test_claims_can_fail.py",
        "tests/unit/test_claim_details.py",
        "tests/unit/test_lp_dual_bound.py",
        "tests/properties/test_corpus.py",
        "tests/properties/test_wrong_variants.py::test_variant_is_caught_by_its_claims",
    ],
}
_DIFFS = """
import sys
from mutmut.mutation.diff_apply import get_diff_for_mutant
for name in sys.stdin.read().split():
    print("#", name, get_diff_for_mutant(name), sep="\\n")
"""


class _Undecorate(ast.NodeTransformer):
    """mutmut passes over decorated functions, and every claim is one. So decorate by assignment."""

    def visit_FunctionDef(self, node: ast.FunctionDef) -> list[ast.stmt]:
        calls = [f"{node.name} = {ast.unparse(each)}({node.name})" for each in node.decorator_list]
        if not any("claim(" in call for call in calls):
            return [node]
        node.decorator_list = []
        return [node, *ast.parse("\n".join(calls)).body]


def prepare(target: str) -> Path:
    """A copy of the project, set up to mutate one package."""
    folder = ROOT / "build" / "mutation" / target
    shutil.rmtree(folder, ignore_errors=True)
    for name in ("src", "tests"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "conftest.py", folder)
    for path in (folder / "src" / "cvrpmd" / target).rglob("*.py"):
        path.write_text(ast.unparse(_Undecorate().visit(ast.parse(path.read_text()))))
    settings = {
        "source_paths": ["src"],
        "only_mutate": [f"src/cvrpmd/{target}/*"],
        # A claim's strings only label its comparisons.
        "disable_mutation_types": ["string"] * (target == "claims"),
        "timeout_multiplier": 3,
        "timeout_constant": 3,
        "also_copy": ["conftest.py"],
        "pytest_add_cli_args": ["--hypothesis-profile", "mutation"],
        "pytest_add_cli_args_test_selection": TESTS[target],
    }
    lines = [f"{key} = {json.dumps(value)}" for key, value in settings.items()]
    project = (ROOT / "pyproject.toml").read_text()
    (folder / "pyproject.toml").write_text("\n".join([project, "[tool.mutmut]", *lines]))
    return folder


def mutate(target: str) -> str:
    """Run mutmut, and sum up."""
    folder = prepare(target)
    jobs = os.environ.get("JOBS", str(os.cpu_count()))
    with (folder / "log.txt").open("w") as log:
        command = [sys.executable, "-m", "mutmut", "run", "--max-children", jobs]
        subprocess.run(command, cwd=folder, stdout=log, stderr=log, check=True)
    statuses: dict[str, int | None] = {}
    for path in (folder / "mutants").rglob("*.meta"):
        statuses |= json.loads(path.read_text())["exit_code_by_key"]
    if not statuses or None in statuses.values():
        raise SystemExit(f"mutmut did not finish: see {folder / 'log.txt'}")
    fates = {name: status_by_exit_code[status] for name, status in statuses.items()}
    alive = [name for name, fate in fates.items() if fate not in ("killed", "timeout")]
    with (folder / "survivors.txt").open("w") as diffs:
        command = [sys.executable, "-c", _DIFFS]
        subprocess.run(
            command, cwd=folder, input=" ".join(alive), stdout=diffs, text=True, check=True
        )
    tally = ", ".join(f"{count} {fate}" for fate, count in Counter(fates.values()).most_common())
    return f"{target}: {1 - len(alive) / len(fates):.1%} of {len(fates)} mutants caught ({tally})"


if __name__ == "__main__":
    for package in sys.argv[1:] or TESTS:
        print(mutate(package), flush=True)
